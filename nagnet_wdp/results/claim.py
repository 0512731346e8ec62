"""A JSON result, as `verify` reads it."""

from collections.abc import Iterator
from decimal import Decimal
from typing import Literal

import msgspec
from msgspec import Struct

from nagnet import InputError, text_lines
from nagnet_wdp.auction.bids import BidId, Units
from nagnet_wdp.auction.money import parse_amount
from nagnet_wdp.formats.document import syntax_error
from nagnet_wdp.options import TieRule
from nagnet_wdp.results.as_read import Participant
from nagnet_wdp.results.charges import ChargeLine

RESULT_FORMAT = 1


class ClaimedAsBid(Struct):
    currency: str
    price: Decimal
    total: Decimal


class ClaimedWinner(Struct):
    bid: BidId
    bidder: str
    items: dict[str, Units]
    price: Decimal
    quantity: Units = 1
    total: Decimal | None = None
    as_bid: ClaimedAsBid | None = None


class ClaimedSolution(Struct):
    winners: list[BidId]
    allocation: list[ClaimedWinner] | None = None
    unsold: dict[str, Units] | None = None
    fallback: dict[str, Units] | None = None
    surplus: dict[str, Units] | None = None
    unmet: dict[str, Units] | None = None
    direction: str | None = None
    charges: list[ChargeLine] | None = None
    true_total: Decimal | None = None

    def quantities(self) -> dict[BidId, Units]:
        """Of each winner."""
        given = {row.bid: row.quantity for row in self.allocation or ()}
        return {bid_id: given.get(bid_id, 1) for bid_id in self.winners}


class ClaimedAward(Struct):
    solution: ClaimedSolution
    objective: Decimal


class ClaimedRecord(Struct):
    auction_sha256: str
    reading: list[str] | None = None
    currency: str | None = None
    rates: dict[str, Decimal] = {}
    reserves: dict[str, Decimal] | None = None
    bidders: list[Participant] | None = None


class ClaimedRule(Struct):
    text: str


class ClaimedRequirement(Struct, frozen=True):
    kind: str
    name: BidId | None
    text: str


class ClaimedInfeasibility(Struct):
    conflict: list[ClaimedRequirement] = []
    short_items: dict[str, Units] | None = None


class ClaimedBid(Struct):
    bid: BidId
    bidder: str


class ClaimedLoser(Struct):
    bidder: str
    bid: BidId | None = None
    taken_by: list[ClaimedBid] = []


class ClaimedBasis(Struct):
    vcg: Decimal
    coalition: list[ClaimedBid] = []


class Claim(Struct):
    """The fields of a JSON result that can be checked."""

    solution: ClaimedSolution | None
    objective: Decimal | None
    format: int = 1
    status: str = ""
    bound: Decimal | None = None
    payment_rule: str = ""
    payment_weights: dict[str, Decimal] | Literal["reserves"] | None = None
    tie_rule: TieRule = "first-bid"
    payments: dict[str, Decimal | None] | None = None
    provisional_payments: dict[str, Decimal | None] | None = None
    revenue: Decimal | None = None
    cost: Decimal | None = None
    direction: str | None = None
    rules: list[ClaimedRule] | None = None
    without: list[str] = []
    forced: list[BidId] = []
    most_unmet: Units | None = None
    indispensable: list[str] = []
    gap: float | None = None
    solutions: list[ClaimedAward] = []
    payment_basis: dict[str, ClaimedBasis] = {}
    losers: list[ClaimedLoser] | None = None
    infeasibility: ClaimedInfeasibility | None = None
    input_sha256: str | None = None
    record: ClaimedRecord | None = None

    @property
    def is_proved(self) -> bool:
        """Whether it says so. One with no status is taken to."""
        return self.status in ("", "optimal", "infeasible")

    def amounts(self) -> Iterator[Decimal]:
        figures = [self.objective, self.bound, self.revenue, self.cost]
        figures.append(None if self.most_unmet is None else Decimal(self.most_unmet))
        figures += (basis.vcg for basis in self.payment_basis.values())
        figures += (award.objective for award in self.solutions)
        figures += ((self.record and self.record.reserves) or {}).values()
        for payments in (self.payments, self.provisional_payments):
            figures += (payments or {}).values()
        yield from (figure for figure in figures if figure is not None)
        for solution in filter(
            None, [self.solution, *(award.solution for award in self.solutions)]
        ):
            for row in solution.allocation or ():
                yield from (row.price, row.total or Decimal(0), Decimal(row.quantity))


def read_claim(data: bytes) -> Claim:
    text = "\n".join(text_lines(data))
    try:
        claim = msgspec.json.decode(text, type=Claim)
        for amount in claim.amounts():
            parse_amount(str(amount))
    except msgspec.ValidationError as error:
        raise InputError(f"this is not the result of an auction: {error}") from None
    except (msgspec.DecodeError, RecursionError) as error:
        raise syntax_error(text, error) from None
    except (ValueError, ArithmeticError) as error:
        raise InputError(f"an amount {error}") from None
    if claim.format != RESULT_FORMAT:
        raise InputError(f"the result has format {claim.format}, and this nagnet reads format 1")
    return claim
