"""What a table's prices are for, and those that a comma has split."""

import re

from nagnet_wdp.formats.fields import quoted
from nagnet_wdp.formats.questions import either
from nagnet_wdp.formats.table.numbers import rough_value
from nagnet_wdp.formats.table.profile import SAMPLE
from nagnet_wdp.formats.table.table import REMARK, Table
from nagnet_wdp.formats.table.totals import is_product
from nagnet_wdp.formats.table.vocabulary import key_of, price_unit, words_of

_START = re.compile(r"\D{0,4}[1-9][0-9]{0,2}(,[0-9]{3})*")
_GROUP = re.compile(r"[0-9]{3}(\.[0-9]{1,2})?")
_CENTS = re.compile(r"[0-9]{2}")
PRICE_PER = either("price-per", unit="it is for one unit", bid="it is for the whole quantity")


def with_split_numbers_joined(table: Table) -> Table:
    """Without quotes, `1,200` is a price of 1, and 200 in the next column."""
    columns, choice = table.sheet.columns, table.options.get("commas")
    price = table.roles.get("price", len(columns))
    if table.sheet.delimiter != "," or price + 1 >= len(columns) or choice == "split":
        return table
    following = table.names[price + 1]
    is_text = not following or (table.role_of[price + 1] == REMARK and key_of(following) != "round")

    def is_split(first: str, second: str) -> bool:
        return bool(
            _START.fullmatch(first) and (_GROUP.fullmatch(second) or _CENTS.fullmatch(second))
        )

    def is_long(at: int) -> bool:
        return bool(not table.names[-1] and columns[-1][at])

    pairs = (
        enumerate(zip(columns[price], columns[price + 1], strict=True))
        if is_text or not table.names[-1]
        else ()
    )
    rows = [
        at
        for at, pair in pairs
        if pair[1][:1].isdigit() and is_split(*pair) and (is_text or is_long(at))
    ]
    if rows and not choice:
        choices = either("commas", join="it is", split="they are two")[: 2 - is_long(rows[0])]
        text = f"{columns[price][rows[0]]},{columns[price + 1][rows[0]]} looks like one number"
        raise table.ask(f"{text}, which needs quotes around it", choices, rows[0])
    changed = {at: list(columns[at]) for at in range(price, len(columns)) if rows}
    for at in rows:
        amount, *rest = (cells[at] for cells in changed.values())
        while rest and is_split(amount, rest[0]):
            amount += ("." if len(rest[0]) == 2 else ",") + rest.pop(0)
        for cells, cell in zip(
            changed.values(), [amount.replace(",", ""), *rest, *[""] * len(changed)], strict=False
        ):
            cells[at] = cell
    return (
        table.with_cells(changed).with_note("prices that commas had split are joined")
        if rows
        else table
    )


def with_price_basis(table: Table, has_bundles: bool) -> tuple[Table, str]:
    """`bid` or `unit`; or `row`, where a bid's rows are to be added up."""
    given, price, is_multiple = table.options.get("price-per"), table.roles["price"], False
    for other in table.others if "quantity" in table.roles else ():
        if is_product(table, price, table.roles["quantity"], other):
            return table, given or "row"
        if is_multiple := is_product(table, other, table.roles["quantity"], price):
            if "price-column" in table.options:
                break
            return table.assign("price", [other]), given or "row"  # it is what is really offered
    unit, has_quantities = price_unit(name := table.name_of("price")), "quantity" in table.roles
    if given or unit == "unit" or is_multiple or (unit not in ("", "period") and has_quantities):
        return table, given or "unit"
    if (unit == "period" and has_quantities) or (unit not in ("", "period") and has_bundles):
        raise table.ask(f"{quoted(name)} may be for one unit, or for all", PRICE_PER)
    if has_quantities and _ignores_quantities(table):
        cause = f"{quoted(name)} hardly varies with the quantity, so it may be for one unit"
        raise table.ask(cause, PRICE_PER)
    return table, "bid"


def _ignores_quantities(table: Table) -> bool:
    """Whether each item's prices stay close while its quantities are far apart."""
    if "total" in words_of(table.name_of("price")):
        return False
    offers: dict[str, list[tuple[float, float]]] = {}
    for at in range(min(SAMPLE, len(table.sheet))):
        count, price = (rough_value(table.cell(at, role)) for role in ("quantity", "price"))
        if (
            count
            and price
            and min(count, price) > 0
            and not key_of(table.cell(at, "bidder")).startswith("reserve")
        ):
            offers.setdefault(table.cell(at, "items"), []).append((count, price))
    spreads = [
        [max(values) / min(values) for values in zip(*own, strict=True)] for own in offers.values()
    ]
    telling = [(counts, prices) for counts, prices in spreads if counts >= 2]
    return any(counts >= 3 for counts, _ in telling) and all(p**3 < counts for counts, p in telling)
