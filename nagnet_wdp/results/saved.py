"""A scenario's result as a project stores it, from which its `Conclusion` can be made again.

It knows bids, bidders and items by their positions, so it holds only for the bids of its digest.
The tuples in it are stored as arrays: a change to any of them takes a new version.
"""

from decimal import Decimal
from fractions import Fraction
from hashlib import sha256
from math import isinf
from typing import Literal, NamedTuple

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
from nagnet_wdp.results.conclusion import Conclusion, Effort, History, Moment, Request, date_now
from nagnet_wdp.results.standing import result_of, standing_of

FORMAT, VERSION = "nagnet-project-result", 1
_WHAT = "a project's result"

Step = Literal["ties", "cause", "payments", "certificate", "losers", "rules"]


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
    bids_sha256: str  # without the scenario's terms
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
    is_rounded: bool = False  # it is best only for prices that had to be rounded
    earlier_objective: Decimal | None = None  # with the bids as they were before
    history: list[Moment] = field(default_factory=list)
    ties: list[Tie] | None = None
    infeasibility: Infeasibility | None = None
    payments: Payments | None = None
    losers: Losers | None = None
    rule_costs: RuleCosts | None = None
    certificate: Certificate | None = None

    @property
    def is_final(self) -> bool:
        """No further search would change it."""
        return self.status in ("optimal", "infeasible")


def digest_with_positions(bids: Bids) -> str:
    """That of the bids alone is the same in whatever order their items are listed."""
    goods = bids.conflicts.names if bids.item_numbers else []
    return sha256(encoded([bids.digest, list(goods), list(bids.bidders.names)])).hexdigest()


def saved_search(
    digest: str,
    terms: ScenarioTerms,
    limits: dict[str, float],
    now: Progress | Result,
    warnings: list[str],
) -> SavedResult:
    """One that is still going on is saved as if it were stopped here, with these warnings."""
    return SavedResult(
        format=FORMAT,
        version=VERSION,
        bids_sha256=digest,
        terms=terms,
        limits=limits,
        date=date_now(),
        status=now.status if isinstance(now, Result) else "interrupted",
        objective=None if now.objective is None else Decimal(now.objective),
        bound=None if now.bound is None else Decimal(now.bound),
        gap=now.gap,
        winners=None if now.solution is None else list(award_of(now.solution).items()),
        nodes=now.nodes,
        seconds=now.seconds,
        searchers=now.workers if isinstance(now, Result) else now.searchers,
        warnings=now.warnings if isinstance(now, Result) else warnings,
    )


def in_place_of(old: SavedResult, new: SavedResult, bids: Bids) -> SavedResult:
    """Of two searches of the same scenario, it keeps the better award and the tighter bound."""
    if old.bids_sha256 != new.bids_sha256:
        return replace(new, earlier_objective=old.objective if old.terms == new.terms else None)
    if old.terms != new.terms:
        return new
    if old.is_final or new.is_final:
        return old if old.is_final else replace(new, earlier_objective=old.earlier_objective)
    sign = bids.side.sign
    found = [(sign * own.objective, own) for own in (new, old) if own.objective is not None]
    winners = max(found, key=lambda pair: pair[0])[1].winners if found else None
    bound = min(
        (n for n in (new.bound, old.bound) if n is not None), key=lambda n: sign * n, default=None
    )
    standing = standing_of(bids, None if winners is None else dict(winners), bound, 0, 0)
    figures = {key: standing[key] for key in ("objective", "bound", "gap")}
    return replace(new, winners=winners, earlier_objective=old.earlier_objective, **figures)


def with_step(saved: SavedResult, step: Step, end: Conclusion) -> SavedResult:
    """`end` is of the same search, with that step alone asked for."""
    if step == "losers":
        losers = list(map(_saved_loser, end.losers or ()))
        return replace(saved, losers=Losers(end.notices, end.analysis_effort, losers))
    if step == "rules":
        costs = RuleCosts(end.notices, end.analysis_effort, end.rule_costs)
        return replace(saved, rule_costs=costs if end.rule_costs else None)
    if not end.rule:
        notices = [notice.text for notice in end.notices if notice.text not in saved.warnings]
        saved = replace(saved, warnings=saved.warnings + notices)
    if saved.winners is None:
        saved = replace(saved, infeasibility=end.infeasibility)
    else:
        saved = _with_ties(saved, end)
    if step == "certificate":
        saved = replace(saved, certificate=end.certificate)
    return _with_payments(saved, end, end.rule) if end.rule else saved


def _with_ties(saved: SavedResult, end: Conclusion) -> SavedResult:
    if (winners := sorted(end.winners.items())) == saved.winners:
        return saved if end.ties is None else replace(saved, ties=end.ties)
    # With rounded prices a tie need not be exact, so the total may move too.
    changed = replace(saved, winners=winners, objective=end.objective, bound=end.objective, gap=0.0)
    return replace(changed, ties=end.ties, payments=None, losers=None, certificate=None)


def _with_payments(saved: SavedResult, end: Conclusion, rule: Rule) -> SavedResult:
    bases, indispensable = end.settlement.bases, end.settlement.indispensable
    payments = Payments(
        end.notices, end.payment_effort, rule, end.amounts, bases, indispensable, end.doubt
    )
    covers = saved.certificate.covers if saved.certificate else []
    is_of_another_rule = covers[1:] and covers[-1] != rule
    return replace(
        saved, payments=payments, certificate=None if is_of_another_rule else saved.certificate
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
