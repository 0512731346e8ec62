"""A sheet's rows below the header, with what has been found out about them.

It never changes. A detector looks at one table, and returns another that says more.
"""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

from nagnet import InputError
from nagnet_wdp.auction.reading import Column, PassedOver
from nagnet_wdp.formats.fields import quoted
from nagnet_wdp.formats.questions import Choice, Question, on_sheet, placed, sheet_of
from nagnet_wdp.formats.table.profile import Profile, is_constant_for, profile_of
from nagnet_wdp.formats.table.row_kinds import kinds_in
from nagnet_wdp.formats.table.sheet import Row, Sheet
from nagnet_wdp.formats.table.vocabulary import key_of

OPEN, REMARK, IGNORED = "", "remark", "ignored"  # a remark may still say that a bid is void
MOST_CHOICES = 8


class Origin(NamedTuple):
    """Of a column that was joined from another sheet."""

    sheet: str
    lines: Mapping[str, int]  # where each of its texts first stands


@dataclass(frozen=True)
class Table:
    sheet: Sheet
    header: Row
    names: tuple[str, ...]
    role_of: tuple[str, ...]
    options: Mapping[str, str]
    titles: tuple[Row, ...] = ()
    layout: str = ""  # that an option or the cells have settled
    asides: tuple[Row, ...] = ()  # notes among or below the bids, and the rows of other sheets
    bands: Mapping[int, tuple[str, str]] = field(default_factory=dict)  # a supplier, and a measure
    scopes: Mapping[int, str] = field(default_factory=dict)  # "items" or "bidder", if it is sure
    origins: Mapping[int, Origin] = field(default_factory=dict)
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    passed_over: tuple[PassedOver, ...] = ()
    passed_rows: tuple[Row, ...] = ()  # of stacked sheets, where a line does not say which row
    unquoted: tuple[str, ...] = ()  # the items whose rows all say that there is no bid
    heeded: frozenset[str] = frozenset()  # the options and clauses that have had their effect

    @cached_property
    def roles(self) -> dict[str, int]:
        """The first column of each role."""
        return {role: at for at, role in reversed(list(enumerate(self.role_of))) if role}

    @cached_property
    def others(self) -> list[int]:
        """The columns that have a heading, and no role as yet."""
        return [at for at in self.having(OPEN) if self.names[at]]

    @property
    def kinds(self) -> dict[int, str]:
        """Of the rows that give a supply, a demand, a reserve or a fallback cost."""
        return self.sheet.fact(kinds_in, self.roles["bidder"]) if "bidder" in self.roles else {}

    @property
    def keeps_all(self) -> bool:
        """Whether the rows that no option drops are known to count."""
        return "all" in self.options.get("keep", "").split(";")

    @property
    def captions(self) -> list[str]:
        """The texts around it."""
        return [" ".join(filter(None, row.cells)) for row in (*self.titles, *self.asides)]

    def having(self, *roles: str) -> list[int]:
        return [at for at, role in enumerate(self.role_of) if role in roles]

    def profile(self, column: int) -> Profile:
        return self.sheet.fact(profile_of, column)

    def cells(self, role: str) -> list[str]:
        return self.sheet.columns[self.roles[role]]

    def cell(self, at: int, role: str) -> str:
        return self.cells(role)[at] if role in self.roles else ""

    def name_of(self, role: str) -> str:
        return self.names[self.roles[role]] if role in self.roles else ""

    def find_column(self, name: str) -> int | None:
        same = [at for at, own in enumerate(self.names) if as_key(own) == as_key(name)]
        alike = (at for at, own in enumerate(self.names) if own and key_of(own) == key_of(name))
        return same[0] if same else next(alike, None)

    def is_open(self, role: str) -> bool:
        return role not in self.roles and f"{role}-column" not in self.options

    def is_chosen(self, column: int) -> bool:
        """Whether the user has said what it holds."""
        return f"column:{as_key(self.names[column])}" in self.options

    def describes(self, column: int, role: str) -> bool:
        """Whether it is the same wherever the item, or the bidder, is."""
        if column in self.scopes:
            return self.scopes[column] == role
        keys = self.having(role, "item-part") if role == "items" else self.having(role)
        rows = zip(*(self.sheet.columns[at] for at in keys), strict=True)
        return bool(keys) and is_constant_for(rows, self.sheet.columns[column])

    def with_roles(self, roles: Mapping[int, str]) -> "Table":
        changed = tuple(roles.get(at, role) for at, role in enumerate(self.role_of))
        return replace(self, role_of=changed) if roles else self

    def assign(self, role: str, found: Sequence[int]) -> "Table":
        """To the one column that could have it. If there are several, it asks."""
        if len(found) > 1:
            names = " and ".join(quoted(self.names[at]) for at in found[:2])
            text = f"both {names} could be the {role} column"
            raise self.ask(text, self.column_choices(role, found))
        released = dict.fromkeys(self.having(role), OPEN)
        return self.with_roles(released | {found[0]: role}) if found else self

    def with_cells(self, changed: Mapping[int, list[str]]) -> "Table":
        columns = (changed.get(at, own) for at, own in enumerate(self.sheet.columns))
        return replace(self, sheet=self.sheet.with_columns(columns)) if changed else self

    def with_column(
        self, name: str, cells: list[str], role: str = OPEN, scope: str = ""
    ) -> "Table":
        return replace(
            self,
            sheet=self.sheet.with_columns([*self.sheet.columns, cells]),
            header=Row(self.header.line, [*self.header.cells, name]),
            names=(*self.names, name),
            role_of=(*self.role_of, role),
            scopes={**self.scopes, len(self.names): scope} if scope else self.scopes,
        )

    def with_note(self, text: str) -> "Table":
        return self if text in self.notes else replace(self, notes=(*self.notes, text))

    def with_warning(self, text: str) -> "Table":
        return replace(self, warnings=(*self.warnings, text)) if text else self

    def heeding(self, options: Collection[str]) -> "Table":
        return replace(self, heeded=self.heeded.union(options)) if options else self

    def passing_over(self, reasons: Mapping[int, str]) -> "Table":
        passed = dict.fromkeys(PassedOver(self.sheet.lines[at], why) for at, why in reasons.items())
        if len(reasons) == len(self.sheet):
            raise self.error("no bids are left once the other rows are passed over")
        passed_over = tuple(sorted({*self.passed_over, *passed}))
        rows = (*self.passed_rows, *map(self.sheet.row, reasons if self.sheet.is_stacked else ()))
        return replace(
            self, sheet=self.sheet.without(reasons), passed_over=passed_over, passed_rows=rows
        )

    def error(self, cause: str) -> InputError:
        return InputError(cause, self.header.line)

    def row_error(self, at: int, error: InputError | str) -> InputError:
        prefix = f"{quoted(bidder)}: " if (bidder := self.cell(at, "bidder")) else ""
        error = InputError(error) if isinstance(error, str) else error
        if sheet_of(error):
            return error
        found = placed(error, self.sheet.lines[at], prefix)
        found.cells = self.sheet.row(at).cells if self.sheet.is_stacked else ()
        return found

    def cell_error(self, at: int, column: int, error: InputError) -> InputError:
        origin, cell = self.origins.get(column), self.sheet.columns[column][at]
        if origin and cell in origin.lines:
            return on_sheet(error, origin.sheet, origin.lines[cell])
        return self.row_error(at, error)

    def ask(self, text: str, choices: Iterable[Choice], at: int | None = None) -> InputError:
        """About the header, or about one row."""
        question = Question(text, choices, self.header.line)
        return question if at is None else self.row_error(at, question)

    def column_choices(self, role: str, columns: Sequence[int]) -> list[Choice]:
        names = dict.fromkeys(self.names[at] for at in columns[:MOST_CHOICES])
        return [Choice(f"it is {quoted(name)}", {f"{role}-column": name}) for name in names]

    def role_choices(self, column: int, texts: Mapping[str, str]) -> list[Choice]:
        key = f"column:{as_key(self.names[column])}"
        return [Choice(text, {key: role}) for role, text in texts.items()]

    def adding(self, key: str, clause: str, text: str) -> Choice:
        """For an option that is a list, to which this adds."""
        mark = "," if key == "ignore-column" else ";"
        return Choice(text, {key: mark.join(filter(None, (self.options.get(key), clause)))})

    def as_columns(self, role_of_others: str) -> list[Column]:
        shown = {OPEN: role_of_others, REMARK: IGNORED}
        pairs = zip(self.names, self.role_of, strict=True)
        return [Column(name, shown.get(role, role)) for name, role in pairs if name]


def as_key(name: str) -> str:
    """A name as it stands in an option's key, which ends at the first `=`."""
    return " ".join(name.replace("=", " ").split())
