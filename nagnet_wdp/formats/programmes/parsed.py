"""A linear programme as its file gives it."""

from fractions import Fraction

from msgspec import Struct

from nagnet import InputError
from nagnet_wdp.auction.limits import MOST_BIDS, check_count
from nagnet_wdp.auction.money import parse_amount
from nagnet_wdp.formats.fields import quoted


class Constraint(Struct):
    name: str
    line: int
    sense: str  # `<`, `>` or `=`; the first two allow equality
    terms: dict[str, Fraction] = {}
    limit: Fraction = Fraction(0)


class Variable(Struct):
    line: int  # where it is first named
    cost: Fraction = Fraction(0)
    is_whole: bool = False
    least: Fraction | None = Fraction(0)
    most: Fraction | None = None


class ParsedProgramme(Struct):
    maximises: bool = False
    variables: dict[str, Variable] = {}
    constraints: list[Constraint] = []

    def variable(self, name: str, line: int) -> Variable:
        if name not in self.variables:
            check_count(len(self.variables) + 1, MOST_BIDS, "variables", line)
            self.variables[name] = Variable(line)
        return self.variables[name]


def exact(text: str, line: int) -> Fraction:
    try:
        digits, places = parse_amount(text)
    except ValueError as error:
        raise InputError(f"{quoted(text)} {error}", line) from None
    return Fraction(digits, 10**places)
