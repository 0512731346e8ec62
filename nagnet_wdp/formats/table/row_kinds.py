"""Rows that give a supply, a demand, a reserve or a fallback cost."""

from collections.abc import Sequence

from nagnet_wdp.formats.table.sheet import cells_mentioning, rows_with
from nagnet_wdp.formats.table.vocabulary import HEADINGS, key_of

_KINDS = {
    **dict.fromkeys(HEADINGS["supply"] - {"stock"} | {"supplies"}, "supply"),
    **dict.fromkeys(("demands", *(k for k in HEADINGS["supply"] if "required" in k)), "demand"),
    **dict.fromkeys(HEADINGS["reserve"] - {"floor"} | {"reserveprices"}, "reserve"),
    **dict.fromkeys(("fallback", "fallbackcost", "fallbackcosts", "fallbackprice"), "fallback"),
    **dict.fromkeys(HEADINGS["demand_row"], "demand"),
}
_KIND_STEMS: tuple[str, ...] = (
    "suppl",
    "availab",
    "demand",
    "requir",
    "reserv",
    "min",
    "floor",
    "fallback",
)
_KIND_STEMS += ("quantit", "qty", "volume", "need", "usage")


def kind_of(label: str) -> str | None:
    return _KINDS.get(key_of(label))


def kinds_in(bidders: Sequence[str]) -> dict[int, str]:
    labels = {cell for cell in cells_mentioning(bidders, _KIND_STEMS) if key_of(cell) in _KINDS}
    return {at: _KINDS[key_of(bidders[at])] for at in rows_with(bidders, labels)}
