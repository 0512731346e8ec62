"""Rows that are passed over: totals, statistics, notes, and those that say there is no bid."""

import re
from collections import defaultdict
from dataclasses import dataclass, replace
from itertools import islice

from nagnet import InputError
from nagnet_wdp.formats.fields import quoted
from nagnet_wdp.formats.questions import Choice, Question
from nagnet_wdp.formats.table.as_above import handing_down, leads_with_items
from nagnet_wdp.formats.table.bands import MOST_COLUMNS, is_figure
from nagnet_wdp.formats.table.cells import NO_BID
from nagnet_wdp.formats.table.numbers import rough_value
from nagnet_wdp.formats.table.row_kinds import kind_of
from nagnet_wdp.formats.table.sheet import cells_mentioning, rows_with
from nagnet_wdp.formats.table.table import IGNORED, Table, as_key
from nagnet_wdp.formats.table.vocabulary import VOID, is_called, says_only

_TOTAL_STEMS = ("total", "sum", "gesamt", "ergebnis")
_TOTAL = re.compile(
    r"(?P<before>.*?)[\s:-]*\b(?P<sure>(?:sub|grand|zwischen|sous)[- ]?)?"
    r"(?:totals?|totaux|totale|sum|summe|gesamt|gesamtsumme|ergebnis)\b"
    r"[\s:-]*(?:for |of )?(?P<after>.*)",
    re.I,
)
MOST_NOTES = 1000
_LABELLED = re.compile(r"[^\d:\uff1a]{2,30}[:\uff1a]\s*(?!\d)")
_STATISTICS = {"average", "mean", "median", "count"}
_BENCHMARKS = re.compile(
    r"(highest|lowest|best|maximum|minimum|estimated?|budget|baseline|benchmark|target|guide)"
    r"( (bid|price|offer|cost|value|quote))?:?",
    re.I,
)


def without_non_bids(table: Table) -> Table:
    finder = _NonBids(table)
    found = finder.find()
    rows = (table.sheet.row(at) for at, why in found.items() if why != "no bid")
    notes = [row for row in islice(rows, MOST_NOTES) if not any(map(is_figure, row.cells))]
    declined = {table.cell(at, "items") for at, why in found.items() if why == "no bid"}
    table = handing_down(table, finder.naming_rows).passing_over(found)
    unquoted = declined - {"", *table.cells("items")} if any(declined) else ()
    return replace(table, asides=(*table.asides, *notes), unquoted=tuple(sorted(unquoted)))


def no_bid_texts(table: Table) -> frozenset[str]:
    """In lower case. `-o no-bid=` adds to them."""
    given = filter(None, table.options.get("no-bid", "").lower().split(";"))
    columns = table.having("price", "prices", "band") or table.others[:MOST_COLUMNS]
    return NO_BID.union(given, *(table.profile(at).refusals for at in columns))


def unknown_price(table: Table, at: int) -> InputError:
    cell = table.cell(at, "price")
    choice = table.adding("no-bid", cell.replace(";", ""), "it means that there is no bid")
    return table.ask(f"the price {quoted(cell)} is not a number", [choice], at)


@dataclass
class _Sum:
    amount: float = 0.0
    rows: int = 0


class _NonBids:
    def __init__(self, table: Table) -> None:
        self._table, self._sheet, roles = table, table.sheet, table.roles
        self._is_list = {"items", "bidder"} <= roles.keys()
        self._owner = roles.get("bidder", roles.get("items", 0))
        self._amount = roles.get("price", next(iter(table.others), 0))
        self._labelled = sorted({0, self._owner, roles.get("id", 0), roles.get("items", 0)})
        self._found: dict[int, str] = {}
        self._no_bid = no_bid_texts(table)
        self.naming_rows: list[int] = []  # each may name the bidder of the rows below it
        self._summed = 0  # the rows before this one are in the sums
        self._since_total, self._all, self._sums = _Sum(), _Sum(), defaultdict[str, _Sum](_Sum)

    def find(self) -> dict[int, str]:
        columns, suspects = self._sheet.columns, set[int]()
        for column in self._labelled:
            labels = cells_mentioning(columns[column], _TOTAL_STEMS)
            suspects.update(rows_with(columns[column], labels))
        for column in {self._owner, self._amount, self._table.roles.get("items", self._owner)}:
            suspects.update(rows_with(columns[column], [""]))
        owners, amounts = columns[self._owner], columns[self._amount]
        is_plain = "".join(amounts).replace(".", "").isdecimal() and self._no_bid == NO_BID
        if "price" in self._table.roles and not is_plain:
            suspects.update(rows_with(amounts, {c for c in amounts if c.lower() in self._no_bid}))
        if not self._is_list:
            labels = {
                c
                for c in set(owners)
                if c.lower() in _STATISTICS or _BENCHMARKS.fullmatch(c) or is_called(c, "units_row")
            }
            suspects.update(rows_with(owners, labels))
        for at in sorted(suspects.difference(self._table.kinds)):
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
        if len(filled) > 1 and not any(map(is_figure, filled)) and self._is_caption(at, filled):
            return "a heading or a note"
        if "price" in table.roles and table.cell(at, "price").lower() in self._no_bid:
            self.naming_rows.append(at)
            return "no bid"
        has_no_items = self._is_list and not table.cell(at, "items")
        is_benchmark = _BENCHMARKS.fullmatch(owner)
        if (owner.lower() in _STATISTICS and not table.cell(at, "items")) or (
            is_benchmark and has_no_items
        ):
            return "a statistic"
        if is_benchmark and not self._is_list and not table.keeps_all:
            raise self._ask(at, self._owner, "this may not be a bid")
        return ""

    def _ask(self, at: int, column: int, text: str) -> InputError:
        table = self._table
        clause = f"{table.names[column]}:{self._sheet.columns[column][at]}"
        choices = (
            table.adding("drop", clause, "it is no bid"),
            table.adding("keep", "all", "it is one"),
        )
        return table.ask(text, choices, at)

    def _is_remark(self, at: int, text: str) -> bool:
        """A lone word may be all that is left of a bid in a file that was cut off."""
        owners, is_last = self._sheet.columns[self._owner], at == len(self._sheet) - 1
        if not any(map(str.isalnum, text)):
            return True  # a ruled line
        if text == self._table.cell(at, "items") and not leads_with_items(self._table):
            return False  # one more item of the bid above
        if rough_value(text) is not None and text != self._table.cell(at, "items"):
            return False
        if not is_last:
            self.naming_rows.append(at)
        is_prose = len(text.split()) > 3 or text[0] in "*#(" or ":" in text
        below = () if is_last else (owners[at + 1], self._table.cell(at + 1, "items"))
        is_handed_down = any(
            not cell and own == text
            for cell, own in zip(below, (owners[at], self._table.cell(at, "items")), strict=False)
        )
        is_section = not is_last and "price" not in self._table.roles
        heads_rows = text in below or is_handed_down or is_section or (not is_last and " " in text)
        return is_prose or heads_rows or not self._sheet.delimiter

    def _is_caption(self, at: int, filled: list[str]) -> bool:
        """Signatures, as `Checked by: Jo`; or in a matrix, the units in which items are counted."""
        if self._table.cell(at, "price"):
            return False
        is_of_units = not self._is_list and is_called(filled[0], "units_row")
        return is_of_units or all(_LABELLED.match(cell) for cell in filled)

    def _check_heading(self, at: int, text: str) -> None:
        """A line of text among the bids may say that some do not count."""
        opens_round = says_only(text.split()[0], "round") and text[0].isalpha()
        opens_round &= at + 1 < len(self._sheet)
        if (VOID.search(text) or opens_round) and not self._table.keeps_all:
            leaving = self._leaving_out(text)
            if not any(own.options.items() <= self._table.options.items() for own in leaving):
                choices = [*leaving, self._table.adding("keep", "all", "every row counts")]
                doubt = "suggests that some rows do not count, and should be deleted"
                raise Question(f"{quoted(text, 60)} {doubt}", choices, self._sheet.lines[at])

    def _leaving_out(self, text: str) -> list[Choice]:
        """A choice for each bidder that the note names, in a tabulation."""
        table, columns = self._table, defaultdict[str, list[int]](list)
        for at, name in enumerate(table.names if table.layout == "transposed-matrix" else ()):
            columns[table.bands[at][0] if at in table.bands else name].append(at)
        return [
            Choice(
                f"{quoted(name)} is to be left out",
                {f"column:{as_key(table.names[at])}": IGNORED for at in own},
            )
            for name, own in columns.items()
            if name and not says_only(name) and name.split()[0].casefold() in text.casefold()
        ]

    def _is_total(self, at: int) -> bool:
        table, cells = self._table, self._sheet.row(at).cells
        owner, items = self._sheet.columns[self._owner][at], table.cell(at, "items")
        labels = ((c, _TOTAL.fullmatch(cells[c][:200])) for c in self._labelled if c < len(cells))
        column, label = next((pair for pair in labels if pair[1]), (None, None))
        if label is None:
            if self._is_list:
                return not items and self._rows_summed(at) > 0
            return not owner and self._rows_summed(at) > 1
        if label["sure"] or (self._is_list and not items) or (column != self._owner and not owner):
            return True
        if rest := (label["before"] + label["after"]).strip(" ()"):
            # `Ann Total` follows Ann's rows, where a firm such as Total Energies does not.
            is_plain = "price" not in table.roles and says_only(rest, "quantity", "price", "filler")
            return is_plain or self._rows_summed(at) > 1 or rest in self._sums
        if self._is_list and column == table.roles["items"]:
            if self._rows_summed(at) or table.keeps_all or not table.cell(at, "price"):
                return not table.keeps_all
            cause = f"{quoted(items)} could be a sum or an item; the rows above do not add up to it"
            raise self._ask(at, table.roles["items"], cause)
        may_end_grid = at == len(self._sheet) - 1 or "price" not in table.roles
        return self._rows_summed(at) > 1 or (not self._is_list and may_end_grid)

    def _rows_summed(self, at: int) -> int:
        """How many rows add up to this one's amount: those since a total, all, or its bidder's."""
        owners, amounts = self._sheet.columns[self._owner], self._sheet.columns[self._amount]
        for row in range(self._summed, at):
            if self._found.get(row) == "a total":
                self._since_total = _Sum()
            elif not kind_of(owners[row]) and (value := rough_value(amounts[row])) is not None:
                for running in (self._since_total, self._all, self._sums[owners[row]]):
                    running.amount, running.rows = running.amount + value, running.rows + 1
        self._summed = at
        if (amount := rough_value(amounts[at])) is None:
            return 0
        sums = self._since_total, self._all, self._sums.get(owners[at], _Sum())
        margin = 0.011 + 1e-9 * abs(amount)
        return max((each.rows for each in sums if abs(each.amount - amount) <= margin), default=0)
