"""Rows that give a supply, a demand, a reserve or a fallback cost."""

import re
from collections.abc import Sequence

from nagnet_wdp.formats.table.sheet import cells_mentioning, rows_with
from nagnet_wdp.formats.table.vocabulary import HEADINGS, key_of, mentions, says_only

_KINDS = {
    **dict.fromkeys(HEADINGS["supply"] - {"stock"} | {"supplies"}, "supply"),
    **dict.fromkeys(("demands", *(k for k in HEADINGS["supply"] if "required" in k)), "demand"),
    **dict.fromkeys(HEADINGS["reserve"] - {"floor"} | {"reserveprices"}, "reserve"),
    **dict.fromkeys(("fallback", "fallbackcost", "fallbackcosts", "fallbackprice"), "fallback"),
    **dict.fromkeys(HEADINGS["demand_row"], "demand"),
}
_COUNTED = re.compile(r"[(,-] ?([^\W\d]+)[.:]? ?(\d[\d,.]*)\)?$")
_KIND_STEMS = (
    *("suppl", "availab", "demand", "requir", "reserv", "min", "floor", "fallback"),
    *("quantit", "qty", "volume", "need", "usage"),
)


def kind_of(label: str) -> str | None:
    is_demand = mentions(label, "quantity") and (
        mentions(label, "demand")
        or (" " in label and says_only(label, "quantity", "usage", "filler"))
    )
    return _KINDS.get(key_of(label), "demand" if is_demand else None)


def kinds_in(bidders: Sequence[str]) -> dict[int, str]:
    labels = {*cells_mentioning(bidders, _KIND_STEMS), *bidders[:3], *bidders[-3:]}
    kinds = {cell: kind for cell in labels if (kind := kind_of(cell))}
    return {at: kinds[bidders[at]] for at in rows_with(bidders, kinds)}


def demand_in(name: str) -> str:
    """As in `Gloves (qty 500)`."""
    found = _COUNTED.search(name[:200])
    return found[2] if found and kind_of(found[1]) == "demand" else ""
