"""CPLEX's LP format, as far as an integer programme needs it.

A line break is only a space there, so the text is read whole, and a sum at a time.
"""

import re
from collections.abc import Container, Iterator, Sequence
from functools import cache

from nagnet import InputError
from nagnet_wdp.formats.fields import quoted
from nagnet_wdp.formats.programmes.numbers import Number, Numbers
from nagnet_wdp.formats.programmes.parsed import Constraint, ParsedProgramme

_NUMBER = r"(?>(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?)"
_INDEX = r"\[[^\s\]<>=]*+\]"  # which may hold signs and colons
_NAME = rf"[^\s:<>=+\-\[*^](?:[^\s:<>=+\-\[*^]++|{_INDEX}|\[)*+"
_LIMIT = rf"[-+\s]*+(?:{_NUMBER}|inf(?:inity)?(?![^\s<>=]))"
_SENSE = r"(?>[<>]=?|=[<>]?)"
_FLAGS = re.I | re.A

_SECTION = re.compile(
    r"\n[ \t]*+(?:(?P<max>max(?:imi[sz]e|imum)?:?)|(?P<min>min(?:imi[sz]e|imum)?:?)"
    r"|(?P<rows>subject[ \t]+to|such[ \t]+that|s\.?t\.?|lazy[ \t]+constraints)|(?P<bounds>bounds?)"
    r"|(?P<binary>bin(?:ary|aries)?)|(?P<general>gen(?:erals?)?|integers?)|(?P<end>end)"
    r"|(?P<other>semi(?:-continuous|s)?|sos))(?=\s|$)(?![ \t]*:)",
    _FLAGS,
)
_OPERATOR = re.compile(r"[ \t]*+[-+<>=](?!\s*(?:\d|inf)\S*\s*[<>])")  # no signed limit
_LABEL = re.compile(rf"\s*+({_NAME})[ \t]*:", _FLAGS)
_LEADING_LIMIT = re.compile(  # unless that is all of the row, as in `0 <= 5`
    rf"({_LIMIT})\s*({_SENSE})(?!{_LIMIT}[ \t]*+(?:\n|$))", _FLAGS
)
_SUM = re.compile(r"[^<>=]*+")
_CLOSING_LIMIT = re.compile(rf"({_SENSE})({_LIMIT})?", _FLAGS)
_TERM = re.compile(rf"(?=\s*+\S)([-+\s]*+{_NUMBER}?)\s*+({_NAME}|[^-+]?)", _FLAGS)
_BOUND = re.compile(
    rf"(?:({_LIMIT})\s*({_SENSE}))?\s*+({_NAME})(?:\s*({_SENSE})({_LIMIT})|\s+(free)(?!\S))?",
    _FLAGS,
)
_WORD = re.compile(r"\s*+(\S+)", re.A)
_GLPK_CONSTANT = re.compile(r"\n\\\* constant term = (\S+) \*\\")  # it has no other place
_NO_NAMES = ("", ":", "[", "*", "^")  # what else a term may end with

_REVERSED = {"<": ">", ">": "<", "=": "="}

Limits = dict[str, Number | None]  # by their senses


def parse_lp(lines: Sequence[str], numbers: Numbers) -> ParsedProgramme:
    text = _GLPK_CONSTANT.sub(r"\n+ \1", "\n".join(["", *lines]), count=1)
    text = re.sub(r"\\.*", "", text)
    reader = _Reader(text, numbers)
    try:
        for section, start, end in _sections(text, reader.parsed.columns):
            reader.read(section, start, end)
    except InputError as error:
        raise InputError(error.cause, reader.line()) from None
    return reader.parsed


def _sections(text: str, variables: Container[str]) -> Iterator[tuple[str, int, int]]:
    """A variable may have a heading's name. `variables` are those of the sections so far."""
    section, start, are_at_margin = "", 0, False
    for heading in _SECTION.finditer(text):
        word, is_indented = heading[0].strip(), heading[0][1].isspace()
        is_in_sum = bool(_OPERATOR.match(text, heading.end()))
        is_out_of_line = is_indented and are_at_margin and " " not in word
        if not section:
            are_at_margin = not is_indented
        elif (
            heading.lastgroup in ("max", "min")
            or (is_in_sum and (is_out_of_line or heading.lastgroup != "rows"))
            or (is_out_of_line and word in variables)
        ):
            continue
        yield section, start, heading.start()
        section, start = str(heading.lastgroup), heading.end()
        if section == "end":
            return
    yield section, start, len(text)


class _Factors(dict[str, Number]):
    """The value of what stands before a name in a sum: signs, and perhaps a number."""

    def __init__(self, numbers: Numbers) -> None:
        self._numbers = numbers

    def __missing__(self, text: str) -> Number:
        is_negative, digits = _split_signs(text)
        size = self._numbers[digits or "1"]
        self[text] = factor = -size if is_negative else size
        return factor


def _split_signs(text: str) -> tuple[bool, str]:
    """Whether they make it negative, and what follows them."""
    digits = text.lstrip("+- \t\n\v\f")
    return text.count("-", 0, len(text) - len(digits)) % 2 == 1, digits


class _Reader:
    def __init__(self, text: str, numbers: Numbers) -> None:
        self.parsed = ParsedProgramme(self._line_of)
        self._text, self._numbers, self._factors = text, numbers, _Factors(numbers)
        self._at = self._end = 0  # of what is left of the section

    def line(self) -> int:
        """That of the next word of the section, or else of its last."""
        word = _WORD.match(self._text, self._at, self._end)
        return self._text[: word.end() if word else self._end].rstrip().count("\n")

    def read(self, section: str, start: int, end: int) -> None:
        self._at, self._end = start, end
        if section in ("max", "min"):
            self.parsed.maximises = section == "max"
            self._take(_LABEL)
            self.parsed.costs, self.parsed.constant = self._sum()
        elif section in ("binary", "general"):
            self._read_integers(section == "binary")
        elif section == "bounds":
            self._read_bounds()
        while word := _WORD.match(self._text, self._at, end):
            if section != "rows":
                raise InputError(f"{quoted(word[1])} has no place in an auction")
            self._read_constraint()

    def _take(self, pattern: re.Pattern[str]) -> re.Match[str] | None:
        if found := pattern.match(self._text, self._at, self._end):
            self._at = found.end()
        return found

    def _expected(self, what: str) -> InputError:
        word = _WORD.match(self._text, self._at, self._end)
        found = quoted(word[1]) if word else "the end of the section"
        return InputError(f"expected {what}, not {found}")

    def _sum(self) -> tuple[dict[int, Number], Number]:
        """Its terms and its constant. It reaches to the next sense."""
        start, span = self._at, self._take(_SUM)
        assert span
        if not (found := _TERM.findall(self._text, start, span.end())):
            return {}, 0
        factors, names = zip(*found, strict=True)
        are_signed = all(text.lstrip().startswith(("+", "-")) for text in set(factors[1:]))
        if are_signed and set(names).isdisjoint(_NO_NAMES):
            columns = map(self.parsed.columns.__getitem__, names)
            try:
                terms = dict(zip(columns, map(self._factors.__getitem__, factors), strict=True))
                if len(terms) == len(names):
                    return terms, 0
            except InputError:
                pass  # the slow way finds its line
        return self._sum_by_terms(start, span.end())

    def _sum_by_terms(self, start: int, end: int) -> tuple[dict[int, Number], Number]:
        """The slow way, for a sum with a constant, a repeated name or a mistake."""
        terms: dict[int, Number] = {}
        constant: Number = 0
        for count, term in enumerate(_TERM.finditer(self._text, start, end)):
            self._at, (factor, name) = term.start(), term.groups()
            if count and not factor.lstrip().startswith(("+", "-")):
                raise self._expected("a sense or a sign")
            if name not in _NO_NAMES:
                column = self.parsed.columns[name]
                terms[column] = terms.get(column, 0) + self._factors[factor]
            elif not name and _split_signs(factor)[1]:
                constant += self._factors[factor]
            else:
                self._at = term.start(2)
                raise self._expected("a name")
        self._at = end
        return terms, constant

    def _read_constraint(self) -> None:
        label, limits = self._take(_LABEL), Limits()
        name = label[1] if label else f"c{len(self.parsed.constraints) + 1}"
        if leading := self._take(_LEADING_LIMIT):
            limits |= self._limits(leading[2], leading[1], is_before=True)
        terms, constant = self._sum()
        if not (closing := _CLOSING_LIMIT.match(self._text, self._at, self._end)):
            raise self._expected("a sense")
        self._at = closing.end(1)
        if not closing[2]:
            raise self._expected("a number")
        limits |= self._limits(closing[1], closing[2])
        self._at = closing.end()
        least, most = (None if (n := limits.get(s)) is None else n - constant for s in "><")
        self.parsed.constraints.append(Constraint(name, terms, least, most))

    def _limits(self, sense: str, text: str, is_before: bool = False) -> Limits:
        sense = sense.strip("=") or "="
        sense = _REVERSED[sense] if is_before else sense
        is_negative, digits = _split_signs(text)
        if self._numbers.limit(digits) is not None:
            return dict.fromkeys("<>" if sense == "=" else sense, self._factors[text])
        if sense != (">" if is_negative else "<"):
            raise InputError(f"nothing can meet the limit {quoted(text.strip())}")
        return {sense: None}

    def _read_bounds(self) -> None:
        parsed, limits_of = self.parsed, cache(self._limits_of_bound)
        while bound := _BOUND.match(self._text, self._at, self._end):
            column = parsed.columns[bound[3]]
            for side, limit in limits_of(*bound.group(1, 2, 4, 5, 6)).items():
                (parsed.most if side == "<" else parsed.least)[column] = limit
            self._at = bound.end()

    def _limits_of_bound(
        self, before: str, first_sense: str, sense: str, after: str, free: str
    ) -> Limits:
        limits: Limits = {"<": None, ">": None} if free else {}
        if first_sense:
            limits |= self._limits(first_sense, before, is_before=True)
        if sense:
            limits |= self._limits(sense, after)
        if not limits:
            raise self._expected("a bound")
        return limits

    def _read_integers(self, are_binary: bool) -> None:
        parsed = self.parsed
        names = self._text[self._at : self._end].split()
        for name in [name for name in names if name not in parsed.columns]:
            if not re.fullmatch(rf"(?!{_NUMBER}){_NAME}", name, _FLAGS):
                self._at += self._text[self._at : self._end].index(name)
                raise self._expected("a name")
        columns = [parsed.columns[name] for name in names]
        parsed.integers.update(columns)
        for column in columns if are_binary else ():
            most = parsed.most.get(column)
            parsed.most[column] = 1 if most is None else min(1, most)
            if column in parsed.least:
                parsed.least[column] = max(0, parsed.least[column] or 0)
        self._at = self._end

    def _line_of(self, name: str) -> int | None:
        mention = rf"(?<![^\s\d.:<>=+\-]){re.escape(name)}(?![^\s<>=+\-])"
        found = re.search(mention, self._text)
        return found and self._text.count("\n", 0, found.start())
