"""The tables of a comparison. Each has a header, and all but one a column for each scenario."""

from collections import Counter
from decimal import Decimal
from fractions import Fraction

from nagnet_wdp.auction.bids import Bids, Units
from nagnet_wdp.auction.money import as_decimal, places_of
from nagnet_wdp.auction.words import MOST_NAMES
from nagnet_wdp.formats.table.writing import Cell
from nagnet_wdp.results import wording
from nagnet_wdp.results.amounts import AmountColumns
from nagnet_wdp.results.comparison import Comparison, SolvedScenario
from nagnet_wdp.results.heading import measure_of
from nagnet_wdp.results.tables import Table, bid_cells

_TENTH = Decimal("0.1")


def verdict(scenario: SolvedScenario) -> str:
    end = scenario.end
    if end.search.status in ("optimal", "infeasible"):
        return end.search.status
    if not end.has_award:
        return "none found"
    gap = end.search.gap
    return "unproved" if gap is None else f"within {wording.gap_in_percent(gap)}"


def percent(part: Units | None, whole: Units | None) -> Decimal | None:
    if part is None or not whole:
        return None
    return (100 * Decimal(part) / abs(Decimal(whole))).quantize(_TENTH) + 0


def to_the_cent(bids: Bids, rows: Table) -> Table:
    """For the eye. Only a discount or a rate of exchange makes an amount finer than the prices."""
    places = max(2, bids.places - bids.finer_places, bids.unit_places)

    def shown(cell: Cell) -> Cell:
        if isinstance(cell, Decimal) and places_of(cell) > places:
            return as_decimal(round(Fraction(cell) * 10**places), places)
        return cell

    return [list(map(shown, row)) for row in rows]


def summary(comparison: Comparison) -> Table:
    """A figure that no scenario has is left out."""
    bids, scenarios = comparison.bids, comparison.scenarios
    savings, moved = (
        list(map(comparison.savings, scenarios)),
        [own.changing_hands for own in scenarios],
    )
    gain = "Savings" if bids.tender else "Under the baseline"
    figures: dict[str, list[Units | None]] = {
        measure_of(bids).capitalize(): [own.end.objective for own in scenarios],
        f"True {bids.side.total}": [
            own.end.bids.true_total(own.end.winners)
            if bids.has_adjustments and own.end.has_award
            else None
            for own in scenarios
        ],
        gain: [*savings],
        f"{gain}, %": [percent(amount, comparison.baseline) for amount in savings],
        f"{bids.side.bidder.capitalize()}s": [own.winners for own in scenarios],
        "Units changing hands": moved,
        "Changing hands, %": [percent(units, comparison.incumbent_volume) for units in moved],
    }
    rows: Table = [
        ["Scenario", *(own.name for own in scenarios)],
        ["Status", *map(verdict, scenarios)],
    ]
    for label, own in figures.items():
        if own.count(None) < len(own):
            rows.append([label, *(None if figure is None else Decimal(figure) for figure in own)])
    return rows


def terms(comparison: Comparison) -> Table:
    rows: Table = [["Scenario", "Asks for", "Why it has no award"]]
    for own in comparison.scenarios:
        asked = "; ".join(comparison.terms_of(own)) or "nothing more"
        rows.append([own.name, asked, why_no_award(own)])
    return rows


def why_no_award(scenario: SolvedScenario) -> str:
    if scenario.end.has_award:
        return ""
    if (why := scenario.end.infeasibility) and not why.is_irreducible:
        return "No award meets all of its terms. Solve it alone to see which are at fault."
    lead, parts = wording.no_award(scenario.end, most_items=MOST_NAMES)
    return f"{lead} {'; '.join(parts)}." if parts else lead


def by_bidder(comparison: Comparison) -> Table:
    """The total of each that wins in any scenario, or is an incumbent. The largest comes first."""
    bids, scenarios, before = comparison.bids, comparison.scenarios, dict[str, Decimal]()
    for good, name in bids.attributes.incumbents.items() if comparison.baseline is not None else ():
        before[name] = before.get(name, 0) + comparison.baselines.get(good, Decimal(0))
    sizes = Counter(dict.fromkeys(before, 0.0))
    for own in scenarios:
        sizes.update({name: float(total) for name, total in own.totals.items()})
    columns = [before] * bool(before) + [own.totals for own in scenarios]
    header: list[Cell] = [bids.side.bidder.capitalize(), *["Baseline"] * bool(before)]
    rows: Table = [
        [name, *(column.get(name) for column in columns)] for name, _ in sizes.most_common()
    ]
    if any(fallbacks := [own.fallback for own in scenarios]):
        rows.append(["(fallback)", *[None] * bool(before), *fallbacks])
    return [[*header, *(own.name for own in scenarios)], *rows] if rows else []


def by_item(comparison: Comparison) -> Table:
    """Who wins each, with the units if they are not all of them."""
    bids, scenarios, incumbents = (
        comparison.bids,
        comparison.scenarios,
        comparison.bids.attributes.incumbents,
    )
    rows: Table = []
    for name, units, _ in bids.items():
        good = bids.item_numbers[name]
        rows.append([name, *[incumbents.get(good)] * bool(incumbents)])
        for own in scenarios:
            shares = sorted(own.shares.get(good, {}).items(), key=lambda share: -share[1])
            parts = [who if n == units else f"{who} ({bids.units(n):,})" for who, n in shares]
            if (
                own.end.has_award
                and bids.tender
                and (left := units - sum(n for _, n in shares)) > 0
            ):
                parts.append(f"fallback ({bids.units(left):,})")
            rows[-1].append(", ".join(parts) or None)
    header = ["Item", *["Incumbent"] * bool(incumbents), *(own.name for own in scenarios)]
    return [[*header], *rows] if rows else []


def awards(comparison: Comparison) -> Table:
    """A row for each winning bid of each scenario."""
    bids, amounts = comparison.bids, AmountColumns(comparison.bids)
    rows: Table = [
        [
            "Scenario",
            bids.side.bidder.capitalize(),
            "Bid",
            "Items",
            *amounts.award_headings(),
            "Status",
        ]
    ]
    for own in comparison.scenarios:
        status, winners = wording.status(own.end), own.end.winners
        for bid, _ in own.end.rows():
            cells = [*bid_cells(bids, bid), *amounts.award(bid, winners[bid])]
            rows.append([own.name, bids.bidder_of(bid), *cells, status])
    return rows
