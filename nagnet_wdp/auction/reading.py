"""What a table was taken to mean. It is decided before any bid is built, and shown to the user."""

from collections.abc import Sequence
from typing import Literal, NamedTuple

from msgspec import Struct

Layout = Literal["list", "long", "across", "grid", "matrix", "transposed-matrix"]
SheetRole = Literal["bids", "items", "rules", "terms", "scenarios", "ignored"]


class Column(NamedTuple):
    name: str
    role: str


class PassedOver(NamedTuple):
    line: int
    why: str


class SheetReading(NamedTuple):
    role: SheetRole
    passed_over: Sequence[PassedOver] = ()
    columns: Sequence[Column] = ()  # those that are not among the table's


class TableReading(Struct, kw_only=True):
    sheet: str = ""
    header_line: int = 0
    layout: Layout = "list"
    columns: list[Column] = []
    passed_over: list[PassedOver] = []  # the rows that are not bids
    shorthand: dict[str, dict[str, int]] = {}  # what stands for other items than its own text
    price_per: str = "bid"  # or `row` or `unit`
    currency: str = ""
    combine: bool = False
    may_combine: bool = False  # only the default keeps a bidder to one bid
    notes: list[str] = []  # whatever else was made of it
    has_scenarios: bool = False  # on a sheet that only `compare` reads
    sheets: dict[str, SheetReading] = {}  # by name, if there are several
