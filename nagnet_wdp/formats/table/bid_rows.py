"""Which rows make up each bid, and what each bid and each bidder is called."""

import re
from collections.abc import Collection, Sequence
from typing import NamedTuple

from nagnet import InputError
from nagnet_wdp.auction.bids import Bidders, BidId
from nagnet_wdp.auction.bundles import Numbering
from nagnet_wdp.auction.limits import MOST_BIDS, MOST_NAME_LENGTH, check_count
from nagnet_wdp.formats.builder import checked_name
from nagnet_wdp.formats.fields import quoted
from nagnet_wdp.formats.questions import Choice, option
from nagnet_wdp.formats.table.as_above import blank_rows, filled_down, leads_with_items
from nagnet_wdp.formats.table.cells import UnusableCell
from nagnet_wdp.formats.table.item_lists import unguarded
from nagnet_wdp.formats.table.sheet import rows_with
from nagnet_wdp.formats.table.spellings import folded
from nagnet_wdp.formats.table.table import Table

_UNTIDY = re.compile(r"[^\n -~]|  |\n['\n]")
NUMBERED = Choice("the bids are to be numbered instead", {"id-column": ""})


class BidRows(NamedTuple):
    firsts: Sequence[int]  # the first row of each bid
    later: dict[int, int]  # the bid of each of its other rows
    ids: Sequence[BidId]
    bidders: Bidders
    notes: list[str]


def with_continuations(table: Table) -> tuple[Table, set[int]]:
    """Fills in what is written once for several rows. Also gives those that go on with a bid."""
    roles, is_long = table.roles, table.options.get("layout") == "long"
    unnamed = set(blank_rows(table, roles["bidder"]))
    table = filled_down(table, roles["bidder"])
    if "items" not in roles:
        return table, set()
    for column in table.having("items", "item-part") if leads_with_items(table) else ():
        table = filled_down(table, column)
    sheet, prices, bidders = table.sheet, table.cells("price"), table.cells("bidder")
    if sheet.merged:
        prices = list(prices)
        unnamed |= {
            at for at, line in enumerate(sheet.lines) if (line, roles["bidder"]) in sheet.merged
        }
        for at, line in enumerate(sheet.lines):
            if at and (line, roles["price"]) in sheet.merged and bidders[at] == bidders[at - 1]:
                prices[at] = ""
                unnamed.add(at)
        table = table.with_cells({roles["price"]: prices})
    unpriced = {at for at in rows_with(prices, [""]) if at and bidders[at] == bidders[at - 1]}
    if "id" not in roles:
        return table, unpriced if is_long else unpriced & unnamed
    if blank := [at for at in blank_rows(table, roles["id"]) if at in unnamed or at in unpriced]:
        ids = list(table.cells("id"))
        for at in blank:
            ids[at] = ids[at - 1]
        table = table.with_cells({roles["id"]: ids})
    return table, set()


def group_rows(table: Table, kinds: Collection[int], continuing: Collection[int]) -> BidRows:
    rows: Sequence[int] = range(len(table.sheet))
    rows = [at for at in rows if at not in kinds] if kinds else rows
    notes: list[str] = []
    bidders = _bidders(table, rows, notes)
    check_count(len(rows), MOST_BIDS, "bids")
    if "id" not in table.roles and not continuing:
        return BidRows(rows, {}, range(1, len(rows) + 1), bidders, notes)
    if "id" in table.roles:
        keys: list[object] = list(zip(bidders.of_bid, _ids(table, rows), strict=True))
    else:
        keys = []
        for at in rows:
            keys.append(keys[-1] if at in continuing and keys else at)
    bids, places, later = Numbering(), list[int](), dict[int, int]()
    for place, key in enumerate(keys):
        if (bid := bids[key]) < len(places):
            later[rows[place]] = bid
        else:
            places.append(place)
    if later and "items" not in table.roles:
        at = next(iter(later))
        raise duplicate_id(table, at)
    owners = Bidders([bidders.of_bid[place] for place in places], bidders.names)
    ids: Sequence[BidId] = range(1, len(places) + 1)
    if "id" in table.roles:
        ids = [key[1] for key in bids]
        if len(set(ids)) < len(ids):
            ids = [f"{owners.names[b]}/{own}" for b, own in zip(owners.of_bid, ids, strict=True)]
            notes.append(
                f"each bidder numbers its own bids, known here as in {quoted(str(ids[0]))}",
            )
    return BidRows([rows[place] for place in places], later, ids, owners, notes)


def duplicate_id(table: Table, at: int) -> InputError:
    return table.ask(
        f"the id {table.cell(at, 'id')} is already that of another bid", [NUMBERED], at
    )


def usable(table: Table, at: int, role: str) -> str:
    if isinstance(cell := table.cell(at, role), UnusableCell):
        raise table.row_error(at, f"the {role} {quoted(cell)} {cell.why}")
    return unguarded(cell)


def _ids(table: Table, rows: Sequence[int]) -> list[BidId]:
    cells = table.cells("id")
    texts = [cells[at] for at in rows]
    if re.fullmatch(r"(?:(?:0|[1-9][0-9]{0,17})\n)*+", "\n".join([*texts, ""])) and not any(
        "\n" in t for t in texts
    ):
        return list(map(int, texts))
    found: list[BidId] = []
    for at in rows:
        if not (text := usable(table, at, "id")):
            raise table.ask("the bid has no id", [NUMBERED], at)
        is_whole = re.fullmatch("0|-?[1-9][0-9]*", text) and len(text) <= 18
        try:
            found.append(int(text) if is_whole else checked_name(text, "the bid"))
        except InputError as error:
            raise table.row_error(at, error.cause) from None
    return found


def _bidders(table: Table, rows: Sequence[int], notes: list[str]) -> Bidders:
    """Of each of these rows. Names that differ only in case, or in a last point, are one."""
    column, numbers = table.cells("bidder"), Numbering()
    cells = column if len(rows) == len(column) else [column[at] for at in rows]
    of_row = list(map(numbers.__getitem__, cells))
    texts, joined = list(numbers), "\n".join(["", *numbers, ""])
    is_tidy = not _UNTIDY.search(joined) and joined.count("\n") == len(texts) + 1
    is_plain = is_tidy and all(
        type(text) is str and len(text) <= MOST_NAME_LENGTH for text in texts
    )
    if is_plain and ".\n" not in joined and len(set(joined.lower().split("\n"))) == len(texts) + 1:
        return Bidders(of_row, texts)
    merges, names, renumbered = table.options.get("names") != "verbatim", dict[str, str](), []
    final = Numbering()
    for text in texts:
        try:
            if isinstance(text, UnusableCell):
                raise InputError(f"the bidder {quoted(text)} {text.why}")
            name = checked_name(unguarded(text), "the bidder")
        except InputError as error:
            raise table.sheet.error(rows[cells.index(text)], error.cause) from None
        if (first := names.setdefault(folded(name) if merges else name, name)) != name:
            hint = option("names", "verbatim")
            notes.append(f"{quoted(name)} is taken for {quoted(first)}, unless you give {hint}")
        renumbered.append(final[first])
    return Bidders([renumbered[number] for number in of_row], list(final))
