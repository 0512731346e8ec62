"""What a record says of the bids. `verify` works it out again, so it takes no solver code."""

from collections import Counter
from collections.abc import Iterable
from decimal import Decimal

from msgspec import Struct

from nagnet_wdp.auction.bids import Bids, item_labels
from nagnet_wdp.results.heading import LAYOUTS, PRICES, size_of

MOST_EXAMPLES = 20  # `nagnet-wdp inspect` has them all


class Participant(Struct, frozen=True):
    name: str
    bids: int
    won: int


def participants(bids: Bids, winners: Iterable[int]) -> list[Participant]:
    won = Counter(bids.bidders.of_bid[bid] for bid in winners)
    return [
        Participant(name, len(bids.by_bidder[bidder]), won[bidder])
        for bidder, name in enumerate(bids.bidders.names)
    ]


def currency_of(bids: Bids) -> str | None:
    if bids.exchange:
        return bids.exchange.currency
    return (bids.reading and bids.reading.currency) or None


def rates_of(bids: Bids) -> dict[str, Decimal]:
    """What a unit of each other currency is worth."""
    return dict(bids.exchange.rates) if bids.exchange else {}


def reserves_of(bids: Bids) -> dict[str, Decimal]:
    """For a unit of each item that has one. A tender's are its fallback costs."""
    if not bids.tender:
        return {name: bids.unit_money(reserve) for name, _, reserve in bids.items() if reserve}
    costs = bids.fallback_costs
    return {name: bids.unit_money(costs[g]) for name, g in bids.item_numbers.items() if g in costs}


def reading_in_words(bids: Bids) -> list[str]:
    facts = [size_of(bids), *bids.notes]
    if bids.tender:
        facts.append(
            f"each demand is to be met {'exactly' if bids.allows_no_surplus else 'at least'}"
        )
    facts = list(dict.fromkeys(facts))
    if not (reading := bids.reading):
        return facts
    sheet = f" of {reading.sheet!r}" if reading.sheet else ""
    facts.append(f"the header is {'row' if sheet else 'line'} {reading.header_line}{sheet}")
    facts += [LAYOUTS[reading.layout], PRICES[reading.price_per], *reading.notes[:MOST_EXAMPLES]]
    lists = {
        "columns": [f"{name!r} ({role})" for name, role in reading.columns],
        "items": [
            f"{text!r} is {', '.join(item_labels(wants))}"
            for text, wants in reading.shorthand.items()
            if text.split() != item_labels(wants)
        ],
        "passed over": [
            f"{'row' if sheet else 'line'} {n} ({why})" for n, why in reading.passed_over
        ],
    }
    for label, texts in lists.items():
        more = f"; and {len(texts) - MOST_EXAMPLES:,} more" * (len(texts) > MOST_EXAMPLES)
        facts += [f"{label}: {'; '.join(texts[:MOST_EXAMPLES])}{more}"] if texts else []
    return facts
