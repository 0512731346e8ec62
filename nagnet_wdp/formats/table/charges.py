"""A charge or a discount beside a price: whether it is for each unit, each row or the supplier."""

import re
from collections.abc import Sequence

from nagnet_wdp.formats.table.column_questions import MATTERS, ask_role
from nagnet_wdp.formats.table.demands import is_unit_of_price
from nagnet_wdp.formats.table.item_parts import keys_of
from nagnet_wdp.formats.table.meanings import meaning_of
from nagnet_wdp.formats.table.numbers import currency_named
from nagnet_wdp.formats.table.price_parts import size_column
from nagnet_wdp.formats.table.profile import is_percent as is_percent_cell
from nagnet_wdp.formats.table.table import IGNORED, OPEN, Table
from nagnet_wdp.formats.table.vocabulary import mentions, noun_after_per, price_unit, scale_of

_ONCE = re.compile(r"order|line|job|item|delivery|lot|bestellung|commande|pedido", re.I)
_ADDED = "shipping", "surcharge"
_PERCENT = re.compile(r"%|percent|pct", re.I)


def role_of_charge(table: Table, column: int, meaning: str, by_unit: bool) -> str:
    name, profile = table.names[column], table.profile(column)
    is_percent = profile.is_percent or bool(_PERCENT.search(name))
    if _is_in_the_price(table, column, is_percent):
        return IGNORED
    if mentions(table.name_of("price"), "inclusive") and meaning in _ADDED:
        added = percent_roles(table, column, "on") if is_percent else ("surcharge", "fixed")
        raise ask_role(table, column, "may be in the price already", *added, "supplier-fixed")
    if mentions(name, "condition") and not is_percent and min(profile.positive, default=0) > 100:
        raise ask_role(table, column, MATTERS, "rebate-from", "free-from", "supplier-fixed")
    is_off, is_small = meaning in ("discount", "rebate"), max(profile.positive, default=0) < 100
    if is_off and is_percent and "rebate-from" in table.roles and table.describes(column, "bidder"):
        return "rebate"
    percents = percent_roles(table, column, "off" if is_off else "on")
    if meaning == "rebate" or (is_off and (mentions(name, "condition") or re.search(r"\d", name))):
        rebate = ["rebate"] if table.describes(column, "bidder") else []
        raise ask_role(table, column, MATTERS, *rebate, *percents)
    if is_percent and not _PERCENT.search(name) and _has_plain_figures(table, column):
        why = "has percents in only some cells; amounts need a column of their own"
        raise ask_role(table, column, why, *percents)
    if is_percent and len(percents) > 1:
        raise ask_role(table, column, "may hold percents or fractions", *percents)
    if is_percent:
        return percents[0]
    percents = percents if is_small else ()
    if is_off:
        raise ask_role(table, column, "may hold percents or amounts", *percents, "discount")
    return _role_of_amount(table, column, meaning, by_unit, percents)


def _role_of_amount(
    table: Table, column: int, meaning: str, by_unit: bool, percents: Sequence[str]
) -> str:
    name, price = table.names[column], table.name_of("price")
    noun, is_scaled = noun_after_per(name), _is_scaled(table)
    basis = noun, scale_of(name)
    if is_scaled and basis == (noun_after_per(price), scale_of(price)) != ("", 1):
        return "rate-surcharge"
    if mentions(noun, "distance", "size"):
        if size_column(table, column) is None:
            why = f"is for each {noun}, and no column counts those"
            is_own = table.scopes.get(column) == "bidder" or may_be_for_supplier(table, column)
            raise ask_role(table, column, why, *["supplier-fixed"] * is_own, "surcharge")
        return "size-surcharge"
    is_shared = may_be_for_supplier(table, column)
    is_for_unit = price_unit(name) and not _ONCE.fullmatch(noun)
    is_as_price = noun in (noun_after_per(price), "unit") or not is_shared
    if is_for_unit and is_as_price and meaning != "fixed" and not is_scaled:
        return "surcharge"
    once: tuple[str, ...] = ("fixed",)
    if table.scopes.get(column) == "bidder":
        once = ("supplier-fixed",)
    elif is_shared and (meaning != "fixed" or is_repeated(table, column)):
        once = ("supplier-fixed", "fixed")
    marks = re.findall(r"[^\w\s.,]|[A-Z]{3}", name + table.sheet.columns[column][0])
    is_money = any(map(currency_named, marks))
    is_whole = is_money or mentions(name, "cost", "rate") or _ONCE.fullmatch(noun)
    if len(once) == 1 and meaning == "fixed":
        return once[0]
    if (
        meaning == "shipping"
        and once[0] == "supplier-fixed"
        and (noun.startswith("order") or (len(once) == 1 and is_whole))
    ):
        return once[0]
    if meaning == "surcharge" and not is_scaled and (is_money or not percents):
        return "surcharge"
    each = ("surcharge", "rate-surcharge")[: 1 + is_scaled] if by_unit else ()
    roles = (*each, *percents, *once) if meaning == "surcharge" else (*once, *each)
    raise ask_role(table, column, MATTERS, *roles)


def _has_plain_figures(table: Table, column: int) -> bool:
    pairs = zip(table.profile(column).figures, table.sheet.columns[column], strict=False)
    return any(figure and not is_percent_cell(cell) for figure, cell in pairs)


def _is_scaled(table: Table) -> bool:
    """Whether the price is for something else than one of the units that are counted."""
    has_factor = any(is_unit_of_price(table, at) for at in table.having(OPEN, "multiplier"))
    return has_factor or "per" in table.roles or scale_of(table.name_of("price")) > 1


def percent_roles(table: Table, column: int, way: str) -> tuple[str, ...]:
    profile = table.profile(column)
    may_be_fractions = not profile.is_percent and max(profile.positive, default=1) < 1
    return (f"fraction-{way}", f"percent-{way}")[not may_be_fractions :]


def may_be_for_supplier(table: Table, column: int) -> bool:
    """It is the same in all of a supplier's rows, and some supplier quotes for several items."""
    pairs = set(keys_of(table, "bidder", "items"))
    has_several = len(set(keys_of(table, "bidder"))) < len(pairs)
    return column not in table.scopes and has_several and table.describes(column, "bidder")


def is_repeated(table: Table, column: int) -> bool:
    """Whether some supplier has it for two items."""
    figures = table.profile(column).figures
    rows = zip(table.cells("bidder"), table.cells("items"), figures, strict=False)
    pairs = {(bidder, item) for bidder, item, figure in rows if figure}
    return len({bidder for bidder, _ in pairs}) < len(pairs)


def _is_in_the_price(table: Table, column: int, is_percent: bool) -> bool:
    """Whether another column comes to the price with this charge, or with all the charges."""
    prices, own = (table.profile(at).figures for at in (table.roles["price"], column))
    added = [at for at, name in enumerate(table.names) if meaning_of(name) in _ADDED]
    rows = zip(*(table.profile(at).figures for at in added), strict=True)
    sums = [sum(filter(None, row)) for row in rows] if column in added else own
    ways = [(own, 0.01), (own, 1)] if is_percent else [(own, 0), (sums, 0)]
    for other in table.having(OPEN, IGNORED):
        for charges, factor in ways:
            figures = zip(prices, table.profile(other).figures, charges, strict=True)
            misses = [
                abs(abs(price - base) - abs(charge * (factor * base or 1)))
                for price, base, charge in figures
                if price and base and charge
            ]
            if other != column and misses and max(misses) < 0.0101:
                return True
    return False
