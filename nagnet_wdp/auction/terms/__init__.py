"""The terms of an auction: what it asks of an award, beyond that the winners fit together.

Each kind of term is one module here. It makes its own rows of the programme, finds its own breaches
in an award, and has its own wording. Discounts, fixed costs and adjustments ask for nothing, but
change what an award is worth: see `Charge`.
"""

from collections.abc import Iterator

from nagnet_wdp.auction.award import Award
from nagnet_wdp.auction.bids import BidId, Bids
from nagnet_wdp.auction.terms.demands import Demands, MostUnmet
from nagnet_wdp.auction.terms.rules import Rules
from nagnet_wdp.auction.terms.term import Kind, Requirement, TermKind
from nagnet_wdp.auction.terms.what_ifs import ForcedBids, LeftOutBidders

KINDS: dict[Kind, TermKind] = {
    "rule": Rules(),
    "force": ForcedBids(),
    "without": LeftOutBidders(),
    "demand": Demands(),
    "unmet": MostUnmet(),
}


def requirements(bids: Bids) -> list[Requirement]:
    return [Requirement(kind, at) for kind, own in KINDS.items() for at in own.positions(bids)]


def unmet(bids: Bids, award: Award) -> Iterator[tuple[Requirement, str]]:
    """Each requirement that the award breaks, with what it has instead."""
    for kind, own in KINDS.items():
        yield from ((Requirement(kind, at), fact) for at, fact in own.breaches(bids, award))


def name_of(bids: Bids, requirement: Requirement) -> BidId | None:
    """The number of a rule, or the bid, bidder or item that the requirement is about."""
    return KINDS[requirement.kind].name(bids, requirement.at)


def in_words(bids: Bids, requirement: Requirement) -> str:
    return KINDS[requirement.kind].in_words(bids, requirement.at)


def check_award(bids: Bids, award: Award) -> None:
    """Raises ValueError, with the cause, unless the auction allows it."""
    bids.check_allocation(award)
    if bids.programme and not bids.programme.allows(award):
        raise ValueError("the winners break a row")
    for requirement, fact in unmet(bids, award):
        raise ValueError(f"{in_words(bids, requirement)}, but {fact}")


def allows_no_winner(bids: Bids) -> bool:
    return not any(unmet(bids, {})) and (not bids.programme or bids.programme.allows({}))
