"""In a tender's matrix: which columns are suppliers, or items, and which say more of them.

A column holds bids only on evidence. Its heading says nothing else, and its figures go with those
of the other columns.
"""

import re
from collections.abc import Sequence
from statistics import fmean, median

from nagnet_wdp.formats.fields import quoted
from nagnet_wdp.formats.questions import Choice
from nagnet_wdp.formats.table.meanings import has_year, meaning_of, names_a_measure
from nagnet_wdp.formats.table.non_bids import no_bid_texts
from nagnet_wdp.formats.table.structure import MOST_COMPARED, goes_with, rival_columns
from nagnet_wdp.formats.table.table import IGNORED, Table
from nagnet_wdp.formats.table.totals import is_product
from nagnet_wdp.formats.table.vocabulary import mentions, says_only

_COUNTED = "quantity", "harmless", "size", "distance", "pack", "code"


def with_supplier_columns(table: Table) -> Table:
    """They get the role `prices`. The columns that are left open describe the items."""
    if bands := [at for at in table.bands if table.role_of[at] == "band"]:
        others = (at for at in bands if not _is_supplier_band(table, table.bands[at][0]))
        return table.with_roles(dict.fromkeys(others, IGNORED))
    columns, first = _columns_of_figures(table), min(rival_columns(table), default=0)
    likely = [
        at for at in columns if not (_describes(table.names[at]) or _numbers_the_rows(table, at))
    ]
    counts = [at for at in table.having("quantity", "supply") + columns if at not in likely]
    likely = [at for at in likely if not _is_a_total(table, at, counts, columns)]
    plain = [at for at in likely if meaning_of(table.names[at]) not in ("baseline", "summary")]
    plain = [at for at in plain if not meaning_of(table.names[at])] or plain
    derived = [
        at
        for at in likely
        if meaning_of(table.names[at]) and _is_a_statistic(table, at, plain, likely)
    ]
    likely = [at for at in likely if at not in derived]
    beyond = [at for at in likely if at >= first]
    likely = [
        at
        for at in likely
        if at >= first or mentions(table.names[at], "company") or goes_with(table, at, beyond)
    ]
    has_quantities = "supply" in table.roles or "quantity" in (
        meaning_of(table.names[at]) for at in counts
    )
    for at in columns:
        if (
            at not in likely
            and _stands_among(table, at, likely)
            and not _is_a_statistic(table, at, likely)
        ):
            raise _ask(table, at, "its heading suggests otherwise", True)
    found = [at for at in likely if _is_supplier(table, at, likely, has_quantities)]
    return table.with_roles(dict.fromkeys(found, "prices"))


def _is_a_total(table: Table, column: int, counts: Sequence[int], columns: Sequence[int]) -> bool:
    near = [at for at in columns if abs(at - column) < MOST_COMPARED]
    return any(is_product(table, column, count, rate) for count in counts[:3] for rate in near)


def _is_a_statistic(table: Table, column: int, *groups: Sequence[int]) -> bool:
    """Of one of these groups of columns."""
    for group in groups:
        columns = (table.profile(at).figures for at in dict.fromkeys((column, *group)))
        figures = zip(*columns, strict=True)
        rows = [(own, list(filter(None, rest))) for own, *rest in figures if own and any(rest)]
        for statistic in (min, max, fmean, median) if len(rows) > 2 else ():
            if all(abs(own - statistic(rest)) < 0.011 for own, rest in rows):
                return True
    return False


def _stands_among(table: Table, column: int, suppliers: Sequence[int]) -> bool:
    """A firm may be called `Target` or `Minimax`."""
    meaning = meaning_of(table.names[column])
    is_usual = meaning in ("baseline", "summary", "total", "price", "quantity")
    is_between = bool(suppliers) and suppliers[0] < column < suppliers[-1]
    is_beside = bool(suppliers) and column > suppliers[0] and not is_usual
    return (is_between or is_beside) and goes_with(table, column, suppliers)


def _is_supplier(table: Table, column: int, likely: Sequence[int], has_quantities: bool) -> bool:
    name, rivals = table.names[column], [at for at in likely if at != column]
    if "ignore-column" in table.options or mentions(name, "company"):
        return True
    if len(rivals) > 1 and not goes_with(table, column, rivals):
        if meaning_of(name):
            return False
        raise _ask(table, column, "its figures are unlike the suppliers' prices", has_quantities)
    meaning = meaning_of(name)
    if meaning in _COUNTED and table.profile(column).is_counts and column == likely[0]:
        if meaning == "quantity" and (len(rivals) < 2 or mentions(name, "demand", "usage")):
            return False
        raise _ask(table, column, "its heading suggests otherwise", False)
    is_incumbent = mentions(name, "incumbent") and not says_only(re.sub(r"\(.*\)", "", name))
    is_shared = sum(meaning_of(table.names[at]) == meaning for at in rivals) >= len(rivals) / 2
    is_odd = meaning in ("baseline", "summary") or (meaning == "price" and len(rivals) > 1)
    if (is_odd and not (is_incumbent or is_shared)) or (
        has_year(name) and not all(has_year(table.names[at]) for at in rivals)
    ):
        raise _ask(table, column, "its heading suggests otherwise", True)
    if len(rivals) > 2 and column == likely[-1] and _repeats_one_of(table, column, rivals):
        raise _ask(table, column, "it always repeats another column", True)
    return True


def with_item_columns(table: Table) -> Table:
    """The same, where each row is a supplier's. The columns that are left open describe those."""
    found = []
    for at in _columns_of_figures(table):
        name = table.names[at]
        is_term = meaning_of(name) not in ("", "price", "code", "size") and says_only(name)
        if "ignore-column" in table.options or not is_term:
            found.append(at)
        elif meaning_of(name) in ("shipping", "fixed"):
            choices = {
                "supplier-fixed": "it is paid once to each supplier that wins",
                "prices": "it is an item to buy",
                IGNORED: "it does not bear on the award",
            }
            ways = (
                Choice(text, {**options, "layout": "matrix"})
                for text, options in table.role_choices(at, choices)
            )
            raise table.ask(f"the column {quoted(name)} may not be an item", ways)
    return table.with_roles(dict.fromkeys(found, "prices"))


def _columns_of_figures(table: Table) -> list[int]:
    no_bid = no_bid_texts(table)

    def has_prices(column: int) -> bool:
        cells = zip(table.sheet.columns[column], table.profile(column).figures, strict=False)
        offered = [
            figure is not None for cell, figure in cells if cell and cell.lower() not in no_bid
        ]
        is_time = table.profile(column).content == "dates" or table.profile(column).is_durations
        return 3 * sum(offered) > len(offered) and not is_time

    return list(filter(has_prices, table.others))


def _describes(name: str) -> bool:
    """A heading such as `Price` may yet be a supplier's."""
    if meaning_of(name) == "price":
        return names_a_measure(name) and has_year(name)
    return names_a_measure(name) and (bool(meaning_of(name)) or has_year(name))


def _is_supplier_band(table: Table, owner: str) -> bool:
    columns = [at for at, (own, _) in table.bands.items() if own == owner]
    is_known = meaning_of(owner) in ("baseline", "summary") or has_year(owner)
    if not is_known or any(map(table.is_chosen, columns)) or mentions(owner, "company"):
        return True
    if not says_only(owner):
        raise _ask(table, columns[0], "its heading suggests otherwise", True)
    return False


def _numbers_the_rows(table: Table, column: int) -> bool:
    figures = table.profile(column).positive
    is_first = column < table.roles["items"] and figures == sorted(figures)
    return is_first or (
        table.profile(column).is_serial and figures == sorted(figures) and figures[:1] == [1]
    )


def _repeats_one_of(table: Table, column: int, rivals: Sequence[int]) -> bool:
    rows = [
        row
        for row in zip(*(table.profile(at).figures for at in (column, *rivals)), strict=True)
        if row[0]
    ]
    return len(rows) > 2 and all(own in others for own, *others in rows)


def _ask(table: Table, column: int, why: str, has_quantities: bool) -> Exception:
    choices = {} if has_quantities else {"demand": "it is the quantity wanted"}
    choices |= {IGNORED: "it does not bear on the award", "prices": "it holds a supplier's prices"}
    text = f"the column {quoted(table.names[column])} may not be a supplier's, since {why}"
    return table.ask(text, table.role_choices(column, choices))
