"""`nagnet-wdp solve`."""

import argparse
import sys
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

from msgspec.structs import replace

from nagnet import Progress, Result, RunError
from nagnet.cli import Run
from nagnet_wdp.cli.asking import asking
from nagnet_wdp.cli.side_reading import QUICK_BYTES, SideReading, seems_plain_sale
from nagnet_wdp.options import FEEDBACK_KINDS, PAYMENT_RULES, PLUGIN, TIE_RULES

if TYPE_CHECKING:
    from nagnet_wdp.auction.bids import Bids
    from nagnet_wdp.cli.outputs import Outputs
    from nagnet_wdp.formats.terms import Terms
    from nagnet_wdp.incremental.solver import IncrementalSolver
    from nagnet_wdp.results.conclusion import Request

_TERMS = "rules", "without", "force", "partial"
_ADDITIONS = (
    "payments",
    "report",
    "output",
    "letters",
    "explain",
    "certificate",
    "ties",
    "feedback",
    *_TERMS,
)


class _Prepared(NamedTuple):
    bids: "Bids"
    terms: "Terms"  # that are given beside the file
    request: "Request"
    outputs: "Outputs"
    solver: "IncrementalSolver"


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
        "--feedback",
        choices=FEEDBACK_KINDS,
        help="for a next round, give each bid its rank, its band, or the price that it must reach",
    )
    parser.add_argument(
        "--ties",
        choices=TIE_RULES,
        help="which of two best awards wins: that with the first bid, or that was complete first",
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
    parser.add_argument(
        "--partial",
        action="store_true",
        help="if a tender cannot be met in full, meet as much of it as can be, at the least cost",
    )
    Run.add_flags(parser)


@asking
def execute(arguments: argparse.Namespace) -> int:
    run = Run(PLUGIN, arguments)
    flags = {flag for flag in _ADDITIONS if vars(arguments)[flag]}
    reading, steps = SideReading(partial(_prepare, run, arguments)), list[Progress]()
    is_quick = len(run.data) <= QUICK_BYTES
    may_have_terms = not (is_quick or seems_plain_sale(run.data, dict(arguments.options)))

    def watch(progress: Progress) -> None:
        if may_have_terms:
            reading.start()  # any sooner, it would slow the start of the searchers
        reading.check()
        # Only the report's chart needs them, and an award may be large.
        steps.append(replace(progress, solution=None, description=None))

    with run:  # the searchers start while the rest is imported
        if flags:
            reading.start()  # what they ask for waits on it, however quick the search
        terms, prepared = {}, None
        if flags.intersection(_TERMS) or (flags and is_quick):
            try:
                prepared = _with_partial_terms(_wait_for(reading, run))
                terms = prepared.terms.as_option()
            except RunError:
                if run.interrupted:
                    return 130
                raise
        try:
            first = run.solve(watch, terms)
        except RunError as error:
            if error.result is None or flags:
                raise
            return run.show()
        is_plain_sale = first.description and "direction" not in first.description.data
        if not flags and (is_plain_sale or (run.interrupted and not first.description)):
            return run.show()
        try:
            prepared = prepared or _wait_for(reading, run)
        except RunError as error:
            print(f"nagnet-wdp: {error}", file=sys.stderr)
            return run.show() or (130 if run.interrupted else int(bool(flags)))
        return _conclude(run, prepared, first, steps)


def _prepare(run: Run, arguments: argparse.Namespace) -> _Prepared:
    """All that needs no search. Whatever could be refused is refused here."""
    from nagnet_wdp.cli.outputs import Outputs
    from nagnet_wdp.cli.reading import bids_from, with_given_terms
    from nagnet_wdp.incremental.solver import IncrementalSolver

    outputs, request = Outputs(run, arguments), _request(run, arguments)
    as_read = bids_from(arguments, run.data)
    bids, terms = with_given_terms(as_read, arguments, arguments.without, arguments.force)
    request.check(bids)
    outputs.prepare(bids)
    solver = IncrementalSolver(as_read, run, request.options, arguments.workers)
    return _Prepared(bids, terms, request, outputs, solver)


def _wait_for(reading: SideReading[_Prepared], run: Run) -> _Prepared:
    try:
        return run.finish(reading.result)
    except RunError as error:
        raise RunError(f"{run.source}: the bids are not yet read, and {error}") from None


def _with_partial_terms(prepared: _Prepared) -> _Prepared:
    if not prepared.request.is_partial:
        return prepared
    terms = prepared.solver.partial_terms(prepared.terms, prepared.request)
    return prepared._replace(bids=replace(prepared.bids, most_unmet=terms.most_unmet), terms=terms)


def _conclude(run: Run, prepared: _Prepared, first: Result, steps: list[Progress]) -> int:
    from nagnet_wdp.results.conclusion import History

    history = History()
    for progress in steps:
        history.note(progress)
    end = prepared.solver.conclude(prepared.bids, prepared.request, first, history)
    is_whole = prepared.outputs.deliver(end)
    lacks_proof = prepared.request.certificate and not end.certificate and not run.interrupted
    return 1 if lacks_proof or not is_whole else 130 if run.interrupted else 0


def _request(run: Run, arguments: argparse.Namespace) -> "Request":
    from nagnet_wdp.results.conclusion import Request, limits_in

    return Request(
        source=run.source,
        data=lambda: run.data,
        options=dict(arguments.options),
        limits=limits_in(vars(arguments)),
        rule=arguments.payments,
        with_ties=bool(
            arguments.report or arguments.letters or arguments.explain or arguments.ties
        ),
        ties=arguments.ties,
        feedback=arguments.feedback,
        with_rule_costs=not arguments.no_rule_costs,
        with_losers=arguments.explain,
        certificate=arguments.certificate,
        is_partial=arguments.partial,
    )
