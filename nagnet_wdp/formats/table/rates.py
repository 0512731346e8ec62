"""The rows of one supplier for one item are the price breaks of one bid."""

from collections.abc import Sequence
from decimal import Decimal
from itertools import pairwise
from math import lcm
from typing import NamedTuple

from nagnet_wdp.auction.money import as_decimal, places_of
from nagnet_wdp.formats.given import Bid, PriceBreak


class Rate(NamedTuple):
    row: int
    line: int
    least: Decimal | None
    most: Decimal | None
    price: Decimal
    fixed: Decimal | None
    currency: str
    breaks_on: str

    def holds_for(self, quantity: Decimal) -> bool:
        return (self.least or 0) <= quantity <= (self.most or quantity)

    def cost_of(self, quantity: Decimal) -> Decimal:
        return self.price * quantity + (self.fixed or 0)


class RateError(Exception):
    def __init__(self, rate: Rate, cause: str) -> None:
        self.row, self.cause = rate.row, cause


def common_step(steps: Sequence[Decimal]) -> Decimal:
    places = max(map(places_of, steps))
    return as_decimal(lcm(*(int(step.scaleb(places)) for step in steps)), places)


def unsplit(rates: Sequence[Rate], demand: Decimal) -> list[Rate]:
    """The same, for no less than the whole demand."""
    whole = [rate._replace(least=demand) for rate in rates if rate.holds_for(demand)]
    return whole[-1:] + [rate for rate in rates if (rate.least or 0) > demand]


def add_quantities(bid: Bid, rates: Sequence[Rate], step: Decimal, demand: Decimal) -> None:
    """The rates are in order. A limit that lies between two steps holds for the steps within it."""

    def up(quantity: Decimal) -> Decimal:
        return max(step, (quantity // step + bool(quantity % step)) * step)

    first, last = rates[0], rates[-1]
    for lower, higher in pairwise(rates):
        _check_break(lower, higher, step, is_capacity=lower.most == last.most)
    for field in ("fixed", "breaks_on"):
        if len({getattr(rate, field) for rate in rates if getattr(rate, field)}) > 1:
            raise RateError(
                last, f"the breaks of one rate differ in their {field.replace('_', ' ')}"
            )
    bid.step, bid.min = None if step == 1 else step, up(first.least or step)
    # With no limit, more than the demand is of use only to reach a minimum or a break.
    enough = up(max(demand, last.least or step))
    bid.max = enough if last.most is None else min(enough, last.most // step * step)
    bid.fixed = next((rate.fixed for rate in rates if rate.fixed), None)
    (_, bid.price), *breaks = {up(rate.least or step): rate.price for rate in rates}.items()
    if breaks:
        bid.breaks = [PriceBreak(*each) for each in breaks]
        bid.breaks_on = "further" if any(rate.breaks_on == "further" for rate in rates) else "all"


def _check_break(lower: Rate, higher: Rate, step: Decimal, is_capacity: bool) -> None:
    earlier = f"row {lower.line} has the same supplier and item"
    if (higher.least or 0) <= (lower.least or 0):
        raise RateError(higher, f"{earlier}; a price break needs a quantity of its own")
    if higher.currency != lower.currency:
        raise RateError(higher, f"{earlier}, in another currency")
    gap = (higher.least or 0) - (lower.most or 0)
    if lower.most is not None and not is_capacity and not 0 <= gap <= max(Decimal(1), step):
        raise RateError(
            higher, f"{earlier}, and ends at {lower.most:,f}; this break must start just above that"
        )
