"""Auctions from Python."""

import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import ExitStack
from decimal import Decimal
from functools import cached_property
from math import inf
from time import monotonic
from typing import Any, NamedTuple, Self

from msgspec.structs import replace

import nagnet
from nagnet import InputError, Progress, Result, UsageError
from nagnet_wdp.auction.award import Award
from nagnet_wdp.auction.bids import BidId, Bids, Units
from nagnet_wdp.auction.rules import BusinessRule
from nagnet_wdp.formats import finished, implied_options, read_bids
from nagnet_wdp.formats.document import FORMAT, VERSION
from nagnet_wdp.formats.doubts import doubts_about
from nagnet_wdp.formats.export import WRITERS, Losses
from nagnet_wdp.formats.memory import GivenBid, read_frame, read_tuples
from nagnet_wdp.formats.output import check_output, ending_of, write_output
from nagnet_wdp.formats.python_values import as_json
from nagnet_wdp.formats.questions import placed
from nagnet_wdp.formats.rule_file import read_rule_file
from nagnet_wdp.formats.rules import rules_from_python
from nagnet_wdp.formats.terms import Terms
from nagnet_wdp.options import PAYMENT_RULES, PLUGIN, READING, SEARCHING, Rule, checked
from nagnet_wdp.results.charges import charge_fields
from nagnet_wdp.results.concluding import Solves, check_request, conclude, partial_terms
from nagnet_wdp.results.conclusion import Conclusion, Request, limits_in
from nagnet_wdp.results.plausibility import doubts_about_award
from nagnet_wdp.results.presentation import winning_bid
from nagnet_wdp.results.record import conflict_part, loser_fields
from nagnet_wdp.results.rendering import ENDINGS, render
from nagnet_wdp.results.text import as_text

Path = str | os.PathLike[str]
Rules = Path | Iterable[Mapping[str, Any]]  # a file of them, or the fields of each

START_ALLOWANCE = 0.5  # what reading may add to the time limit, as in `nagnet.solve`
GRACE_SECONDS = 0.5  # for putting the outcome together
_FOR_THE_FIRST_SOLVE = (
    "gap",
    "absolute_gap",
    "node_limit",
    "target",
    "best",
    "checkpoint",
    "on_progress",
    "stats",
)


class _Offer(NamedTuple):
    bid: BidId
    bidder: str
    items: dict[str, Units]
    price: Decimal


class Winner(_Offer):
    """It unpacks as (bid, bidder, items, price), which are for one time. `quantity` is how many
    times it wins, and `total` what that comes to with its fixed sum."""

    quantity: Units = 1

    @cached_property
    def total(self) -> Decimal:
        return self.price

    def __repr__(self) -> str:
        more = f", quantity={self.quantity}, total={self.total!r}"
        return (
            f"{super().__repr__()[:-1]}{more * (self.total != self.price or self.quantity != 1)})"
        )


def _winners(bids: Bids, award: Award) -> list[Winner]:
    winners = []
    for bid, times in award.items():
        fields = winning_bid(bids, bid, times)
        winners.append(winner := Winner(*map(fields.__getitem__, Winner._fields)))
        winner.quantity, winner.total = fields["quantity"], bids.money(bids.total_of(bid, times))
    return winners


class Outcome:
    """`payments`, `revenue` and `cost` are None unless every solve that they rest on was proved."""

    def __init__(self, end: Conclusion) -> None:
        self._end = end
        self.status: str = end.search.status
        self.objective = end.objective
        self.bound = None if end.search.bound is None else Decimal(end.search.bound)
        self.winners = _winners(end.bids, end.winners)
        self.direction = end.bids.side.direction
        left = end.leftovers()
        self.unsold, self.fallback = left.get("unsold", {}), left.get("fallback", {})
        self.surplus, self.unmet = left.get("surplus", {}), left.get("unmet", {})
        self.charges = charge_fields(end.bids, end.winners).get("charges", [])
        self.true_total = end.bids.true_total(end.winners) if end.has_award else None
        self.payments = None if end.doubt else end.amounts
        total = None if end.doubt else end.total
        self.revenue = None if end.bids.tender else total
        self.cost = total if end.bids.tender else None
        self.indispensable = end.indispensable
        self.rule_costs = [cost.least if cost.is_proved else None for cost in end.rule_costs]
        why = end.infeasibility
        self.conflict = [conflict_part(end, part) for part in (why.conflict if why else ())]
        self.losers = (
            None if end.losers is None else [loser_fields(end.bids, n) for n in end.losers]
        )
        self.certificate = end.certificate and end.certificate.path
        self.provisional_payments = end.amounts if end.doubt else None
        self.warnings = end.warnings
        self.stats = end.search.stats
        self.runners_up = [
            (end.bids.objective(winners), _winners(end.bids, winners))
            for winners in end.allocations()[1:]
        ]

    def save(self, path: Path) -> None:
        """Writes .csv, .tsv, .xlsx, .json or .html, whole or not at all."""
        ending = ending_of(name := os.fspath(path), ENDINGS)
        check_output(name, [self._end.request.source, self.certificate])
        write_output(name, render(self._end, ending))

    def save_letters(self, folder: Path) -> None:
        """Writes a page for each bidder, which shows only its own outcome."""
        from nagnet_wdp.results.letters import write_letters

        write_letters(self._end, os.fspath(folder), [self._end.request.source, self.certificate])

    def __repr__(self) -> str:
        return as_text(self._end)


class Auction:
    """Is made by `from_bids`, `from_document`, `from_frame` or `read`. Their further keywords
    are the `-o` options that bear on reading, such as `combine=True`. Bad data raises
    `nagnet.InputError`."""

    def __init__(
        self,
        bids: Bids,
        data: bytes,
        options: dict[str, str],
        path: str | None,
        rules: Sequence[BusinessRule] = (),
    ) -> None:
        self._bids, self._data, self._options, self._path = bids, data, options, path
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
        read = read_tuples(bids, supply or {}, reserves or {}, demand, known)
        return cls._in_memory(finished(read, known))._under(rules, known)

    @classmethod
    def from_document(cls, document: Mapping[str, Any], **options: object) -> Self:
        """It has the fields of the JSON format, and needs no `format` or `version`."""
        data = as_json({"format": FORMAT, "version": VERSION, **document})
        try:
            return cls(read_bids(data, known := checked(options, READING)), data, known, None)
        except InputError as error:
            raise InputError(error.cause) from None

    @classmethod
    def from_frame(cls, frame: Any, *, rules: Rules = (), **options: object) -> Self:
        """A pandas or Polars data frame, laid out as a table in a file would be."""
        known = checked(options, READING)
        return cls._in_memory(finished(read_frame(frame, known), known))._under(rules, known)

    @classmethod
    def read(cls, path: Path, *, rules: Rules = (), **options: object) -> Self:
        data = nagnet.read_input(name := os.fspath(path))
        known = implied_options(name) | checked(options, READING)
        try:
            bids = read_bids(data, known)
        except InputError as error:
            raise placed(error, source=name) from None
        return cls(bids, data, known, os.path.abspath(name))._under(rules, known)

    @classmethod
    def _in_memory(cls, bids: Bids) -> Self:
        return cls(bids, WRITERS["json"](bids, Losses()), {}, None)

    def _under(self, rules: Rules, options: Mapping[str, str]) -> Self:
        if isinstance(rules, str | os.PathLike):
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
        **keywords: Any,
    ) -> Outcome:
        """Takes the keywords of `nagnet.solve`. The time limit is for all the solves together."""
        if payments not in (None, *PAYMENT_RULES):
            raise UsageError(f"payments is one of {', '.join(PAYMENT_RULES)}; not {payments!r}")
        forced = [bid if type(bid) is int else str(bid) for bid in _several(force)]
        terms = Terms(self._rules, [str(name) for name in _several(without)], forced)
        bids, options = terms.applied_to(self._bids), dict(self._options)
        options |= checked(keywords.pop("options", None) or {}, SEARCHING)
        request = Request(
            source=self._path,
            options=dict(options),
            limits=limits_in(keywords),
            rule=payments,
            with_ties=explain,
            with_rule_costs=rule_costs,
            with_losers=explain,
            certificate=None if certificate is None else os.fspath(certificate),
            is_partial=partial,
        )
        if request.certificate is not None:
            check_output(request.certificate, [self._path, keywords.get("checkpoint")])
        with ExitStack() as stack:
            if keywords.get("pool") is None and keywords.get("simulate") is None:
                helpers = (keywords.pop(key, None) for key in ("workers", "listen", "dask"))
                keywords["pool"] = stack.enter_context(nagnet.Pool(*helpers))
            solves = _TimeLimitedSolver(self._data, options, keywords)
            together = keywords["pool"].map if keywords.get("pool") else map
            shared = Solves(
                solves.first,
                solves.another,
                together,
                solves.must_stop,
                solves.can_finish,
                solves.time_left,
            )
            check_request(bids, request)
            if (terms := partial_terms(bids, request, terms, shared)).most_unmet is not None:
                bids = replace(bids, most_unmet=terms.most_unmet)
            options |= terms.as_option()
            end = conclude(bids, request, shared)
        # Some warnings are of the rows in memory, which the searchers never saw.
        if self._path is None:
            doubts = doubts_about(self._bids)
            own = [warning for warning in self._bids.warnings if warning not in doubts]
            own += doubts_about_award(bids, end.winners)
            end.search.warnings[:0] = [w for w in own if w not in end.search.warnings]
        return Outcome(end)

    def __repr__(self) -> str:
        return f"<{self._bids.side.title} of {len(self._bids.ids):,} bids>"


def _several(given: object) -> Iterable[object]:
    """One name may stand alone."""
    if given is None:
        return []
    return given if isinstance(given, Iterable) and not isinstance(given, str) else [given]


class _TimeLimitedSolver:
    def __init__(self, data: bytes, options: Mapping[str, str], keywords: dict[str, Any]) -> None:
        self._data, self._options, self._keywords = data, options, keywords
        self._deadline: float | None = None  # it is set by the first solve
        self._spent_before = 0.0  # on the solves that lead up to that one

    def first(self, note: Callable[[Progress], None]) -> Result:
        def watch(progress: Progress) -> None:
            note(progress)
            if callback := self._keywords.get("on_progress"):
                callback(progress)

        own: dict[str, Any] = {"options": self._options, "on_progress": watch}
        if (limit := self._keywords.get("time_limit")) is not None:
            own["time_limit"] = limit = max(0, limit - self._spent_before)
        began, result = monotonic(), nagnet.solve(PLUGIN, self._data, **self._keywords | own)
        if limit is not None:
            self._deadline = monotonic() + limit - result.seconds
            if self._keywords.get("simulate") is None:
                self._deadline = min(self._deadline, began + limit + START_ALLOWANCE)
        return result

    def must_stop(self) -> bool:
        return self._deadline is not None and monotonic() >= self._deadline

    def time_left(self) -> float:
        if self._deadline is not None:
            return self._deadline - monotonic()
        limit: float | None = self._keywords.get("time_limit")
        return inf if limit is None else limit - self._spent_before

    def can_finish(self, seconds: float) -> bool:
        return self._deadline is None or monotonic() + seconds <= self._deadline + GRACE_SECONDS

    def another(
        self,
        data: bytes,
        options: Mapping[str, str],
        start: Any,
        purpose: str,
        *,
        plugin: str | None = None,
        on_output: Callable[[bytes], object] | None = None,
        time_limit: float = inf,
        gap: float = 0.0,
    ) -> Result | None:
        if (left := min(time_limit, self.time_left())) <= 0:
            return None
        own: dict[str, Any] = dict.fromkeys(_FOR_THE_FIRST_SOLVE)
        own |= {"options": options, "start": start, "time_limit": None if left == inf else left}
        own |= {"gap": gap} if gap else {}
        if on_output:  # a race would only repeat it
            own |= {"on_output": on_output, "strategy": "partition", "nag_share": None}
        result = nagnet.solve(plugin or PLUGIN, data, **self._keywords | own)
        self._spent_before += result.seconds * (self._deadline is None)
        return result
