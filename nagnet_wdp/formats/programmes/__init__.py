"""LP and MPS files, in which every variable is a bid that wins a whole number of times.

One whose rows are supplies is a sale, and one whose rows are demands is a tender. Any other, as
`convert` writes for business rules, is solved just as it stands, and has no items or payments.
"""

from collections.abc import Iterator, Mapping, Sequence
from decimal import Decimal, localcontext
from itertools import islice
from math import lcm

from nagnet import InputError
from nagnet_wdp.auction.bids import Bids, SharedGoods, Tender
from nagnet_wdp.auction.bundles import Bundles
from nagnet_wdp.auction.limits import MOST_BIDS, MOST_UNITS, check_count
from nagnet_wdp.auction.money import MOST_DIGITS
from nagnet_wdp.auction.programme import Programme, Row, negated
from nagnet_wdp.auction.quantities import Quantity
from nagnet_wdp.formats.builder import checked_names
from nagnet_wdp.formats.fields import quoted
from nagnet_wdp.formats.programmes.bounds import whole_columns
from nagnet_wdp.formats.programmes.helper_columns import take_out_helper_columns
from nagnet_wdp.formats.programmes.lp import parse_lp
from nagnet_wdp.formats.programmes.mps import parse_mps
from nagnet_wdp.formats.programmes.numbers import EXACT_NOTICE, Number, Numbers
from nagnet_wdp.formats.programmes.parsed import Constraint, ParsedProgramme


def read_programme(lines: Sequence[str], name: str, options: Mapping[str, str]) -> Bids:
    if options.keys() & {"direction", "cover"}:
        raise InputError(f"an {name.upper()} file has its own direction and cover")
    has_notice = any(line.endswith(EXACT_NOTICE) for line in lines[:2])
    numbers = Numbers(options["numbers"] == "exact" if "numbers" in options else has_notice)
    with localcontext(prec=8 * MOST_DIGITS):  # so that no sum or product is rounded
        parsed = (parse_lp if name == "lp" else parse_mps)(lines, numbers)
        check_count(len(parsed.columns), MOST_BIDS, "variables")
        take_out_helper_columns(parsed)
        parsed.notes += numbers.notes
        bids = _as_bids(parsed, "* The objective is the revenue negated" in lines[0])
    bids.has_doubles = bool(numbers.notes)
    bids.warnings += islice(_about_blurred(parsed.constraints, numbers.blurred), 1)
    return bids


def _about_blurred(rows: Sequence[Constraint], blurred: Mapping[Number, Decimal]) -> Iterator[str]:
    for row in rows if blurred else ():
        for number in (row.least, row.most, *row.terms.values()):
            if number and number in blurred:
                yield (
                    f"the row {quoted(row.name)} has {Decimal(number):f}, which may be a rounding "
                    f"error for {blurred[number]:f}; rows are held exactly, with no tolerance"
                )


def _as_bids(parsed: ParsedProgramme, is_said_to_be_negated: bool) -> Bids:
    rows, upper, warnings = whole_columns(parsed)
    names = checked_names([row.name for row in parsed.constraints], "a row")
    for constraint, name in zip(parsed.constraints, names, strict=True):
        rows += _whole_rows(constraint, name)
    costs = [parsed.costs.get(column, 0) for column in range(len(parsed.columns))]
    (constant, *prices), places = _in_common_places([parsed.constant, *costs])
    notes, is_sale = parsed.notes, parsed.maximises
    if constant:
        notes.append(f"the objective has a constant of {Decimal(parsed.constant):f}")
    if is_said_to_be_negated or (not is_sale and max(prices, default=0) <= 0 and any(prices)):
        prices, constant, is_sale = [-price for price in prices], -constant, True
        notes.append("the objective is taken for the revenue, negated")
    ids = checked_names(list(parsed.columns), "a variable")
    goods = None if constant else _as_goods(rows, len(ids), upper, is_sale)
    no_goods = SharedGoods(Bundles.empty(len(ids)), [])
    bids = Bids(ids, prices, places, goods or no_goods, warnings, notes=notes, constant=constant)
    bids.quantities = {bid: Quantity(max=most) for bid, most in upper.items()}
    if not is_sale:
        bids.tender = Tender(bool(goods) and any(row.is_equation for row in rows), {})
        if min(prices, default=0) > 0 and Programme(prices, rows).allows({}):
            bids.warnings.append(
                "the file minimises, and nothing in it has to be bought. If it is a sale, make it "
                "maximise: an MPS file does so with the line `OBJSENSE MAX` before ROWS"
            )
    if not goods:
        bids.programme = Programme(prices if is_sale else [-price for price in prices], rows)
        cause = "" if constant else "its rows are not just supplies or demands, so "
        notes.append(cause + "it is solved as it stands")
    return bids


def _in_common_places(numbers: Sequence[Number]) -> tuple[list[int], int]:
    places, common = 0, lcm(*{number.as_integer_ratio()[1] for number in set(numbers)})
    while 10**places % common:
        places += 1
    factor = 10**places
    return [int(number * factor) for number in numbers], places


def _whole_rows(constraint: Constraint, name: str) -> list[Row]:
    """With integers, and as `at most` unless it is an equation."""
    least, most, entries = constraint.least, constraint.most, constraint.terms.values()
    factor = lcm(*{n.as_integer_ratio()[1] for n in {least or 0, most or 0, *entries}})
    if factor == 1 and set(map(type, entries)) == {int} and all(entries):
        terms: dict[int, int] = constraint.terms  # type: ignore[assignment]
    else:
        terms = {column: int(n * factor) for column, n in constraint.terms.items() if n}
    rows = [] if most is None else [Row(terms, int(most * factor), least == most, name)]
    if least is not None and least != most:
        rows.append(Row(negated(terms), -int(least * factor), name=name + "_min" * len(rows)))
    return rows


def _as_goods(
    rows: Sequence[Row], bids: int, upper: Mapping[int, int], is_sale: bool
) -> SharedGoods | None:
    """In a tender, a row that allows one of its bids is an exclusive group."""
    takers, names, supply, covers = [], list[str | None](), [], set()
    for terms, limit, is_equation, name in rows:
        numbers = {limit, *terms.values()}
        is_demand = not is_sale and (is_equation or min(numbers) < 0)
        if is_demand and not is_equation:
            terms, limit, numbers = negated(terms), -limit, {-n for n in numbers}
        if min(numbers) < 0 or max(numbers) > MOST_UNITS or (is_sale and is_equation):
            return None
        is_group = numbers == {1} and upper.keys().isdisjoint(terms)
        if not (is_sale or is_demand or is_group):
            return None
        covers |= {is_equation} if is_demand else set()
        names.append(name if is_sale or is_demand else None)
        supply.append(limit)
        takers.append(terms)
    if len(covers) > 1 or len(set(filter(None, names))) < len(names) - names.count(None):
        return None
    bundles = Bundles.from_takers(takers, bids)
    return SharedGoods(bundles, names, supply if bundles.units or set(supply) - {1} else None)
