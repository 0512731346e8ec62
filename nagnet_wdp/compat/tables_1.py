"""Whether the first release might have read a table as another auction.

Its checkpoints hold no copy of the auction to compare, so they are refused if it might have.
"""

from nagnet_wdp.formats.table.interpretation import Interpretation
from nagnet_wdp.formats.table.vocabulary import FALLBACKS, REMARKS, SYNONYMS, key_of

_KINDS = {"supply", "supplies", "reserve", "reserves", "reserve price", "reserve prices"}


def is_read_anew(meant: Interpretation) -> bool:
    reading, table = meant.reading, meant.table
    passed = [row for row in reading.passed_over if row.why != "a total"]
    passed += [row for row in reading.passed_over if row.line < table.sheet.lines[-1]]
    labels = {table.cell(at, "bidder").lower().rstrip(":") for at in meant.kinds}
    is_grid = reading.layout == "grid"
    return not (
        (is_grid or reading.layout == "list")
        and not (passed or reading.passed_over[1:] or reading.notes or meant.lots)
        and reading.price_per != "unit"
        and labels <= _KINDS
        and meant.lists.is_plain
        and all(
            f"{role}-column" in table.options or _had_role(name, role, is_grid)
            for name, role in reading.columns
        )
        and not (table.line_total is not None and key_of(table.name_of("price")) == "total")
    )


def _had_role(name: str, role: str, is_grid: bool) -> bool:
    key = key_of(name)
    if role in ("ignored", "item"):
        return role == "item" or not is_grid or key in REMARKS
    return role not in ("reserve", "supply") and (key in SYNONYMS[role] or (role, key) in FALLBACKS)
