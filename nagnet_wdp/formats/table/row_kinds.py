"""Rows that give a supply, a demand, a reserve or a fallback cost."""

from nagnet_wdp.formats.table.sheet import cells_mentioning, rows_with
from nagnet_wdp.formats.table.table import Table
from nagnet_wdp.formats.table.vocabulary import SYNONYMS, key_of

_KINDS = {
    **dict.fromkeys(SYNONYMS["supply"] - {"stock"} | {"supplies"}, "supply"),
    **dict.fromkeys(("demands", *(k for k in SYNONYMS["supply"] if "required" in k)), "demand"),
    **dict.fromkeys(SYNONYMS["reserve"] - {"floor"} | {"reserveprices"}, "reserve"),
    **dict.fromkeys(("fallback", "fallbackcost", "fallbackcosts", "fallbackprice"), "fallback"),
    "demand": "demand",
}
_KIND_STEMS = ("suppl", "availab", "demand", "requir", "reserv", "min", "floor", "fallback")


def kind_of(label: str) -> str | None:
    return _KINDS.get(key_of(label))


def kinds_of_rows(table: Table) -> dict[int, str]:
    if "bidder" not in table.roles:
        return {}
    bidders = table.cells("bidder")
    for at in rows_with(bidders, [""]) if "id" in table.roles else ():
        if key_of(table.cell(at, "id")) in _KINDS:
            bidders[at] = table.cell(at, "id")
    labels = {cell for cell in cells_mentioning(bidders, _KIND_STEMS) if key_of(cell) in _KINDS}
    return {at: _KINDS[key_of(bidders[at])] for at in rows_with(bidders, labels)}
