"""Rows that their author may have set aside: hidden, withdrawn, or of an earlier round."""

import re
from collections.abc import Sequence

from nagnet_wdp.formats.fields import quoted
from nagnet_wdp.formats.names import known_name
from nagnet_wdp.formats.questions import either
from nagnet_wdp.formats.table.as_above import pass_over
from nagnet_wdp.formats.table.meanings import meaning_of
from nagnet_wdp.formats.table.profile import SAMPLE
from nagnet_wdp.formats.table.sheet import cells_mentioning, rows_with
from nagnet_wdp.formats.table.table import IGNORED, REMARK, Table
from nagnet_wdp.formats.table.vocabulary import VOID, mentions, says_only

_VOID_STEMS = (
    *("withdr", "cancel", "reject", "invalid", "void", "disqual", "supersed", "retract"),
    *("replaced", "ineligib", "complian", "respons", "expired", "exclud", "revoked", "late"),
    *("ignore", "fail", "conform", "approved", "qualified"),
    *("zurückgez", "ausgeschlossen", "descalific", "no cumple"),
)
_ROUND = re.compile(r"[^\W\d_]{0,6} ?[1-9]")
_FINAL = re.compile(r"final|bafo|last", re.I)
MOST_ROUNDS = 9
MOST_VALUES = 4  # that are offered
HIDDEN = either("hidden", skip="what is hidden is to be left out", read="it counts")


def without_hidden(table: Table) -> Table:
    sheet, choice = table.sheet, table.options.get("hidden")
    lines = sheet.lines if sheet.hidden_lines else ()
    rows = [at for at, line in enumerate(lines) if line in sheet.hidden_lines]
    are_items = "items" not in table.roles or "bidder" not in table.roles
    columns = [
        at for at in (*table.others, *table.bands) if at in sheet.hidden_columns and are_items
    ]
    if rows and not choice:
        more = f", as are {len(rows) - 1:,} more" if len(rows) > 1 else ""
        raise table.ask(f"this row is hidden or filtered out{more}", HIDDEN, rows[0])
    if columns and not choice:
        raise table.ask(f"the column {quoted(table.names[columns[0]])} is hidden", HIDDEN)
    if choice != "skip":
        return table
    return pass_over(table, dict.fromkeys(rows, "hidden")).with_roles(
        dict.fromkeys(columns, IGNORED)
    )


def chosen_by_options(table: Table) -> Table:
    """By `-o keep=` and `-o drop=`. A supply or a reserve with a blank there always stays."""
    dropped, heeded = dict[int, str](), []
    for key, clause in clauses_of(table):
        name, colon, listed = clause.partition(":")
        if not colon:
            raise table.error(f"-o {key}= takes COLUMN:VALUE, not {quoted(clause)}")
        if f"{key}={clause}" in table.heeded or (column := table.find_column(name)) is None:
            continue
        heeded.append(f"{key}={clause}")
        cells = _matching(table.sheet.columns[column], name, listed)
        for at, cell in enumerate(table.sheet.columns[column]):
            if (cell in cells) == (key == "drop") and (cell or at not in table.kinds):
                dropped[at] = f"its {table.names[column]} is {quoted(cell)}"
    return pass_over(table, dropped).heeding(heeded)


def clauses_of(table: Table) -> list[tuple[str, str]]:
    given = ((key, table.options.get(key, "").split(";")) for key in ("keep", "drop"))
    return [
        (key, clause) for key, clauses in given for clause in clauses if clause not in ("", "all")
    ]


def with_latest_rounds(table: Table) -> Table:
    """Of one bidder's rows for an item, those of its last round stand."""
    if "round" not in table.roles or "price" not in table.roles:  # a matrix becomes a list first
        return table
    places = [
        at
        for at in table.others
        if mentions(table.names[at], "place") or meaning_of(table.names[at]) == "min"
    ]
    naming = [
        *table.having("bidder", "items", "item-part"),
        *(at for at in places if not table.profile(at).is_numeric),
    ]
    keys = list(zip(*(table.sheet.columns[at] for at in naming), strict=True))
    cells, latest = table.cells("round"), dict[tuple[str, ...], tuple[float, ...]]()
    order = _order_of(cells)
    for key, cell in zip(keys, cells, strict=True):
        latest[key] = max(latest.get(key, ()), order[cell])
    earlier = (at for at, key in enumerate(keys) if order[cells[at]] < latest[key])
    return table.passing_over(dict.fromkeys(earlier, "a later bid stands"))


def _order_of(cells: Sequence[str]) -> dict[str, tuple[float, ...]]:
    """By their numbers, if those show it, and otherwise by where they first stand."""
    numbers = {cell: [float(n) for n in re.findall(r"\d{1,9}", cell)] for cell in cells}
    dates = [own for own in numbers.values() if len(own) >= 3 and own[2] > 1000]
    is_day_first = any(own[0] > 12 for own in dates) or any("." in cell for cell in numbers)
    for own in dates:
        own[:3] = own[2::-1] if is_day_first else [own[2], *own[:2]]
    unnumbered = [cell for cell, own in numbers.items() if cell and not own]
    are_letters = all(len(cell.split()[-1]) == 1 for cell in unnumbered)
    ranks = sorted(unnumbered) if are_letters else unnumbered
    return {
        cell: (bool(_FINAL.search(cell)), *(own or [-1, ranks.index(cell) if cell else -1]))
        for cell, own in numbers.items()
    }


def check_statuses(table: Table) -> None:
    if table.keeps_all:
        return
    kept = (clause.partition(":")[0] for key, clause in clauses_of(table) if key == "keep")
    settled = set(map(table.find_column, kept))
    bids = [at for at in range(len(table.sheet)) if at not in table.kinds] if table.kinds else None
    for column in (*table.having(REMARK), *table.others, *table.having("bidder")):
        if column not in settled and not _describes_the_items(table, column):
            _check_column(table, column, bids)


def _describes_the_items(table: Table, column: int) -> bool:
    """As a drawing's revision does. A lot's status may still say that it is withdrawn."""
    name = table.names[column]
    if mentions(name, "status") or table.role_of[column] == "bidder" or "items" not in table.roles:
        return False
    items = table.cells("items")[:SAMPLE]
    if table.scopes.get(column) == "items":
        return True
    are_all_quoted = "bidder" not in table.roles or 2 * len(set(items)) <= len(items)
    is_named = mentions(name, "round", "description", "place")
    return is_named and are_all_quoted and table.describes(column, "items")


def _matching(column: Sequence[str], name: str, listed: str) -> set[str]:
    cells = set(column)
    folded = {" ".join(cell.casefold().split()) for cell in cells}
    values = [" ".join(value.casefold().split()) for value in (listed, *listed.split(","))]
    wanted = {
        known_name(v, folded, f"{name} of")
        for v in (values[:1] if values[0] in folded else values[1:])
    }
    return {cell for cell in cells if " ".join(cell.casefold().split()) in wanted}


def _check_column(table: Table, column: int, bids: Sequence[int] | None) -> None:
    """Asks if it marks some bids as void, or holds more than one status or round."""
    name, whole = table.names[column], table.sheet.columns[column]
    cells = whole if bids is None else [whole[at] for at in bids]
    if (
        table.layout == "transposed-matrix"
        and table.profile(column).is_numeric
        and not says_only(name)
    ):
        return  # a supplier's prices, though the firm be called Stage One
    void = sorted(filter(VOID.search, cells_mentioning(cells, _VOID_STEMS)))
    if column == table.roles.get("bidder"):  # a firm may be called Void
        void = [cell for cell in void if re.search(r"[(\[*]| - ", cell)]
    if void:
        choices = [
            table.adding("drop", f"{name}:{','.join(void)}", "such rows are to be left out"),
            table.adding("keep", "all", "every row counts"),
        ]
        text = f"the column {quoted(name)} says {quoted(void[0])}"
        raise table.ask(text, choices, rows_with(whole, void)[0])
    if column == table.roles.get("bidder") or meaning_of(name) in ("price", "total"):
        return
    if (
        table.profile(column).content == "numbers"
        and len(set(cells[:SAMPLE])) > MOST_ROUNDS
        and not table.profile(column).is_serial
    ):
        return  # the prices of one round
    is_round = mentions(name, "round") or _holds_rounds(table, column)
    is_period = table.profile(column).content == "dates" or table.profile(column).is_numeric
    if not (
        is_round or (mentions(name, "status") and not (is_period and mentions(name, "harmless")))
    ):
        return
    if len(values := sorted(set(cells), key=lambda cell: (len(cell), cell), reverse=True)) > 1:
        latest = {"round": "each bidder's latest bid for an item stands"}
        choices = table.role_choices(column, latest) if is_round and "items" in table.roles else []
        for value in values[:MOST_VALUES]:
            choices.append(table.adding("keep", f"{name}:{value}", f"only {quoted(value)} counts"))
        for value in values[:MOST_VALUES] if len(values) > 2 and not is_round else ():
            choices.append(
                table.adding("drop", f"{name}:{value}", f"all but {quoted(value)} count")
            )
            choices[-1] = choices[-1]._replace(
                options={**choices[-1].options, **table.adding("keep", "all", "").options}
            )
        shown = ", ".join(map(quoted, values[:MOST_VALUES]))
        choices.append(table.adding("keep", "all", "every row counts"))
        raise table.ask(f"the bids differ in their {quoted(name)}: {shown}", choices)


def _holds_rounds(table: Table, column: int) -> bool:
    """Under any name: a few rising numbers, with a bidder bidding again for the same items."""
    cells = table.sheet.columns[column][:SAMPLE]
    if not ({"bidder", "items"} <= table.roles.keys() and all(map(_ROUND.fullmatch, cells))):
        return False
    if mentions(table.names[column], "place"):
        return False
    rows = set(zip(table.cells("bidder"), table.cells("items"), cells, strict=False))
    is_repeated = len({row[:2] for row in rows}) < len(rows)
    return is_repeated and cells == sorted(cells) and 2 * len(set(cells)) <= len(cells)
