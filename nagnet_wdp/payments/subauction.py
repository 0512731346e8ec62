"""Bids that compete, in the form that the further solves need."""

import sys
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from itertools import islice
from math import inf
from threading import Lock
from typing import Any, NamedTuple, TypeVar

from msgspec import Struct
from msgspec.structs import replace

from nagnet import InputError, Result
from nagnet_wdp.auction.award import Solution, as_solution, award_of
from nagnet_wdp.auction.bids import Conflicts
from nagnet_wdp.auction.bundles import connected
from nagnet_wdp.auction.programme import Programme
from nagnet_wdp.formats.packed import Packed, pack, pack_programme
from nagnet_wdp.model.scale import EXACT_DIGITS, revenue_ceiling, signed_size, was_rounded
from nagnet_wdp.payments.auxiliary import BONUS_GOOD, auxiliary_bid, bidder_key, private_good

Wants = Mapping[int, int]
Values = Mapping[int, int]  # of the columns that are above zero
Solve = Callable[[bytes, Solution | None, str, "Allowance"], Result | None]
"""Is given a packed auction, winners to start from and a purpose. None means out of time."""
SideBySide = Callable[[Callable[[Any], Any], Iterable[Any]], Iterable[Any]]
"""Does as `map` does, perhaps in threads."""
Watch = Callable[[Iterable[Any]], Iterable[Any]]
"""Gives the same items, or on the way raises `OutOfTimeError`."""
Key = TypeVar("Key")
Answer = TypeVar("Answer")

AT_ONCE = 1024  # tasks or items, between two looks at the clock
UNPROVED = "a solve was stopped before its proof"
_PROVED = "optimal", "infeasible"


class Allowance(NamedTuple):
    """Where one solve may stop short of its proof."""

    seconds: float = inf
    gap: float = 0.0


class OutOfTimeError(Exception):
    """The work that leads up to a solve is given up."""


class Subauction(Struct, dict=True):
    """Each mapping has the bids in the order of the file. Some may be auxiliary.

    One that is made `of` a programme is not a packing. Its goods are that programme's rows, a bid
    that pays nothing may have to win, and there may be no allocation at all.
    """

    prices: Mapping[int, int]
    wants: Mapping[int, Wants]
    supply: Mapping[int, int]  # a good that is not here has one unit
    is_packing: bool = True
    signed_goods: Collection[int] = ()  # those with a negative entry
    first_derived: int = sys.maxsize  # the programme's columns from this one on are not bids
    upper: Mapping[int, int] = {}  # of the columns that may be above one

    @classmethod
    def of(cls, programme: Programme, bids: int, watch: Watch = iter) -> "Subauction":
        rows = programme.inequalities()
        wants: dict[int, dict[int, int]] = {column: {} for column in range(len(programme.prices))}
        for good, row in watch(enumerate(rows)):
            for column, entry in row.terms.items():
                wants[column][good] = entry
        supply = {good: row.limit for good, row in enumerate(rows)}
        signed = {good for good, row in enumerate(rows) if min(row.terms.values(), default=0) < 0}
        return cls(
            dict(enumerate(programme.prices)), wants, supply, False, signed, bids, programme.upper
        )

    @classmethod
    def packing(
        cls, conflicts: Conflicts, prices: Sequence[int], watch: Watch = iter
    ) -> "Subauction":
        """Of the bids that pay something, and that fit."""
        paying = {bid: price for bid, price in enumerate(prices) if price > 0}
        wants = {bid: dict(conflicts.bundles.wants(bid)) for bid in watch(paying)}
        supply = {good: units for good, units in enumerate(conflicts.supply or ()) if units != 1}
        whole = cls(paying, wants, supply)
        return whole.after({}) if supply or conflicts.bundles.units else whole

    def worth(self, values: Values) -> int:
        return sum(self.prices[column] * value for column, value in values.items())

    def upper_of(self, column: int) -> int:
        return self.upper.get(column, 1)

    def has_quantities(self) -> bool:
        return any(column < self.first_derived for column in self.upper.keys() & self.prices.keys())

    def is_single(self, good: int) -> bool:
        """Whether no two bids for it can both win."""
        return self.supply.get(good, 1) == 1 and good not in self.signed_goods

    def allows(self, winners: Values) -> bool:
        return min(self._left_by(winners).values(), default=0) >= 0

    @cached_property
    def headroom(self) -> int:
        """By how much prices can be multiplied and stay exact, with a margin for added bids."""
        prices, wants = list(self.prices.values()), (self.wants[bid] for bid in self.prices)
        further = (self.prices.get(column, 0) * (most - 1) for column, most in self.upper.items())
        size = (
            revenue_ceiling(prices, wants, self.supply)
            if self.is_packing
            else signed_size(prices, further)
        )
        return max(1, 10**EXACT_DIGITS // (4 * (size + len(prices)) or 1))

    def among(self, bids: Iterable[int]) -> "Subauction":
        """What is left once the others have lost."""
        return replace(self, prices={bid: self.prices[bid] for bid in bids})

    def part(self, bids: Sequence[int]) -> "Subauction":
        """These share no good with the others."""
        goods = (good for bid in bids for good in self.wants[bid] if good in self.supply)
        return replace(self.among(bids), supply={good: self.supply[good] for good in goods})

    def after(self, winners: Values) -> "Subauction":
        """What is left once these have won just so many times, which may be none."""
        left = self._left_by(taken := winners)
        prices = {
            bid: price
            for bid, price in self.prices.items()
            if bid not in taken
            and all(
                n <= left.get(g, 1) or g in self.signed_goods for g, n in self.wants[bid].items()
            )
        }
        return replace(self, prices=prices, supply=left)

    def between(self, column: int, least: int, most: int) -> "Subauction":
        """What is left once it has won `least` times, and may win up to `most`."""
        if least == most:
            return self.after({column: least})
        upper = {**self.upper, column: most - least}
        return replace(self, supply=self._left_by({column: least}), upper=upper)

    def favouring(self, bonuses: Mapping[int, int]) -> "Subauction":
        """One of these bids may add its bonus. Each gets an auxiliary twin that does."""
        prices, wants = dict(self.prices), {bid: self.wants[bid] for bid in self.prices}
        for bid, bonus in bonuses.items():
            if not any(map(self.is_single, wants[bid])):
                wants[bid] = {**wants[bid], private_good(bid): 1}  # or both twins could win
            twin = auxiliary_bid(bid)
            prices[twin], wants[twin] = prices[bid] + bonus, {**wants[bid], BONUS_GOOD: 1}
        return replace(self, prices=prices, wants=wants)

    def parts(self) -> list["Subauction"]:
        return [self.part(bids) for bids in linked(list(self.prices), self.wants.__getitem__)]

    def packed(self, bids: Sequence[int]) -> bytes:
        """For the searchers, with only these bids."""
        prices, wants = [self.prices[bid] for bid in bids], [self.wants[bid] for bid in bids]
        supply = self.part(bids).supply if self.is_packing and self.supply else self.supply
        upper = {at: self.upper[bid] for at, bid in enumerate(bids) if bid in self.upper}
        return pack(Packed(prices, wants, supply, upper, self.is_packing))

    def _left_by(self, winners: Values) -> dict[int, int]:
        left = dict(self.supply)
        for bid, times in winners.items():
            for good, units in self.wants[bid].items():
                left[good] = left.get(good, 1) - units * times
        return left


def linked(
    bids: Sequence[int], keys: Callable[[int], Iterable[object]], watch: Watch = iter
) -> list[list[int]]:
    return [[bids[at] for at in group] for group in connected([keys(bid) for bid in watch(bids)])]


def independent(
    bids: Sequence[int], subauction: Subauction, bidder_of: Mapping[int, int], watch: Watch = iter
) -> list[list[int]]:
    """Groups that share neither a good nor a bidder."""

    def keys(bid: int) -> tuple[int, ...]:
        goods = subauction.wants[bid]
        return (*goods, bidder_key(bidder_of[bid])) if bid in bidder_of else tuple(goods)

    return linked(bids, keys, watch)


class Best(NamedTuple):
    found: dict[int, int] | None
    bound: float  # a whole number that no allocation is worth more than, or infinite


class SubauctionSolver:
    """`doubt` says why some answer so far is not proved, if one is not."""

    def __init__(
        self,
        solve: Solve,
        side_by_side: SideBySide = map,
        must_stop: Callable[[], bool] = lambda: False,
        time_left: Callable[[], float] = lambda: inf,
    ) -> None:
        self.time_left = time_left
        self._solve, self._side_by_side, self._must_stop = solve, side_by_side, must_stop
        self._counting = Lock()
        self.purpose = ""
        self.solves = 0
        self.doubt = ""
        self.stopped = False

    def must_stop(self) -> bool:
        """Ask only with work still to do, since a yes means that it has `stopped`, in doubt."""
        if not self.stopped and self._must_stop():
            self.stopped, self.doubt = True, UNPROVED
        return self.stopped

    def check_time(self) -> None:
        if self.must_stop():
            raise OutOfTimeError

    def watched(self, items: Iterable[Answer]) -> Iterator[Answer]:
        """A `Watch`."""
        waiting = iter(items)
        while batch := list(islice(waiting, AT_ONCE)):
            self.check_time()
            yield from batch

    def side_by_side(self, task: Callable[[Key], Answer], keys: Iterable[Key]) -> dict[Key, Answer]:
        """Runs tasks that solve, several at once if there are the searchers. Those that there was
        no time for, or that raised `OutOfTimeError`, have no answer."""

        def attempt(key: Key) -> list[tuple[Key, Answer]]:
            try:
                self.check_time()
                return [(key, task(key))]
            except OutOfTimeError:
                return []

        answers, waiting = dict[Key, Answer](), iter(keys)
        while (batch := list(islice(waiting, AT_ONCE))) and not self.must_stop():
            for answer in self._side_by_side(attempt, batch):
                answers.update(answer)
        return answers

    def best(self, subauction: Subauction, start: Values) -> dict[int, int]:
        """`start` is an allocation, and the answer is no worse."""
        found = self.best_if_any(subauction, start)
        assert found is not None
        return found

    def best_if_any(self, subauction: Subauction, start: Values | None) -> dict[int, int] | None:
        """None if there is no allocation; or once it has `stopped`, if none is known."""
        return self.best_and_bound(subauction, start).found

    def best_and_bound(self, subauction: Subauction, start: Values | None) -> Best:
        is_packing = subauction.is_packing
        bids = [bid for bid, price in subauction.prices.items() if price > 0 or not is_packing]
        known = None if start is None else {bid: start[bid] for bid in bids if bid in start}
        if not (is_packing or known is None or subauction.allows(known)):
            known = None
        if is_packing and known is not None and len(known) == len(bids):
            return Best(known, subauction.worth(known))
        if self.must_stop():
            return Best(known, inf)
        positions = (
            None if known is None else {at: known[b] for at, b in enumerate(bids) if b in known}
        )
        values, bound = self._best_of(subauction.packed(bids), positions)
        if values is None:
            return Best(known, bound)
        found = {bids[at]: value for at, value in values.items()}
        is_better = known is None or subauction.worth(found) >= subauction.worth(known)
        return Best(found if is_better else known, bound)

    def best_in(self, programme: Programme, start: Values | None = None) -> Best:
        """`start` is values that it allows. Unless it is proved, the answer may be worse."""
        if self.must_stop():
            return Best(None, inf)
        return self._best_of(pack_programme(programme), start)

    def best_within(
        self, programme: Programme, start: Values | None, allowance: Allowance
    ) -> tuple[Best, bool]:
        """Also says whether it finished, to within its gap. One that did not stops no others."""
        start = start if start is not None and programme.allows(start) else None
        result = (
            None if self.must_stop() else self._result(pack_programme(programme), start, allowance)
        )
        return _best_in(result), result is not None and result.status in (*_PROVED, "gap-limit")

    def _best_of(self, data: bytes, start: Values | None) -> Best:
        result = self._result(data, start, Allowance())
        if result and result.status not in _PROVED:
            self.stopped, self.doubt = True, UNPROVED
        return _best_in(result)

    def _result(self, data: bytes, start: Values | None, allowance: Allowance) -> Result | None:
        solution = None if start is None else as_solution(start)
        try:
            result = self._solve(data, solution, self.purpose, allowance)
        except InputError as error:  # what has been found so far must not be lost
            self.stopped, self.doubt = True, error.cause
            return None
        with self._counting:
            self.solves += result is not None
        if result is None or result.status == "interrupted":
            self.stopped, self.doubt = True, UNPROVED
        elif was_rounded(result.warnings) and not self.stopped:
            self.doubt = f"a solve needed more than {EXACT_DIGITS} digits"
        return result


def _best_in(result: Result | None) -> Best:
    if not result:
        return Best(None, inf)
    bound = -inf if result.status == "infeasible" else inf
    bound = bound if result.bound is None else int(result.bound)
    return Best(None if result.solution is None else award_of(result.solution), bound)
