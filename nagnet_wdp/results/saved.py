"""A scenario's result as a project stores it, from which its `Conclusion` can be made again.

It knows bids, bidders and items by their positions, so it holds only for the bids of its digest.
The tuples in it are stored as arrays: a change to any of them takes a new version.
"""

from decimal import Decimal
from fractions import Fraction
from math import isinf
from typing import NamedTuple

import msgspec
from msgspec import Struct, field
from msgspec.structs import replace

from nagnet import InputError, Progress, Result
from nagnet_wdp.analysis.infeasibility import Infeasibility
from nagnet_wdp.analysis.losers import Loser
from nagnet_wdp.analysis.rule_costs import RuleCost
from nagnet_wdp.analysis.shortfall import PriceChange, Shortfall
from nagnet_wdp.auction.award import award_of
from nagnet_wdp.auction.bids import Bids
from nagnet_wdp.auction.notices import Notice
from nagnet_wdp.auction.terms import check_award
from nagnet_wdp.formats.project import ScenarioTerms, Stamp, check_stamp, encoded
from nagnet_wdp.options import Rule
from nagnet_wdp.payments.settlement import Basis, Settlement, Tie
from nagnet_wdp.prover.record import Certificate
from nagnet_wdp.results.conclusion import Conclusion, Effort, History, Moment, Request
from nagnet_wdp.results.standing import result_of, standing_of

FORMAT, VERSION = "nagnet-project-result", 1
_WHAT = "a project's result"


class _Step(Struct):
    """Of those after the search. Each may be done again, without the others."""

    notices: list[Notice]
    effort: Effort


class Payments(_Step):
    rule: Rule
    amounts: dict[str, Decimal | None] | None
    bases: dict[str, Basis]
    indispensable: list[str]
    doubt: Notice | None


class _Loser(NamedTuple):
    bidder: int
    least: str  # a fraction, or infinite
    most: str
    bid: int | None
    taken_by: dict[int, list[str]]
    has_all_takers: bool
    rule: int | None


class Losers(_Step):
    losers: list[_Loser]


class RuleCosts(_Step):
    costs: list[RuleCost]


class SavedResult(Stamp):
    auction_sha256: str  # without the scenario's terms
    terms: ScenarioTerms
    limits: dict[str, float]
    date: str
    status: str
    objective: Decimal | None
    bound: Decimal | None
    gap: float | None
    winners: list[tuple[int, int]] | None  # each bid, with its times
    nodes: int
    seconds: float
    searchers: int
    warnings: list[str]
    history: list[Moment] = field(default_factory=list)
    ties: list[Tie] | None = None
    infeasibility: Infeasibility | None = None
    payments: Payments | None = None
    losers: Losers | None = None
    rule_costs: RuleCosts | None = None
    certificate: Certificate | None = None


def saved_search(
    common: Bids, terms: ScenarioTerms, limits: dict[str, float], now: Progress | Result, date: str
) -> SavedResult:
    """One that is still going on is saved as if it were stopped here."""
    objective, bound = (None if n is None else Decimal(n) for n in (now.objective, now.bound))
    winners = None if now.solution is None else list(award_of(now.solution).items())
    if isinstance(now, Result):
        status, searchers, warnings = now.status, now.workers, now.warnings
    else:
        status, searchers, warnings = "interrupted", now.searchers, common.warnings
    return SavedResult(
        *(FORMAT, VERSION, common.digest, terms, limits, date, status, objective, bound, now.gap),
        *(winners, now.nodes, now.seconds, searchers, warnings),
    )


def with_steps(saved: SavedResult, end: Conclusion) -> SavedResult:
    """`end` is of the same search, and of one request: for the losers, for the rules' costs, or
    else for the ties with any payments and certificate."""
    if end.losers is not None:
        losers = list(map(_saved_loser, end.losers))
        return replace(saved, losers=Losers(end.notices, end.analysis_effort, losers))
    if end.rule_costs:
        return replace(
            saved, rule_costs=RuleCosts(end.notices, end.analysis_effort, end.rule_costs)
        )
    winners, settled = (
        sorted(end.winners.items()) if saved.winners is not None else None,
        end.settlement,
    )
    payments = end.rule and Payments(
        *(end.notices, end.payment_effort, end.rule, end.amounts),
        *(settled.bases, settled.indispensable, end.doubt),
    )
    warnings = saved.warnings + ([] if payments else [notice.text for notice in end.notices])
    return replace(
        saved,
        winners=winners,
        warnings=list(dict.fromkeys(warnings)),
        ties=end.ties,
        infeasibility=end.infeasibility,
        payments=payments,
        losers=saved.losers if winners == saved.winners else None,
        certificate=end.certificate,
    )


def restored(saved: SavedResult, bids: Bids, request: Request) -> Conclusion:
    """`bids` are under its terms. Raises `InputError` unless they allow its award."""
    award = None if saved.winners is None else dict(saved.winners)
    try:
        if award is not None:
            check_award(bids, award)
    except ValueError as error:
        raise InputError(f"its award is not allowed: {error}") from None
    standing = standing_of(bids, award, saved.bound, saved.nodes, saved.seconds)
    if standing["objective"] != saved.objective:
        raise InputError("its total is not that of its winners")
    payments, analyses = saved.payments, [s for s in (saved.rule_costs, saved.losers) if s]
    request = replace(request, limits=saved.limits, rule=payments.rule if payments else None)
    end = Conclusion(
        bids=bids,
        request=request,
        date=saved.date,
        search=result_of(standing, saved.status, saved.warnings, saved.searchers),
        history=History(saved.history),
        winners=award or {},
        ties=saved.ties,
        rule_costs=saved.rule_costs.costs if saved.rule_costs else [],
        infeasibility=saved.infeasibility,
        losers=list(map(_loser, saved.losers.losers)) if saved.losers else None,
        certificate=saved.certificate,
        notices=[notice for step in (payments, *analyses) if step for notice in step.notices],
        analysis_effort=Effort(
            sum(step.effort.solves for step in analyses),
            sum(step.effort.seconds for step in analyses),
        ),
    )
    if payments:
        end.settlement = Settlement(bases=payments.bases, indispensable=payments.indispensable)
        end.amounts, end.doubt, end.payment_effort = (
            payments.amounts,
            payments.doubt,
            payments.effort,
        )
    return end


def _saved_loser(loser: Loser) -> _Loser:
    bidder, (least, most, bid), taken_by, has_all_takers, rule = loser
    return _Loser(bidder, str(least), str(most), bid, taken_by, has_all_takers, rule)


def _loser(saved: _Loser) -> Loser:
    shortfall = Shortfall(_change(saved.least), _change(saved.most), saved.bid)
    return Loser(saved.bidder, shortfall, saved.taken_by, saved.has_all_takers, saved.rule)


def _change(text: str) -> PriceChange:
    return float(text) if "/" not in text and isinf(float(text)) else Fraction(text)


def as_bytes(saved: SavedResult) -> bytes:
    return encoded(saved) + b"\n"


def read_saved(data: bytes) -> SavedResult:
    check_stamp(data.decode(errors="replace"), FORMAT, VERSION, _WHAT)
    try:
        return _decode(data)
    except (msgspec.MsgspecError, ArithmeticError, UnicodeError) as error:
        raise InputError(f"this is not {_WHAT}: {error}") from None


_decode = msgspec.json.Decoder(SavedResult, float_hook=Decimal).decode
