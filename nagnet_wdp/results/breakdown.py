"""An award by bidder, by item and by bid. The first row of each table is its header."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction

from nagnet_wdp.auction.bids import Bids
from nagnet_wdp.auction.money import as_decimal, exact_sum
from nagnet_wdp.auction.words import names_in_words
from nagnet_wdp.results import reasons, wording
from nagnet_wdp.results.amounts import AmountColumns
from nagnet_wdp.results.comparison import SolvedScenario
from nagnet_wdp.results.comparison_tables import percent
from nagnet_wdp.results.conclusion import Conclusion
from nagnet_wdp.results.tables import Table, bid_cells

SHARE = "Share, %"


def items_as_read(bids: Bids) -> Table:
    counts = Counter(bids.conflicts.bundles.goods if bids.item_numbers else ())
    attributes, costs = bids.attributes, bids.fallback_costs
    rows: Table = [
        [
            *("Item", bids.side.limit.capitalize(), "Bids", bids.side.reserve.capitalize()),
            *("Baseline", *(name[:1].upper() + name[1:] for name in attributes.of_items)),
        ]
    ]
    for name, units, reserve in bids.items():
        good = bids.item_numbers[name]
        amount = costs.get(good) if bids.tender else reserve or None
        rows.append([name, Decimal(bids.units(units)), Decimal(counts[good])])
        rows[-1] += (
            None if amount is None else bids.unit_money(amount),
            attributes.baselines.get(good),
        )
        rows[-1] += (values.get(good) for values in attributes.of_items.values())
    return rows


def bidders_as_read(bids: Bids) -> Table:
    attributes = bids.attributes.of_bidders
    rows: Table = [[bids.side.bidder.capitalize(), "Bids", *attributes]]
    for bidder, (name, own) in enumerate(zip(bids.bidders.names, bids.by_bidder, strict=True)):
        rows.append(
            [name, Decimal(len(own)), *(values.get(bidder) for values in attributes.values())]
        )
    return rows


def by_bidder(scenario: SolvedScenario) -> Table:
    """The winners, the largest first."""
    bids, totals = scenario.end.bids, scenario.totals
    items, units, whole = Counter[str](), Counter[str](), exact_sum(totals.values())
    for shares in scenario.shares.values():
        items.update(shares.keys())
        units.update(shares)
    rows: Table = [[bids.side.bidder.capitalize(), "Items", "Units", "Total", SHARE]]
    for name, total in sorted(totals.items(), key=lambda pair: -pair[1]):
        counts = [Decimal(items[name]), Decimal(bids.units(units[name]))]
        rows.append([name, *(counts if items else [None, None]), total, percent(total, whole)])
    return rows


def by_item(scenario: SolvedScenario) -> Table:
    """An item has a total only if none of it is won in a package. That is before discounts."""
    end, bids = scenario.end, scenario.end.bids
    totals, in_packages = defaultdict[str, int](int), set[str]()
    for bid, times in end.winners.items():
        first, *others = list(bids.items_of(bid)) or [""]
        totals[first] += bids.total_of(bid, times)
        in_packages.update([first, *others] if others else ())
    left = "Not bought" if bids.tender else "Unsold"
    rows: Table = [["Item", bids.side.limit.capitalize(), "Won by", left, "Total"]]
    rows[0] += "For one unit", "Baseline", "Saves", "Incumbent"
    for name, units, _ in bids.items():
        shares = scenario.shares.get(good := bids.item_numbers[name], {})
        ranked = sorted(shares.items(), key=lambda share: -share[1])
        winners = [who if n == units else f"{who} ({bids.units(n):,})" for who, n in ranked]
        rest = units - sum(shares.values())
        rows.append([name, Decimal(bids.units(units)), names_in_words(winners) or None])
        rows[-1].append(Decimal(bids.units(rest)) if rest > 0 else None)
        total = bids.money(totals[name]) if shares and name not in in_packages else None
        rows[-1] += total, *_against_baseline(bids, good, total, units - rest)
        rows[-1].append(bids.attributes.incumbents.get(good))
    return rows


def _against_baseline(
    bids: Bids, good: int, total: Decimal | None, won: int
) -> list[Decimal | None]:
    """The mean price, the baseline, and what that saves on the units that are won."""
    baseline, units = bids.attributes.baselines.get(good), Decimal(bids.units(won))
    if total is None or not bids.quantities:
        return [None, baseline, None]
    mean = as_decimal(round(Fraction(total) / Fraction(units) * 10**bids.places), bids.places)
    return [mean, baseline, None if baseline is None else baseline * units - total]


def items_with_bidders(bids: Bids, count: int) -> list[str]:
    """Those for which just so many bid."""
    of_bid, takers = bids.bidders.of_bid, bids.by_good if bids.item_numbers else []
    numbers = bids.item_numbers.items()
    return [name for name, good in numbers if len({of_bid[bid] for bid in takers[good]}) == count]


def winning_bids(end: Conclusion) -> Table:
    bids, amounts = end.bids, AmountColumns(end.bids, end.winners)
    rows: Table = [[bids.side.bidder.capitalize(), "Bid", "Items", *amounts.award_headings()]]
    for bid, _ in end.rows():
        rows.append(
            [bids.bidder_of(bid), *bid_cells(bids, bid), *amounts.award(bid, end.winners[bid])]
        )
    return rows


def offers(end: Conclusion, among: Sequence[int]) -> Table:
    """These bids with their fates: the winners first, and then by price."""
    bids, amounts, winners = end.bids, AmountColumns(end.bids, among), end.winners
    header = [bids.side.bidder.capitalize(), "Bid", "Items", *amounts.offer_headings(), "Outcome"]
    rows: Table = [[*header, *["Quantity won", "Total"] * amounts.has_quantities]]
    for bid in sorted(
        among, key=lambda bid: (bid not in winners, -bids.side.sign * bids.prices[bid])
    ):
        times = winners.get(bid, 0)
        fate = "won" if times else "under its reserve" if bids.is_under_reserve(bid) else "lost"
        rows.append([bids.bidder_of(bid), *bid_cells(bids, bid), *amounts.offer(bid), fate])
        if amounts.has_quantities:
            won = [Decimal(bids.quantity(bid, times)), bids.money(bids.total_of(bid, times))]
            rows[-1] += won if times else [None, None]
    return rows


def payments(end: Conclusion) -> Table:
    """Under any rule, with what set each."""
    bids, amounts = end.bids, end.amounts or {}
    heading = wording.payment_heading(end)
    rows: Table = [[bids.side.bidder.capitalize(), "Its bids come to", heading, "Set by"]]
    for name, offer in bids.offers(end.winners).items() if amounts else ():
        paid = wording.no_payment(end, name) if amounts[name] is None else amounts[name]
        why = "" if end.rule == "bid" else reasons.payment(end, name)
        rows.append([name, bids.money(offer), paid, why])
    return rows
