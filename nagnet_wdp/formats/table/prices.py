"""What a table's prices are for, and in what currency."""

import re

from nagnet_wdp.auction.reading import TableReading
from nagnet_wdp.formats.fields import quoted
from nagnet_wdp.formats.table.content import SAMPLE, holds_currencies
from nagnet_wdp.formats.table.numbers import currency_named, rough_value
from nagnet_wdp.formats.table.table import Table
from nagnet_wdp.formats.table.vocabulary import key_of, price_unit, words_of

_START = re.compile(r"\D{0,4}[1-9][0-9]{0,2}(,[0-9]{3})*")
_GROUP = re.compile(r"[0-9]{3}(\.[0-9]{1,2})?")
_CENTS = re.compile(r"[0-9]{2}")
_CURRENCY_HEADERS = {"currency", "ccy", "cur", "curr", "wahrung", "devise", "moneda", "valuta"}


def settle_split_numbers(table: Table, reading: TableReading) -> None:
    """Without quotes, `1,200` is a price of 1, and 200 in the next column."""
    columns, choice = table.sheet.columns, table.options.get("commas")
    price = table.roles.get("price", len(columns))
    if table.sheet.delimiter != "," or price + 1 >= len(columns) or choice == "split":
        return
    prices, following = columns[price], columns[price + 1]
    is_text = not table.names[price + 1] or (
        price + 1 in table.remarks and key_of(table.names[price + 1]) != "round"
    )
    for at, cell in enumerate(following):
        if not (cell[:1].isdigit() and _START.fullmatch(prices[at])):
            continue
        is_long = not table.names[-1] and columns[-1][at]
        if not ((is_text or is_long) and (_GROUP.fullmatch(cell) or _CENTS.fullmatch(cell))):
            continue
        if not choice:
            other = ", or -o commas=split if they are two" if table.names[-1] or not is_long else ""
            raise table.row_error(
                at,
                f"{prices[at]},{cell} looks like one number, which needs quotes around it; "
                f"give -o commas=join if it is{other}",
            )
        while _START.fullmatch(prices[at]) and (
            _GROUP.fullmatch(following[at]) or _CENTS.fullmatch(following[at])
        ):
            is_cents = len(following[at]) == 2
            prices[at] += ("." if is_cents else ",") + following[at]
            for column in range(price + 1, len(columns)):
                columns[column][at] = columns[column + 1][at] if column + 1 < len(columns) else ""
        prices[at] = prices[at].replace(",", "")
        reading.note("prices that commas had split are joined")


def currency_in_header(reading: TableReading) -> str:
    """As in `Price (EUR)`."""
    headers = " ".join(name for name, role in reading.columns if role == "price")
    return next(filter(None, map(currency_named, re.split(r"[\s()\[\],/_]+", headers))), "")


def currency_in_columns(table: Table) -> str:
    """Of a column of currencies, whatever it is called. Raises if they are mixed."""
    for column in (*table.remarks, *table.others, *table.ignored):
        cells = table.sheet.columns[column]
        is_named = words_of(table.names[column]) & _CURRENCY_HEADERS
        if not (is_named and any(cells)) and not holds_currencies(cells):
            continue
        found = {
            currency_named(cell) or cell.upper(): cell for cell in dict.fromkeys(cells) if cell
        }
        first, *others = found
        if others:
            raise table.row_error(
                cells.index(found[others[0]]),
                f"this bid is in {others[0]}, but an earlier one is in {first}; "
                "convert them all to one currency",
            )
        table.others = [at for at in table.others if at != column]
        return first
    return ""


def price_basis(table: Table, has_bundles: bool) -> str:
    """`bid` or `unit`; or `row`, where a bid's rows are to be added up."""
    if given := table.options.get("price-per"):
        return given
    unit, has_quantities = price_unit(table.name_of("price")), "quantity" in table.roles
    if table.line_total == table.roles["price"]:
        return "row"
    if unit == "unit" or table.has_line_totals or (unit not in ("", "period") and has_quantities):
        return "unit"
    hint = "give -o price-per=unit or -o price-per=bid"
    if (unit == "period" and has_quantities) or (unit not in ("", "period") and has_bundles):
        raise table.error(
            f"{quoted(table.name_of('price'))} may be for one unit, or for all; {hint}"
        )
    if has_quantities and _ignores_quantities(table):
        cause = f"{quoted(table.name_of('price'))} hardly varies with the quantity"
        raise table.error(f"{cause}, so it may be for one unit; {hint}")
    return "bid"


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
