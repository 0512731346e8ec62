"""The currency of a table's prices, and the rates that it states where they are mixed."""

import re
from collections.abc import Collection, Iterator
from decimal import Decimal

from nagnet import InputError
from nagnet_wdp.auction.reading import TableReading
from nagnet_wdp.formats.fields import quoted
from nagnet_wdp.formats.questions import Choice
from nagnet_wdp.formats.table.meanings import meaning_of
from nagnet_wdp.formats.table.numbers import currency_named
from nagnet_wdp.formats.table.table import IGNORED, OPEN, REMARK, Table
from nagnet_wdp.formats.table.vocabulary import mentions

RATE_DIGITS = 8  # of a rate that is the inverse of the one stated
_TOKEN = re.compile(r"\d+(?:[.,]\d+)?|\b[A-Z]{3}\b|[$\u20ac\u00a3]")


def currency_in(heading: str) -> str:
    """As in `Price (EUR)`."""
    return next(filter(None, map(currency_named, re.split(r"[\s()\[\],/_]+", heading))), "")


def currency_in_header(reading: TableReading) -> str:
    return currency_in(" ".join(name for name, role in reading.columns if role == "price"))


def with_currency_column(table: Table) -> tuple[Table, str]:
    """With the currency of such a column, whatever it is called. It asks if they are mixed."""
    for column in table.having(REMARK, OPEN, IGNORED):
        cells, name = table.sheet.columns[column], table.names[column]
        is_named = (
            mentions(name, "currency") and any(cells) and not table.profile(column).is_numeric
        )
        if table.is_chosen(column) or not (is_named or table.profile(column).is_currencies):
            continue
        found = {
            currency_named(cell) or cell.upper(): cell for cell in dict.fromkeys(cells) if cell
        }
        first, *others = found
        if not (others or "rates" in table.options):
            return table.with_roles({column: REMARK}), first
        others_priced = sum(meaning_of(own) == "price" for own in table.names) > 1
        if (converted := currency_in(table.name_of("price"))) and others_priced:
            return table.with_roles({column: IGNORED}), converted
        if "rates" in table.options:
            return table.with_roles({column: "currency"}), ""
        text = f"this bid is in {others[0]}, but an earlier one is in {first}"
        raise _ask_for_one_currency(table, column, text, cells.index(found[others[0]]))
    return table, ""


def _ask_for_one_currency(table: Table, column: int, text: str, row: int) -> InputError:
    [ignoring] = table.role_choices(column, {IGNORED: ""})
    choices = []
    for at in (at for at in table.others if table.profile(at).is_numeric):
        name = table.names[at]
        if meaning_of(name) == "exchange" or (
            meaning_of(name) == "price" and 1 in table.profile(at).figures
        ):
            ways = {
                "multiplier": f"a price times {quoted(name)} is in one currency",
                "per": f"a price over {quoted(name)} is",
            }
            choices += [
                Choice(c.text, {**c.options, **ignoring.options})
                for c in table.role_choices(at, ways)
            ]
        elif meaning_of(name) in ("price", "total") or currency_in(name):
            choices.append(
                Choice(
                    f"{quoted(name)} is in one currency", {"price-column": name, **ignoring.options}
                )
            )
    choices += _stated_rates(
        table, {currency_named(c) or c.upper() for c in table.sheet.columns[column] if c}
    )
    hint = "convert them all to one currency, or give their rates, as in -o rates=EUR:1,USD:0.9"
    return table.ask(text, choices, row) if choices else table.row_error(row, f"{text}; {hint}")


def _stated_rates(table: Table, used: Collection[str]) -> list[Choice]:
    """A note seldom shows which way round its rates are, so both ways are offered."""
    stated = dict(pair for text in table.captions for pair in _rates_in(text, used))
    named = {currency_named(token) for text in table.captions for token in _TOKEN.findall(text)}
    bases = [code for code in used if stated.get(code, 1) == 1] or sorted(named - {"", *used})
    if len(bases) != 1:
        return []
    base, choices = bases[0], []
    stated = {code: rate for code, rate in stated.items() if code != base}
    inverse = {code: Decimal(f"{1 / rate:.{RATE_DIGITS}g}") for code, rate in stated.items()}
    ways = [(base, stated), (base, inverse)]
    if len(stated) == 1:
        ways += [(code, {base: own[code]}) for own in (stated, inverse) for code in own]
    for own, rates in ways:
        worth = " and ".join(f"1 {code} is {rate:f} {own}" for code, rate in rates.items())
        listed = ",".join([f"{own}:1", *(f"{code}:{rate:f}" for code, rate in rates.items())])
        choices.append(Choice(f"{worth}, and the totals are in {own}", {"rates": listed}))
    return choices


def _rates_in(text: str, used: Collection[str]) -> Iterator[tuple[str, Decimal]]:
    """As in `1 EUR = 1.08 USD`, or `EUR 1.08`. A rate goes with the first currency before it."""
    code, is_after_rate = "", False
    for token in _TOKEN.findall(text):
        if not token[0].isdigit():
            own = currency_named(token) or token
            code = code or (own if own in used and not is_after_rate else "")
            is_after_rate = False
        elif code and (rate := Decimal(token.replace(",", "."))) not in (0, 1):
            yield code, rate
            code, is_after_rate = "", "=" in text
