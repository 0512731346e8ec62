"""A sheet's rows below the header, with what is known so far of its columns."""

from collections.abc import Mapping, Sequence
from shlex import quote

from nagnet import InputError
from nagnet_wdp.auction.reading import Column
from nagnet_wdp.formats.builder import tidy
from nagnet_wdp.formats.fields import quoted
from nagnet_wdp.formats.table.sheet import Row, Sheet
from nagnet_wdp.formats.table.vocabulary import key_of


class Table:
    def __init__(self, header: Row, sheet: Sheet, options: Mapping[str, str]) -> None:
        self.header, self.sheet, self.options = header, sheet, options
        self.names = [tidy(cell) for cell in header.cells]
        self.roles: dict[str, int] = {}
        self.others = [at for at, name in enumerate(self.names) if name]  # no role as yet
        self.remarks: list[int] = []  # never items
        self.ignored: list[int] = []  # by the option
        self.notes: list[str] = []
        self.line_total: int | None = None  # the column that is the quantity times another

    @property
    def has_line_totals(self) -> bool:
        return self.line_total is not None

    @property
    def keeps_all(self) -> bool:
        """Whether the rows that no option drops are known to count."""
        return "all" in self.options.get("keep", "").split(";")

    @property
    def keep_all_hint(self) -> str:
        return option("keep", ";".join(filter(None, (self.options.get("keep"), "all"))))

    def cells(self, role: str) -> list[str]:
        return self.sheet.columns[self.roles[role]]

    def cell(self, at: int, role: str) -> str:
        return self.cells(role)[at] if role in self.roles else ""

    def name_of(self, role: str) -> str:
        return self.names[self.roles[role]] if role in self.roles else ""

    def column_called(self, name: str) -> int:
        same = [at for at, own in enumerate(self.names) if own == tidy(name)]
        found = same or [
            at for at, own in enumerate(self.names) if own and key_of(own) == key_of(name)
        ]
        if not found:
            raise self.error(f"no column is called {quoted(name)}")
        return found[0]

    def assign(self, role: str, found: Sequence[int]) -> None:
        if len(found) > 1:
            first, second = (self.names[at] for at in found[:2])
            hints = f"{option(f'{role}-column', first)} or {option(f'{role}-column', second)}"
            cause = f"both {quoted(first)} and {quoted(second)} could be the {role} column"
            raise self.error(f"{cause}; give {hints}")
        if found:
            self.release(role)
            self.roles[role] = found[0]
            self.others = [at for at in self.others if at != found[0]]

    def release(self, role: str) -> None:
        if role in self.roles:
            self.others = sorted([*self.others, self.roles.pop(role)])

    def is_open(self, role: str) -> bool:
        return role not in self.roles and f"{role}-column" not in self.options

    def error(self, cause: str) -> InputError:
        return InputError(cause, self.header.line)

    def row_error(self, at: int, cause: str) -> InputError:
        bidder = self.cell(at, "bidder")
        return self.sheet.error(at, f"{quoted(bidder)}: {cause}" if bidder else cause)

    def as_columns(self, role_of_others: str) -> list[Column]:
        roles = dict.fromkeys(self.others, role_of_others) | {at: r for r, at in self.roles.items()}
        return [
            Column(name, roles.get(at, "ignored")) for at, name in enumerate(self.names) if name
        ]


def option(key: str, value: str) -> str:
    """As it is typed in a shell."""
    return f"-o {quote(f'{key}={value}')}"
