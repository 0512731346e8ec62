"""CPLEX's LP format, as far as a 0/1 programme needs it."""

import re
from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import NamedTuple

from nagnet import InputError
from nagnet_wdp.formats.fields import quoted
from nagnet_wdp.formats.programmes.parsed import Constraint, ParsedProgramme, exact

_SECTION = re.compile(
    r"\s*(?:(?P<max>max(?:imi[sz]e|imum)?:?)|(?P<min>min(?:imi[sz]e|imum)?:?)"
    r"|(?P<rows>subject\s+to|such\s+that|s\.?t\.?)|(?P<bounds>bounds?)|(?P<binary>bin(?:ary|aries)?)"
    r"|(?P<general>gen(?:erals?)?|integers?)|(?P<end>end)|(?P<other>semi(?:-continuous|s)?|sos))"
    r"(?=\s|$)(?!\s*:)",
    re.I,
)
_TOKEN = re.compile(
    r"(?P<number>(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?)|(?P<sense>[<>]=?|=[<>]?)|(?P<sign>[-+])"
    r"|(?P<label>[^\s:<>=+\-\[\]*^]{1,255})\s*:|(?P<name>[^\s:<>=+\-\[*^][^\s:<>=+\-*^]*)|(?P<other>\S)",
    re.I | re.A,
)


class _Token(NamedTuple):
    kind: str
    text: str
    line: int


class _Tokens:
    def __init__(self, tokens: Sequence[_Token]) -> None:
        self._tokens, self._at = tokens, 0

    @property
    def next(self) -> _Token:
        last = self._tokens[-1].line if self._tokens else 0
        return self._tokens[self._at] if self._at < len(self._tokens) else _Token("", "", last)

    def take(self, kind: str) -> str | None:
        if (token := self.next).kind != kind:
            return None
        self._at += 1
        return token.text

    def expect(self, kind: str) -> str:
        if (text := self.take(kind)) is None:
            found = quoted(self.next.text) if self.next.kind else "the end of the section"
            raise InputError(f"expected a {kind}, not {found}", self.next.line)
        return text

    def sign(self) -> int:
        sign = 1
        while text := self.take("sign"):
            sign *= -1 if text == "-" else 1
        return sign

    def number(self) -> Fraction | None:
        """None for an infinity."""
        sign, line = self.sign(), self.next.line
        if self.next.text.lower() in ("inf", "infinity") and self.take("name"):
            return None
        return sign * exact(self.expect("number"), line)

    def sense(self) -> str:
        return self.expect("sense").strip("=") or "="


def parse_lp(lines: Sequence[str]) -> ParsedProgramme:
    parsed = ParsedProgramme()
    for section, tokens in _sections(lines):
        if section in ("max", "min"):
            parsed.maximises = section == "max"
            tokens.take("label")
            for name, cost in _terms(tokens, parsed).items():
                parsed.variables[name].cost = cost
        while tokens.next.kind:
            if section == "rows":
                parsed.constraints.append(_constraint(tokens, parsed))
            elif section == "bounds":
                _read_bound(tokens, parsed)
            elif section in ("binary", "general"):
                line = tokens.next.line
                variable = parsed.variable(tokens.expect("name"), line)
                variable.is_whole = True
                if section == "binary" and (variable.most is None or variable.most > 1):
                    variable.most = Fraction(1)
            else:
                raise InputError(
                    f"{quoted(tokens.next.text)} has no place in an auction", tokens.next.line
                )
    return parsed


def _sections(lines: Sequence[str]) -> Iterator[tuple[str, _Tokens]]:
    section, tokens = "", list[_Token]()
    for number, line in enumerate(lines, 1):
        text = line.partition("\\")[0]
        if start := _SECTION.match(text):
            yield section, _Tokens(tokens)
            section, tokens, text = str(start.lastgroup), [], text[start.end() :]
        if section == "end":
            return
        tokens += (
            _Token(str(t.lastgroup), t[str(t.lastgroup)], number) for t in _TOKEN.finditer(text)
        )
    yield section, _Tokens(tokens)


def _terms(tokens: _Tokens, parsed: ParsedProgramme) -> dict[str, Fraction]:
    terms: dict[str, Fraction] = {}
    while tokens.next.kind in (("sign",) if terms else ("sign", "number", "name")):
        sign, line = tokens.sign(), tokens.next.line
        factor = sign * exact(tokens.take("number") or "1", line)
        if factor or tokens.next.kind == "name":  # some programs write a constant of zero
            parsed.variable(name := tokens.expect("name"), line)
            terms[name] = terms.get(name, 0) + factor
    return terms


def _constraint(tokens: _Tokens, parsed: ParsedProgramme) -> Constraint:
    line, name = tokens.next.line, tokens.take("label") or f"c{len(parsed.constraints) + 1}"
    terms, sense = _terms(tokens, parsed), tokens.sense()
    if (limit := tokens.number()) is None:
        raise InputError(f"the limit of {quoted(name)} is not finite", line)
    return Constraint(name, line, sense, terms, limit)


def _read_bound(tokens: _Tokens, parsed: ParsedProgramme) -> None:
    bounds, line = [], tokens.next.line
    if tokens.next.kind != "name" or tokens.next.text.lower() in ("inf", "infinity"):
        value = tokens.number()
        bounds.append(({"<": ">", ">": "<", "=": "="}[tokens.sense()], value))
    variable = parsed.variable(tokens.expect("name"), line)
    if tokens.next.kind == "sense":
        bounds.append((tokens.sense(), tokens.number()))
    elif tokens.next.text.lower() == "free" and tokens.take("name"):
        bounds.append(("=", None))
    for sense, value in bounds:
        variable.least = variable.least if sense == "<" else value
        variable.most = variable.most if sense == ">" else value
