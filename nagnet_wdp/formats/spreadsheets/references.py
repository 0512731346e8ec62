"""Cells and areas as a spreadsheet names them: `B12`, `A2:C9`, `A:C`."""

import re
from functools import lru_cache

from nagnet_wdp.auction.limits import MOST_COLUMNS, MOST_ROWS
from nagnet_wdp.formats.table.sheet import Area

_CORNER = re.compile(r"\$?([A-Z]{1,3})?\$?([0-9]{1,8})?")


@lru_cache(MOST_COLUMNS)
def column_of(letters: str) -> int:
    if not re.fullmatch("[A-Z]{1,3}", name := letters.strip("$")):
        raise ValueError(f"{letters} is not a column")
    column = 0
    for letter in name:
        column = 26 * column + ord(letter) - ord("A") + 1
    return column - 1


def cell_name(line: int, column: int) -> str:
    letters = ""
    while column >= 0:
        letters, column = chr(ord("A") + column % 26) + letters, column // 26 - 1
    return f"{letters}{line}"


def area_of(reference: str) -> Area:
    lines, columns = list[int](), list[int]()
    for corner in reference.split(":"):
        if not (corner and (found := _CORNER.fullmatch(corner))):
            raise ValueError(f"{reference} is not a cell or an area")
        columns += [column_of(found[1])] if found[1] else [0, MOST_COLUMNS - 1]
        lines += [int(found[2])] if found[2] else [1, MOST_ROWS]
    return Area(min(lines), max(lines), min(columns), max(columns))
