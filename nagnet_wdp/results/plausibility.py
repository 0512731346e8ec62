"""Signs in an award that its table was not read as meant. Each names its likely cause."""

from collections import defaultdict
from collections.abc import Iterator

from nagnet_wdp.auction.award import Award
from nagnet_wdp.auction.bids import Bids

FAR_UNDER = 3  # times
FEWEST = 4  # bids, before it means anything that they all win
MOST_BIDS = 20_000  # that are looked through, for every award that a search reports


def doubts_about_award(bids: Bids, award: Award) -> list[str]:
    if not (bids.reading and award):
        return []
    found = list(_about_tender(bids, award) if bids.tender else _about_sale(bids, award))
    if len(bids.ids) <= MOST_BIDS:
        found += _far_under(bids, award) if bids.tender else ()
        found += _lost_by_not_combining(bids, award) if bids.reading.may_combine else ()
    return found


def _about_sale(bids: Bids, award: Award) -> Iterator[str]:
    if len(award) == len(bids.ids) >= FEWEST:
        yield "every bid wins; check the column of items, and that each item has one spelling"


def _about_tender(bids: Bids, award: Award) -> Iterator[str]:
    if not bids.objective(award):
        yield "the total is zero; a price of zero may mean that there is no bid"
    won, wanted = bids.units_won(award), sum(bids.demands.values())
    if sum(max(0, won[good] - units) for good, units in bids.demands.items()) > wanted:
        yield "over twice the demand is bought; check which column has the quantities wanted"
    if 2 * sum(bids.lacking(award).values()) > wanted:
        yield (
            "most of the demand is met by no bid; check that a price for one unit "
            "was not taken for a whole bid's, and the items' spellings"
        )


def _far_under(bids: Bids, award: Award) -> Iterator[str]:
    prices = defaultdict[str, dict[str, float]](dict)  # of a unit, by item and supplier
    for bid, price in enumerate(bids.prices):
        if len(items := bids.items_of(bid)) == 1:
            [(item, units)] = items.items()
            prices[item][bids.bidder_of(bid)] = price / float(units * bids.steps.get(bid, 1))
    is_under = defaultdict[str, list[bool]](list)
    for own in (own for own in prices.values() if len(own) > 1):
        second = sorted(own.values())[1]
        for name, unit_price in own.items():
            is_under[name].append(FAR_UNDER * unit_price < second)
    for name in bids.grouped_by_bidder(award):
        if len(is_under[name]) > 1 and all(is_under[name]):
            yield (
                f"{name} asks under a third of anyone else's price for every item; its figures "
                "may be in another unit or currency, or may not be prices"
            )


def _lost_by_not_combining(bids: Bids, award: Award) -> Iterator[str]:
    """It tries each bidder's own bids together, in place of the winners that they overlap."""
    items = [bids.items_of(bid).keys() for bid in range(len(bids.ids))]
    holders = {item: bid for bid in award for item in items[bid]}
    for own in (own for own in bids.by_bidder if len(own) > 1):
        taken, worth = set[str](), 0
        for bid in sorted(own, key=lambda bid: -bids.worths[bid] / max(1, len(items[bid]))):
            if taken.isdisjoint(items[bid]) and not bids.is_under_reserve(bid):
                taken.update(items[bid])
                worth += bids.worths[bid]
        displaced = {holders[item] for item in taken & holders.keys()}
        is_covered = not bids.tender or all(items[bid] <= taken for bid in displaced)
        if is_covered and worth > sum(bids.worths[bid] for bid in displaced):
            yield (
                f"each {bids.side.bidder} wins one bid at most, and those of "
                f"{bids.bidder_of(own[0])} would do better together; "
                "give -o combine=yes if they may, or -o combine=no"
            )
            return
