"""Which rows make up each bid, and what each bid and each bidder is called."""

import re
from collections.abc import Collection, Sequence
from typing import NamedTuple

from nagnet import InputError
from nagnet_wdp.auction.bids import Bidders, BidId
from nagnet_wdp.auction.bundles import Numbering
from nagnet_wdp.auction.limits import MOST_BIDS, MOST_NAME_LENGTH, check_count
from nagnet_wdp.auction.reading import TableReading
from nagnet_wdp.formats.builder import checked_name
from nagnet_wdp.formats.fields import quoted
from nagnet_wdp.formats.table.as_above import fill_down, leads_with_items
from nagnet_wdp.formats.table.cells import UnusableCell
from nagnet_wdp.formats.table.item_lists import unguarded
from nagnet_wdp.formats.table.sheet import rows_with
from nagnet_wdp.formats.table.spellings import folded
from nagnet_wdp.formats.table.table import Table, option

_UNTIDY = re.compile(r"[^\n -~]|  |\n['\n]")


class BidRows(NamedTuple):
    firsts: Sequence[int]  # the first row of each bid
    later: dict[int, int]  # the bid of each of its other rows
    ids: Sequence[BidId]
    bidders: Bidders


def mark_continuations(table: Table, reading: TableReading) -> set[int]:
    """Fills in what is written once for several rows. Returns those that go on with a bid."""
    sheet, roles, is_long = table.sheet, table.roles, table.options.get("layout") == "long"
    unnamed = set(fill_down(table, "bidder", reading))
    if "items" not in roles:
        return set()
    if leads_with_items(table):
        fill_down(table, "items", reading)
    prices, bidders = table.cells("price"), table.cells("bidder")
    if sheet.merged:
        unnamed |= {
            at for at, line in enumerate(sheet.lines) if (line, roles["bidder"]) in sheet.merged
        }
        for at, line in enumerate(sheet.lines):
            if at and (line, roles["price"]) in sheet.merged and bidders[at] == bidders[at - 1]:
                prices[at] = ""
                unnamed.add(at)
    unpriced = (at for at in rows_with(prices, [""]) if at and bidders[at] == bidders[at - 1])
    if "id" not in roles:
        return {at for at in unpriced if at in unnamed or is_long}
    ids, unpriced_rows = table.cells("id"), set(unpriced)
    for at in rows_with(ids, [""]):
        if at in unnamed or at in unpriced_rows:
            ids[at] = ids[at - 1]
    return set()


def group_rows(
    table: Table, kinds: Collection[int], continuing: Collection[int], reading: TableReading
) -> BidRows:
    rows: Sequence[int] = range(len(table.sheet))
    rows = [at for at in rows if at not in kinds] if kinds else rows
    bidders = _bidders(table, rows, reading)
    check_count(len(rows), MOST_BIDS, "bids")
    if "id" not in table.roles and not continuing:
        return BidRows(rows, {}, range(1, len(rows) + 1), bidders)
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
        raise table.row_error(at, duplicate_id(table, at))
    owners = Bidders([bidders.of_bid[place] for place in places], bidders.names)
    ids: Sequence[BidId] = range(1, len(places) + 1)
    if "id" in table.roles:
        ids = [key[1] for key in bids]
        if len(set(ids)) < len(ids):
            ids = [f"{owners.names[b]}/{own}" for b, own in zip(owners.of_bid, ids, strict=True)]
            reading.note(
                f"each bidder numbers its own bids, known here as in {quoted(str(ids[0]))}",
            )
    return BidRows([rows[place] for place in places], later, ids, owners)


def duplicate_id(table: Table, at: int) -> str:
    return (
        f"the id {table.cell(at, 'id')} is already that of another bid; "
        "to number the bids instead, use -o id-column="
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
            raise table.row_error(
                at, "the bid has no id; to number the bids instead, use -o id-column="
            )
        is_whole = re.fullmatch("0|-?[1-9][0-9]*", text) and len(text) <= 18
        try:
            found.append(int(text) if is_whole else checked_name(text, "the bid"))
        except InputError as error:
            raise table.row_error(at, error.cause) from None
    return found


def _bidders(table: Table, rows: Sequence[int], reading: TableReading) -> Bidders:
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
            reading.note(f"{quoted(name)} is taken for {quoted(first)}, unless you give {hint}")
        renumbered.append(final[first])
    return Bidders([renumbered[number] for number in of_row], list(final))
