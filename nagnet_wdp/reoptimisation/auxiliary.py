"""Numbers for the bids and goods that a further solve adds to an auction.

Real bids, bidders and goods count from zero. The added ones are negative, so none can clash.
"""

BONUS_GOOD = -1  # every bid that earns a bonus wants it, so at most one does


def is_real(bid: int) -> bool:
    return bid >= 0


def auxiliary_bid(owner: int) -> int:
    """The one added for this real bid, or for this bidder."""
    return -1 - owner


def real_bid(bid: int) -> int:
    """The bid that an auxiliary one was added for. A real bid is its own."""
    return bid if is_real(bid) else -1 - bid


def private_good(bid: int) -> int:
    """Only this real bid wants it, with any auxiliary bid that must not win beside it."""
    return -2 - bid


def bidder_key(bidder: int) -> int:
    """Links a bidder's bids as a shared good would, when an auction is split into parts."""
    return -1 - bidder
