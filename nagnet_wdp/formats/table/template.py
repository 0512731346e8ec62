"""Starter workbooks. Each reads as it is, and shows by example how to fill it in."""

from collections.abc import Sequence
from decimal import Decimal

from nagnet_wdp.formats.table.writing import Cell, as_workbook

_RULES_HEADER = "Measure", "Min", "Max", "Bidders", "Items", "Each", "Notes"
_ITEMS_NOTE = "Separate items with commas. South:2 is two units of South."
_GROUP_NOTE = "Of one bidder's bids in the same group, at most one wins. A blank is a group too."

Sheets = dict[str, Sequence[Sequence[Cell]]]

_SALE: Sheets = {
    "Bids": [
        ("Bidder", "Items", "Price", "Group", "Notes"),
        ("Aurora", "North, South:2", 900, None, _ITEMS_NOTE),
        ("Aurora", "North", 450, None, "The price is for the whole row. The highest total wins."),
        ("Boreal", "North", 500, "first", _GROUP_NOTE),
        ("Boreal", "South", 220, "second", None),
        ("Cirrus", "South", 240, None, None),
    ],
    "Lots": [("Lot", "Supply", "Reserve price"), ("North", 1, 300), ("South", 2, None)],
    "Rules": [_RULES_HEADER, ("units", None, 3, None, None, "yes", "Or: winners, amount.")],
}
_TENDER: Sheets = {
    "Bids": [
        ("Supplier", "Items", "Cost", "Group", "Notes"),
        ("Alder", "North, South:2", 900, None, _ITEMS_NOTE),
        ("Alder", "North", 450, None, "The cost is for the whole row. The lowest total wins."),
        ("Birch", "North", 400, "first", _GROUP_NOTE),
        ("Birch", "South", 220, "second", None),
        ("Cedar", "South", 240, None, None),
    ],
    "Lots": [("Lot", "Demand", "Fallback cost"), ("North", 1, None), ("South", 2, 350)],
    "Rules": [_RULES_HEADER, ("winners", None, 2, None, None, None, "Or: units, amount.")],
}
_RATES: Sheets = {
    "Items": [
        ("Item", "Demand", "Fallback cost", "Incumbent", "Region", "Notes"),
        ("Leeds-London", 200, None, "Alder", "South", "Any further column is an attribute."),
        ("Dover-London", 120, None, "Birch", "South", None),
        ("Leeds-Glasgow", 80, 900, "Alder", "North", "The fallback cost is for one unit."),
    ],
    "Rates": [
        (
            *("Supplier", "Item", "Unit price", "From quantity", "To quantity"),
            *("Fixed cost", "Breaks on", "Currency", "Notes"),
        ),
        ("Alder", "Leeds-London", 520, *[None] * 5, "With no quantities, it takes any number."),
        ("Alder", "Dover-London", 310),
        ("Alder", "Leeds-Glasgow", 640),
        ("Birch", "Leeds-London", 540, 20, 99, *[None] * 3, "It takes 20 at least, or none."),
        ("Birch", "Leeds-London", 495, 100, 150, None, "all units", None, "Or: further units."),
        ("Birch", "Dover-London", 300, None, 90),
        ("Cedar", "Dover-London", 340, *[None] * 4, "EUR", None),
        ("Cedar", "Leeds-Glasgow", 700, None, None, 400, None, "EUR", "400 is paid once."),
    ],
    "Suppliers": [
        ("Supplier", "Fixed cost", "Size", "Notes"),
        ("Alder", None, "large", "Any further column is an attribute."),
        ("Birch", None, "large", None),
        ("Cedar", 1000, "small", "The fixed cost is paid once, if it wins anything."),
    ],
    "Discounts": [
        ("Supplier", "Measure", "From", "Percent", "Lump sum", "Items", "Where", "Notes"),
        ("Alder", "amount", 60_000, "2%", *[None] * 3, "The measure is amount or units."),
        ("Alder", "amount", 90_000, "4%", *[None] * 3, "The highest tier reached holds for all."),
    ],
    "Adjustments": [
        ("Kind", "Percent", "Amount", "Per", "Suppliers", "Items", "Where", "Incumbent", "Notes"),
        ("penalty", "1%", *[None] * 5, "no", "It counts in the choice, and is not paid."),
    ],
    "Currencies": [
        ("Currency", "Rate", "Notes"),
        ("GBP", 1, "The totals are in the currency whose rate is 1."),
        ("EUR", Decimal("0.85"), "One euro is worth so many pounds."),
    ],
    "Rules": [
        (*_RULES_HEADER[:-1], "Per", "Where", "Incumbent", "Notes"),
        ("share", None, "70%", None, None, "yes", "item", "Region: South", None, "Of each lane."),
        ("winners", None, 2, None, None, None, "Region", None, None, "In each region."),
        ("spend", "15%", *[None] * 5, "Size: small", None, "Or: units, amount."),
    ],
}
STARTERS = {"sale": _SALE, "tender": _TENDER, "rates": _RATES}


def starter_workbook(kind: str) -> bytes:
    """Its columns of names are formatted as text, so that `1-4` does not become a date."""
    text_columns = {"Bidder", "Supplier", "Bidders", "Suppliers", "Items", "Item", "Lot"}
    sheets = {
        title: [[*row, *[None] * (len(rows[0]) - len(row))] for row in rows]
        for title, rows in STARTERS[kind].items()
    }
    return as_workbook(sheets, text_columns)
