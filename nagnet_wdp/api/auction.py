"""`Auction`."""

import os
from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, Literal, Self

from msgspec.structs import replace

import nagnet
from nagnet import InputError, Progress, Result, UsageError
from nagnet_wdp.api.keywords import check_keywords, needs_the_file
from nagnet_wdp.api.outcome import Outcome, Path
from nagnet_wdp.auction.award import as_solution, award_of
from nagnet_wdp.auction.bids import BidId, Bids
from nagnet_wdp.auction.rules import BusinessRule
from nagnet_wdp.auction.scenario import Scenario
from nagnet_wdp.auction.terms import check_award
from nagnet_wdp.formats import finished, implied_options, read_bids
from nagnet_wdp.formats.document import FORMAT, VERSION
from nagnet_wdp.formats.doubts import doubts_about
from nagnet_wdp.formats.memory import GivenBid, read_frame, read_tuples, wants_in
from nagnet_wdp.formats.output import check_output
from nagnet_wdp.formats.python_values import as_json
from nagnet_wdp.formats.questions import placed
from nagnet_wdp.formats.rules import rules_from_python
from nagnet_wdp.formats.terms import Terms
from nagnet_wdp.formats.weights import checked_weights
from nagnet_wdp.incremental.earlier import Earlier
from nagnet_wdp.incremental.formulation import matching_bids
from nagnet_wdp.incremental.pool import PoolSearchers
from nagnet_wdp.incremental.solver import IncrementalSolver
from nagnet_wdp.options import (
    FEEDBACK_KINDS,
    PAYMENT_RULES,
    READING,
    SEARCHING,
    TIE_RULES,
    FeedbackKind,
    Rule,
    TieRule,
    checked,
)
from nagnet_wdp.reoptimisation.reoptimiser import Allowance
from nagnet_wdp.results.conclusion import History, Request, limits_in
from nagnet_wdp.results.plausibility import doubts_about_award

if TYPE_CHECKING:
    from nagnet_wdp.api.comparison import Comparison
    from nagnet_wdp.incremental.quoting import Quote

Rules = Path | Iterable[Mapping[str, Any]]  # a file of them, or the fields of each


class _Input:
    """The bytes of an auction. Those of bids from Python are their JSON, which few solves need."""

    def __init__(self, bids: Bids, data: bytes | None) -> None:
        self._bids, self._data = bids, data

    def __call__(self) -> bytes:
        if self._data is None:
            from nagnet_wdp.formats.export import WRITERS, Losses

            self._data = WRITERS["json"](self._bids, Losses())
        return self._data


class Auction:
    """Is made by `from_bids`, `from_document`, `from_frame` or `read`. Their further keywords
    are the `-o` options that bear on reading, such as `combine=True`. Bad data raises
    `nagnet.InputError`."""

    def __init__(
        self,
        bids: Bids,
        data: bytes | None,
        options: dict[str, str],
        path: str | None,
        rules: Sequence[BusinessRule] = (),
    ) -> None:
        self._bids, self._data, self._options, self._path = bids, _Input(bids, data), options, path
        self._rules = rules  # beyond those in the data

    @classmethod
    def from_bids(
        cls,
        bids: Iterable[GivenBid],
        supply: Mapping[Any, int] | None = None,
        reserves: Mapping[Any, Any] | None = None,
        *,
        demand: Mapping[Any, int] | None = None,
        rules: Rules = (),
        **options: object,
    ) -> Self:
        """A bid is (bidder, items, price), or that and a group, or a mapping with the fields of
        the JSON format, such as `max`. Its items are a list of names, or a mapping from names to
        units. With a `demand` it is a tender."""
        known = checked(options, READING)
        read = read_tuples(bids, *_stock(supply, reserves, demand), known)
        return cls(finished(read, known), None, {}, None)._under(rules, known)

    @classmethod
    def from_document(cls, document: Mapping[str, Any], **options: object) -> Self:
        """It has the fields of the JSON format, and needs no `format` or `version`."""
        data = as_json({"format": FORMAT, "version": VERSION, **document})
        try:
            return cls(read_bids(data, known := checked(options, READING)), data, known, None)
        except InputError as error:
            raise InputError(error.cause) from None

    @classmethod
    def from_frame(
        cls,
        frame: Any,
        supply: Mapping[Any, int] | None = None,
        reserves: Mapping[Any, Any] | None = None,
        *,
        demand: Mapping[Any, int] | None = None,
        rules: Rules = (),
        **options: object,
    ) -> Self:
        """A pandas or Polars data frame, laid out as a table in a file would be, or with a column
        for each field of a bid. The rest is as in `from_bids`."""
        known = checked(options, READING)
        read = read_frame(frame, *_stock(supply, reserves, demand), known)
        return cls(finished(read, known), None, {}, None)._under(rules, known)

    @classmethod
    def read(cls, path: Path, *, rules: Rules = (), **options: object) -> Self:
        data = nagnet.read_input(name := os.fspath(path))
        known = implied_options(name) | checked(options, READING)
        try:
            bids = read_bids(data, known)
        except InputError as error:
            raise placed(error, source=name) from None
        return cls(bids, data, known, os.path.abspath(name))._under(rules, known)

    def _under(self, rules: Rules, options: Mapping[str, str]) -> Self:
        if isinstance(rules, str | os.PathLike):
            from nagnet_wdp.formats.rule_file import read_rule_file

            self._rules = read_rule_file(os.fspath(rules), self._bids, options)
        else:
            self._rules = rules_from_python(rules or (), self._bids)
        return self

    def solve(
        self,
        payments: Rule | None = None,
        *,
        without: Iterable[object] = (),
        force: Iterable[BidId] = (),
        rule_costs: bool = True,
        explain: bool = False,
        certificate: Path | None = None,
        partial: bool = False,
        ties: TieRule | None = None,
        feedback: FeedbackKind | None = None,
        weights: Mapping[Any, Any] | Literal["reserves"] | None = None,
        **keywords: Any,
    ) -> Outcome:
        """Takes the keywords of `nagnet.solve`, and `start` may be the outcome of an auction like
        this one. The time limit is for all the solves together."""
        _check_choice("payments", payments, PAYMENT_RULES)
        _check_choice("ties", ties, TIE_RULES)
        _check_choice("feedback", feedback, FEEDBACK_KINDS)
        if weights is not None and payments != "core":
            raise UsageError("weights are for core payments")
        forced = [bid if type(bid) is int else str(bid) for bid in _several(force)]
        terms = Terms(self._rules, [str(name) for name in _several(without)], forced)
        bids = terms.applied_to(self._bids)
        request = replace(
            self._request(keywords),
            rule=payments,
            weights=checked_weights(weights, bids),
            with_ties=explain or bool(ties),
            ties=ties,
            feedback=feedback,
            with_rule_costs=rule_costs,
            with_losers=explain,
            certificate=None if certificate is None else os.fspath(certificate),
            is_partial=partial,
        )
        request.check(bids)
        if request.certificate is not None:
            check_output(request.certificate, [self._path, keywords.get("checkpoint")])
        history, callback = History(), keywords.get("on_progress")

        def watch(progress: Progress) -> None:
            history.note(progress)
            if callback:
                callback(progress)

        with PoolSearchers(keywords) as searchers:
            solver = self._solver(searchers, request, keywords)
            if (terms := solver.partial_terms(terms, request)).most_unmet is not None:
                bids = terms.applied_to(self._bids)
            if needs_the_file(bids, solver.reoptimiser.method, keywords):
                options = {**request.options, **terms.as_option()}
                search = searchers.solve_file(self._data(), options, _start(bids, keywords), watch)
                solver.learn(Earlier.of(bids, search))
                self._add_own_warnings(bids, search)
            else:
                allowance = Allowance(gap=keywords.get("gap") or 0.0)
                search, _ = solver.search(bids, allowance, history, callback)
            try:
                return Outcome(solver.conclude(bids, request, search, history), solver.latest)
            except KeyboardInterrupt:
                raise nagnet.Interrupted(search) from None

    def compare(self, scenarios: Rules | None = None, **keywords: Any) -> "Comparison":
        """`scenarios` are a file, or each one's `name` with its `rules`, `without` and `force`.
        With none, they are those of the workbook, or else the usual ones."""
        from nagnet_wdp.api.comparison import Comparison
        from nagnet_wdp.formats import scenarios as reading
        from nagnet_wdp.incremental.comparing import compare

        check_keywords("compare", keywords)
        bids, path = Terms(self._rules).applied_to(self._bids), None
        given: list[Scenario] | None
        if isinstance(scenarios, str | os.PathLike):
            path = os.path.abspath(scenarios)
            given = reading.read_scenario_file(os.fspath(scenarios), bids, self._options)
        elif scenarios is not None:
            given = reading.scenarios_from_python(scenarios, bids)
        else:
            given = reading.scenarios_beside(self._data, bids, self._options, self._path)
        request = replace(self._request(keywords), with_rule_costs=False)
        with PoolSearchers(keywords) as searchers:
            solver = self._solver(searchers, request, keywords)
            return Comparison(
                compare(solver, bids, given, request, keywords.get("gap") or 0.0), path
            )

    def quote(self, bidder: object, items: object, **keywords: Any) -> "Quote":
        """The price at which a new bid by that bidder would tie with the best award. Its items are
        as in `from_bids`."""
        from nagnet_wdp.formats.new_bid import items_in, with_new_bid
        from nagnet_wdp.incremental.quoting import quote

        check_keywords("quote", keywords, refused=["gap"])
        bids = Terms(self._rules).applied_to(self._bids)
        wants = items_in(items, bids) if isinstance(items, str) else wants_in(items)
        with_bid, request = with_new_bid(bids, str(bidder), wants), self._request(keywords)
        with PoolSearchers(keywords) as searchers:
            return quote(self._solver(searchers, request, keywords), bids, with_bid)

    def _request(self, keywords: Mapping[str, Any]) -> Request:
        options = self._options | checked(keywords.get("options") or {}, SEARCHING)
        return Request(
            source=self._path, data=self._data, options=options, limits=limits_in(keywords)
        )

    def _solver(
        self, searchers: PoolSearchers, request: Request, keywords: Mapping[str, Any]
    ) -> IncrementalSolver:
        solver = IncrementalSolver(self._bids, searchers, request.options, searchers.team)
        if isinstance(start := keywords.get("start"), Outcome):
            solver.learn(replace(start._earlier))
        return solver

    def _add_own_warnings(self, bids: Bids, search: Result) -> None:
        """Some are of the rows in memory, which the searchers never saw."""
        if self._path is None:
            doubts = doubts_about(self._bids)
            own = [warning for warning in self._bids.warnings if warning not in doubts]
            own += doubts_about_award(bids, award_of(search.solution or ()))
            search.warnings[:0] = [warning for warning in own if warning not in search.warnings]

    def __repr__(self) -> str:
        return f"<{self._bids.side.title} of {len(self._bids.ids):,} bids>"


def _several(given: object) -> Iterable[object]:
    """One name may stand alone."""
    if given is None:
        return []
    return given if isinstance(given, Iterable) and not isinstance(given, str) else [given]


def _stock(
    supply: Any, reserves: Any, demand: Any
) -> tuple[dict[Any, int], dict[Any, Any], dict[Any, int] | None]:
    """Each may be a mapping, or a pandas series."""
    supply, reserves = ({} if own is None else dict(own) for own in (supply, reserves))
    return supply, reserves, None if demand is None else dict(demand)


def _check_choice(name: str, given: object, choices: Sequence[str]) -> None:
    if given not in (None, *choices):
        raise UsageError(f"{name} is one of {', '.join(choices)}; not {given!r}")


def _start(bids: Bids, keywords: Mapping[str, Any]) -> Any:
    """For a search of the file. An earlier outcome gives its award, if that is still allowed."""
    if not isinstance(start := keywords.get("start"), Outcome):
        return start
    old, award = start._earlier.bids, start._earlier.award or {}
    matches = matching_bids(old, bids)
    kept = {matches[bid]: times for bid, times in award.items() if bid in matches}
    try:
        check_award(bids, kept)
    except ValueError:
        return None
    return as_solution(kept)
