"""A price for each item, from the duals of the LP relaxation.

Any such prices bound the total. If that bound is the total of the award, each bidder wins what it
likes best at them, and no unsold item has a price: they clear the market (Bikhchandani and Mamer,
1997). GLPK only suggests the duals. The bound is worked out in integers, from the prices as shown.
"""

from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction
from threading import Lock
from typing import NamedTuple

from msgspec.structs import replace

from nagnet_wdp import kernels
from nagnet_wdp.auction.bids import Bids
from nagnet_wdp.auction.formulation import formulate
from nagnet_wdp.auction.money import exact_decimal
from nagnet_wdp.auction.programme import Programme, Row
from nagnet_wdp.model.model import model_of_programme
from nagnet_wdp.model.scale import signed_scale
from nagnet_wdp.solver.contract import NOTHING

FURTHER_PLACES = 0, 2, 6  # beyond those of the bids, as far as the bound needs them
SLACK = Fraction(1, 100)  # of the bids' last place, since a price may be a third

_glpk = Lock()  # it is not safe in two threads


class ItemPrices(NamedTuple):
    prices: dict[str, Decimal]  # for a unit
    clear: bool  # the market, with the award
    bound: Decimal  # that they prove on the objective


def item_prices(bids: Bids, worth: int) -> ItemPrices:
    """`worth` is that of the award. If a rule binds it, prices alone do not clear the market."""
    if not (bids.rules or bids.forced):
        return _from_relaxation(bids, worth)
    free = _from_relaxation(replace(bids, rules=(), forced=()), worth)
    return free if free.clear else _from_relaxation(bids, worth)._replace(clear=False)


def _from_relaxation(bids: Bids, worth: int) -> ItemPrices:
    programme = formulate(bids)
    rows, duals = programme.inequalities(), _duals(programme)
    tries = []
    for places in FURTHER_PLACES:
        whole = [max(0, round(dual * 10**places)) for dual in duals]
        tries.append((_bound(programme, rows, whole, 10**places), places, whole))
        if tries[-1][0] == worth:
            break
    bound, places, whole = min(tries)
    prices = dict.fromkeys(bids.item_numbers.values(), Fraction(0))
    goods = {f"g{good + 1}{end}": good for good in prices for end in ("", "_min")}
    for row, dual in zip(rows, whole, strict=True):
        if row.name in goods and row.terms:
            is_limit = next(iter(row.terms.values())) > 0
            prices[goods[row.name]] += (
                Fraction(dual if is_limit else -dual, 10**places) * bids.side.sign
            )
    for good in prices if bids.seller_bids else ():
        prices[good] += bids.reserves[good]
    scale, shown = Fraction(10) ** (bids.unit_places - bids.places), bids.places - bids.finer_places
    named = {
        name: exact_decimal(prices[good] * scale, shown) for name, good in bids.item_numbers.items()
    }
    return ItemPrices(named, bound - worth < SLACK, bids.money(bids.side.sign * bound))


def _duals(programme: Programme) -> list[float]:
    """Of its inequalities."""
    from nagnet_wdp.solver.incidence import Incidence
    from nagnet_wdp.solver.relaxation import Relaxation

    scale = signed_scale(programme.prices, programme.upper)
    if not (programme.prices and programme.rows):
        return [0.0] * len(programme.inequalities())
    incidence = Incidence(model_of_programme(programme, scale.prices))
    with _glpk:
        relaxation = Relaxation(incidence, kernels.new_statistics())
        while not relaxation.solve(incidence.whole_domain(), NOTHING):
            pass
        duals = relaxation.duals().tolist()
        del relaxation
    return [dual * scale.step for dual in duals]


def _bound(
    programme: Programme, rows: Sequence[Row], duals: Sequence[int], factor: int
) -> Fraction:
    """The duals are so many times too large."""
    profits, total = [price * factor for price in programme.prices], 0
    for row, dual in zip(rows, duals, strict=True):
        total += dual * row.limit
        for column, entry in row.terms.items() if dual else ():
            profits[column] -= dual * entry
    total += sum(n * programme.upper_of(column) for column, n in enumerate(profits) if n > 0)
    return Fraction(total, factor)
