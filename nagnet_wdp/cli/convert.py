"""`nagnet-wdp convert`."""

import argparse
import sys

from nagnet import UsageError
from nagnet.cli import add_input_arguments
from nagnet_wdp.cli.reading import (
    add_rules_flag,
    bids_from,
    input_path,
    source_of,
    warn,
    with_given_terms,
)
from nagnet_wdp.formats.export import BY_ENDING, WRITERS, Losses, LostRuleError
from nagnet_wdp.formats.output import check_output, ending_of, write_output


def configure(parser: argparse.ArgumentParser) -> None:
    add_input_arguments(parser)
    parser.add_argument("out", metavar="OUT", help="the file to write; - for standard output")
    add_rules_flag(parser)
    parser.add_argument("--to", choices=WRITERS, help="the format (default: by the name of OUT)")
    parser.add_argument(
        "--winners-only",
        action="store_true",
        help="allow the loss of rules that only payments depend on",
    )


def execute(arguments: argparse.Namespace) -> int:
    out, losses = arguments.out, Losses(arguments.winners_only)
    name = arguments.to or BY_ENDING[ending_of(out, BY_ENDING, "; or name the format with --to")]
    if out != "-":
        check_output(out, [input_path(arguments), arguments.rules])
    bids, _ = with_given_terms(bids_from(arguments), arguments)
    try:
        if bids.programme and name not in ("lp", "mps"):
            raise LostRuleError("cannot hold rows that are not supplies or demands")
        data = WRITERS[name](bids, losses)
    except LostRuleError as error:
        raise UsageError(f"{source_of(arguments)}: the format {name} {error}") from None
    if out == "-":
        sys.stdout.buffer.write(data)
    else:
        write_output(out, data)
    warn(source_of(arguments), bids.warnings)
    warn(out, losses.notes)
    return 0
