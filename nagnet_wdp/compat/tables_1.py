"""Whether the first release might have read a table as another auction.

Its checkpoints hold no copy of the auction to compare, so they are refused if it might have.
"""

from nagnet_wdp.formats.table.plan import Plan
from nagnet_wdp.formats.table.vocabulary import FALLBACKS, HEADINGS, key_of

_KINDS = {"supply", "supplies", "reserve", "reserves", "reserve price", "reserve prices"}


def is_read_anew(plan: Plan) -> bool:
    reading, table = plan.reading, plan.table
    passed = [row for row in reading.passed_over if row.why != "a total"]
    passed += [row for row in reading.passed_over if row.line < table.sheet.lines[-1]]
    labels = {table.cell(at, "bidder").lower().rstrip(":") for at in plan.kinds}
    is_grid = reading.layout == "grid"
    return not (
        (is_grid or reading.layout == "list")
        and not plan.is_quotes
        and not (passed or reading.passed_over[1:] or reading.notes or plan.lots)
        and reading.price_per != "unit"
        and labels <= _KINDS
        and plan.lists.is_plain
        and all(
            f"{role}-column" in table.options or _had_role(name, role, is_grid)
            for name, role in reading.columns
        )
        and not (reading.price_per == "row" and key_of(table.name_of("price")) == "total")
    )


def _had_role(name: str, role: str, is_grid: bool) -> bool:
    key = key_of(name)
    if role in ("ignored", "item"):
        return role == "item" or not is_grid or key in HEADINGS["remark"]
    return role not in ("reserve", "supply") and (
        key in HEADINGS.get(role, ()) or (role, key) in FALLBACKS
    )
