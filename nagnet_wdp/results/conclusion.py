"""All that is known of an auction once it has been solved."""

from collections.abc import Callable, Mapping
from datetime import UTC, datetime
from decimal import Decimal
from functools import cached_property
from typing import NamedTuple

import msgspec
from msgspec import Struct

from nagnet import Progress, Result, UsageError
from nagnet_wdp.analysis.feedback import Feedback
from nagnet_wdp.analysis.infeasibility import Infeasibility
from nagnet_wdp.analysis.losers import Loser
from nagnet_wdp.analysis.rule_costs import RuleCost
from nagnet_wdp.auction.award import Award, award_of
from nagnet_wdp.auction.bids import Bids, Units
from nagnet_wdp.auction.money import exact_sum
from nagnet_wdp.auction.notices import Notice
from nagnet_wdp.auction.terms import allows_no_winner
from nagnet_wdp.options import FeedbackKind, Rule, TieRule
from nagnet_wdp.payments.settlement import Settlement, Tie, Weights
from nagnet_wdp.prover.record import Certificate
from nagnet_wdp.results.presentation import leftovers

LIMITS = ("time_limit", "gap", "absolute_gap", "node_limit", "target")


def limits_in(given: Mapping[str, object]) -> dict[str, object]:
    """A gap of zero is no limit, but a time or a target of zero is one."""
    known = {key: given[key] for key in LIMITS if given.get(key) is not None}
    return {key: value for key, value in known.items() if value or not key.endswith("gap")}


def date_now() -> str:
    return datetime.now(UTC).strftime("%Y-%m-%dT%H:%M:%SZ")


class Request(Struct, kw_only=True):
    """What is asked for, beyond the winners."""

    source: str | None
    data: Callable[[], bytes]  # the input, which for bids from Python is made only if needed
    options: Mapping[str, str]
    limits: Mapping[str, object]  # those of `LIMITS` that were set
    scenario: str = ""  # its name, where a result is one of several
    rule: Rule | None = None
    weights: Weights = None  # for the core
    with_ties: bool = False  # a rule for payments breaks them anyway
    ties: TieRule | None = None  # if one is named
    feedback: FeedbackKind | None = None
    with_rule_costs: bool = True
    with_losers: bool = False
    certificate: str | None = None  # a path
    is_partial: bool = False  # meet as much of the demand as can be
    is_most_met: bool = True  # unless the solve for how much that is was stopped

    def check(self, bids: Bids) -> None:
        if bids.programme and (self.rule or self.with_losers or self.feedback):
            lack = "payments" if self.rule else "bidders"
            raise UsageError(f"this programme is not of bids for items, so it has no {lack}")
        if self.is_partial and not bids.demands:
            raise UsageError("a partial award is for a tender, and this has no demand")
        if self.feedback in ("rank", "band") and not bids.item_numbers:
            raise UsageError("this auction has no items, so its bids cannot be ranked for them")


class Moment(NamedTuple):
    seconds: float
    objective: float | None
    bound: float | None


class History(list[Moment]):
    """The moments at which the incumbent or the bound changed."""

    def note(self, now: Progress | Result) -> None:
        objective, bound = (None if n is None else float(n) for n in (now.objective, now.bound))
        if isinstance(now, Result) or not self or self[-1][1:] != (objective, bound):
            self.append(Moment(now.seconds, objective, bound))


class Effort(NamedTuple):
    """Of the solves after the first."""

    solves: int = 0
    seconds: float = 0.0


class Conclusion(Struct, kw_only=True, dict=True):
    """All that the results are made from."""

    bids: Bids
    request: Request
    date: str  # in ISO 8601
    search: Result
    history: History
    winners: Award
    settlement: Settlement = msgspec.field(default_factory=Settlement)
    ties: list[Tie] | None = None  # None unless they have all been looked for
    amounts: dict[str, Decimal | None] | None = None  # by bidder
    doubt: Notice | None = None  # why the amounts are not final
    rule_costs: list[RuleCost] = []  # for all the business rules, or none
    infeasibility: Infeasibility | None = None
    losers: list[Loser] | None = None
    certificate: Certificate | None = None
    feedback: dict[int, Feedback] | None = None  # by bid
    notices: list[Notice] = []
    payment_effort: Effort = Effort()
    analysis_effort: Effort = Effort()

    @property
    def rule(self) -> Rule | None:
        return self.request.rule

    @property
    def indispensable(self) -> list[str]:
        """The bidders whose payments are undefined."""
        return self.settlement.indispensable

    @cached_property
    def has_award(self) -> bool:
        """Perhaps no bid wins it, if the run was stopped before a searcher had read them."""
        return self.search.objective is not None or allows_no_winner(self.bids)

    @property
    def total(self) -> Decimal | None:
        """Of the payments, with a tender's fallback costs."""
        known = [amount for amount in (self.amounts or {}).values() if amount is not None]
        if self.amounts is None or len(known) < len(self.amounts):
            return None
        fallback = self.bids.fallback_cost(self.winners)
        return exact_sum([*known, self.bids.money(fallback)] if fallback else known)

    @property
    def objective(self) -> Decimal | None:
        return self.bids.objective(self.winners) if self.has_award else None

    @property
    def warnings(self) -> list[str]:
        state = "provisional" if self.amounts is not None else "not worked out"
        doubts = [self.doubt.about(f"the payments are {state}")] if self.doubt else []
        return self.search.warnings + [notice.text for notice in doubts + self.notices]

    def allocations(self) -> list[Award]:
        """Those that `--best` asked for. The first is the award, however a tie was broken."""
        listed = [award_of(ranked.solution) for ranked in self.search.solutions or ()]
        return [self.winners, *(other for other in listed if other != self.winners)][: len(listed)]

    def leftovers(self) -> dict[str, dict[str, Units]]:
        return leftovers(self.bids, self.winners) if self.has_award else {}

    def rows(self) -> list[tuple[int, bool]]:
        """The winners, by bidder. Each says if it is its bidder's first, which has the payment."""
        by_bidder = self.bids.grouped_by_bidder(self.winners)
        return [(bid, not at) for won in by_bidder.values() for at, bid in enumerate(won)]
