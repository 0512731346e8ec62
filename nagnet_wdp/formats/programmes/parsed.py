"""A linear programme as its file gives it. Columns are known by their positions."""

from collections.abc import Callable

import msgspec
from msgspec import Struct

from nagnet_wdp.auction.bundles import Numbering
from nagnet_wdp.formats.programmes.numbers import Number


class Constraint(Struct):
    """None is no limit."""

    name: str
    terms: dict[int, Number]
    least: Number | None
    most: Number | None


class ParsedProgramme(Struct):
    line_of: Callable[[str], int | None]  # where a column is first named
    maximises: bool = False
    columns: Numbering = msgspec.field(default_factory=Numbering)
    costs: dict[int, Number] = {}
    constant: Number = 0
    constraints: list[Constraint] = []
    integers: set[int] = set()
    least: dict[int, Number | None] = {}  # zero for a column that is not here
    most: dict[int, Number | None] = {}  # None for one that is not here
    notes: list[str] = []  # on how it was read
