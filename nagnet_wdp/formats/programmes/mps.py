"""MPS, free or fixed, as far as a 0/1 programme needs it. Names may have no spaces."""

from collections.abc import Iterator, Sequence
from fractions import Fraction

from nagnet import InputError
from nagnet_wdp.formats.fields import quoted
from nagnet_wdp.formats.programmes.parsed import Constraint, ParsedProgramme, exact

_SENSES = {"L": "<", "G": ">", "E": "=", "N": ""}
_SECTIONS = ("NAME", "OBJSENSE", "ROWS", "COLUMNS", "RHS", "RANGES", "BOUNDS", "ENDATA")


def parse_mps(lines: Sequence[str]) -> ParsedProgramme:
    reader, section = _Reader(), ""
    for number, line in enumerate(lines, 1):
        fields = line.split()
        if line.replace(" ", "").upper().startswith("*SENSE:MAX"):  # as PuLP writes it
            reader.parsed.maximises = True
        if not fields or line.startswith("*"):
            continue
        if (
            not line[0].isspace()
            and (fields[0] in _SECTIONS or len(fields) == 1)
            and section + fields[0][:1] != "OBJSENSEM"
        ):
            if (section := fields.pop(0)) == "ENDATA":
                return reader.parsed
            if section not in _SECTIONS:
                raise InputError(f"an auction has no section {quoted(section)}", number)
        if fields and section != "NAME":
            reader.read(section, fields, number)
    raise InputError("the file has no ENDATA; is it cut off?", len(lines))


class _Reader:
    def __init__(self) -> None:
        self.parsed = ParsedProgramme()
        self._rows: dict[str, Constraint] = {}
        self._objective: Constraint | None = None
        self._are_whole = False

    def read(self, section: str, fields: list[str], line: int) -> None:
        if section == "OBJSENSE":
            self.parsed.maximises = fields[0].upper().startswith("MAX")
        elif section == "ROWS" and len(fields) == 2 and fields[0] in _SENSES:
            self._rows[fields[1]] = row = Constraint(fields[1], line, _SENSES[fields[0]])
            self.parsed.constraints += [row] if row.sense else []
            self._objective = self._objective or (None if row.sense else row)
        elif section == "COLUMNS" and fields[1:2] == ["'MARKER'"]:
            self._are_whole = "'INTORG'" in fields
        elif section == "COLUMNS" and len(fields) in (3, 5):
            variable = self.parsed.variable(fields[0], line)
            variable.is_whole |= self._are_whole
            for row, value in self._pairs(fields[1:], line):
                row.terms[fields[0]] = value
                variable.cost = value if row is self._objective else variable.cost
        elif section == "RHS" and 2 <= len(fields) <= 5:
            for row, value in self._pairs(fields[len(fields) % 2 :], line):
                if row is self._objective and value:
                    raise InputError("an auction's objective has no constant", line)
                row.limit = value
        elif section == "BOUNDS" and 2 <= len(fields) <= 4:
            self._read_bound(fields, line)
        else:
            raise InputError(
                f"{quoted(' '.join(fields))} has no place in an auction's {section or 'file'}", line
            )

    def _pairs(self, fields: Sequence[str], line: int) -> Iterator[tuple[Constraint, Fraction]]:
        for name, text in zip(fields[::2], fields[1::2], strict=True):
            if name not in self._rows:
                raise InputError(f"there is no row {quoted(name)}", line)
            yield self._rows[name], exact(text, line)

    def _read_bound(self, fields: Sequence[str], line: int) -> None:
        kind, has_value = fields[0], fields[0] != "BV" or len(fields) == 4
        if kind not in ("BV", "UP", "UI", "LO", "LI", "FX"):
            raise InputError(f"a bid is 0 or 1, so it has no bound {quoted(kind)}", line)
        if (variable := self.parsed.variables.get(name := fields[-1 - has_value])) is None:
            raise InputError(f"there is no column {quoted(name)}", line)
        value = Fraction(1) if kind == "BV" else exact(fields[-1], line)
        variable.is_whole |= kind in ("BV", "UI", "LI")
        variable.least = value if kind in ("LO", "LI", "FX") else variable.least
        variable.most = variable.most if kind in ("LO", "LI") else value
