"""A price made of several columns: a surcharge, a discount, a rate a mile, a price for 100."""

import re
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction

from nagnet import InputError
from nagnet_wdp.auction.money import as_decimal
from nagnet_wdp.formats.fields import quoted
from nagnet_wdp.formats.table.cells import TypedNumber
from nagnet_wdp.formats.table.formula import parse, reference, references
from nagnet_wdp.formats.table.meanings import meaning_of
from nagnet_wdp.formats.table.non_bids import no_bid_texts, unknown_price
from nagnet_wdp.formats.table.numbers import NumberParser
from nagnet_wdp.formats.table.profile import exact_figure, is_percent
from nagnet_wdp.formats.table.table import IGNORED, OPEN, Table
from nagnet_wdp.formats.table.term_cells import range_in
from nagnet_wdp.formats.table.vocabulary import CELLS, VOID, mentions, noun_after_per, scale_of

UNIT_OF_PRICE = "Unit of the price"  # the heading for what follows the prices in their cells
MOST_PLACES = 8  # of a price that is worked out
_POINT_SIGNS = re.compile(
    r"\u00a3|\$\d+,\d{3}|\b(GBP|USD)\b|[\u3040-\u9fff]"
)  # their users write a point
_UNITS_OF_SALE = {
    "m": 1000,
    "mille": 1000,
    "thousand": 1000,
    "c": 100,
    "hundred": 100,
    "dozen": 12,
    "doz": 12,
    "dz": 12,
}
_FACTORS = {
    "percent-off": "(1 - {} / 100)",
    "fraction-off": "(1 - {})",
    "percent-on": "(1 + {} / 100)",
    "fraction-on": "(1 + {})",
}
_PARTS = (
    "price",
    "rate-surcharge",
    "multiplier",
    "per",
    "surcharge",
    "size-surcharge",
    "discount",
    *_FACTORS,
)
FIGURES = (
    *(*_PARTS, "supply", "reserve", "quantity", "min", "max", "fixed", "pack", "step", "baseline"),
    *("supplier-fixed", "supplier-max", "supplier-min", "free-from", "rebate", "rebate-from"),
    "supplier-max-amount",
)


def parser_of(table: Table, cells: Iterable[tuple[str, int]] | None = None) -> NumberParser:
    """`cells` are those that show the decimal mark; by default, all that have a role as figures."""
    columns, lines = table.sheet.columns, table.sheet.lines
    telling = (c for at in table.having(*FIGURES) for c in NumberParser.telling(columns[at], lines))
    numbers = NumberParser(cells or telling, table.options.get("decimal"), table.sheet.likely_point)
    if not (numbers.mark or cells):  # a column with no role may show it
        shown = (at for at in table.having(OPEN, IGNORED) if table.profile(at).content == "numbers")
        with suppress(InputError):
            numbers = NumberParser(
                (c for at in shown for c in NumberParser.telling(columns[at], lines)),
                None,
                table.sheet.likely_point,
            )
    if not numbers.mark and any(map(_POINT_SIGNS.search, (*table.names, *table.captions))):
        numbers.mark = "."
    return numbers


def formula_of(table: Table, is_scaled: bool = True) -> str:
    """Empty if the price column is all there is to it."""
    if "price" in table.options:
        return table.options["price"]

    def named(role: str) -> list[str]:
        return [reference(table.names[at]) for at in table.having(role)]

    text = plain = reference(table.name_of("price"))
    for role, factor in _FACTORS.items():
        text += "".join(f" * {factor.format(name)}" for name in named(role))
    if added := named("rate-surcharge"):
        text = f"({' + '.join([text, *added])})"
    text += "".join(f" * {name}" for name in named("multiplier"))
    text += "".join(f" / {name}" for name in named("per"))
    if (scale := scale_of(table.name_of("price"))) > 1 and is_scaled and "per" not in table.roles:
        text += f" / {scale}"
    text += "".join(f" + {name}" for name in named("surcharge"))
    for at in table.having("size-surcharge"):
        if (size := size_column(table, at)) is None:
            raise table.error(f"no column says what {quoted(table.names[at])} is multiplied by")
        text += f" + {reference(table.names[at])} * {reference(table.names[size])}"
    text += "".join(f" - {name}" for name in named("discount"))
    return "" if text == plain else text


def size_column(table: Table, charge: int) -> int | None:
    """As `Miles` is for `Fuel per mile`."""
    kind = "distance" if mentions(noun_after_per(table.names[charge]), "distance") else "size"
    found = [at for at, name in enumerate(table.names) if meaning_of(name) == kind]
    return found[0] if len(found) == 1 else None


def with_formula_columns(table: Table) -> Table:
    """Those that `-o price=` names are accounted for. The first stands for the price."""
    columns = [
        at
        for name in references(table.options.get("price", ""))
        if (at := table.find_column(name)) is not None
    ]
    roles = {at: "price-part" for at in columns if not table.role_of[at]}
    return table.with_roles(
        roles | ({} if "price" in table.roles else dict.fromkeys(columns[:1], "price"))
    )


def with_revisions(table: Table) -> Table:
    """A later price replaces the first, wherever there is one."""
    for column in table.having("revised"):
        _check_none_withdrawn(table, column)
        pairs = zip(table.cells("price"), table.sheet.columns[column], strict=True)
        prices = [later if any(map(str.isdigit, later)) else first for first, later in pairs]
        table = table.with_cells({table.roles["price"]: prices})
    return table


def _check_none_withdrawn(table: Table, column: int) -> None:
    name, cells, no_bid = table.names[column], table.sheet.columns[column], no_bid_texts(table)
    for cell in dict.fromkeys(cells) if not table.keeps_all else ():
        if VOID.search(cell) or (cell.lower() in no_bid and len(cell) > len("n/a")):
            choices = [
                table.adding("drop", f"{name}:{cell}", "the bid is withdrawn"),
                table.adding("keep", "all", "the first price stands"),
            ]
            raise table.ask(f"{quoted(name)} says {quoted(cell)}", choices, cells.index(cell))


def with_whole_prices(table: Table) -> Table:
    if not (text := formula_of(table)):
        return table
    formula, numbers, no_bid = parse(text), parser_of(table), no_bid_texts(table) | {""}
    columns = {name: table.find_column(name) for name in references(text)}
    for name in (name for name, column in columns.items() if column is None):
        raise table.error(f"no column is called {quoted(name)}")
    prices, is_rounded = list(table.cells("price")), False

    def value_of(name: str) -> Fraction:
        column = columns[name] or 0
        cell, role = table.sheet.columns[column][at], table.role_of[column]
        if role == "per":
            return Fraction(units_in(cell, numbers))
        if role != "price" and (cell.lower() in no_bid or not any(map(str.isdigit, cell))):
            if role == "multiplier" or cell.lower() not in no_bid | CELLS["nothing"]:
                raise InputError(f"under {quoted(name)}, {quoted(cell)} is not a number")
            return Fraction()
        value = Fraction(
            as_decimal(
                *numbers.amount(
                    cell if role == "price" else exact_figure(cell), f"under {quoted(name)},"
                )
            )
        )
        share = value / 100 if cell.endswith("%") else value
        return share * 100 if is_percent(cell) and role.startswith("percent") else share

    for at in (at for at, cell in enumerate(prices) if cell and at not in table.kinds):
        if type(prices[at]) is str and not any(map(str.isdigit, prices[at])):
            raise unknown_price(table, at)
        try:
            exact = formula(value_of) * 10**MOST_PLACES
        except ZeroDivisionError:
            raise table.row_error(at, f"{text} divides by zero") from None
        except InputError as error:
            raise table.row_error(at, error) from None
        is_rounded |= exact.denominator > 1
        prices[at] = cell = TypedNumber(f"{as_decimal(round(exact), MOST_PLACES).normalize():f}")
        cell.currency = numbers.currency
    marks = {"decimal": "comma" if numbers.mark == "," else "point"} if numbers.mark else {}
    table = replace(
        table.with_cells({table.roles["price"]: prices}), options={**marks, **table.options}
    )
    return table.with_note(f"a price is {text}" + f", to {MOST_PLACES} places" * is_rounded)


def names_units(cell: str) -> bool:
    return any(map(str.isdigit, cell)) or cell.lower() in _UNITS_OF_SALE


def units_in(cell: str, numbers: NumberParser) -> Fraction:
    """As in `100`, `per 1,000`, `M` or `box of 12`. It is one if nothing is said."""
    if isinstance(cell, TypedNumber):
        return Fraction(cell)
    if found := range_in(cell):
        return Fraction(as_decimal(*numbers.amount(found[0], "the number of units")))
    return Fraction(_UNITS_OF_SALE.get(cell.lower().removeprefix("per ").strip("/ ."), 1))
