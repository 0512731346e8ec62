"""In a tender's matrix: which columns are suppliers, or items, and which say more of them.

A column holds bids only on evidence. Its heading says nothing else, and its figures go with those
of the other columns.
"""

from collections.abc import Sequence
from statistics import median

from nagnet_wdp.formats.fields import quoted
from nagnet_wdp.formats.table.meanings import has_year, meaning_of
from nagnet_wdp.formats.table.non_bids import no_bid_texts
from nagnet_wdp.formats.table.table import IGNORED, Table
from nagnet_wdp.formats.table.vocabulary import mentions, says_only

LIKE = 2.5  # a price is like the others for its item if it is within this factor of them
LIKE_SHARE = 0.6


def with_supplier_columns(table: Table) -> Table:
    """They get the role `prices`. The columns that are left open describe the items."""
    bands = {at: owner for at, (owner, _) in table.bands.items() if table.role_of[at] == "band"}
    if bands:
        return table.with_roles(
            {at: IGNORED for at, owner in bands.items() if not _is_supplier_band(table, owner)}
        )
    columns = _columns_of_figures(table)
    likely = [
        at for at in columns if not _describes(table.names[at]) and not _numbers_the_rows(table, at)
    ]
    counts = (meaning_of(table.names[at]) == "quantity" for at in columns if at not in likely)
    found, quantities = [], "supply" in table.roles or any(counts)
    for at in likely:
        name, rivals = table.names[at], [other for other in likely if other != at]
        kinds = {meaning_of(table.names[other]) for other in rivals}
        is_odd_price = meaning_of(name) == "price" and len(rivals) > 1 and "price" not in kinds
        if "ignore-column" in table.options or mentions(name, "company"):
            found.append(at)
        elif not _goes_with(table, at, rivals) and len(rivals) > 1:
            if not meaning_of(name):
                raise _ask(table, at, "its figures are unlike the suppliers' prices", quantities)
        elif meaning_of(name) in ("baseline", "summary") or has_year(name) or is_odd_price:
            raise _ask(table, at, "its heading suggests otherwise", True)
        elif len(rivals) > 2 and at == likely[-1] and _repeats_one_of(table, at, rivals):
            raise _ask(table, at, "it always repeats another column", True)
        else:
            found.append(at)
    return table.with_roles(dict.fromkeys(found, "prices"))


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
            raise table.ask(
                f"the column {quoted(name)} may not be an item", table.role_choices(at, choices)
            )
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
    """All of its words are known, and it is not just `Supplier 2` or `Quote B`."""
    if mentions(name, "supplier", "bidder") and meaning_of(name) in ("", "price", "code"):
        return False
    if meaning_of(name) == "quantity":
        return not mentions(name, "company")
    if meaning_of(name) == "price":
        return has_year(name) and says_only(name)
    return says_only(name) and (bool(meaning_of(name)) or has_year(name))


def _is_supplier_band(table: Table, owner: str) -> bool:
    columns = [at for at, (own, _) in table.bands.items() if own == owner]
    if any(map(table.is_chosen, columns)) or mentions(owner, "company"):
        return True
    if meaning_of(owner) in ("baseline", "summary") and not says_only(owner):
        raise _ask(table, columns[0], "its heading suggests otherwise", True)
    return not _describes(owner)


def _numbers_the_rows(table: Table, column: int) -> bool:
    figures = table.profile(column).positive
    is_first = column < table.roles["items"] and figures == sorted(figures)
    return is_first or (
        table.profile(column).is_serial and figures == sorted(figures) and figures[:1] == [1]
    )


def _goes_with(table: Table, column: int, rivals: Sequence[int]) -> bool:
    rows = zip(*(table.profile(at).figures for at in (column, *rivals)), strict=True)
    ratios = [own / median(filter(None, others)) for own, *others in rows if own and any(others)]
    return sum(1 / LIKE < ratio < LIKE for ratio in ratios) >= LIKE_SHARE * len(ratios)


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
