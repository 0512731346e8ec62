"""In a tender, every column has a role, is known to be harmless, or is asked about."""

import re
from statistics import median

from nagnet_wdp.formats.fields import quoted
from nagnet_wdp.formats.questions import Choice
from nagnet_wdp.formats.table.charges import (
    is_repeated,
    may_be_for_supplier,
    percent_roles,
    role_of_charge,
)
from nagnet_wdp.formats.table.column_questions import MATTERS, TEXTS, ask_role
from nagnet_wdp.formats.table.demands import is_unit_of_price
from nagnet_wdp.formats.table.formula import reference
from nagnet_wdp.formats.table.meanings import has_year, meaning_of
from nagnet_wdp.formats.table.numbers import currency_named
from nagnet_wdp.formats.table.price_parts import UNIT_OF_PRICE, formula_of, names_units
from nagnet_wdp.formats.table.profile import is_constant_for
from nagnet_wdp.formats.table.structure import goes_with
from nagnet_wdp.formats.table.table import IGNORED, OPEN, REMARK, Table
from nagnet_wdp.formats.table.totals import is_in_proportion
from nagnet_wdp.formats.table.vocabulary import (
    mentions,
    noun_after_per,
    price_unit,
    says_only,
    scale_of,
    words_of,
)

_ANY = (
    "surcharge",
    "fixed",
    "percent-off",
    "percent-on",
    "discount",
    "max",
    "min",
    "per",
    "multiplier",
)
_OF_SUPPLIER = (
    *("supplier-fixed", "supplier-max", "supplier-min", "free-from", "rebate-from"),
    *("supplier-max-amount", "percent-off", "percent-on", "surcharge"),
)
LONG_NUMBER = 100_000  # a run of such numbers is of documents, and not of amounts
_BY_NAME = {"step": "step", "breaks_on": "breaks-on", "incumbent": "incumbent", "per": "per"}


def with_limits(table: Table) -> Table:
    """Those that a heading names plainly. They come first, since they bear on the rest."""
    for at in table.others:
        name, profile = table.names[at], table.profile(at)
        meaning, has_digits = (
            meaning_of(name),
            any(map(str.isdigit, "".join(table.sheet.columns[at][:50]))),
        )
        if profile.is_durations:
            continue
        if meaning == "quantity" and not profile.is_numeric and has_digits:
            meaning = "min"  # as `1-99` and `100+` are
        if (
            meaning == "min"
            and has_digits
            and not _has_own_quantities(table, at)
            and "min" not in table.roles
            and table.scopes.get(at) != "bidder"
        ):
            if _may_be_least_order(table, at):
                raise ask_role(table, at, MATTERS, "supplier-min", "min")
            table = table.with_roles({at: "min"})
        elif meaning in _BY_NAME and (
            meaning != "per" or has_digits or not table.describes(at, "items")
        ):
            table = table.with_roles({at: _BY_NAME[meaning]})
        elif (
            meaning == "max"
            and table.scopes.get(at) == "items"
            and not mentions(name, "supplier", "bidder")
        ):
            if profile.is_numeric and not mentions(name, "own_stock"):
                raise ask_role(table, at, MATTERS, "max", "demand")
            table = table.with_roles({at: IGNORED})
        elif meaning == "max" and profile.is_numeric and not may_be_for_supplier(table, at):
            table = table.with_roles(
                {at: "supplier-max" if table.scopes.get(at) == "bidder" else "max"}
            )
    return table


def _has_own_quantities(table: Table, column: int) -> bool:
    """Whether each of its values is wanted, as weight bands are, and so is no price break."""
    counts = [
        at for at in table.having(OPEN, "quantity") if meaning_of(table.names[at]) == "quantity"
    ]
    keys = list(zip(table.cells("items"), table.sheet.columns[column], strict=True))
    return table.profile(column).content == "text" and any(
        at != column
        and not table.describes(at, "items")
        and is_constant_for(keys, table.sheet.columns[at])
        for at in counts
    )


def _may_be_least_order(table: Table, column: int) -> bool:
    """In money, and for all that a supplier wins."""
    if mentions(table.names[column], "price") and table.describes(column, "bidder"):
        return True
    figures = table.profile(column).positive
    is_shared = may_be_for_supplier(table, column) and is_repeated(table, column)
    return is_shared and max(figures, default=0) > 1


def with_every_column(table: Table, by_unit: bool, has_demand: bool) -> Table:
    for at in table.others:
        role = (
            _role_of_figures(table, at, by_unit, has_demand)
            if table.profile(at).is_numeric
            else _role_of_text(table, at)
        )
        table = table.with_roles({at: role})
    _check_thresholds(table)
    _check_scale(table, by_unit)
    return table


def _check_thresholds(table: Table) -> None:
    for threshold, term in (("rebate-from", "rebate"), ("free-from", "supplier-fixed")):
        for at in filter(table.is_chosen, table.having(threshold)):
            if term not in table.roles:
                name = quoted(table.names[at])
                raise table.error(f"{name} is a threshold, but no column has the role {term}")


def _role_of_text(table: Table, column: int) -> str:
    name, is_item_wide = table.names[column], table.describes(column, "items")
    is_ticks = table.profile(column).content == "ticks"
    if not is_item_wide and (meaning_of(name) in ("uom", "pack") or name == UNIT_OF_PRICE):
        _check_units(table, column)
    if is_item_wide or (table.describes(column, "bidder") and not is_ticks):
        varies = column in table.scopes or len(set(table.sheet.columns[column])) > 1
        return "attribute" if varies else REMARK
    if (
        table.profile(column).content == "ticks"
        and not table.keeps_all
        and meaning_of(name) not in ("baseline", "summary")
    ):
        values = sorted(set(table.sheet.columns[column]) - {""}, reverse=True)
        choices = [
            table.adding("keep", f"{name}:{value}", f"only {quoted(value)} counts")
            for value in values[:2]
        ]
        if values and len(set(table.sheet.columns[column])) > 1:
            raise table.ask(
                f"the quotes differ in their {quoted(name)}",
                [*choices, *table.role_choices(column, {IGNORED: TEXTS[IGNORED]})],
            )
    return OPEN


def _check_units(table: Table, column: int) -> None:
    """`EA` and `each` are one unit."""
    cells = table.sheet.columns[column]
    has_counts = any(map(names_units, set(cells)))
    if has_counts or not is_constant_for(table.cells("items"), (c[:1].lower() for c in cells)):
        roles = ("per", "pack") if has_counts else ()
        raise ask_role(table, column, "differs among the quotes for one item", *roles)


def _role_of_figures(table: Table, column: int, by_unit: bool, has_demand: bool) -> str:
    name, meaning = table.names[column], meaning_of(table.names[column])
    if not any(table.profile(column).figures):
        return IGNORED
    if not has_demand and meaning in ("code", "harmless") and _looks_like_counts(table, column):
        raise ask_role(table, column, "may be the quantity wanted", "demand")
    if (by_unit or price_unit(table.name_of("price"))) and _is_length_of_hire(table, column):
        raise ask_role(table, column, "may be what the prices are for", "multiplier", "demand")
    is_numbering = (
        table.profile(column).is_serial
        and min(table.profile(column).positive, default=0) >= LONG_NUMBER
    )
    if table.profile(column).is_durations or (is_numbering and not meaning):
        return IGNORED
    if meaning == "free_from" and table.describes(column, "bidder"):
        return "free-from"
    if mentions(name, "revised") and meaning != "quantity":
        raise ask_role(table, column, MATTERS, "revised")
    if is_unit_of_price(table, column):
        if table.describes(column, "items") or meaning == "distance":
            return "multiplier"
        raise ask_role(table, column, "may be what the prices are for", "per", "pack", "multiplier")
    if meaning == "baseline" or (
        meaning == "price" and has_year(name) and table.describes(column, "items")
    ):
        is_sum = mentions(name, "total", "spend") and not price_unit(name)
        is_plain = table.describes(column, "items") and by_unit and not is_sum
        return "baseline" if is_plain and "baseline" not in table.roles else IGNORED
    is_sure = meaning != "summary" or says_only(name) or table.profile(column).is_serial
    if meaning in ("harmless", "summary", "code", "round", "status") and is_sure:
        return IGNORED
    if meaning in ("discount", "rebate", "surcharge", "shipping", "fixed"):
        return role_of_charge(table, column, meaning, by_unit)
    if meaning == "max":
        raise ask_role(
            table, column, "is the same in all of a supplier's rows", "supplier-max", "max"
        )
    if meaning == "price" and _stands_for_blank_prices(table, column):
        raise ask_role(
            table, column, f"is filled in where {quoted(table.name_of('price'))} is not", "revised"
        )
    if (
        table.describes(column, "items") and len(set(table.cells("items"))) < len(table.sheet)
    ) or table.scopes.get(column) == "items":
        return _role_for_item(table, column, meaning, by_unit, has_demand)
    if meaning in ("price", "total") and _adds_nothing(table, column):
        return IGNORED
    if (
        meaning == "total"
        and table.scopes.get(column) == "bidder"
        and says_only(name, "total", "price", "supplier", "bidder", "filler")
    ):
        return IGNORED
    if table.scopes.get(column) == "bidder" and meaning not in ("tax", "exchange", "pack"):
        if (
            meaning in ("floor", "min")
            and mentions(name, "price")
            and not mentions(name, "condition", "yearly")
        ):
            return "supplier-min"
        is_money = any(map(currency_named, re.findall(r"[^\w\s]|\b[A-Z]{3}\b", name)))
        fitting = (role for role in _OF_SUPPLIER if not (is_money and role == "supplier-max"))
        raise ask_role(table, column, MATTERS, *fitting)
    if "ignore-column" in table.options or not (meaning or by_unit or has_demand):
        return OPEN
    roles = {
        "pack": ("per", "pack"),
        "tax": percent_roles(table, column, "on"),
        "exchange": ("multiplier", "per"),
        "quantity": ("max", "min", "per"),
        "distance": ("multiplier",),
    }
    raise ask_role(table, column, MATTERS, *roles.get(meaning, _ANY))


def _stands_for_blank_prices(table: Table, column: int) -> bool:
    pairs = list(zip(table.profile(column).figures, table.cells("price"), strict=False))
    return column not in table.scopes and all(not price for own, price in pairs if own)


def _looks_like_counts(table: Table, column: int) -> bool:
    """Codes are in order, or all of one length."""
    figures = list(dict.fromkeys(table.profile(column).positive))
    is_mixed = figures != sorted(figures) and len({len(str(n)) for n in figures}) > 1
    return is_mixed and table.profile(column).is_counts and table.scopes.get(column) == "items"


def _is_length_of_hire(table: Table, column: int) -> bool:
    """Unlike a lead time, it is the buyer's, and the same for every supplier."""
    name = table.names[column]
    others = " ".join(word for word in words_of(name) if not mentions(word, "duration", "span"))
    is_named = mentions(name, "duration") or (mentions(name, "span") and says_only(name, "span"))
    is_other = mentions(
        others, "harmless", "shipping", "free", "price", "cost", "baseline", "quantity", "yearly"
    )
    is_wide = table.describes(column, "items") and not is_unit_of_price(table, column)
    return is_named and is_wide and not is_other and not mentions(name, "yearly")


def _role_for_item(table: Table, column: int, meaning: str, by_unit: bool, has_demand: bool) -> str:
    """It describes the item, unless it may be what the price is for."""
    figures, prices = table.profile(column).positive, table.profile(table.roles["price"]).positive
    if not (figures and prices) or "ignore-column" in table.options:
        return IGNORED
    if meaning == "distance" and 20 * median(prices) < median(figures):
        raise ask_role(table, column, "may be what the prices are for", "multiplier")
    if (
        meaning in ("pack", "uom")
        and by_unit
        and mentions(table.name_of("price"), "pack", "quantity")
        and not mentions(table.name_of("supply"), "pack")
    ):
        raise ask_role(table, column, "may be what the prices are for", "per", "pack")
    is_unknown_price = "price-column" in table.options and not meaning_of(table.name_of("price"))
    could_be_demand = meaning in ("", "size", "quantity", "pack", "uom") and not (
        table.profile(column).is_serial and min(figures) == 1
    )
    if (
        could_be_demand
        and not has_demand
        and (by_unit or is_unknown_price or column in table.scopes)
    ):
        raise ask_role(table, column, "may be the quantity wanted", "demand")
    if meaning == "quantity" and by_unit and not mentions(table.names[column], "baseline", "usage"):
        raise ask_role(table, column, "may be what the prices are for", "multiplier", "per")
    noun = noun_after_per(table.name_of("price"))
    if meaning in ("", "size", "quantity") and mentions(noun, "size", "distance", "harmless"):
        raise ask_role(table, column, "may be what the prices are for", "multiplier")
    return IGNORED


def _adds_nothing(table: Table, column: int) -> bool:
    """It is the price with tax, or a list price, or a sum that the other columns account for."""
    name, figures = table.names[column], table.profile(column).figures
    if any(
        is_in_proportion(figures, table.profile(at).figures)
        for at in table.having("price", "total")
    ):
        return True
    charges = (
        meaning_of(own) in ("discount", "surcharge", "shipping", "fixed") for own in table.names
    )
    is_explained = (
        any(charges)
        or table.roles.keys() & {"per", "multiplier"}
        or scale_of(table.name_of("price")) > 1
    )
    if meaning_of(name) == "total" or mentions(name, "net"):
        return bool(is_explained)
    is_settled = mentions(table.name_of("price"), "net") or "price-column" in table.options
    is_plain = says_only(name, "price", "cost", "unit", "total", "filler", "net")
    return is_settled and (is_plain or goes_with(table, column, table.having("price")))


def _check_scale(table: Table, by_unit: bool) -> None:
    """A title may say what the prices are for, and the quantities may be in thousands."""
    if "price" in table.options or "per" in table.roles or not by_unit:
        return
    scales = [scale_of(cell) for row in table.titles for cell in row.cells]
    is_in_thousands = re.search(r"000|thousand|cwt|\((k|m)\)", table.name_of("supply"), re.I)
    own = scale_of(table.name_of("price"))
    scale = max(scales, default=1) if own == 1 else own if is_in_thousands else 1
    if scale > 1:
        price = formula_of(table, is_scaled=False) or reference(table.name_of("price"))
        choices = [
            Choice(
                f"a price is for {scale:,} of the units that are counted",
                {"price": f"({price}) / {scale}"},
            ),
            Choice("it is for one of them", {"price": price}),
        ]
        raise table.ask(f"the prices are said to be for {scale:,}", choices)
