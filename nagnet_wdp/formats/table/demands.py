"""In a tender: how much of each item is wanted, and whether a price is for one unit of it."""

from collections.abc import Sequence
from math import log
from statistics import StatisticsError, correlation, median

from nagnet_wdp.formats.fields import quoted
from nagnet_wdp.formats.questions import Choice
from nagnet_wdp.formats.table.meanings import meaning_of
from nagnet_wdp.formats.table.numbers import rough_value
from nagnet_wdp.formats.table.prices import PRICE_PER
from nagnet_wdp.formats.table.row_kinds import demand_in
from nagnet_wdp.formats.table.table import IGNORED, Table
from nagnet_wdp.formats.table.totals import is_product, misfits_of
from nagnet_wdp.formats.table.vocabulary import (
    mentions,
    noun_after_per,
    nouns_after_per,
    price_unit,
    words_of,
)

DEMAND = "it is the quantity wanted"


def with_demand_column(table: Table, is_stated: bool) -> Table:
    """`is_stated` if rows or another sheet give the demand. A quantity is then a bid's own."""
    if "supply" in table.roles or is_stated:
        return table
    found = table.having("quantity") or _quantity_columns(table)
    if len(found) > 1:
        found = [at for at in found if table.describes(at, "items")] or found
        found = [at for at in found if mentions(table.names[at], "demand")] or found
    if len(found) > 1:
        choices = [
            table.role_choices(at, {"demand": f"it is {quoted(table.names[at])}"})[0]
            for at in found
        ]
        raise table.ask("several columns could be the quantity wanted", choices)
    if not found or table.is_chosen(column := found[0]):
        return table
    if "bidder" not in table.roles or table.describes(column, "items"):
        return table.with_roles({column: "supply"})
    ways = {
        "max": "the largest is wanted, and a smaller one is the most that its supplier has",
        "quantity": "the largest is wanted, and each row is taken whole or not at all",
    }
    text = f"the rows for one item differ in their {quoted(table.names[column])}"
    raise table.ask(text, table.role_choices(column, ways))


def with_demands_in_names(table: Table) -> Table:
    items = table.cells("items")
    if table.kinds or "supply" in table.roles or not all(map(demand_in, items)):
        return table
    return table.with_column("Quantity", list(map(demand_in, items)), "supply", "items")


def _quantity_columns(table: Table) -> list[int]:
    figures = [at for at in table.others if table.profile(at).is_numeric]
    named = [at for at in figures if meaning_of(table.names[at]) == "quantity"]
    if found := named or [at for at in figures if is_unit_of_price(table, at)]:
        return found
    price = table.roles.get("price")
    counts = [at for at in figures if price is not None and table.describes(at, "items")]
    return [n for n in counts if any(is_product(table, at, n, price or 0) for at in figures)]


def is_unit_of_price(table: Table, column: int) -> bool:
    """As `Acres` is beside `Bid per acre`."""
    noun, name = noun_after_per(table.name_of("price")).removesuffix("s"), table.names[column]
    nouns = nouns_after_per(table.name_of("price"))
    is_named = any(word.removesuffix("s") in nouns for word in words_of(name))
    is_named &= meaning_of(name) not in ("min", "max", "pack")
    is_named &= not nouns & nouns_after_per(name)  # which would be a further rate
    is_distance = mentions(noun, "distance") and meaning_of(name) == "distance"
    return bool(
        is_distance
        or (
            is_named and meaning_of(name) not in ("price", "total", "surcharge", "code", "baseline")
        )
    )


def with_totals_checked(table: Table) -> tuple[Table, bool]:
    """With whether a total shows that the price is for one unit. The price is then that column."""
    price, count = (
        table.roles["price"],
        table.roles.get("supply", table.roles.get("quantity", table.roles.get("max"))),
    )
    figures = [at for at in table.others if table.profile(at).is_numeric]
    for rate, total in (pair for at in figures for pair in ((price, at), (at, price))):
        if count is None or (wrong := misfits_of(table, total, count, rate)) is None:
            continue
        if total == price and "price-column" in table.options:
            return table.with_roles({rate: IGNORED}), False
        if wrong and "price-column" not in table.options and "price" not in table.options:
            unit, whole = (table.names[at] for at in (rate, total))
            choices = [
                Choice("the unit prices stand", {"price-column": unit}),
                Choice("the totals stand", {"price-column": whole, "price-per": "bid"}),
            ]
            text = f"{quoted(whole)} is not {quoted(table.names[count])} times {quoted(unit)}"
            if len(figures) == 1 or not any(
                meaning_of(table.names[at]) in ("discount", "surcharge", "shipping", "fixed", "per")
                for at in figures
            ):
                raise table.ask(text, choices, wrong[0])
        return _with_lump_sums(table.with_roles({rate: "price", total: "total"})), True
    return table, False


def _with_lump_sums(table: Table) -> Table:
    """An item of which one is wanted may have only a total."""
    rows = zip(
        table.cells("price"),
        table.cells("total"),
        table.profile(table.roles.get("supply", 0)).figures,
        strict=False,
    )
    filled = [total if not price and count in (None, 1) else price for price, total, count in rows]
    return table.with_cells({table.roles["price"]: filled + table.cells("price")[len(filled) :]})


def is_by_unit(
    table: Table, is_shown_by_totals: bool, is_matrix: bool, demands: Sequence[float | None]
) -> bool:
    """`demands` are those of the first rows' items."""
    name = table.name_of("price")
    if given := table.options.get("price-per"):
        return given == "unit"
    if (
        is_shown_by_totals
        or price_unit(name) not in ("", "period")
        or (price_unit(name) and noun_after_per(name) and any(demands))
    ):
        return True
    if "price" in table.options or table.roles.keys() & {"per", "pack", "min", "max"}:
        return True
    figures = table.profile(table.roles["price"]).figures
    pairs = [
        (price, count)
        for price, count in zip(figures, demands, strict=False)
        if price and count and count != 1
    ]
    if not pairs or meaning_of(name) == "total" or "quantity" in table.roles:
        return False
    could_be_totals = all(
        abs(100 * price / count - round(100 * price / count)) < 1e-6 for price, count in pairs
    )
    doubts = ("lump", "total") if _grow_with_counts(pairs) else ("lump",)
    if not any(mentions(" ".join(row.cells), *doubts) for row in table.titles):
        if (
            _is_said_of_units(table)
            or mentions(name, "rate")
            or any(mentions(own, "lane") for own in table.names)
        ):
            return True
        is_small = min(price / count for price, count in pairs) < 0.05
        if (is_matrix or is_small) and not (could_be_totals or _grow_with_counts(pairs)):
            return True
    if (
        could_be_totals
        and mentions(name, "cost")
        and median(price / count for price, count in pairs) > 1
    ):
        return False
    whose = "each price" if is_matrix else quoted(name)
    raise table.ask(f"{whose} may be for one unit, or for all that are wanted", PRICE_PER)


def _grow_with_counts(pairs: Sequence[tuple[float, float]]) -> bool:
    """Totals do, whereas what is bought in numbers tends to be cheap. So do sums with no cents."""
    logs = [(log(price), log(count)) for price, count in pairs if min(price, count) > 0]
    try:
        strength = correlation(*zip(*logs, strict=True))
    except (StatisticsError, TypeError):
        return False
    if any(price % 1 for price, _ in pairs):
        return strength > 0.7 and len({count for _, count in pairs}) > 2
    return strength > 0


def _is_said_of_units(table: Table) -> bool:
    """As by a title such as `Prices per container`, where containers are counted."""
    counted = {word.removesuffix("s") for word in words_of(table.name_of("supply"))}
    return any(
        nouns_after_per(text) & (counted | {"unit"})
        or (mentions(text, "price") and mentions(text, "unit"))
        for text in table.captions
    )


def with_largest_as_demand(table: Table) -> Table:
    """Where the rows for an item differ in their quantities, and no other gives the demand."""
    columns = [
        at for at in table.having("quantity", "max") if meaning_of(table.names[at]) == "quantity"
    ]
    if not columns:
        return table
    cells, largest = table.sheet.columns[columns[0]], dict[str, tuple[float, str]]()
    for item, cell in zip(table.cells("items"), cells, strict=True):
        largest[item] = max(largest.get(item, (0, "")), (rough_value(cell) or 0, cell))
    return table.with_column(
        "demand", [largest[item][1] for item in table.cells("items")], "supply"
    )
