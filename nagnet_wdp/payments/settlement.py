"""From one best allocation to the winners and their payments."""

from collections import Counter
from collections.abc import Iterable, Sequence
from contextlib import suppress
from decimal import Decimal
from typing import Literal, NamedTuple

from msgspec import Struct

from nagnet_wdp.auction.bids import Bids
from nagnet_wdp.auction.formulation import completed, formulate
from nagnet_wdp.auction.money import as_decimal
from nagnet_wdp.options import Rule
from nagnet_wdp.payments.core import Core
from nagnet_wdp.payments.subauction import OutOfTimeError, Subauction, SubauctionSolver, independent
from nagnet_wdp.payments.ties import break_ties
from nagnet_wdp.payments.vcg import Award, vcg_payments

CENT_PLACES = 2  # core payments have at least these, if the digits allow


class Tie(NamedTuple):
    """Another award is as good. The first of the winners comes before all the others."""

    winners: list[int]
    instead_of: list[int]


class Basis(NamedTuple):
    """What set a winner's payment."""

    vcg: Decimal
    kind: Literal["vcg", "floor", "core"]  # a floor is the reserves, or zero
    payers: list[str]  # the winners that are held to a sum together
    coalition: list[int]  # the losing bids that would win in their place


class Settlement(Struct):
    winners: list[int] = []
    ties: list[Tie] = []
    payments: dict[str, Decimal | None] = {}  # None if no allocation is known without the bidder
    bases: dict[str, Basis] = {}
    absences: dict[str, list[int] | None] = {}  # the bids that change sides without each winner
    indispensable: list[str] = []  # the bidders without which it is proved that there is none
    subsidised: list[str] = []  # those whose VCG payments were below zero, and were raised


def settle(
    bids: Bids, best: Sequence[int], rule: Rule | None, solver: SubauctionSolver
) -> Settlement:
    """Independent parts of the auction are settled apart, which changes no payment."""
    end = Settlement()
    awards = _awards(bids, best, solver, end)
    if not rule:
        return end
    end.payments = _with_no_solve(bids, end.winners, rule)
    if rule == "bid":
        return end
    with suppress(OutOfTimeError):
        finer_places = max(0, CENT_PLACES - bids.places) if rule == "core" else 0
        for award in solver.watched(awards):
            while finer_places and award.subauction.headroom < 10**finer_places:
                finer_places -= 1
        for award in (award for award in awards if award.offers):
            solver.check_time()
            _Payments(bids, award, finer_places, end).work_out(rule, solver)
    return end


def _with_no_solve(bids: Bids, winners: list[int], rule: Rule) -> dict[str, Decimal | None]:
    """The bids; or else in a plain sale the least that VCG could be. Otherwise it is unknown."""
    won = bids.grouped_by_bidder(winners)
    if rule != "bid" and not bids.is_packing:
        return dict.fromkeys(won)
    amount = bids.prices.__getitem__ if rule == "bid" else bids.reserve_of
    return {name: bids.money(sum(map(amount, own))) for name, own in won.items()}


def _awards(
    bids: Bids, best: Sequence[int], solver: SubauctionSolver, end: Settlement
) -> list[Award]:
    """Those that there is time for. Notes the winners and the ties in `end`."""
    awards, chosen = [], set(best)
    solver.purpose = "breaking ties"
    with suppress(OutOfTimeError):
        whole, held = _as_subauction(bids, best, solver)
        bidder_of = dict(enumerate(bids.bidders.of_bid))
        for members in independent(list(whole.prices), whole, bidder_of, solver.watched):
            solver.check_time()
            part, own = whole.part(members), {b: bidder_of[b] for b in members if b in bidder_of}
            winners, rival = break_ties(part, held.intersection(members), solver)
            awards.append(award := Award(part, winners, own))
            chosen.difference_update(own)
            chosen.update(_real(winners, award))
            for change in award.changes_to(rival):
                if won := _real(winners.intersection(change), award):
                    end.ties.append(Tie(won, _real(rival.intersection(change), award)))
        chosen.intersection_update(whole.prices)
    end.winners = sorted(chosen)
    return awards


def _as_subauction(
    bids: Bids, winners: Sequence[int], solver: SubauctionSolver
) -> tuple[Subauction, set[int]]:
    solver.check_time()
    if bids.is_packing:
        return Subauction.packing(bids.conflicts, bids.worths, solver.watched), set(winners)
    programme = formulate(bids)
    whole = Subauction.of(programme, len(bids.ids), solver.watched)
    return whole, completed(bids, programme, winners)


def _real(columns: Iterable[int], award: Award) -> list[int]:
    return sorted(column for column in columns if column in award.bidder_of)


class _Payments:
    """Of one independent part. They are noted in `end`."""

    def __init__(self, bids: Bids, award: Award, finer_places: int, end: Settlement) -> None:
        self._bids, self._award, self._end = bids, award, end
        self._names, self._finer_places = bids.bidders.names, finer_places
        self._floors: dict[int, int] = {}
        self._reserves = Counter[int]()
        for bid in _real(award.winners, award):
            self._reserves[award.bidder_of[bid]] += bids.reserve_of(bid)

    def work_out(self, rule: Rule, solver: SubauctionSolver) -> None:
        changes = self._lower_to_vcg(solver)
        floors, finer = self._floors, 10**self._finer_places
        payments = {bidder: floor * finer for bidder, floor in floors.items()}
        if rule == "core" and len(floors) > 1 and not solver.must_stop():
            solver.purpose = "working out core payments"
            core = Core(self._award, floors, finer, solver)
            payments = core.payments(changes)
            for bidder, (payers, change) in core.tightest().items():
                self._note_basis(bidder, "core", payers, change)
        for bidder, paid in payments.items():
            self._end.payments[self._names[bidder]] = self._money(bidder, paid)

    def _lower_to_vcg(self, solver: SubauctionSolver) -> list[list[int]]:
        """Returns the changes from the winners that it found."""
        bids, award, end, changes = self._bids, self._award, self._end, []
        solver.purpose = "working out VCG payments"
        for bidder, absence in vcg_payments(award, solver).items():
            name = self._names[bidder]
            if absence is None:
                end.absences[name] = None
                end.indispensable += [] if solver.stopped else [name]
                continue
            least = min(award.offers[bidder], 0 if bids.seller_bids else self._reserves[bidder])
            floor = self._floors[bidder] = max(
                absence.payment, absence.payment if bids.tender else least
            )
            end.subsidised += [name] if absence.payment < min(0, floor) else []
            changes.append(change := absence.change)
            end.absences[name] = _real(change, award)
            self._note_basis(
                bidder, "floor" if floor > absence.payment else "vcg", [bidder], change
            )
        return changes

    def _note_basis(
        self,
        bidder: int,
        kind: Literal["vcg", "floor", "core"],
        payers: list[int],
        change: list[int],
    ) -> None:
        vcg = self._money(bidder, self._floors[bidder] * 10**self._finer_places)
        coalition = _real(set(change) - self._award.winners, self._award)
        names = [self._names[payer] for payer in payers]
        self._end.bases[self._names[bidder]] = Basis(vcg, kind, names, coalition)

    def _money(self, bidder: int, paid: int) -> Decimal:
        bids = self._bids
        if bids.seller_bids:  # all was counted from the reserves up
            paid += self._reserves[bidder] * 10**self._finer_places
        return as_decimal(-paid if bids.tender else paid, bids.places + self._finer_places)
