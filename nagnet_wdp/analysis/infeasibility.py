"""Why no award meets the demands and the rules.

The answer is an irreducible infeasible subset, found by a deletion filter (Chinneck and Dravnieks,
1991) that drops requirements in runs. What is left is infeasible at every moment, so a search that
is stopped still has a true reason, though perhaps a longer one than need be.
"""

from collections.abc import Sequence

from msgspec import Struct

from nagnet_wdp.auction.bids import Bids
from nagnet_wdp.auction.formulation import formulate
from nagnet_wdp.auction.terms import requirements, unmet
from nagnet_wdp.auction.terms.demands import short_items
from nagnet_wdp.auction.terms.term import Requirement
from nagnet_wdp.reoptimisation.subauction_solver import SubauctionSolver


class Infeasibility(Struct):
    conflict: list[Requirement]  # these cannot hold together
    is_irreducible: bool  # with any one dropped, the rest can
    short_items: dict[int, int]  # goods that are each a conflict alone, with the units offered


def explain_infeasibility(bids: Bids, solver: SubauctionSolver) -> Infeasibility:
    """The auction must have been proved infeasible."""
    if short := short_items(bids):
        return Infeasibility([Requirement("demand", next(iter(short)))], True, short)
    solver.purpose = "finding why nothing is feasible"
    deletion = _DeletionFilter(bids, solver)
    demands = [part for part in deletion.kept if part.kind == "demand"]
    others = [part for part in deletion.kept if part.kind != "demand"]
    # Rules that clash among themselves are the shortest reason. Otherwise, name the fewest rules.
    rules_clash = deletion.drop(demands)
    deletion.filter(others)
    deletion.filter([] if rules_clash else demands)
    return Infeasibility(deletion.kept, not solver.stopped, {})


class _DeletionFilter:
    def __init__(self, bids: Bids, solver: SubauctionSolver) -> None:
        self._bids, self._solver = bids, solver
        self._all = requirements(bids)
        self.kept = list(self._all)
        self._broken: list[set[Requirement]] = []  # by each allocation that has been found

    def filter(self, parts: Sequence[Requirement]) -> None:
        """The run doubles after a success, and halves after a failure."""
        at, run = 0, (len(parts) + 1) // 2
        while at < len(parts) and not self._solver.must_stop():
            if self.drop(parts[at : at + run]):
                at, run = at + run, 2 * run
            elif run > 1:
                run //= 2
            else:
                at += 1

    def drop(self, parts: Sequence[Requirement]) -> bool:
        """Does so if the rest still cannot hold together."""
        rest = set(self.kept).difference(parts)
        if parts and not self._is_infeasible(rest):
            return False
        self.kept = [part for part in self.kept if part in rest]
        return True

    def _is_infeasible(self, parts: set[Requirement]) -> bool:
        if not parts or any(parts.isdisjoint(broken) for broken in self._broken):
            return False
        if self._solver.must_stop():
            return False
        programme = formulate(self._bids, set(self._all) - parts)
        programme.prices = [0] * len(programme.prices)  # any allocation ends the search
        found = self._solver.best_in(programme, len(self._bids.ids)).found
        if found is not None:
            winners = self._bids.award_among(found)
            self._broken.append({part for part, _ in unmet(self._bids, winners)})
        return found is None and not self._solver.stopped
