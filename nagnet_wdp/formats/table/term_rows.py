"""Rows of a tender that are no item: totals, lead times, and charges for the whole order."""

from collections.abc import Sequence
from itertools import accumulate

from nagnet_wdp.formats.fields import quoted
from nagnet_wdp.formats.questions import Choice, Question
from nagnet_wdp.formats.table.meanings import TERMS, meaning_of
from nagnet_wdp.formats.table.profile import SAMPLE, is_duration
from nagnet_wdp.formats.table.roles import with_chosen_roles
from nagnet_wdp.formats.table.sheet import rows_with
from nagnet_wdp.formats.table.table import IGNORED, OPEN, Table, as_key
from nagnet_wdp.formats.table.vocabulary import VOID, mentions, says_only

_IDLE = "harmless", "total", "summary", "baseline", "tax"
_TERMS = *TERMS, "status"
_TEXTS = {
    "term": "it holds for a supplier's whole order",
    "item": "it is an item to buy",
    IGNORED: "it does not bear on the award",
}
MOST_LABELS = 20_000


def without_term_rows(table: Table, is_matrix: bool, has_lots: bool) -> Table:
    """A row of terms becomes a column, which is the same in all the rows of a supplier."""
    items, counts = table.cells("items"), table.cells("supply") if "supply" in table.roles else None
    priced = set(items[SAMPLE:])
    for column in _money_columns(table):
        cells = zip(items, table.profile(column).figures, table.sheet.columns[column], strict=False)
        priced.update(label for label, n, cell in cells if n is not None and not is_duration(cell))
    pairs = zip(items, counts or (), strict=False)
    counted = {label for label, count in pairs if count and (label in priced or count[0].isdigit())}
    counted |= {
        items[at]
        for at, kind in table.kinds.items()
        if kind == "demand" and is_matrix and not counts
    }
    fates, heeded = {}, []
    for label in list(dict.fromkeys(items))[:MOST_LABELS]:
        if (key := f"row:{as_key(label)}") in table.options:
            fates[label] = table.options[key]
            heeded.append(key)
        elif label not in counted and (is_matrix or (counted and not has_lots)):
            fates[label] = _fate(table, label, bool(counted), label in priced)
    terms, dropped = dict[str, list[int]](), dict[int, str]()
    for label in (label for label, fate in fates.items() if fate != "item"):
        rows = rows_with(items, [label])
        dropped |= dict.fromkeys(rows, f"{quoted(label)} is no item")
        terms |= {label: rows} if fates[label] == "term" else {}
    for label, rows in terms.items():
        table = table.with_column(label, _for_each_row(table, rows), OPEN, "bidder")
    if len(dropped) == len(items):
        raise table.error("no row has both an item and a price")
    return with_chosen_roles(table.passing_over(dropped).heeding(heeded))


def with_labels(table: Table) -> Table:
    """A total or a term may have its label under another heading than the items'."""
    items = list(table.cells("items"))
    texts = [
        table.sheet.columns[at]
        for at, scope in table.scopes.items()
        if scope == "items" and table.role_of[at] != "supply"
    ]
    for at in (blank := rows_with(items, [""])):
        label = next((cells[at] for cells in texts if any(map(str.isalpha, cells[at]))), "")
        is_counted = table.cell(at, "supply")[:1].isdigit()
        is_item = is_counted if "supply" in table.roles else not meaning_of(label)
        items[at] = "" if is_item else label
    return table.with_cells({table.roles["items"]: items}) if blank else table


def _fate(table: Table, label: str, others_are_counted: bool, is_priced: bool) -> str:
    if table.options.get(f"column:{as_key(label)}") == "prices":
        return "item"
    meaning, is_plain = meaning_of(label), says_only(label)
    meaning = "currency" if mentions(label, "currency") and not is_priced else meaning
    meaning = "total" if meaning == "price" and mentions(label, "total") else meaning
    is_sure = is_plain or others_are_counted or not is_priced
    if not is_priced and _holds_a_verdict(table, label):
        return "term"
    if meaning in ("status", "currency") or (
        meaning in _TERMS and is_sure and meaning not in ("shipping", "fixed")
    ):
        return "term"
    if others_are_counted and (_is_no_cost(label) or _has_only_totals(table, label)):
        return IGNORED
    if (meaning in _IDLE and is_sure) or not is_priced or (not label and others_are_counted):
        return IGNORED
    if meaning in ("shipping", "fixed") and others_are_counted:
        return "term"
    if not (
        others_are_counted or meaning in ("total", "harmless") or (meaning in _TERMS and is_plain)
    ):
        return "item"
    why = "it has no quantity" if others_are_counted else "its name suggests otherwise"
    choices = [Choice(text, {f"row:{as_key(label)}": fate}) for fate, text in _TEXTS.items()]
    at = table.cells("items").index(label)
    raise table.ask(f"{quoted(label)} may not be an item, since {why}", choices, at)


def _holds_a_verdict(table: Table, label: str) -> bool:
    rows = rows_with(table.cells("items"), [label])
    return any(VOID.search(table.cell(at, "price")) for at in rows)


def _is_no_cost(label: str) -> bool:
    is_remark = mentions(label, "harmless", "code") or "#" in label
    return mentions(label, "tax") or (
        is_remark
        and meaning_of(label) in ("harmless", "code", "price")
        and not mentions(label, "price")
    )


def _has_only_totals(table: Table, label: str) -> bool:
    """Whether it is the sum of a run of the rows beside it, as a section's heading may be."""
    totals = [at for at in table.others if meaning_of(table.names[at]) == "total"]
    rows = rows_with(table.cells("items")[:SAMPLE], [label])
    if not (totals and rows) or any(table.cell(at, "price") for at in rows):
        return False
    figures, bidders = table.profile(totals[0]).figures, table.cells("bidder")
    own = next((at for at in rows if figures[at]), rows[0])
    same = [
        at for at in range(len(figures)) if bidders[at] == bidders[own] and table.cell(at, "supply")
    ]
    sides = [at for at in same if at > own], [at for at in reversed(same) if at < own]
    sums = (total for side in sides for total in accumulate(figures[at] or 0 for at in side))
    return any(abs(total - (figures[own] or 0)) < 0.05 for total in sums)


def _money_columns(table: Table) -> list[int]:
    others = (at for at in table.others if meaning_of(table.names[at]) in ("total", "price"))
    return [table.roles["price"], *others]


def _for_each_row(table: Table, rows: Sequence[int]) -> list[str]:
    """The figure may stand under the price, or under the total beside it."""
    columns = [table.sheet.columns[at] for at in _money_columns(table)]
    own = {
        table.cell(at, "bidder"): next(filter(None, (c[at] for c in columns)), "") for at in rows
    }
    return [own.get(bidder, "") for bidder in table.cells("bidder")]


def check_all_quoted(table: Table) -> None:
    """A matrix has a row of the kind `demand` for each item that nobody has quoted for."""
    quoted_for = {item for at, item in enumerate(table.cells("items")) if at not in table.kinds}
    for at in (at for at in table.kinds if table.cell(at, "items") not in quoted_for):
        if (key := f"row:{as_key(table.cell(at, 'items'))}") not in table.options:
            ways = {IGNORED: "it is to be left out of the award", "item": "it has to be bought"}
            choices = [Choice(text, {key: fate}) for fate, text in ways.items()]
            raise Question(
                f"nobody has quoted for {quoted(table.cell(at, 'items'))}",
                choices,
                table.sheet.lines[at],
            )
