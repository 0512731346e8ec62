"""A starter workbook, which reads as it is and shows by example how to fill it in."""

from collections.abc import Sequence

from nagnet_wdp.formats.table.writing import Cell, as_workbook

_RULES_HEADER = "Measure", "Min", "Max", "Bidders", "Items", "Each", "Notes"
_ITEMS_NOTE = "Separate items with commas. South:2 is two units of South."
_GROUP_NOTE = "Of one bidder's bids in the same group, at most one wins. A blank is a group too."

_SALE: dict[str, Sequence[Sequence[Cell]]] = {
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
_TENDER: dict[str, Sequence[Sequence[Cell]]] = {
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


def starter_workbook(is_tender: bool) -> bytes:
    """Its columns of names are formatted as text, so that `1-4` does not become a date."""
    text_columns = {"Bidder", "Supplier", "Bidders", "Items", "Lot"}
    return as_workbook(_TENDER if is_tender else _SALE, text_columns)
