"""Seeded auctions, most after the description of CATS (Leyton-Brown, Pearson and Shoham, 2000)."""

from decimal import Decimal

from msgspec.structs import asdict

from nagnet import UsageError
from nagnet_wdp.auction.limits import MOST_BIDS
from nagnet_wdp.generators.affinity import Arbitrary, Regions
from nagnet_wdp.generators.book import BidBook
from nagnet_wdp.generators.distribution import Distribution, Kind
from nagnet_wdp.generators.draws import RandomDraws
from nagnet_wdp.generators.legacy import L1, L2, L3, L4, L5, L6, L7
from nagnet_wdp.generators.markets import (
    Camus,
    Courses,
    Decay,
    Knapsack,
    Market,
    Spectrum,
    Synergy,
    as_json,
)
from nagnet_wdp.generators.paths import Paths
from nagnet_wdp.generators.sourcing import Plants, Rebates, Sourcing, Tiers, Truckload
from nagnet_wdp.generators.sunflower import Sunflower
from nagnet_wdp.generators.tenders import Districts, Freight, Ruled, Supplies
from nagnet_wdp.generators.timetables import Matching, Scheduling

DISTRIBUTIONS: dict[str, type[Kind]] = {
    "arbitrary": Arbitrary,
    "matching": Matching,
    "paths": Paths,
    "regions": Regions,
    "scheduling": Scheduling,
    "sunflower": Sunflower,
    **{kind.__name__: kind for kind in (L1, L2, L3, L4, L5, L6, L7)},
    **{
        kind.__name__.lower(): kind for kind in (Camus, Courses, Decay, Knapsack, Spectrum, Synergy)
    },
    **{kind.__name__.lower(): kind for kind in (Districts, Freight, Ruled, Supplies)},
    **{kind.__name__.lower(): kind for kind in (Plants, Rebates, Tiers, Truckload)},
}
GENERATOR_VERSION = 1  # a change to what any seed gives needs a new one, and a way to ask for it
PATIENCE = 20_000  # bidders in a row that bring the auction no nearer to its size


def generate(
    distribution: Kind, goods: int, bids: int, seed: int, keep_dominated: bool = False
) -> bytes:
    """CATS text for a `Distribution`, and otherwise JSON.

    In CATS text the last bidder is kept whole, so there may be a few more bids than were asked.
    """
    name = next(name for name, kind in DISTRIBUTIONS.items() if type(distribution) is kind)
    if not distribution.least_goods <= goods <= distribution.most_goods:
        sizes = f"{distribution.least_goods} to {distribution.most_goods:,}"
        raise UsageError(f"{name} takes from {sizes} goods, not {goods:,}")
    if not 1 <= bids <= MOST_BIDS:
        raise UsageError(f"an auction has from 1 to {MOST_BIDS:,} bids, not {bids:,}")
    if isinstance(distribution, Sourcing):
        return distribution.as_json(goods, bids, RandomDraws(seed))
    if isinstance(distribution, Market):
        return as_json(
            *distribution.draw(goods, bids, RandomDraws(seed)), distribution.terms(goods)
        )
    assert isinstance(distribution, Distribution)
    book, most, in_vain = BidBook(goods, keep_dominated), 0, 0
    for offers in distribution.bidders(goods, RandomDraws(seed)):
        book.add_bidder(offers)
        most, in_vain = max(most, len(book)), 0 if len(book) > most else in_vain + 1
        if most >= bids:
            break
        if in_vain > PATIENCE:
            raise UsageError(_why_short(name, most, goods))
    settings = {"goods": goods, "bids": bids, "seed": seed, **asdict(distribution)}
    flags = [f"--{key.replace('_', '-')} {_plain(value)}" for key, value in settings.items()]
    command = " ".join(
        ["nagnet-wdp generate", name, *flags, *(["--keep-dominated"] if keep_dominated else [])]
    )
    return "\n".join(
        [f"% {command}", f"% generator {GENERATOR_VERSION}", *book.lines(), ""]
    ).encode()


def _plain(number: float) -> str:
    return f"{Decimal(str(number)).normalize():f}"


def _why_short(name: str, most: int, goods: int) -> str:
    if not most:
        return f"with these parameters, {name} makes no bid with a price above zero"
    return (
        f"{name} on {goods:,} goods stalls with the undominated bids at {most:,}; "
        "ask for fewer bids or more goods, or give --keep-dominated"
    )
