"""`nagnet-wdp solve`."""

import argparse
import sys
from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING

from nagnet import Progress, Result, RunError, UsageError
from nagnet.cli import Run
from nagnet_wdp.formats.output import check_output, ending_of, write_output
from nagnet_wdp.options import PAYMENT_RULES, PLUGIN

if TYPE_CHECKING:
    from nagnet_wdp.results.conclusion import Request


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--payments",
        choices=PAYMENT_RULES,
        help="what winners pay: their bids, VCG, or the minimum-revenue core point nearest to VCG",
    )
    parser.add_argument("--report", metavar="FILE.html", help="write the result as one web page")
    parser.add_argument(
        "--output",
        action="append",
        default=[],
        metavar="FILE",
        help="write the result as .csv, .tsv, .xlsx or .json; may be repeated",
    )
    parser.add_argument(
        "--letters",
        metavar="FOLDER",
        help="write a page for each bidder, with only its own outcome",
    )
    parser.add_argument(
        "--explain", action="store_true", help="say by how much each losing bidder fell short"
    )
    parser.add_argument(
        "--certificate", metavar="PROOF", help="write a proof that `verify` checks with no solver"
    )
    parser.add_argument(
        "--rules", metavar="FILE", help="further business rules: a table, a workbook or JSON"
    )
    parser.add_argument(
        "--no-rule-costs",
        action="store_true",
        help="do not solve again to see what each rule costs",
    )
    parser.add_argument(
        "--without",
        action="append",
        default=[],
        metavar="BIDDER",
        help="what if this bidder had not bid; may be repeated",
    )
    parser.add_argument(
        "--force",
        action="append",
        default=[],
        metavar="BID",
        help="what if the bid with this id had to win; may be repeated",
    )
    Run.add_flags(parser)


def execute(arguments: argparse.Namespace) -> int:
    run = Run(PLUGIN, arguments)
    flags = ["payments", "report", "output", "letters", "explain", "certificate"]
    flags += ["rules", "without", "force"]
    with run:  # the searchers start while the rest is imported
        if any(vars(arguments)[flag] for flag in flags):
            return _run_auction(run, arguments, None)
        # A plain sale needs no more than this, which spares it a second reading of the file.
        try:
            first = run.solve()
        except RunError as error:
            if error.result is None:
                raise
            return run.show()
        is_plain_sale = first.description and "direction" not in first.description.data
        if is_plain_sale or (run.interrupted and not first.description):
            return run.show()
        return _run_auction(run, arguments, first)


def _run_auction(run: Run, arguments: argparse.Namespace, first: Result | None) -> int:
    from nagnet_wdp.cli.reading import bids_from, input_path, warn, with_given_terms
    from nagnet_wdp.results.concluding import Solves, conclude
    from nagnet_wdp.results.record import as_json
    from nagnet_wdp.results.rendering import ENDINGS, render
    from nagnet_wdp.results.text import as_text

    outputs = [(path, ending_of(path, ENDINGS)) for path in arguments.output]
    outputs += [(arguments.report, ".html")] if arguments.report else []
    taken = [input_path(arguments), arguments.checkpoint, arguments.rules]
    for path in filter(None, [*(path for path, _ in outputs), arguments.certificate]):
        check_output(path, taken)
        taken.append(path)
    bids = bids_from(arguments, run.data)
    if arguments.letters:
        from nagnet_wdp.results.letters import letter_paths, write_letters

        letter_paths(bids, arguments.letters, taken)
    bids, terms = with_given_terms(bids, arguments, arguments.without, arguments.force)

    def solve_first(on_progress: Callable[[Progress], None]) -> Result:
        return first or run.solve(on_progress, terms)

    solves = Solves(solve_first, run.solve_another, run.map, run.must_stop)
    end = conclude(bids, _request(run, arguments), solves)

    def write(path: str, ending: str) -> None:
        try:
            write_output(path, render(end, ending))
        except UsageError as error:
            raise UsageError(f"{path}: {error}") from None

    writings = [partial(write, *output) for output in outputs]
    if arguments.letters:
        writings.append(partial(write_letters, end, arguments.letters, taken))
    failed = bool(arguments.certificate and not end.certificate and not run.interrupted)
    for writing in writings:  # first, since a reader of standard output may leave early
        try:
            writing()
        except (RunError, UsageError) as error:
            failed = True
            print(f"nagnet-wdp: {error}", file=sys.stderr)
    warn(run.source, [] if arguments.json else end.warnings)
    print(as_json(end) if arguments.json else as_text(end))
    return 1 if failed else 130 if run.interrupted else 0


def _request(run: Run, arguments: argparse.Namespace) -> "Request":
    from nagnet_wdp.results.conclusion import LIMITS, Request

    return Request(
        source=run.source,
        options=dict(arguments.options),
        limits={key: vars(arguments)[key] for key in LIMITS if vars(arguments)[key]},
        rule=arguments.payments,
        with_ties=bool(arguments.report or arguments.letters or arguments.explain),
        with_rule_costs=not arguments.no_rule_costs,
        with_losers=arguments.explain,
        certificate=arguments.certificate,
    )
