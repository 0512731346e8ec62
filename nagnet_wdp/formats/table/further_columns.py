"""In a tender, every column has a role, is known to be harmless, or is asked about."""

import re
from statistics import median

from nagnet import InputError
from nagnet_wdp.formats.fields import quoted
from nagnet_wdp.formats.questions import Choice
from nagnet_wdp.formats.table.demands import DEMAND, is_unit_of_price
from nagnet_wdp.formats.table.item_parts import keys_of
from nagnet_wdp.formats.table.meanings import has_year, meaning_of
from nagnet_wdp.formats.table.numbers import currency_named
from nagnet_wdp.formats.table.table import IGNORED, OPEN, REMARK, Table
from nagnet_wdp.formats.table.totals import is_in_proportion
from nagnet_wdp.formats.table.vocabulary import (
    mentions,
    noun_after_per,
    price_unit,
    says_only,
    scale_of,
)

TEXTS = {
    "surcharge": "it is added to the price of each unit",
    "rate-surcharge": "it is added to the price, and is for as much as that is",
    "discount": "it is taken off the price of each unit",
    "percent-on": "it is a percent that is added to the price",
    "percent-off": "it is a percent that is taken off the price",
    "fraction-on": "it is a part of the price that is added, as 0.05 is 5%",
    "fraction-off": "it is a part of the price that is taken off, as 0.05 is 5%",
    "fixed": "it is paid once for each row that wins",
    "supplier-fixed": "it is paid once to each supplier that wins anything",
    "max": "it is the most that the supplier can deliver of that item",
    "supplier-max": "it is the most that the supplier can deliver in all",
    "supplier-min": "it is the least amount for which the supplier takes an order",
    "revised": "it replaces the price, wherever it is filled in",
    "min": "it is the least quantity for that price",
    "multiplier": "the price is to be multiplied by it",
    "per": "the price is for so many units",
    "pack": "the price is for a pack of so many units, and only whole packs are bought",
    "rebate": "it is taken off all of a supplier's business, once that reaches the threshold",
    "rebate-from": "it is the amount of business from which the rebate is given",
    "demand": DEMAND,
    IGNORED: "it does not bear on the award",
}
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
_BY_NAME = {"step": "step", "breaks_on": "breaks-on", "incumbent": "incumbent", "per": "per"}
_ONCE = re.compile(r"\b(order|line|job|item|delivery|lot)\b", re.I)


def with_limits(table: Table) -> Table:
    """Those that a heading names plainly. They come first, since they bear on the rest."""
    for at in table.others:
        name, profile = table.names[at], table.profile(at)
        meaning, has_digits = (
            meaning_of(name),
            any(map(str.isdigit, "".join(table.sheet.columns[at][:50]))),
        )
        if meaning == "quantity" and not profile.is_numeric and has_digits:
            meaning = "min"  # as `1-99` and `100+` are
        if (
            meaning == "min"
            and has_digits
            and "min" not in table.roles
            and table.scopes.get(at) != "bidder"
        ):
            if _may_be_least_order(table, at):
                raise _ask(table, at, "could change the award", "supplier-min", "min")
            table = table.with_roles({at: "min"})
        elif meaning in _BY_NAME and (
            meaning != "per" or has_digits or not table.describes(at, "items")
        ):
            table = table.with_roles({at: _BY_NAME[meaning]})
        elif meaning == "max" and profile.is_numeric and not _may_be_for_supplier(table, at):
            table = table.with_roles(
                {at: "supplier-max" if table.scopes.get(at) == "bidder" else "max"}
            )
    return table


def _may_be_least_order(table: Table, column: int) -> bool:
    """In money, and for all that a supplier wins."""
    if mentions(table.names[column], "price") and table.describes(column, "bidder"):
        return True
    figures = table.profile(column).positive
    is_shared = _may_be_for_supplier(table, column) and _is_repeated(table, column)
    return is_shared and max(figures, default=0) > 1


def with_every_column(table: Table, by_unit: bool, has_demand: bool) -> Table:
    for at in table.others:
        role = (
            _role_of_figures(table, at, by_unit, has_demand)
            if table.profile(at).is_numeric
            else _role_of_text(table, at)
        )
        table = table.with_roles({at: role})
    _check_scale(table, by_unit)
    return table


def _ask(table: Table, column: int, why: str, *roles: str) -> InputError:
    choices = table.role_choices(column, {role: TEXTS[role] for role in (*roles, IGNORED)})
    if meaning_of(name := table.names[column]) in ("price", "total", ""):
        own = {
            "price-column": name,
            **table.role_choices(table.roles["price"], {IGNORED: ""})[0].options,
        }
        choices.append(Choice("it is the price", own))
    return table.ask(f"the column {quoted(name)} {why}", choices)


def _role_of_text(table: Table, column: int) -> str:
    name, is_item_wide = table.names[column], table.describes(column, "items")
    is_ticks = table.profile(column).content == "ticks"
    if is_item_wide or (table.describes(column, "bidder") and not is_ticks):
        varies = column in table.scopes or len(set(table.sheet.columns[column])) > 1
        return "attribute" if varies else REMARK
    if meaning_of(name) in ("uom", "pack") and any(
        map(str.isdigit, "".join(table.sheet.columns[column][:200]))
    ):
        raise _ask(table, column, "differs among the quotes for one item", "per", "pack")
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
        if values:
            raise table.ask(
                f"the quotes differ in their {quoted(name)}",
                [*choices, *table.role_choices(column, {IGNORED: TEXTS[IGNORED]})],
            )
    return OPEN


def _role_of_figures(table: Table, column: int, by_unit: bool, has_demand: bool) -> str:
    name, meaning = table.names[column], meaning_of(table.names[column])
    if table.profile(column).is_durations or not any(table.profile(column).figures):
        return IGNORED
    if mentions(name, "revised") and meaning != "quantity":
        raise _ask(table, column, "could change the award", "revised")
    if is_unit_of_price(table, column):
        if table.describes(column, "items") or meaning == "distance":
            return "multiplier"
        raise _ask(table, column, "may be what the prices are for", "per", "pack", "multiplier")
    if meaning == "baseline" or (
        meaning == "price" and has_year(name) and table.describes(column, "items")
    ):
        is_plain = table.describes(column, "items") and by_unit and not mentions(name, "total")
        return "baseline" if is_plain and "baseline" not in table.roles else IGNORED
    if meaning in ("harmless", "summary", "code", "round", "status") and (
        says_only(name) or meaning != "summary"
    ):
        return IGNORED
    if meaning in ("discount", "rebate", "surcharge", "shipping", "fixed"):
        return _role_of_charge(table, column, meaning, by_unit)
    if meaning == "max":
        raise _ask(table, column, "is the same in all of a supplier's rows", "supplier-max", "max")
    if (
        table.describes(column, "items") and len(set(table.cells("items"))) < len(table.sheet)
    ) or table.scopes.get(column) == "items":
        return _role_for_item(table, column, meaning, by_unit, has_demand)
    if meaning in ("price", "total") and _adds_nothing(table, column):
        return IGNORED
    if table.scopes.get(column) == "bidder" and meaning in (
        "",
        "price",
        "floor",
        "min",
        "quantity",
        "total",
    ):
        raise _ask(
            table,
            column,
            "could change the award",
            "supplier-fixed",
            "supplier-max",
            "supplier-min",
            "rebate-from",
            "percent-off",
            "percent-on",
            "surcharge",
        )
    if "ignore-column" in table.options or not (meaning or by_unit or has_demand):
        return OPEN
    roles = {
        "pack": ("per", "pack"),
        "tax": _percents(table, column, "on"),
        "exchange": ("multiplier", "per"),
        "quantity": ("max", "min", "per"),
        "distance": ("multiplier",),
    }
    raise _ask(table, column, "could change the award", *roles.get(meaning, _ANY))


def _role_for_item(table: Table, column: int, meaning: str, by_unit: bool, has_demand: bool) -> str:
    """It describes the item, unless it may be what the price is for."""
    figures, prices = table.profile(column).positive, table.profile(table.roles["price"]).positive
    if not (figures and prices) or "ignore-column" in table.options:
        return IGNORED
    if meaning == "distance" and 20 * median(prices) < median(figures):
        raise _ask(table, column, "may be what the prices are for", "multiplier")
    if (
        meaning in ("pack", "uom")
        and by_unit
        and mentions(table.name_of("price"), "pack", "quantity")
    ):
        raise _ask(table, column, "may be what the prices are for", "per", "pack")
    is_unknown_price = "price-column" in table.options and not meaning_of(table.name_of("price"))
    could_be_demand = meaning in ("", "size", "quantity") and not (
        table.profile(column).is_serial and min(figures) == 1
    )
    if (
        could_be_demand
        and not has_demand
        and (by_unit or is_unknown_price or column in table.scopes)
    ):
        raise _ask(table, column, "may be the quantity wanted", "demand")
    noun = noun_after_per(table.name_of("price"))
    if meaning in ("", "size", "quantity") and mentions(noun, "size", "distance", "harmless"):
        raise _ask(table, column, "may be what the prices are for", "multiplier")
    return IGNORED


def _role_of_charge(table: Table, column: int, meaning: str, by_unit: bool) -> str:
    name, profile = table.names[column], table.profile(column)
    is_percent = profile.is_percent or bool(re.search(r"%|percent|pct", name, re.I))
    if _is_in_the_price(table, column, is_percent):
        return IGNORED
    if mentions(name, "condition") and not is_percent and min(profile.positive, default=0) > 100:
        raise _ask(table, column, "could change the award", "rebate-from")
    is_off, is_small = meaning in ("discount", "rebate"), max(profile.positive, default=0) < 100
    percents = _percents(table, column, "off" if is_off else "on")
    if meaning == "rebate" or (is_off and (mentions(name, "condition") or re.search(r"\d", name))):
        raise _ask(
            table,
            column,
            "could change the award",
            *["rebate"] * table.describes(column, "bidder"),
            *percents,
        )
    if is_percent:
        if len(percents) > 1:
            raise _ask(table, column, "may hold percents or fractions", *percents)
        return percents[0]
    if is_off:
        raise _ask(table, column, "may hold percents or amounts", *percents * is_small, "discount")
    noun, own_noun = noun_after_per(name), noun_after_per(table.name_of("price"))
    is_scaled = (
        "per" in table.roles
        or scale_of(table.name_of("price")) > 1
        or any(
            is_unit_of_price(table, at)
            for at in range(len(table.names))
            if table.role_of[at] in (OPEN, "multiplier")
        )
    )
    if (
        is_scaled
        and noun == own_noun
        and scale_of(name) == scale_of(table.name_of("price"))
        and (noun or scale_of(name) > 1)
    ):
        return "rate-surcharge"
    if (
        price_unit(name)
        and meaning != "fixed"
        and not _ONCE.fullmatch(noun)
        and (noun in (own_noun, "unit") or not _may_be_for_supplier(table, column))
        and not is_scaled
        and not mentions(noun, "distance", "size")
    ):
        return "surcharge"
    is_shared = _may_be_for_supplier(table, column) and (
        meaning != "fixed" or _is_repeated(table, column)
    )
    once = ("supplier-fixed", "fixed") if is_shared else ("fixed",)
    if table.scopes.get(column) == "bidder":
        once = ("supplier-fixed",)
    is_money = any(
        currency_named(mark)
        for mark in re.findall(r"[^\w\s.,]|[A-Z]{3}", name + table.sheet.columns[column][0])
    )
    if len(once) == 1 and (
        meaning == "fixed"
        or (
            meaning == "shipping"
            and (mentions(name, "cost", "rate") or is_money)
            and once == ("supplier-fixed",)
        )
    ):
        return once[0]
    if meaning == "surcharge" and not is_scaled and (is_money or not is_small):
        return "surcharge"
    each = ("surcharge", "rate-surcharge")[: 1 + is_scaled] if by_unit else ()
    roles = (*each, *percents * is_small, *once) if meaning == "surcharge" else (*once, *each)
    raise _ask(table, column, "could change the award", *roles)


def _percents(table: Table, column: int, way: str) -> tuple[str, ...]:
    profile = table.profile(column)
    may_be_fractions = not profile.is_percent and max(profile.positive, default=1) < 1
    return (f"fraction-{way}", f"percent-{way}")[not may_be_fractions :]


def _may_be_for_supplier(table: Table, column: int) -> bool:
    """It is the same in all of a supplier's rows, and some supplier quotes for several items."""
    pairs = set(keys_of(table, "bidder", "items"))
    has_several = len(set(keys_of(table, "bidder"))) < len(pairs)
    return column not in table.scopes and has_several and table.describes(column, "bidder")


def _is_repeated(table: Table, column: int) -> bool:
    """Whether some supplier has it for two items."""
    rows = zip(
        table.cells("bidder"), table.cells("items"), table.profile(column).figures, strict=False
    )
    pairs = {(bidder, item) for bidder, item, figure in rows if figure}
    return len({bidder for bidder, _ in pairs}) < len(pairs)


def _is_in_the_price(table: Table, column: int, is_percent: bool) -> bool:
    """Whether another column, with this charge, comes to the price."""
    prices, charges = (table.profile(at).figures for at in (table.roles["price"], column))
    for other in (
        at for at in table.having(OPEN, IGNORED) if at != column and table.profile(at).is_numeric
    ):
        rows = [
            row
            for row in zip(prices, table.profile(other).figures, charges, strict=True)
            if all(row)
        ]
        for factor in (0.01, 1) if is_percent else (0,):
            changes = (
                (abs((p or 0) - (b or 0)), (c or 0) * (factor * (b or 0) or 1)) for p, b, c in rows
            )
            if rows and all(abs(change - abs(charge)) < 0.0101 for change, charge in changes):
                return True
    return False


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
    return mentions(table.name_of("price"), "net") or "price-column" in table.options


def _check_scale(table: Table, by_unit: bool) -> None:
    """A title may say what the prices are for, and the quantities may be in thousands."""
    if "price" in table.options or "per" in table.roles or not by_unit:
        return
    scales = [scale_of(cell) for row in table.titles for cell in row.cells]
    is_in_thousands = re.search(r"000|thousand|cwt|\((k|m)\)", table.name_of("supply"), re.I)
    own, price = scale_of(table.name_of("price")), f"[{table.name_of('price')}]"
    if (scale := max(scales, default=1) if own == 1 else own if is_in_thousands else 1) > 1:
        choices = [
            Choice(
                f"a price is for {scale:,} of the units that are counted",
                {"price": f"{price} / {scale}"},
            ),
            Choice("it is for one of them", {"price": price}),
        ]
        raise table.ask(f"the prices are said to be for {scale:,}", choices)
