"""What a certificate claims, and the statements that it must prove for that to be so.

A statement is a 0/1 programme, made here from the bids alone, with a number that no solution of
it exceeds. A tender's costs are negative.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from decimal import Decimal
from fractions import Fraction
from math import gcd, lcm
from typing import NamedTuple

from msgspec import Struct

from nagnet_wdp.auction.bids import BidId, Bids
from nagnet_wdp.auction.bundles import connected
from nagnet_wdp.auction.formulation import completed
from nagnet_wdp.auction.programme import Programme, Row
from nagnet_wdp.auction.requirements import unmet


class CertificateError(Exception):
    """Says why the certificate proves nothing."""


class Claims(Struct, omit_defaults=True, forbid_unknown_fields=True):
    """Bids are known by their positions in the file, from zero."""

    programme: str  # a digest, so that other bids get a plain refusal; nothing rests on it
    winners: list[int] | None  # None if nothing is feasible
    without: list[str] = []
    forced: list[BidId] = []
    absences: dict[str, list[int] | None] | None = None
    """For VCG. For each winning bidder, the bids that change sides in the best award without it;
    None if there is no such award."""
    core: dict[str, Decimal] | None = None  # payments that no coalition blocks


class Statement(NamedTuple):
    about: str
    prices: list[int]  # with no common factor
    rows: list[Row]
    most: int
    reached_by: set[int] | None  # a solution that is worth that much; None if there is none


def statements(bids: Bids, programme: Programme, claims: Claims) -> Iterator[Statement]:
    """`programme` is what `formulate` makes of the bids."""
    rows, prices = programme.inequalities(), programme.prices
    if claims.winners is None:
        yield _statement("that nothing is feasible", prices, rows, None)
        return
    ones = completed(bids, programme, _feasible(bids, claims.winners))
    yield _statement("the winners", prices, rows, ones)
    if claims.absences is not None:
        yield from _absence_statements(bids, programme, claims)
    if claims.core is not None:
        yield _core_statement(bids, programme, claims.winners, claims.core)


def vcg_payments(bids: Bids, claims: Claims) -> dict[str, Decimal | None]:
    """As they follow from claims whose statements hold."""
    winners, payments = set(claims.winners or ()), dict[str, Decimal | None]()
    total = bids.worth(list(winners))
    for name, won in bids.grouped_by_bidder(winners).items():
        if (change := (claims.absences or {})[name]) is None:
            payments[name] = None
            continue
        gain = total - bids.worth(list(winners.symmetric_difference(change)))
        offer, reserves = sum(bids.prices[b] for b in won), sum(map(bids.reserve_of, won))
        paid = offer + gain if bids.tender else max(offer - gain, min(offer, reserves))
        payments[name] = bids.money(paid)
    return payments


def _feasible(bids: Bids, winners: Sequence[int]) -> Sequence[int]:
    try:
        bids.check_allocation(winners)
    except ValueError as error:
        raise CertificateError(f"it names an award in which {error}") from None
    if any(unmet(bids, winners)) or (bids.programme and not bids.programme.allows(winners)):
        raise CertificateError("it names an award that breaks a demand or a rule")
    return winners


def _statement(about: str, prices: list[int], rows: list[Row], ones: set[int] | None) -> Statement:
    if ones is None:  # no solution is worth more than -1, though each would be worth 0
        return Statement(about, [0] * len(prices), rows, -1, None)
    factor = gcd(*prices) or 1
    prices = [price // factor for price in prices]
    return Statement(about, prices, rows, sum(prices[column] for column in ones), ones)


def _absence_statements(bids: Bids, programme: Programme, claims: Claims) -> Iterator[Statement]:
    """Only the columns linked to the bidder's matter. The rest are at their best already."""
    winners, absences = set(claims.winners or ()), claims.absences or {}
    if absences.keys() != bids.grouped_by_bidder(winners).keys():
        raise CertificateError("its VCG payments are not those of its winners")
    rows, ones = programme.inequalities(), completed(bids, programme, winners)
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
            award = _feasible(bids, sorted(winners.symmetric_difference(change)))
            other = completed(bids, programme, award)
            if not (other ^ ones) <= set(part) or not own.isdisjoint(other):
                raise CertificateError(f"its award without {name} is not one")
            other = {numbers[column] for column in other if column in numbers}
        linked = sorted({number for column in part for number in links[column] if number >= 0})
        own_rows = [_renumbered(rows[number], numbers) for number in linked]
        prices = [programme.prices[column] for column in numbers]
        yield _statement(f"the VCG payment of {name}", prices, own_rows, other)


def _renumbered(row: Row, numbers: Mapping[int, int]) -> Row:
    return Row({numbers[c]: entry for c, entry in row.terms.items() if c in numbers}, row.limit)


def _core_statement(
    bids: Bids, programme: Programme, winners: Sequence[int], payments: Mapping[str, Decimal]
) -> Statement:
    """A winner joins a coalition only if it keeps its surplus, so that comes off its bids. No
    coalition blocks the payments if the winners are then still the best."""
    won, surplus = bids.grouped_by_bidder(winners), {}
    for name, paid in payments.items():
        offer = sum(bids.prices[bid] for bid in won.get(name, ()))
        surplus[name] = (offer - Fraction(paid) * 10**bids.places) * (-1 if bids.tender else 1)
        if name not in won or surplus[name] < 0:
            raise CertificateError(f"the core payment of {name} is not within its bid")
    scale = lcm(*(share.denominator for share in surplus.values()))
    prices, rows = [price * scale for price in programme.prices], programme.inequalities()
    ones, exclusions = completed(bids, programme, winners), _exclusions(rows)
    for name in filter(surplus.get, surplus):
        own, kept = bids.by_bidder[bids.bidder_numbers[name]], int(surplus[name] * scale)
        if len(own) == 1 or set.intersection(*(exclusions.get(bid, set()) for bid in own)):
            for bid in own:
                prices[bid] -= kept
        else:  # several may win, and it comes off once
            rows.append(Row(dict.fromkeys(own, 1) | {len(prices): -len(own)}, 0))
            ones.add(len(prices))
            prices.append(-kept)
    return _statement("the core", prices, rows, ones)


def is_exclusion(row: Row) -> bool:
    """Whether the row shows that no two of its columns are both one."""
    return row.limit == 1 and min(row.terms.values(), default=1) > 0


def _exclusions(rows: Iterable[Row]) -> dict[int, set[int]]:
    found: dict[int, set[int]] = {}
    for number, row in enumerate(rows):
        for column in row.terms if is_exclusion(row) else ():
            found.setdefault(column, set()).add(number)
    return found
