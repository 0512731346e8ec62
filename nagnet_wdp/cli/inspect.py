"""`nagnet-wdp inspect`."""

import argparse

from nagnet.cli import add_input_arguments
from nagnet_wdp.cli.asking import asking
from nagnet_wdp.cli.reading import add_rules_flag, bids_from, source_of, warn, with_given_terms
from nagnet_wdp.formats.questions import Question
from nagnet_wdp.results.inspection import inspection_json, inspection_text, questions_json


def configure(parser: argparse.ArgumentParser) -> None:
    add_input_arguments(parser)
    add_rules_flag(parser)
    parser.add_argument("--json", action="store_true", help="print it as one JSON object")


@asking
def execute(arguments: argparse.Namespace) -> int:
    try:
        bids, _ = with_given_terms(bids_from(arguments), arguments)
    except Question as question:
        if arguments.json:
            print(questions_json(question))
        raise
    warn(source_of(arguments), [] if arguments.json else bids.warnings)
    print(inspection_json(bids) if arguments.json else inspection_text(bids))
    return 0
