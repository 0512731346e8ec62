"""What a certificate claims, and the statements that it must prove for that to be so.

A statement is a programme, made here from the bids alone, with a number that no solution of
it exceeds. A tender's costs are negative.
"""

from collections.abc import Iterable, Iterator, Mapping
from decimal import Decimal
from fractions import Fraction
from math import gcd, lcm
from typing import NamedTuple

from msgspec import Struct
from msgspec.structs import replace

from nagnet_wdp.auction.award import (
    Award,
    Change,
    Solution,
    as_solution,
    award_of,
    change_between,
    changed,
)
from nagnet_wdp.auction.bids import BidId, Bids
from nagnet_wdp.auction.bundles import connected
from nagnet_wdp.auction.formulation import completed, formulate
from nagnet_wdp.auction.programme import Programme, Row
from nagnet_wdp.auction.terms import unmet


class CertificateError(Exception):
    """Says why the certificate proves nothing."""


class Claims(Struct, omit_defaults=True, forbid_unknown_fields=True):
    """Bids are known by their positions in the file, from zero."""

    programme: str  # a digest, so that other bids get a plain refusal; nothing rests on it
    winners: Solution | None  # None if nothing is feasible
    without: list[str] = []
    forced: list[BidId] = []
    absences: dict[str, Solution | None] | None = None
    """For VCG. For each winning bidder, what differs in the best award without it: a bid that
    changes sides, or a bid with its new quantity. None if there is no such award."""
    core: dict[str, Decimal] | None = None  # payments that no coalition blocks
    most_unmet: int | None = None  # of a partial award, in the smallest parts of a unit


class Statement(NamedTuple):
    about: str
    programme: Programme  # with no equations, and no common factor in its prices
    most: int
    reached_by: dict[int, int] | None  # a solution that is worth that much; None if there is none


def statements(bids: Bids, programme: Programme, claims: Claims) -> Iterator[Statement]:
    """`programme` is what `formulate` makes of the bids."""
    plain = Programme(programme.prices, programme.inequalities(), programme.upper)
    if claims.most_unmet != bids.most_unmet:
        raise CertificateError("it and the result differ on how much demand may be left unmet")
    if claims.winners is None:
        if bids.most_unmet is not None and bids.most_unmet < sum(bids.demands.values()):
            raise CertificateError("it rules out only some of the partial awards")
        yield _statement("that nothing is feasible", plain, None)
        return
    award = claimed_award(bids, claims)
    yield _statement("the winners", plain, completed(bids, programme, award))
    if bids.most_unmet:
        fuller = formulate(replace(bids, most_unmet=bids.most_unmet - 1))
        fuller = Programme(fuller.prices, fuller.inequalities(), fuller.upper)
        yield _statement("that no more of the demand can be met", fuller, None)
    if claims.absences is not None:
        yield from _absence_statements(bids, programme, award, claims.absences)
    if claims.core is not None:
        yield _core_statement(bids, programme, award, claims.core)


def claimed_award(bids: Bids, claims: Claims) -> dict[int, int]:
    return _feasible(bids, claims.winners or [])


def as_claimed(change: Change, award: Award) -> Solution:
    """For `Claims.absences`."""
    return [bid if n == (bid not in award) else (bid, n) for bid, n in change.items()]


def _award_after(bids: Bids, award: Award, claimed: Solution) -> dict[int, int]:
    change = dict((e, int(e not in award)) if isinstance(e, int) else e for e in claimed)
    return _feasible(bids, as_solution(changed(award, change)))


def vcg_payments(bids: Bids, claims: Claims) -> dict[str, Decimal | None]:
    """As they follow from claims whose statements hold."""
    award, payments = claimed_award(bids, claims), dict[str, Decimal | None]()
    worth, offers = bids.worth(award), bids.offers(award)
    for name, won in bids.grouped_by_bidder(award).items():
        if (change := (claims.absences or {})[name]) is None:
            payments[name] = None
            continue
        gain, offer = worth - bids.worth(_award_after(bids, award, change)), offers[name]
        paid = offer + gain if bids.tender else max(offer - gain, min(offer, bids.reserves_in(won)))
        payments[name] = bids.money(paid)
    return payments


def _feasible(bids: Bids, solution: Solution) -> dict[int, int]:
    try:
        bids.check_allocation(award := award_of(solution))
    except ValueError as error:
        raise CertificateError(f"it names an award in which {error}") from None
    if any(unmet(bids, award)) or (bids.programme and not bids.programme.allows(award)):
        raise CertificateError("it names an award that breaks a demand or a rule")
    return award


def _statement(about: str, programme: Programme, values: dict[int, int] | None) -> Statement:
    factor = gcd(*programme.prices) or 1
    # With no solution, none is worth more than -1, though each would be worth 0.
    prices = [0 if values is None else price // factor for price in programme.prices]
    programme = replace(programme, prices=prices)
    return Statement(about, programme, -1 if values is None else programme.worth(values), values)


def _absence_statements(
    bids: Bids, programme: Programme, award: Award, absences: Mapping[str, Solution | None]
) -> Iterator[Statement]:
    """Only the columns linked to the bidder's matter. The rest are at their best already."""
    if absences.keys() != bids.grouped_by_bidder(award).keys():
        raise CertificateError("its VCG payments are not those of its winners")
    rows, values = programme.inequalities(), completed(bids, programme, award)
    links: list[list[int]] = [[] for _ in programme.prices]  # each column's rows, and its bidder
    for number, row in enumerate(rows):
        for column in row.terms:
            links[column].append(number)
    for bid, bidder in enumerate(bids.bidders.of_bid):
        links[bid].append(-1 - bidder)
    part_of = {column: part for part in connected(links) for column in part}
    for name, change in absences.items():
        own = set(bids.by_bidder[bids.bidder_numbers[name]])
        part, other = part_of[min(own)], None
        numbers = {column: at for at, column in enumerate(c for c in part if c not in own)}
        if change is not None:
            other = completed(bids, programme, _award_after(bids, award, change))
            if not change_between(values, other).keys() <= set(part) or not own.isdisjoint(other):
                raise CertificateError(f"its award without {name} is not one")
            other = _renumbered(other, numbers)
        linked = sorted({number for column in part for number in links[column] if number >= 0})
        rest = Programme(
            [programme.prices[column] for column in numbers],
            [Row(_renumbered(rows[n].terms, numbers), rows[n].limit) for n in linked],
            _renumbered(programme.upper, numbers),
        )
        yield _statement(f"the VCG payment of {name}", rest, other)


def _renumbered(by_column: Mapping[int, int], numbers: Mapping[int, int]) -> dict[int, int]:
    return {numbers[column]: n for column, n in by_column.items() if column in numbers}


def _core_statement(
    bids: Bids, programme: Programme, award: Award, payments: Mapping[str, Decimal]
) -> Statement:
    """A winner joins a coalition only if it keeps its surplus, so that comes off its bids. No
    coalition blocks the payments if the winners are then still the best."""
    won, surplus = bids.offers(award), {}
    for name, paid in payments.items():
        offer = won.get(name, 0)
        surplus[name] = (offer - Fraction(paid) * 10**bids.places) * bids.side.sign
        if name not in won or surplus[name] < 0:
            raise CertificateError(f"the core payment of {name} is not within its bid")
    scale = lcm(*(share.denominator for share in surplus.values()))
    prices, rows = [price * scale for price in programme.prices], programme.inequalities()
    values, exclusions = completed(bids, programme, award), _exclusions(rows)
    for name in filter(surplus.get, surplus):
        own, kept = bids.by_bidder[bids.bidder_numbers[name]], int(surplus[name] * scale)
        most = sum(map(programme.upper_of, own))
        if most == 1 or set.intersection(*(exclusions.get(bid, set()) for bid in own)):
            for bid in own:
                prices[bid] -= kept
        else:  # it may win several times, and it comes off once
            rows.append(Row(dict.fromkeys(own, 1) | {len(prices): -most}, 0))
            values[len(prices)] = 1
            prices.append(-kept)
    return _statement("the core", Programme(prices, rows, programme.upper), values)


def is_exclusion(row: Row) -> bool:
    """Whether the row shows that no two of its columns are both above zero."""
    return row.limit == 1 and min(row.terms.values(), default=1) > 0


def _exclusions(rows: Iterable[Row]) -> dict[int, set[int]]:
    found: dict[int, set[int]] = {}
    for number, row in enumerate(rows):
        for column in row.terms if is_exclusion(row) else ():
            found.setdefault(column, set()).add(number)
    return found
