"""The supplies or demands, and the reserves, that a table gives in rows, columns or a sheet."""

from collections.abc import Sequence

from nagnet import InputError
from nagnet_wdp.auction.money import Amount, in_common_places
from nagnet_wdp.formats.builder import Inventory
from nagnet_wdp.formats.fields import quoted
from nagnet_wdp.formats.questions import on_sheet, option
from nagnet_wdp.formats.table.entries import Entries, grid_units
from nagnet_wdp.formats.table.numbers import NumberParser
from nagnet_wdp.formats.table.plan import Plan


class StockReader:
    def __init__(
        self, plan: Plan, entries: Entries, names: Sequence[str], numbers: NumberParser
    ) -> None:
        self._plan, self._table, self._numbers = plan, plan.table, numbers
        self._entries, self._names = entries, names
        self._inventory = Inventory(plan.conventions)
        self._bundle_reserves: list[tuple[int, Amount]] = []

    def read(self) -> Inventory:
        plan, table, inventory = self._plan, self._table, self._inventory
        for name, lot in plan.lots.items.items() if plan.lots else ():
            if lot.units is not None:
                if lot.units % 1:
                    cause = f"the number of units '{lot.units}' is not a whole number of units"
                    sheet = plan.lots.sheet if plan.lots else ""
                    raise on_sheet(InputError(cause), sheet, lot.row.line)
                inventory.set_supply(name, int(lot.units))
            if lot.reserve is not None:
                inventory.set_reserve(name, lot.reserve)
        has_columns = table.roles.keys() & {"reserve", "supply"}
        for at in range(len(table.sheet)) if has_columns else sorted(plan.kinds):
            try:
                self._read_row(at, plan.kinds.get(at))
            except InputError as error:
                raise table.row_error(at, error) from None
        self._check_bundle_reserves()
        return inventory

    def _read_row(self, at: int, kind: str | None) -> None:
        table, word = self._table, self._inventory.quantity_word
        is_supply = kind in ("supply", "demand")
        if not self._plan.item_columns:
            self._read_grid_row(at, kind)
            return
        wants = self._entries.of_row(at, self._names)
        if is_supply and not table.cell(at, "supply"):
            self._set_supplies(wants, table.cell(at, "price"))
        elif kind and not is_supply and not table.cell(at, "reserve"):
            if len(wants) != 1 or wants[0][1] != 1:
                raise InputError(
                    "a reserve is for one unit of one item; give each item its own row"
                )
            self._inventory.set_reserve(wants[0][0], self._amount(table.cell(at, "price")))
        if (cell := table.cell(at, "supply")) not in ("", "-"):
            if len(wants) > 1 and self._numbers.count(cell, f"the {word}") != 1:
                raise InputError(
                    f"a {word} is of one item, and this row has several; {self._hint('supply')}"
                )
            self._set_supplies([(name, 1) for name, _ in wants if len(wants) == 1], cell)
        if (cell := table.cell(at, "reserve")) not in ("", "-"):
            if len(wants) == 1:
                self._inventory.set_reserve(wants[0][0], self._amount(cell))
            else:
                self._bundle_reserves.append((at, self._amount(cell)))

    def _amount(self, cell: str) -> Amount:
        return self._numbers.amount(cell, "the reserve")

    def _hint(self, role: str) -> str:
        ignoring = option("ignore-column", self._table.name_of(role))
        return f"list the items on a sheet of their own, and give {ignoring}"

    def _set_supplies(self, wants: Sequence[tuple[str, int]], cell: str) -> None:
        """The number is in the list, or under the quantity, or in this cell."""
        word, totals = self._inventory.quantity_word, dict[str, int]()
        count = self._numbers.count(cell, f"the {word}") if cell else None
        for name, units in wants:
            totals[name] = totals.get(name, 0) + units
        for name, units in totals.items():
            if units != 1 and count not in (None, 0, units):
                raise InputError(
                    f"the row gives {quoted(name)} a {word} of both {units} and {count}"
                )
            self._inventory.set_supply(name, count if units == 1 and count is not None else units)

    def _read_grid_row(self, at: int, kind: str | None) -> None:
        table, lists, price = self._table, self._plan.lists, self._table.cell(at, "price")
        if price not in ("", "-") and self._numbers.amount(price, "the price")[0]:
            raise InputError(f"a {kind} row has its figures under the items, and no price")
        for place, piece in zip(lists.cells.tolist(), lists.pieces.tolist(), strict=True):
            (name, _), *more = lists.meanings[piece]
            if not (cell := table.sheet.columns[table.others[place]][at]) or more:
                continue
            if kind in ("supply", "demand"):
                self._inventory.set_supply(name, grid_units(name, cell, self._numbers))
            elif cell != "-":
                self._inventory.set_reserve(name, self._amount(cell))

    def _check_bundle_reserves(self) -> None:
        """A reserve is of an item, so that of a bundle must follow from those of its items."""
        for at, given in self._bundle_reserves:
            wants = self._entries.of_row(at, self._names)
            reserves = [self._inventory.reserves.get(name, (0, 0)) for name, _ in wants]
            (whole, *parts), _ = in_common_places([given, *reserves])
            if whole != sum(part * units for part, (_, units) in zip(parts, wants, strict=True)):
                cause = "this reserve is not the sum of those that other rows give its items"
                raise self._table.row_error(at, f"{cause}; {self._hint('reserve')}")
