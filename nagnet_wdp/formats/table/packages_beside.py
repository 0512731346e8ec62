"""A tabulation of single lots, with the bids for packages of them on another sheet."""

import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from nagnet import InputError
from nagnet_wdp.formats.table import long_form, tabulation
from nagnet_wdp.formats.table.header import headed
from nagnet_wdp.formats.table.meanings import meaning_of
from nagnet_wdp.formats.table.non_bids import without_non_bids
from nagnet_wdp.formats.table.profile import SAMPLE
from nagnet_wdp.formats.table.roles import with_roles
from nagnet_wdp.formats.table.sheet import Sheet
from nagnet_wdp.formats.table.table import Table

_SEVERAL = re.compile(r"[,;+&]| and | to |\d ?- ?\d")
_NUMBERED = re.compile(r"[^\W\d]+ \d+\b")  # as `Lot 1 Town hall` begins


class Merged(NamedTuple):
    sheet: Sheet  # the list, with a further row for each price of the tabulation
    tabulation: Sheet
    options: Mapping[str, str]  # the defaults with which to read it


def merged(listed: Sheet, others: Sequence[Sheet]) -> Merged | None:
    """Only if the list has nothing but packages, so that the tabulation is no summary of it."""
    packages = _read(listed) if others else None
    if not packages or not {"bidder", "price"} <= packages.roles.keys():
        return None
    columns = [
        at
        for at in packages.having("", "items")
        if all(map(_SEVERAL.search, packages.sheet.columns[at]))
    ]
    for other in others if columns else ():
        singles = _single_bids(other)
        if singles and set(packages.cells("bidder")) <= set(singles.cells("bidder")):
            options = {
                "items-column": packages.names[columns[0]],
                "id-column": "",
                "combine": "yes",
            }
            return Merged(_with_rows(listed, packages, columns[0], singles), other, options)
    return None


def _read(sheet: Sheet) -> Table | None:
    try:
        return with_roles(headed(sheet, {})) if len(sheet) <= SAMPLE else None
    except InputError:
        return None


def _single_bids(sheet: Sheet) -> Table | None:
    """With quantities, its prices would be for one unit, unlike those of the packages."""
    table = _read(sheet)
    if not table or "items" not in table.roles or table.roles.keys() & {"bidder", "price"}:
        return None
    if "quantity" in map(meaning_of, table.names) or sheet.hidden_lines or sheet.hidden_columns:
        return None
    try:
        table = tabulation.with_supplier_columns(without_non_bids(table))
        return long_form.as_list(table, "bidder")
    except InputError:
        return None


def _with_rows(listed: Sheet, packages: Table, column: int, singles: Table) -> Sheet:
    named, rows = " ".join(packages.sheet.columns[column]), []
    for bidder, lot, price in zip(*map(singles.cells, ("bidder", "items", "price")), strict=True):
        rows.append(row := [""] * len(packages.names))
        short = found[0] if (found := _NUMBERED.match(lot)) and lot not in named else lot
        row[packages.roles["bidder"]], row[column], row[packages.roles["price"]] = (
            bidder,
            short,
            price,
        )
    whole = listed.with_columns(map(list, listed.columns), listed.lines)
    whole.extend(singles.sheet.lines, rows)
    whole.name, whole.is_stacked = "", True
    return whole
