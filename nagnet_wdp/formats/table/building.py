"""Makes the auction of a plan whose rows are packages. It works on whole columns, for speed."""

from array import array
from collections.abc import Iterator, Sequence

import numpy as np

from nagnet import InputError
from nagnet_wdp.auction.bids import Bids
from nagnet_wdp.auction.bundles import Bundles, Numbering
from nagnet_wdp.auction.limits import MOST_ITEMS, MOST_UNITS, check_count
from nagnet_wdp.auction.money import in_common_places
from nagnet_wdp.formats.builder import assembled, tidy
from nagnet_wdp.formats.fields import quoted
from nagnet_wdp.formats.questions import either
from nagnet_wdp.formats.table import entries as arrays
from nagnet_wdp.formats.table.bid_rows import NUMBERED, duplicate_id, usable
from nagnet_wdp.formats.table.currencies import currency_in_header
from nagnet_wdp.formats.table.entries import Entries, Numbers
from nagnet_wdp.formats.table.non_bids import unknown_price
from nagnet_wdp.formats.table.numbers import NumberParser, plain_amounts
from nagnet_wdp.formats.table.plan import Plan
from nagnet_wdp.formats.table.price_parts import parser_of
from nagnet_wdp.formats.table.stock import StockReader


def build_packages(plan: Plan) -> Bids:
    """It lets go of the plan's cells as it goes."""
    table, rows, reading = plan.table, plan.bids, plan.reading
    numbers = parser_of(plan.table, _numeric_cells(plan))
    entries, names = arrays.read_entries(plan, numbers)
    names = list(dict.fromkeys([*names, *(plan.lots.items if plan.lots else ())]))
    check_count(len(names), MOST_ITEMS, "items")
    if not plan.item_columns and len(set(plan.lists.pieces.tolist())) < len(table.others):
        twice = np.argmax(np.bincount(plan.lists.pieces)[plan.lists.pieces])
        raise table.error(f"two columns are called {quoted(table.names[table.others[twice]])}")
    inventory = StockReader(plan, entries, names, numbers).read()
    if plan.lists.names.everything and max(inventory.supply.values(), default=1) > 1:
        _check_no_bid_for_all(plan)
    for column in plan.item_columns:  # what follows needs their memory
        table.sheet.columns[column.names] = []
    prices, places = _prices(plan, entries, numbers)
    table.sheet.columns[table.roles["price"]] = []
    bundles, goods, usual_groups = _bundles(plan, entries, names)
    bids = assembled(
        plan.conventions, inventory, rows.ids, prices, places, bundles, goods, rows.bidders
    )
    bids.usual_groups = usual_groups
    reading.currency = _one_currency(reading.currency, numbers.currency)
    reading.currency = reading.currency or currency_in_header(reading)
    lines = table.sheet.lines
    bids.lines = (
        lines if len(lines) == len(rows.ids) else array("i", (lines[at] for at in rows.firsts))
    )
    return bids


def _numeric_cells(plan: Plan) -> Iterator[tuple[str, int]]:
    """Those that may show the decimal mark. One shows as much as a million that are like it."""
    table = plan.table
    for column in (table.roles[role] for role in ("price", "reserve") if role in table.roles):
        yield from NumberParser.telling(table.sheet.columns[column], table.sheet.lines)
    for at in plan.kinds if not plan.item_columns else ():
        yield from (
            (table.sheet.columns[column][at], table.sheet.lines[at]) for column in table.others
        )


def _check_no_bid_for_all(plan: Plan) -> None:
    lists = plan.lists
    for cell in lists.cells[np.isin(lists.pieces, list(lists.names.everything))].tolist():
        if cell not in plan.kinds:
            raise lists.error_at(
                cell,
                "a bid for all could be for one unit of each item, or for every unit; list them",
            )


def _one_currency(of_column: str, of_cells: str) -> str:
    if of_column and of_cells in ("EUR", "GBP") and of_column != of_cells:
        raise InputError(f"the prices are in {of_cells}, but the currency column says {of_column}")
    return of_column or of_cells


def _prices(plan: Plan, entries: Entries, numbers: NumberParser) -> tuple[list[int], int]:
    table, firsts, later = plan.table, plan.bids.firsts, plan.bids.later
    cells, basis = table.cells("price"), plan.reading.price_per
    rows = sorted([*firsts, *later]) if later else firsts
    rows = [at for at in rows if cells[at] or basis == "unit"] if later else rows
    own = cells if len(rows) == len(cells) else [cells[at] for at in rows]
    amounts, places = plain_amounts(own, numbers.mark) or _amounts(plan, rows, numbers)
    if basis == "unit":
        units = np.zeros(len(cells), np.int64)
        np.add.at(units, entries.rows, entries.units.clip(max=MOST_UNITS + 1))
        amounts = [
            amount * count for amount, count in zip(amounts, units[rows].tolist(), strict=True)
        ]
    if not later:
        return amounts, places
    bid_of = later | {at: bid for bid, at in enumerate(firsts)}
    totals: dict[int, int] = {}
    for at, amount in zip(rows, amounts, strict=True):
        if basis != "bid":
            totals[bid_of[at]] = totals.get(bid_of[at], 0) + amount
        elif totals.setdefault(bid_of[at], amount) != amount:
            text = (
                f"this row has the id {table.cell(at, 'id')} of an earlier one, and another price"
            )
            raise table.ask(text, [*either("price-per", row="a bid's rows add up"), NUMBERED], at)
    for bid in (bid for bid in range(len(firsts)) if bid not in totals):
        raise table.row_error(firsts[bid], "the price is missing")
    return [totals[bid] for bid in range(len(firsts))], places


def _amounts(plan: Plan, rows: Sequence[int], numbers: NumberParser) -> tuple[list[int], int]:
    table, amounts = plan.table, []
    for at in rows:
        try:
            amounts.append(numbers.amount(cell := table.cell(at, "price"), "the price"))
        except InputError as error:
            if not cell:
                choices = [
                    table.adding(
                        "drop", f"{table.name_of('price')}:", "such rows are to be left out"
                    )
                ]
                if at and table.cell(at, "bidder") == table.cell(at - 1, "bidder"):
                    choices += either("layout", long="each goes on with the bid above it")
                raise table.ask(error.cause, choices, at) from None
            is_word = type(cell) is str and not any(map(str.isdigit, cell))
            raise (unknown_price(table, at) if is_word else table.row_error(at, error)) from None
    return in_common_places(amounts)


def _bundles(
    plan: Plan, entries: Entries, names: list[str]
) -> tuple[Bundles, list[str | None], Sequence[int]]:
    """With the name of each good, and `Bids.usual_groups`."""
    rows, (dummies, usual) = plan.bids, _dummies(plan)
    order = arrays.in_order_of_appearance(entries, len(names), dummies, not plan.item_columns)
    numbers = np.argsort(order).astype(np.int32)
    bid_of = np.full(len(plan.table.sheet), -1, np.int32)
    bid_of[_as_array(rows.firsts)] = np.arange(len(rows.firsts), dtype=np.int32)
    bid_of[list(rows.later)] = list(rows.later.values())
    if plan.kinds or not entries.units.all():
        entries = entries.chosen((bid_of[entries.rows] >= 0) & (entries.units != 0))
    is_large = entries.units.max(initial=0) > MOST_UNITS  # and could overflow when added up
    units = entries.units.clip(max=MOST_UNITS + 1) if is_large else entries.units
    wanted = Entries(bid_of[entries.rows], numbers[entries.items], units)
    if rows.later:
        wanted = wanted.chosen(np.argsort(wanted.rows, kind="stable"))
    if arrays.repeated(wanted):
        _check_rows_differ(plan, entries, bid_of)
        wanted = arrays.added_up(wanted)
    goods = [names[good] if good < len(names) else None for good in order.tolist()]
    if wanted.units.max(initial=0) > MOST_UNITS:
        at = int(np.argmax(wanted.units))
        name = quoted(str(goods[wanted.items[at]]))
        cause = f"the quantity of {name} is not from 0 to {MOST_UNITS:,}"
        raise plan.table.row_error(rows.firsts[int(wanted.rows[at])], cause)
    owners, groups = bid_of[dummies.rows], numbers[len(names) + dummies.items]
    usual = np.where(usual < 0, -1, numbers[len(names) + usual]).astype(np.int32)
    bundles = arrays.as_bundles(wanted, len(rows.firsts), owners, groups)
    return bundles, goods, array("i", usual.tobytes())


def _check_rows_differ(plan: Plan, entries: Entries, bid_of: Numbers) -> None:
    """Two rows with one id and the same item are two bids, and not one."""
    seen: dict[tuple[int, int], int] = {}
    pairs = zip(entries.rows.tolist(), entries.items.tolist(), strict=True)
    for at, item in pairs if plan.bids.later else ():
        if seen.setdefault((int(bid_of[at]), item), at) != at:
            if "id" in plan.table.roles:
                raise duplicate_id(plan.table, at)
            raise plan.table.row_error(at, "the bid has this item already")


def _dummies(plan: Plan) -> tuple[Entries, Numbers]:
    """For the first row of each bid that is in an exclusive group, that group's number. Also for
    each bidder, that of its bids with no group, unless they combine."""
    table, rows, combine = plan.table, plan.bids, plan.reading.combine
    firsts, groups = rows.firsts, rows.bidders.of_bid
    usual: Sequence[int] = () if combine else range(len(rows.bidders.names))
    if "group" in table.roles:
        names, numbers = [tidy(usable(table, at, "group")) for at in firsts], Numbering()
        grouped = [bid for bid, name in enumerate(names) if name or not combine]
        firsts, groups = (
            [firsts[bid] for bid in grouped],
            [numbers[groups[bid], names[bid]] for bid in grouped],
        )
        usual = [numbers.get((bidder, ""), -1) for bidder in usual]
    elif combine:
        firsts = groups = []
    return Entries(_as_array(firsts), _as_array(groups), np.ones(0, np.int64)), _as_array(usual)


def _as_array(numbers: Sequence[int]) -> Numbers:
    is_range = isinstance(numbers, range)
    return np.arange(len(numbers), dtype=np.int32) if is_range else np.array(numbers, np.int32)
