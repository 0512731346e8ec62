"""The worst price at which a bid would tie with the best award, if all else stayed the same.

An award that has the bid lacks some amount of a tie, and shares that among the times that the bid
wins in it. The least such share is found as Dinkelbach (1967) did: solve at a price just short of
the best so far, until no award ties there. For a bid that wins once, that is one solve.

A discount, a percent or a rule on money may turn on the price. The change of the bid's total is
then a column of the programme, and a row keeps the tie. Its share may be no whole price, and the
next one may break the rule. The search then goes on from that price.
"""

from functools import cached_property
from typing import NamedTuple

from msgspec.structs import replace

from nagnet_wdp.analysis.shortfall import lacks_of_reserves
from nagnet_wdp.auction.award import Award, added
from nagnet_wdp.auction.bids import Bids
from nagnet_wdp.auction.formulation import BARRED, OpenPrice, completed, formulate
from nagnet_wdp.auction.programme import Programme, Row, negated
from nagnet_wdp.auction.terms import unmet
from nagnet_wdp.auction.terms.adjustments import Adjustment
from nagnet_wdp.auction.terms.discounts import Discount
from nagnet_wdp.reoptimisation.subauction import Subauction, Values
from nagnet_wdp.reoptimisation.subauction_solver import SubauctionSolver


class _Choice(NamedTuple):
    """The awards that have the bid, less its first time. One lacks `lack`, less its own worth."""

    bid: int
    subauction: Subauction
    lack: int
    start: Values | None

    def change_for(self, values: Values, tick: int) -> int:
        """Of the price, for that award to tie."""
        lack, times = self.lack - self.subauction.worth(values), 1 + values.get(self.bid, 0)
        return max(0, -(-lack // (times * tick)) * tick)

    def changed_by(self, change: int) -> Subauction:
        prices = self.subauction.prices
        return replace(self.subauction, prices={**prices, self.bid: prices[self.bid] + change})


class PricesToLead:
    """`winners` are proved best, unless a bid that is asked about is new."""

    def __init__(self, bids: Bids, winners: Award, solver: SubauctionSolver) -> None:
        self._bids, self._winners, self._solver = bids, winners, solver
        self._total = bids.worth(winners)

    def of(self, bid: int, most_change: int) -> int | None:
        """For one time, and no worse than its own price. None if no price within `most_change` of
        that would do. It is only an upper limit once the solver is in doubt."""
        bids, sign = self._bids, self._bids.side.sign
        if bids.is_under_reserve(bid):
            allowed = bids.with_price(bid, bids.reserve_of(bid))
            return PricesToLead(allowed, self._winners, self._solver).of(bid, most_change)
        is_once, is_counted = bids.quantity_of(bid).max == 1, _is_price_counted(bids, bid)
        tick = 1 if is_once and not is_counted else 10**bids.finer_places
        found: Values | None
        while True:
            if is_counted:
                choice = self._with_open_price(bids, bid, tick, most_change)
            else:
                choice = self._with_bid(bid)
            if is_once:
                found = self._solver.best_if_any(choice.subauction, choice.start)
            else:
                found = self._nearest(choice, tick, abs(bids.prices[bid]) // (4 * tick) * tick)
            if found is None or (change := choice.change_for(found, tick)) > most_change:
                return None
            price = bids.prices[bid] + sign * change
            if is_once or not is_counted or not change:
                return price
            bids, most_change = bids.with_price(bid, price), most_change - change
            award = bids.award_among(added({bid: 1}, found))
            if bids.worth(award) >= self._total and not any(unmet(bids, award)):
                return price

    def _nearest(self, choice: _Choice, tick: int, guess: int) -> Values | None:
        """The award that needs the least change. Any guess at that will do. With none, the first
        award would have the bid just once."""
        found: Values | None = self._solver.best_if_any(choice.changed_by(guess), choice.start)
        while found is not None and (change := choice.change_for(found, tick)):
            less = change - tick
            other = self._solver.better_than(choice.changed_by(less), found, choice.lack - less - 1)
            if other is None or choice.change_for(other, tick) > less:
                break
            found = other
        return found

    @cached_property
    def _whole(self) -> tuple[Subauction, Values]:
        """In which a bid that adds nothing may win; with the values of the winners."""
        programme = formulate(self._bids)
        rows = [row for row in programme.rows if row.name != BARRED]
        programme.rows = [*rows, Row(dict.fromkeys(lacks_of_reserves(self._bids), 1), 0)]
        whole = Subauction.of(programme, len(self._bids.ids), self._solver.watched)
        return whole, completed(self._bids, programme, self._winners)

    def _with_bid(self, bid: int) -> _Choice:
        whole, values = self._whole
        return _Choice(bid, whole.with_at_least({bid: 1}), self._total - whole.prices[bid], values)

    def _with_open_price(self, bids: Bids, bid: int, tick: int, most_change: int) -> _Choice:
        bids = replace(bids, forced=sorted({*bids.forced, bid}))
        most_ticks = max(1, most_change * bids.quantity_of(bid).max // tick)
        self._solver.check_time()
        programme = formulate(bids, open_price=OpenPrice(bid, tick, most_ticks))
        worth = {column: price for column, price in enumerate(programme.prices) if price}
        ticks = programme.price_ticks
        prices = [-tick * ticks.get(column, 0) for column in range(len(programme.prices))]
        rows = [*programme.rows, Row(negated(worth), -self._total)]
        whole = Subauction.of(Programme(prices, rows, programme.upper), len(bids.ids))
        return _Choice(bid, whole.with_at_least({bid: 1}), 0, None)


def far_change(bids: Bids) -> int:
    """A change of one price that outweighs all the others, and meets any limit on money."""
    programme = formulate(bids)
    prices = (abs(price) * programme.upper_of(at) for at, price in enumerate(programme.prices))
    limits = (rule.min or rule.max or 0 for rule in bids.rules if rule.measure == "amount")
    tiers = (tier for own in bids.charges if isinstance(own, Discount) for tier in own.tiers)
    amounts = sum(limits) + sum(tier.least for tier in tiers) + 1
    tick: int = 10**bids.finer_places
    return (
        4
        * tick
        * ((sum(prices) + sum(map(abs, bids.prices)) + int(amounts * 10**bids.places)) // tick)
    )


def _is_price_counted(bids: Bids, bid: int) -> bool:
    """Whether anything but the total may turn on it."""
    name = bids.bidder_of(bid)
    for charge in bids.charges:
        if isinstance(charge, Discount) and charge.bidder == name:
            return True
        if isinstance(charge, Adjustment) and charge.percent and name in (charge.bidders or [name]):
            return True
    return any(
        rule.measure == "spend" or (rule.measure == "amount" and name in (rule.bidders or [name]))
        for rule in bids.rules
    )
