"""Carries an auction from its first solve to its result."""

from collections.abc import Callable, Mapping
from decimal import Decimal
from time import monotonic
from typing import Any, NamedTuple

from msgspec import Struct

from nagnet import Progress, Result
from nagnet_wdp.auction.bids import Bids
from nagnet_wdp.auction.graph import ConflictGraph
from nagnet_wdp.auction.money import exact_sum
from nagnet_wdp.model.scale import EXACT_DIGITS, ROUNDING
from nagnet_wdp.options import SEARCHING, Rule
from nagnet_wdp.payments.settlement import settle
from nagnet_wdp.payments.subauction import SubauctionSolver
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


class Conclusion(Struct, kw_only=True):
    """All that the results are made from."""

    bids: Bids
    source: str | None
    search: Result
    history: History
    winners: list[int]
    rule: Rule | None
    amounts: dict[str, Decimal] | None = None  # by bidder
    doubt: str = ""  # why the amounts are not final
    solves: int = 0  # after the first
    seconds: float = 0.0  # that those took

    @property
    def total(self) -> Decimal | None:
        return None if self.amounts is None else exact_sum(self.amounts.values())

    @property
    def objective(self) -> Decimal | None:
        return None if self.search.objective is None else self.bids.objective(self.winners)

    @property
    def warnings(self) -> list[str]:
        state = "provisional" if self.amounts is not None else "not worked out"
        return self.search.warnings + (
            [f"the payments are {state}: {self.doubt}"] if self.doubt else []
        )

    def unsold(self) -> dict[str, int]:
        left = {name: supply for name, supply, _ in self.bids.items()}
        for bid in self.winners:
            for name, units in self.bids.items_of(bid).items():
                left[name] -= units
        return {name: units for name, units in left.items() if units}

    def rows(self) -> list[tuple[int, Decimal | None]]:
        """The winners, by bidder. A bidder's payment stands once, beside its first bid."""
        by_bidder: dict[str, list[int]] = {}
        for bid in self.winners:
            by_bidder.setdefault(self.bids.bidder_of(bid), []).append(bid)
        return [
            (bid, self.amounts[bidder] if self.amounts and bid == won[0] else None)
            for bidder, won in by_bidder.items()
            for bid in won
        ]


def conclude(
    bids: Bids,
    source: str | None,
    options: Mapping[str, str],
    rule: Rule | None,
    solve_first: Callable[[Callable[[Progress], None]], Result],
    solve_another: SolveAnother,
) -> Conclusion:
    history = History()
    history.note(search := solve_first(history.note))
    winners = sorted(search.solution or ())
    end = Conclusion(
        bids=bids, source=source, search=search, history=history, winners=winners, rule=rule
    )
    if rule and search.status != "optimal":
        end.doubt = "the winners are not proved optimal"
        if rule == "bid":
            idle = SubauctionSolver(lambda *_: None)
            idle.stopped = True
            end.amounts = settle(bids, winners, rule, idle)[1]
    elif rule:
        further, began = _further_options(bids, options), monotonic()
        solver = SubauctionSolver(
            lambda data, start, purpose: solve_another(data, further, start, purpose)
        )
        end.winners, end.amounts = settle(bids, winners, rule, solver)
        end.solves, end.seconds, end.doubt = solver.solves, monotonic() - began, solver.doubt
        if not solver.stopped and any(note.startswith(ROUNDING) for note in search.warnings):
            end.doubt = f"the revenue needs more than {EXACT_DIGITS} digits"
    return end


def _further_options(bids: Bids, options: Mapping[str, str]) -> dict[str, str]:
    further = {key: value for key, value in options.items() if key in SEARCHING}
    graph, bound = bids.conflicts, further.get("bound", "auto")
    as_graph = isinstance(graph, ConflictGraph) and bounds.takes_graph(
        graph.rivals, bound, bounds.DENSE_GRAPH
    )
    return further | {"bound": "clique"} if as_graph and "search" not in further else further
