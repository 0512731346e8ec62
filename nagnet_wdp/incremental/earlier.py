"""An auction that has been searched, and what that says of a later one."""

from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from math import inf

from msgspec import Struct, field

from nagnet import Result
from nagnet_wdp.auction.award import Award, award_of
from nagnet_wdp.auction.bids import Bids
from nagnet_wdp.incremental.formulation import Formulation, matching_columns
from nagnet_wdp.reoptimisation.attempt import Experience
from nagnet_wdp.reoptimisation.difference import Difference, Ranges


class Earlier(Struct, dict=True):
    bids: Bids
    award: Award | None
    bound: float  # no award is worth more
    experience: Experience = field(default_factory=Experience)

    @classmethod
    def of(cls, bids: Bids, result: Result) -> "Earlier":
        """From a result alone, which has no experience."""
        award = None if result.objective is None else award_of(result.solution)
        bound = -inf if result.status == "infeasible" else inf
        if result.bound is not None and result.solutions is None:
            bound = bids.side.sign * bids.whole(Decimal(result.bound))
        return cls(bids, award, bound)

    @cached_property
    def formulation(self) -> Formulation:
        return Formulation(self.bids)


class Match:
    """Of an earlier auction with a later one."""

    def __init__(self, earlier: Earlier, later: Formulation) -> None:
        self._earlier, self._later = earlier, later
        self._columns = columns = matching_columns(earlier.formulation, later)
        kept = {columns[bid]: n for bid, n in (earlier.award or {}).items() if bid in columns}
        self.start = later.values_of(kept)  # which the later one need not allow

    def experience(self) -> Experience:
        """In the later one's numbers."""
        known, columns = self._earlier.experience, self._columns
        hints = known.hints.renumbered(columns, self._difference.rows)
        return Experience(frozenset(columns.values()), hints, known.optima, known.seconds)

    def ranges_to_beat(self, worth: float) -> Ranges | None:
        """As in `Difference`.

        A price that counts towards a discount or a rule is in many rows, which then prove nothing.
        But an award without that bid is the same at its earlier price."""
        earlier, later = self._earlier, self._later.bids
        ranges = self._difference.ranges_to_beat(worth, earlier.bound)
        if ranges != {} or later.is_packing or earlier.bids.places != later.places:
            return ranges
        before = {
            new: earlier.bids.prices[old]
            for old, new in self._columns.items()
            if old < len(earlier.bids.ids)
        }
        changed = [bid for bid, price in before.items() if price != later.prices[bid]]
        if len(changed) == 1 and worth >= earlier.bound:
            unchanged = Formulation(later.with_price(bid := changed[0], before[bid]))
            if Match(earlier, unchanged).ranges_to_beat(worth) is None:
                return {bid: (1, later.quantity_of(bid).max)}
        return {}

    @cached_property
    def _difference(self) -> Difference:
        earlier, later = self._earlier.formulation, self._later
        factor = Fraction(10) ** (later.bids.places - earlier.bids.places)
        return Difference(earlier.subauction, later.subauction, self._columns, factor)
