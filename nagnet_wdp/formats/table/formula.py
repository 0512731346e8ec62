"""Plain arithmetic on columns, as in `[Rate] * [Miles] + [Fuel]`. It is parsed, and never run."""

import re
from collections.abc import Callable, Iterator
from fractions import Fraction
from operator import add, mul, sub, truediv

from nagnet import InputError
from nagnet_wdp.formats.fields import quoted

Values = Callable[[str], Fraction]  # of a column, in one row
Formula = Callable[[Values], Fraction]

MOST_TOKENS = 200
_TOKEN = re.compile(r"\s*(\[(?:[^\]]|\]\])+\]|\d{1,18}(?:\.\d{1,18})?|max\(|min\(|[-+*/(),])")
_LEVELS = {"+": add, "-": sub}, {"*": mul, "/": truediv}


def reference(name: str) -> str:
    return f"[{name.replace(']', ']]')}]"


def references(text: str) -> list[str]:
    return [token[1:-1].replace("]]", "]") for token in _tokens(text) if token[0] == "["]


def parse(text: str) -> Formula:
    tokens = ["", *reversed(list(_tokens(text)))]
    try:
        formula = _operations(tokens, 0)
        _expect(tokens, "")
    except ValueError as error:
        raise InputError(f"the formula {quoted(text, 80)} {error}") from None
    return formula


def _tokens(text: str) -> Iterator[str]:
    at = 0
    for _ in range(MOST_TOKENS):
        if not (found := _TOKEN.match(text, at)):
            break
        at = found.end()
        yield found[1]
    if text[at:].strip():
        raise InputError(
            f"a formula cannot have {quoted(text[at:].strip())}; it has numbers, + - * /, "
            "brackets, max, min, and the names of columns in [square brackets]"
        )


def _expect(tokens: list[str], wanted: str) -> None:
    if (found := tokens.pop()) != wanted:
        raise ValueError(f"has a stray {found}" if found else f"lacks a {wanted}")


def _operations(tokens: list[str], level: int) -> Formula:
    if level == len(_LEVELS):
        return _operand(tokens)
    formula = _operations(tokens, level + 1)
    while tokens[-1] in _LEVELS[level]:
        formula = _joined(_LEVELS[level][tokens.pop()], formula, _operations(tokens, level + 1))
    return formula


def _joined(
    operate: Callable[[Fraction, Fraction], Fraction], left: Formula, right: Formula
) -> Formula:
    return lambda values: operate(left(values), right(values))


def _operand(tokens: list[str]) -> Formula:
    if not (token := tokens.pop()):
        raise ValueError("ends too soon")
    if token[0] == "[":
        return lambda values: values(token[1:-1].replace("]]", "]"))
    if token[0].isdigit():
        return lambda values: Fraction(token)
    if token == "-":
        return _joined(sub, lambda values: Fraction(), _operand(tokens))
    if not token.endswith("("):
        raise ValueError(f"has a stray {token}")
    formula = _operations(tokens, 0)
    if token != "(":
        _expect(tokens, ",")
        formula = _joined(max if token == "max(" else min, formula, _operations(tokens, 0))
    _expect(tokens, ")")
    return formula
