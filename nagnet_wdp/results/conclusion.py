"""Carries an auction from its first solve to its result."""

from collections.abc import Callable, Mapping
from decimal import Decimal
from time import monotonic
from typing import Any, NamedTuple

from msgspec import Struct

from nagnet import Progress, Result, UsageError
from nagnet_wdp.analysis.infeasibility import Infeasibility, explain_infeasibility
from nagnet_wdp.analysis.rule_costs import RuleCost, rule_costs
from nagnet_wdp.auction.bids import Bids
from nagnet_wdp.auction.money import exact_sum
from nagnet_wdp.auction.words import names_in_words
from nagnet_wdp.model.scale import EXACT_DIGITS, was_rounded
from nagnet_wdp.options import SEARCHING, Rule
from nagnet_wdp.payments.settlement import settle
from nagnet_wdp.payments.subauction import SideBySide, SubauctionSolver
from nagnet_wdp.results.presentation import leftovers
from nagnet_wdp.solver import bounds

SolveAnother = Callable[[bytes, Mapping[str, str], Any, str], Result | None]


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


class Conclusion(Struct, kw_only=True):
    """All that the results are made from."""

    bids: Bids
    source: str | None
    search: Result
    history: History
    winners: list[int]
    rule: Rule | None
    amounts: dict[str, Decimal | None] | None = None  # by bidder
    doubt: str = ""  # why the amounts are not final
    indispensable: list[str] = []  # the bidders whose payments are undefined
    rule_costs: list[RuleCost] = []  # for all the business rules, or none
    infeasibility: Infeasibility | None = None
    notes: list[str] = []
    payment_effort: Effort = Effort()
    analysis_effort: Effort = Effort()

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
        return None if self.search.objective is None else self.bids.objective(self.winners)

    @property
    def warnings(self) -> list[str]:
        state = "provisional" if self.amounts is not None else "not worked out"
        doubts = [f"the payments are {state}: {self.doubt}"] if self.doubt else []
        return self.search.warnings + doubts + self.notes

    def allocations(self) -> list[list[int]]:
        """Those that `--best` asked for. The first is the award, however a tie was broken."""
        listed = [sorted(ranked.solution) for ranked in self.search.solutions or ()]
        return [self.winners, *(other for other in listed if other != self.winners)][: len(listed)]

    def leftovers(self) -> dict[str, dict[str, int]]:
        has_none = self.objective is None and not self.bids.is_packing
        return {} if has_none else leftovers(self.bids, self.winners)

    def rows(self) -> list[tuple[int, bool]]:
        """The winners, by bidder. Each says if it is its bidder's first, which has the payment."""
        by_bidder: dict[str, list[int]] = {}
        for bid in self.winners:
            by_bidder.setdefault(self.bids.bidder_of(bid), []).append(bid)
        return [(bid, bid == won[0]) for won in by_bidder.values() for bid in won]


def conclude(
    bids: Bids,
    source: str | None,
    options: Mapping[str, str],
    rule: Rule | None,
    solve_first: Callable[[Callable[[Progress], None]], Result],
    solve_another: SolveAnother,
    side_by_side: SideBySide,
    with_rule_costs: bool = True,
) -> Conclusion:
    if rule and bids.programme:
        raise UsageError("this programme is not of bids for items, so it has no payments")
    history = History()
    history.note(search := solve_first(history.note))
    winners = sorted(search.solution or ())
    end = Conclusion(
        bids=bids, source=source, search=search, history=history, winners=winners, rule=rule
    )

    def effort_of(step: Callable[[Conclusion, SubauctionSolver], None]) -> Effort:
        further, began = _further_options(bids, options), monotonic()
        solver = SubauctionSolver(
            lambda data, start, why: solve_another(data, further, start, why), side_by_side
        )
        step(end, solver)
        return Effort(solver.solves, monotonic() - began)

    if search.status == "infeasible":
        end.analysis_effort = effort_of(_explain)
        return end
    if rule:
        end.payment_effort = effort_of(_settle)
    if bids.rules and with_rule_costs:
        end.analysis_effort = effort_of(_price_rules)
    return end


def _settle(end: Conclusion, solver: SubauctionSolver) -> None:
    assert end.rule
    bids = end.bids
    if end.search.status != "optimal":
        solver.stopped, solver.doubt = True, "the winners are not proved optimal"
        if end.rule != "bid" or (end.objective is None and not bids.is_packing):
            end.doubt = solver.doubt
            return
    settled = settle(bids, end.winners, end.rule, solver)
    end.winners, end.amounts, end.doubt = settled.winners, settled.payments, solver.doubt
    if not solver.stopped and was_rounded(end.search.warnings):
        total = "cost" if bids.tender else "revenue"
        end.doubt = f"the {total} needs more than {EXACT_DIGITS} digits"
    end.indispensable = settled.indispensable
    for name in settled.indispensable:
        needs = "the demand and the rules" if bids.tender and bids.rules else "the rules"
        needs = "the demand" if bids.tender and not bids.rules else needs
        cause = f"no award meets {needs} without it"
        if any(bids.bidder_of(bid) == name for bid in bids.forced):
            cause = "a bid of its own is forced to win"
        end.notes.append(f"the payment of {name} is undefined, since {cause}")
    if settled.subsidised:
        end.notes.append(
            f"under these rules VCG would pay {names_in_words(settled.subsidised)} to take part, "
            "since the others would do worse alone; no payment is taken below the reserves, or zero"
        )


def _price_rules(end: Conclusion, solver: SubauctionSolver) -> None:
    if end.search.status != "optimal":
        end.notes.append("the rules' costs are not worked out: the winners are not proved optimal")
        return
    end.rule_costs = rule_costs(end.bids, end.winners, solver)
    if solver.doubt:
        end.notes.append(f"some rules' costs are not proved: {solver.doubt}")


def _explain(end: Conclusion, solver: SubauctionSolver) -> None:
    bids = end.bids
    end.infeasibility = why = explain_infeasibility(bids, solver)
    dummies = bids.dummies()
    several = [[set(dummies[bid]) for bid in own] for own in bids.by_bidder if len(own) > 1]
    wins_one = several and all(set.intersection(*own) for own in several)
    if wins_one and bids.tender and bids.named_bidders and not why.short_items:
        end.notes.append(
            "each supplier wins at most one of its bids; -o combine=yes lets them win together"
        )


def _further_options(bids: Bids, options: Mapping[str, str]) -> dict[str, str]:
    further = {key: value for key, value in options.items() if key in SEARCHING}
    is_open = further.get("bound", "auto") == "auto" and "search" not in further
    as_graph = is_open and bounds.is_dense_graph(getattr(bids.conflicts, "rivals", None))
    return further | {"bound": "clique"} if as_graph else further
