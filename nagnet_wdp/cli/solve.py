"""`nagnet-wdp solve`."""

import argparse
import sys
from collections.abc import Callable

from nagnet import Progress, Result, RunError, UsageError
from nagnet.cli import Run
from nagnet_wdp.formats.output import check_output, ending_of, write_output
from nagnet_wdp.options import PAYMENT_RULES, PLUGIN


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
    flags = ("payments", "report", "output", "rules", "without", "force")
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
    from nagnet_wdp.results.conclusion import conclude
    from nagnet_wdp.results.record import as_json
    from nagnet_wdp.results.rendering import ENDINGS, render
    from nagnet_wdp.results.text import as_text

    outputs = [(path, ending_of(path, ENDINGS)) for path in arguments.output]
    outputs += [(arguments.report, ".html")] if arguments.report else []
    paths = [path for path, _ in outputs]
    inputs = input_path(arguments), arguments.checkpoint, arguments.rules
    for at, path in enumerate(paths):
        check_output(path, [*inputs, *paths[:at]])
    bids, options = bids_from(arguments, run.data), dict(arguments.options)
    bids, terms = with_given_terms(bids, arguments, arguments.without, arguments.force)

    def solve_first(on_progress: Callable[[Progress], None]) -> Result:
        return first or run.solve(on_progress, terms)

    rule, with_costs = arguments.payments, not arguments.no_rule_costs
    end = conclude(
        bids, run.source, options, rule, solve_first, run.solve_another, run.map, with_costs
    )

    failed = False
    for path, ending in outputs:  # first, since a reader of standard output may leave early
        try:
            write_output(path, render(end, ending))
        except (RunError, UsageError) as error:
            failed, where = True, (f"{path}: " if isinstance(error, UsageError) else "")
            print(f"nagnet-wdp: {where}{error}", file=sys.stderr)
    warn(run.source, [] if arguments.json else end.warnings)
    print(as_json(end) if arguments.json else as_text(end))
    return 1 if failed else 130 if run.interrupted else 0
