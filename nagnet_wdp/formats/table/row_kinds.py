"""Rows that are not bids, and cells that mean "as above"."""

import re
from collections import defaultdict

from nagnet_wdp.auction.reading import PassedOver, TableReading
from nagnet_wdp.formats.fields import quoted
from nagnet_wdp.formats.table.cells import NO_BID
from nagnet_wdp.formats.table.numbers import rough_value
from nagnet_wdp.formats.table.sheet import cells_mentioning, rows_with
from nagnet_wdp.formats.table.table import Table, option
from nagnet_wdp.formats.table.vocabulary import ROUND_WORDS, SYNONYMS, VOID, key_of

_KINDS = {
    **dict.fromkeys(SYNONYMS["supply"] - {"stock"} | {"supplies"}, "supply"),
    **dict.fromkeys(("demands", *(k for k in SYNONYMS["supply"] if "required" in k)), "demand"),
    **dict.fromkeys(SYNONYMS["reserve"] - {"floor"} | {"reserveprices"}, "reserve"),
    **dict.fromkeys(("fallback", "fallbackcost", "fallbackcosts", "fallbackprice"), "fallback"),
    "demand": "demand",
}
_KIND_STEMS = ("suppl", "availab", "demand", "requir", "reserv", "min", "floor", "fallback")
_TOTAL_STEMS = ("total", "sum", "gesamt", "ergebnis")
_TOTAL = re.compile(
    r"(?P<before>.*?)[\s:-]*\b(?P<sure>(?:sub|grand|zwischen|sous)[- ]?)?"
    r"(?:totals?|totaux|totale|sum|summe|gesamt|gesamtsumme|ergebnis)\b"
    r"[\s:-]*(?:for |of )?(?P<after>.*)",
    re.I,
)
_ROUND_ROW = re.compile(rf"({'|'.join(sorted(ROUND_WORDS))})\b", re.I)
_STATISTICS = {"average", "mean", "median", "count"}
_BENCHMARKS = re.compile(
    r"(highest|lowest|best|maximum|minimum|estimated?|budget|baseline|benchmark|target|guide)"
    r"( (bid|price|offer|cost|value|quote))?:?",
    re.I,
)
_DITTO = {
    '"',
    "''",
    '""',
    "\u3003",
    "\u201d",
    "\u201c",
    "\u2033",
    '-"-',
    "do.",
    "ditto",
    "dito",
    "same",
}
_DITTO |= {"same as above", "as above", "idem"}
_DITTO |= {mark.capitalize() for mark in _DITTO}


def kinds_of_rows(table: Table) -> dict[int, str]:
    """The rows that give a supply, a demand, a reserve or a fallback cost."""
    if "bidder" not in table.roles:
        return {}
    bidders = table.cells("bidder")
    for at in rows_with(bidders, [""]) if "id" in table.roles else ():
        if key_of(table.cell(at, "id")) in _KINDS:
            bidders[at] = table.cell(at, "id")
    labels = {cell for cell in cells_mentioning(bidders, _KIND_STEMS) if key_of(cell) in _KINDS}
    return {at: _KINDS[key_of(bidders[at])] for at in rows_with(bidders, labels)}


def drop_non_bids(table: Table, reading: TableReading) -> None:
    """Totals, statistics, notes, and rows that say that there is no bid."""
    found = _NonBids(table).find()
    reading.passed_over += (PassedOver(table.sheet.lines[at], why) for at, why in found.items())
    table.sheet.drop(found)


class _NonBids:
    def __init__(self, table: Table) -> None:
        self._table, self._sheet, roles = table, table.sheet, table.roles
        self._is_list = {"items", "bidder"} <= roles.keys()
        self._owner = roles.get("bidder", roles.get("items", 0))
        self._amount = roles.get("price", next(iter(table.others), 0))
        self._labelled = sorted({0, self._owner, roles.get("id", 0), roles.get("items", 0)})
        self._found: dict[int, str] = {}
        self._summed = self._run_length = 0  # the rows before the first are in the sums below
        self._sums: defaultdict[str | None, float] = defaultdict(float)
        self._run = 0.0

    def find(self) -> dict[int, str]:
        columns, suspects = self._sheet.columns, set[int]()
        for column in self._labelled:
            stems = _TOTAL_STEMS
            suspects.update(rows_with(columns[column], cells_mentioning(columns[column], stems)))
        for column in {self._owner, self._amount, self._table.roles.get("items", self._owner)}:
            suspects.update(rows_with(columns[column], [""]))
        if (
            "price" in self._table.roles
            and not "".join(columns[self._amount]).replace(".", "").isdecimal()
        ):
            refusals = {cell for cell in columns[self._amount] if cell.lower() in NO_BID}
            suspects.update(rows_with(columns[self._amount], refusals))
        if not self._is_list:
            labels = {
                c
                for c in set(columns[self._owner])
                if c.lower() in _STATISTICS or _BENCHMARKS.fullmatch(c)
            }
            suspects.update(rows_with(columns[self._owner], labels))
        for at in sorted(suspects.difference(kinds_of_rows(self._table))):
            if why := self._why(at):
                self._found[at] = why
        return self._found

    def _why(self, at: int) -> str:
        table, cells = self._table, self._sheet.row(at).cells
        owner, filled = self._sheet.columns[self._owner][at], list(filter(None, cells))
        if self._is_total(at):
            return "a total"
        if len(filled) == 1 and self._is_remark(at, filled[0]):
            self._check_heading(at, filled[0])
            return "a heading or a note"
        if "price" in table.roles and table.cell(at, "price").lower() in NO_BID:
            hand_down(self._table, at)
            return "no bid"
        has_no_items = self._is_list and not table.cell(at, "items")
        is_benchmark = _BENCHMARKS.fullmatch(owner)
        if (owner.lower() in _STATISTICS and not table.cell(at, "items")) or (
            is_benchmark and has_no_items
        ):
            return "a statistic"
        if is_benchmark and not self._is_list and not table.keeps_all:
            hint = option("drop", f"{table.names[self._owner]}:{owner}")
            raise table.row_error(
                at, f"this may not be a bid; give {hint} to leave it out, or {table.keep_all_hint}"
            )
        return ""

    def _is_remark(self, at: int, text: str) -> bool:
        """A lone word may be all that is left of a bid in a file that was cut off."""
        owners, is_last = self._sheet.columns[self._owner], at == len(self._sheet) - 1
        if text == self._table.cell(at, "items") and not leads_with_items(self._table):
            return False  # one more item of the bid above
        if rough_value(text) is not None and text != self._table.cell(at, "items"):
            return False
        if not is_last:
            hand_down(self._table, at)
        is_prose = len(text.split()) > 3 or text[0] in "*#(" or ":" in text
        heads_rows = not is_last and (
            text in (owners[at + 1], self._table.cell(at + 1, "items")) or " " in text
        )
        return is_prose or heads_rows or not self._sheet.delimiter

    def _check_heading(self, at: int, text: str) -> None:
        """A line of text among the bids may say that some do not count."""
        opens_round = _ROUND_ROW.match(text) and at + 1 < len(self._sheet)
        if (VOID.search(text) or opens_round) and not self._table.keeps_all:
            raise self._sheet.error(
                at,
                f"{quoted(text, 60)} suggests that some rows do not count; delete those, "
                f"or give {self._table.keep_all_hint} to count every row",
            )

    def _is_total(self, at: int) -> bool:
        table, columns = self._table, self._sheet.columns
        labels = (
            (column, _TOTAL.fullmatch(columns[column][at][:200])) for column in self._labelled
        )
        column, label = next((pair for pair in labels if pair[1]), (None, None))
        owner, items = columns[self._owner][at], table.cell(at, "items")
        if label is None:
            has_nothing = not items if self._is_list else not owner
            return has_nothing and self._rows_summed(at) > 1 - self._is_list
        rest = (label["before"] + label["after"]).strip(" ()")
        if self._is_list and not items:
            return True
        if label["sure"] or (column != self._owner and not owner):
            return True
        if rest:  # as in `Ann Total`, unless it is a firm such as Total Energies
            return self._rows_summed(at, rest) > (rest not in self._sums)
        if self._is_list and column == table.roles["items"]:
            if self._rows_summed(at) or table.keeps_all:
                return not table.keeps_all
            hint = option("drop", f"{table.names[column]}:{items}")
            cause = f"{quoted(items)} could be a sum or an item; the rows above do not add up to it"
            raise table.row_error(
                at, f"{cause}; give {hint} to leave it out, or {table.keep_all_hint}"
            )
        is_last = at == len(self._sheet) - 1
        return self._rows_summed(at) > 1 or (
            not self._is_list and (is_last or "price" not in table.roles)
        )

    def _rows_summed(self, at: int, owner: str | None = None) -> int:
        """How many rows above add up to this one's amount: none, 1, or 2 for several."""
        owners, amounts = self._sheet.columns[self._owner], self._sheet.columns[self._amount]
        kinds = (_KINDS.get(key_of(owners[row])) for row in range(self._summed, at))
        for row, kind in zip(range(self._summed, at), kinds, strict=True):
            if self._found.get(row) == "a total":
                self._run, self._run_length = 0.0, 0
            elif not kind and (value := rough_value(amounts[row])) is not None:
                self._run, self._run_length = self._run + value, self._run_length + 1
                self._sums[None] += value
                self._sums[owners[row]] += value
        self._summed = at
        if (amount := rough_value(amounts[at])) is None:
            return int(owner in self._sums)
        sums = [(self._run, min(2, self._run_length)), (self._sums[None], 2 * (at > 1))]
        if owner in self._sums:
            return 1
        sums.append((self._sums.get(owners[at], 0.0), int(owners[at] in self._sums)))
        return next(
            (n for total, n in sums if n and abs(total - amount) <= 0.011 + 1e-9 * abs(amount)), 0
        )


def leads_with_items(table: Table) -> bool:
    return table.roles.get("items", len(table.names)) < table.roles.get("bidder", len(table.names))


def hand_down(table: Table, at: int) -> None:
    """A row that is passed over may still name the bidder, or the lot, of those below it."""
    for role in table.roles.keys() & (
        {"bidder", "items"} if leads_with_items(table) else {"bidder"}
    ):
        column = table.cells(role)
        if at + 1 < len(column) and not column[at + 1]:
            column[at + 1] = column[at]


def resolve_dittos(table: Table, reading: TableReading) -> None:
    for role in table.roles.keys() & {"bidder", "items", "price", "group", "id", "quantity"}:
        column = table.cells(role)
        for at in rows_with(column, _DITTO.intersection(column)):
            if not at:
                raise table.row_error(at, f"{quoted(column[at])} has no row above it to repeat")
            column[at] = column[at - 1]
            note(reading, "a ditto repeats the cell above it")


def fill_down(table: Table, role: str, reading: TableReading) -> list[int]:
    """Gives each blank cell the one above it, and returns their rows."""
    column = table.cells(role)
    rows = [at for at in rows_with(column, [""]) if at]
    for at in rows:
        column[at] = column[at - 1]
    if rows:
        note(reading, f"a blank under {quoted(table.name_of(role))} is as in the row above")
    return rows


def note(reading: TableReading, text: str) -> None:
    if text not in reading.notes:
        reading.notes.append(text)
