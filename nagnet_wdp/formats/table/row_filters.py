"""Rows that their author may have set aside: hidden, withdrawn, or of an earlier round."""

import re
from collections.abc import Sequence

from nagnet_wdp.auction.reading import PassedOver, TableReading
from nagnet_wdp.formats.fields import quoted
from nagnet_wdp.formats.names import known_name
from nagnet_wdp.formats.table.as_above import hand_down
from nagnet_wdp.formats.table.content import SAMPLE
from nagnet_wdp.formats.table.row_kinds import kinds_of_rows
from nagnet_wdp.formats.table.sheet import cells_mentioning, rows_with
from nagnet_wdp.formats.table.table import Table, option
from nagnet_wdp.formats.table.vocabulary import ROUND_WORDS, STATUS_WORDS, VOID, words_of

_VOID_STEMS = (
    *(
        "withdr",
        "cancel",
        "reject",
        "invalid",
        "void",
        "disqual",
        "supersed",
        "retract",
        "replaced",
    ),
    *("ineligib", "complian", "expired", "exclud", "revoked", "late", "ignore", "zurückgez"),
)
_ROUND = re.compile(r"[^\W\d_]{0,6} ?[1-9]")
MOST_VALUES = 4  # in a message


def pass_over(table: Table, reading: TableReading, rows: Sequence[int], why: str) -> None:
    for at in rows:
        hand_down(table, at)
    reading.passed_over += (PassedOver(table.sheet.lines[at], why) for at in rows)
    table.sheet.drop(rows)


def settle_hidden(table: Table, reading: TableReading) -> None:
    sheet, choice = table.sheet, table.options.get("hidden")
    rows = (
        [at for at, line in enumerate(sheet.lines) if line in sheet.hidden_lines]
        if sheet.hidden_lines
        else []
    )
    are_items = "items" not in table.roles or "bidder" not in table.roles
    columns = [at for at in table.others if at in sheet.hidden_columns and are_items]
    hints = "give -o hidden=skip to leave out what is hidden, or -o hidden=read to count it"
    if rows and not choice:
        more = f", as are {len(rows) - 1:,} more" if len(rows) > 1 else ""
        raise table.row_error(rows[0], f"this row is hidden or filtered out{more}; {hints}")
    if columns and not choice:
        raise table.error(f"the column {quoted(table.names[columns[0]])} is hidden; {hints}")
    if choice == "skip":
        pass_over(table, reading, rows, "hidden")
        table.others = [at for at in table.others if at not in columns]


def drop_by_options(table: Table, reading: TableReading) -> None:
    """By `-o keep=` and `-o drop=`. A supply or a reserve with a blank there always stays."""
    dropped: dict[int, str] = {}
    for key, clause in _clauses(table):
        column, cells = _matching(table, key, clause)
        kinds = kinds_of_rows(table)
        for at, cell in enumerate(table.sheet.columns[column]):
            if (cell in cells) == (key == "drop") and (cell or at not in kinds):
                dropped[at] = f"its {table.names[column]} is {quoted(cell)}"
    for at in sorted(dropped):
        hand_down(table, at)
    reading.passed_over += (PassedOver(table.sheet.lines[at], why) for at, why in dropped.items())
    table.sheet.drop(dropped)


def _clauses(table: Table) -> list[tuple[str, str]]:
    given = ((key, table.options.get(key, "").split(";")) for key in ("keep", "drop"))
    return [
        (key, clause) for key, clauses in given for clause in clauses if clause not in ("", "all")
    ]


def check_statuses(table: Table) -> None:
    if table.keeps_all:
        return
    settled = {
        table.column_called(clause.partition(":")[0])
        for key, clause in _clauses(table)
        if key == "keep"
    }
    kinds = kinds_of_rows(table)
    bids = [at for at in range(len(table.sheet)) if at not in kinds] if kinds else None
    for column in (*table.remarks, *table.others, table.roles.get("bidder")):
        if column is not None and column not in settled:
            _check_column(table, column, bids)


def _matching(table: Table, key: str, clause: str) -> tuple[int, set[str]]:
    name, colon, listed = clause.partition(":")
    if not colon:
        raise table.error(f"-o {key}= takes COLUMN:VALUE, not {quoted(clause)}")
    cells = set(table.sheet.columns[column := table.column_called(name)])
    folded = {" ".join(cell.casefold().split()) for cell in cells}
    values = [" ".join(value.casefold().split()) for value in (listed, *listed.split(","))]
    wanted = {
        known_name(v, folded, f"{name} of")
        for v in (values[:1] if values[0] in folded else values[1:])
    }
    return column, {cell for cell in cells if " ".join(cell.casefold().split()) in wanted}


def _check_column(table: Table, column: int, bids: Sequence[int] | None) -> None:
    """Asks if it marks some bids as void, or holds more than one status or round."""
    name, whole = table.names[column], table.sheet.columns[column]
    cells = whole if bids is None else [whole[at] for at in bids]
    void = sorted(filter(VOID.search, cells_mentioning(cells, _VOID_STEMS)))
    if column == table.roles.get("bidder"):  # a firm may be called Void
        void = [cell for cell in void if re.search(r"[(\[*]| - ", cell)]
    if void:
        raise table.row_error(
            rows_with(whole, void)[0],
            f"the column {quoted(name)} says {quoted(void[0])}; give "
            f"{_with_clause(table, 'drop', name, void)} to leave out such rows, "
            f"or {table.keep_all_hint}",
        )
    is_named = words_of(name) & (ROUND_WORDS | STATUS_WORDS)
    if column in table.roles.values() or not (is_named or _holds_rounds(table, column)):
        return
    if len(values := sorted(set(cells), key=lambda cell: (len(cell), cell), reverse=True)) > 1:
        hints = " or ".join(_with_clause(table, "keep", name, [v]) for v in values[:MOST_VALUES])
        shown = ", ".join(map(quoted, values[:MOST_VALUES]))
        raise table.error(
            f"the bids differ in their {quoted(name)}: {shown}; give {hints} "
            f"to count only those rows, or {table.keep_all_hint}"
        )


def _holds_rounds(table: Table, column: int) -> bool:
    """Under any name: a few rising numbers, with a bidder bidding again for the same items."""
    cells = table.sheet.columns[column][:SAMPLE]
    if not ({"bidder", "items"} <= table.roles.keys() and all(map(_ROUND.fullmatch, cells))):
        return False
    rows = set(zip(table.cells("bidder"), table.cells("items"), cells, strict=False))
    is_repeated = len({row[:2] for row in rows}) < len(rows)
    return is_repeated and cells == sorted(cells) and 2 * len(set(cells)) <= len(cells)


def _with_clause(table: Table, key: str, name: str, values: Sequence[str]) -> str:
    given = [table.options[key]] if table.options.get(key) else []
    return option(key, ";".join([*given, f"{name}:{','.join(values)}"]))
