"""From one best allocation to the winners and their payments."""

from collections.abc import Mapping
from contextlib import suppress
from decimal import Decimal
from fractions import Fraction
from math import gcd, lcm
from typing import Literal, NamedTuple

from msgspec import Struct

from nagnet_wdp.auction.award import Award, Change
from nagnet_wdp.auction.bids import Bids
from nagnet_wdp.auction.formulation import completed, formulate
from nagnet_wdp.auction.money import as_decimal
from nagnet_wdp.options import Rule, TieRule
from nagnet_wdp.payments.core import Core
from nagnet_wdp.payments.first_complete import first_complete
from nagnet_wdp.payments.ties import break_ties
from nagnet_wdp.payments.vcg import Outcome, vcg_payments
from nagnet_wdp.reoptimisation.subauction import Subauction, Values, independent
from nagnet_wdp.reoptimisation.subauction_solver import OutOfTimeError, SubauctionSolver

CENT_PLACES = 2  # core payments have at least these, if the digits allow
_TIE_BREAKERS = {"first-bid": break_ties, "first-complete": first_complete}

Weights = Mapping[str, Decimal] | Literal["reserves"] | None
"""By bidder, with one for any other; or else the reserves of what each wins."""


class Tie(NamedTuple):
    """Another award is as good."""

    winners: list[int]  # that win more often here
    instead_of: list[int]  # that would win more often there


class Basis(NamedTuple):
    """What set a winner's payment."""

    vcg: Decimal
    kind: Literal["vcg", "floor", "core"]  # a floor is the reserves, or zero
    payers: list[str]  # the winners that are held to a sum together
    coalition: list[int]  # the bids that would win, or win more often, in their place


class Settlement(Struct):
    winners: dict[int, int] = {}
    ties: list[Tie] = []
    payments: dict[str, Decimal | None] = {}  # None if no allocation is known without the bidder
    bases: dict[str, Basis] = {}
    absences: dict[str, Change | None] = {}  # what changes without each winner
    indispensable: list[str] = []  # the bidders without which it is proved that there is none
    subsidised: list[str] = []  # those whose VCG payments were below zero, and were raised


def settle(
    bids: Bids,
    best: Award,
    rule: Rule | None,
    solver: SubauctionSolver,
    ties: TieRule = "first-bid",
    weights: Weights = None,
) -> Settlement:
    """Independent parts of the auction are settled apart, which changes no payment."""
    end = Settlement()
    outcomes = _outcomes(bids, best, ties, solver, end)
    if not rule:
        return end
    end.payments = _with_no_solve(bids, end.winners, rule)
    if rule == "bid":
        return end
    with suppress(OutOfTimeError):
        finer_places = max(0, CENT_PLACES - bids.places) if rule == "core" else 0
        for outcome in solver.watched(outcomes):
            while finer_places and outcome.subauction.headroom < 10**finer_places:
                finer_places -= 1
        for outcome in (outcome for outcome in outcomes if outcome.offers):
            solver.check_time()
            _Payments(bids, outcome, finer_places, end).work_out(rule, weights, solver)
    return end


def _with_no_solve(bids: Bids, winners: Award, rule: Rule) -> dict[str, Decimal | None]:
    """The bids; or else in a plain sale the least that VCG could be. Otherwise it is unknown."""
    won = bids.grouped_by_bidder(winners)
    if rule != "bid" and not bids.is_packing:
        return dict.fromkeys(won)
    if rule == "bid":
        return {name: bids.money(offer) for name, offer in bids.offers(winners).items()}
    return {name: bids.money(bids.reserves_in(own)) for name, own in won.items()}


def _outcomes(
    bids: Bids, best: Award, ties: TieRule, solver: SubauctionSolver, end: Settlement
) -> list[Outcome]:
    """Those that there is time for. Notes the winners and the ties in `end`."""
    outcomes, chosen, count = [], dict(best), len(bids.ids)
    solver.purpose = "breaking ties"
    with suppress(OutOfTimeError):
        whole, held, bidder_of = _as_subauction(bids, best, solver)
        for members in independent(list(whole.prices), whole, bidder_of, solver.watched):
            solver.check_time()
            part, own = whole.part(members), {b: bidder_of[b] for b in members if b in bidder_of}
            values, rival = _TIE_BREAKERS[ties](
                part, {c: held[c] for c in members if c in held}, solver
            )
            outcomes.append(outcome := Outcome(part, values, own))
            chosen |= {bid: values.get(bid, 0) for bid in own if bid < count}
            for change in outcome.changes_to(rival):
                fewer = [bid for bid, n in change.items() if bid < count and n < values.get(bid, 0)]
                if any(tie := Tie(fewer, _gainers(bids, outcome, change))):
                    end.ties.append(tie)
        chosen = {bid: quantity for bid, quantity in chosen.items() if bid in whole.prices}
    end.winners = {bid: chosen[bid] for bid in sorted(chosen) if chosen[bid]}
    return outcomes


def _as_subauction(
    bids: Bids, award: Award, solver: SubauctionSolver
) -> tuple[Subauction, Values, dict[int, int]]:
    """With the award's values in it, and the bidder of each column that has one."""
    solver.check_time()
    bidder_of = dict(enumerate(bids.bidders.of_bid))
    if bids.is_packing:
        return Subauction.packing(bids.conflicts, bids.worths, solver.watched), award, bidder_of
    programme = formulate(bids)
    bidder_of |= programme.owners
    whole = Subauction.of(programme, len(bids.ids), solver.watched)
    return whole, completed(bids, programme, award), bidder_of


def _gainers(bids: Bids, outcome: Outcome, change: Change) -> list[int]:
    return [bid for bid, n in bids.award_among(change).items() if n > outcome.values.get(bid, 0)]


class _Payments:
    """Of one independent part. They are noted in `end`."""

    def __init__(self, bids: Bids, outcome: Outcome, finer_places: int, end: Settlement) -> None:
        self._bids, self._outcome, self._end = bids, outcome, end
        self._names, self._finer_places = bids.bidders.names, finer_places
        self._floors: dict[int, int] = {}
        won, offers = outcome.won.items(), bids.offers(bids.award_among(outcome.values))
        # The search counts from the seller's reserves up, and with bonuses and penalties.
        self._offsets = {
            bidder: bids.side.sign * offers[self._names[bidder]] - offer
            for bidder, offer in outcome.offers.items()
        }
        self._reserves = {bidder: bids.reserves_in(bids.award_among(own)) for bidder, own in won}

    def work_out(self, rule: Rule, weights: Weights, solver: SubauctionSolver) -> None:
        changes = self._lower_to_vcg(solver)
        floors, finer = self._floors, 10**self._finer_places
        payments = {bidder: floor * finer for bidder, floor in floors.items()}
        if rule == "core" and len(floors) > 1 and not solver.must_stop():
            solver.purpose = "working out core payments"
            core = Core(self._outcome, floors, finer, self._whole_weights(weights), solver)
            payments = core.payments(changes)
            for bidder, (payers, change) in core.tightest().items():
                self._note_basis(bidder, "core", payers, change)
        for bidder, paid in payments.items():
            self._end.payments[self._names[bidder]] = self._money(bidder, paid)

    def _whole_weights(self, weights: Weights) -> list[int]:
        """In the order of the floors."""
        if weights == "reserves":
            exact = [Fraction(self._reserves[bidder]) for bidder in self._floors]
        else:
            exact = [
                Fraction((weights or {}).get(self._names[bidder], 1)) for bidder in self._floors
            ]
        factor = lcm(*(weight.denominator for weight in exact))
        whole = [int(weight * factor) for weight in exact]
        divisor = gcd(*whole)
        return [weight // divisor for weight in whole]

    def _lower_to_vcg(self, solver: SubauctionSolver) -> list[Change]:
        """Returns the changes from the winners that it found."""
        bids, outcome, end, changes = self._bids, self._outcome, self._end, []
        solver.purpose = "working out VCG payments"
        for bidder, absence in vcg_payments(outcome, solver).items():
            name = self._names[bidder]
            if absence is None:
                end.absences[name] = None
                end.indispensable += [] if solver.stopped else [name]
                continue
            least = min(outcome.offers[bidder], self._reserves[bidder] - self._offsets[bidder])
            floor = self._floors[bidder] = max(
                absence.payment, absence.payment if bids.tender else least
            )
            end.subsidised += [name] if absence.payment < min(0, floor) else []
            changes.append(change := absence.change)
            end.absences[name] = bids.award_among(change)
            self._note_basis(
                bidder, "floor" if floor > absence.payment else "vcg", [bidder], change
            )
        return changes

    def _note_basis(
        self,
        bidder: int,
        kind: Literal["vcg", "floor", "core"],
        payers: list[int],
        change: Change,
    ) -> None:
        vcg = self._money(bidder, self._floors[bidder] * 10**self._finer_places)
        coalition = _gainers(self._bids, self._outcome, change)
        names = [self._names[payer] for payer in payers]
        self._end.bases[self._names[bidder]] = Basis(vcg, kind, names, coalition)

    def _money(self, bidder: int, paid: int) -> Decimal:
        bids = self._bids
        paid = bids.side.sign * (paid + self._offsets[bidder] * 10**self._finer_places)
        if self._finer_places:
            return as_decimal(paid, bids.places + self._finer_places)
        return bids.money(paid)
