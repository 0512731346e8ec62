"""The what-ifs: a bid that must win, and a bidder that is left out."""

from collections.abc import Iterable, Iterator

from nagnet_wdp.auction.award import Award
from nagnet_wdp.auction.bids import BidId, Bids
from nagnet_wdp.auction.terms.term import Draft


class ForcedBids:
    def positions(self, bids: Bids) -> Iterable[int]:
        return bids.forced

    def add_rows(self, draft: Draft, bid: int) -> None:
        draft.add_row(f"force{bid + 1}", {bid: 1}, 1, None)

    def breaches(self, bids: Bids, award: Award) -> Iterator[tuple[int, str]]:
        return ((bid, "it does not") for bid in bids.forced if bid not in award)

    def name(self, bids: Bids, at: int) -> BidId:
        return bids.ids[at]

    def in_words(self, bids: Bids, at: int) -> str:
        return f"bid {bids.ids[at]} of {bids.bidder_of(at)} must win"


class LeftOutBidders:
    def positions(self, bids: Bids) -> Iterable[int]:
        return bids.left_out

    def add_rows(self, draft: Draft, bidder: int) -> None:
        draft.bar(f"without{bidder + 1}", draft.bids.by_bidder[bidder])

    def breaches(self, bids: Bids, award: Award) -> Iterator[tuple[int, str]]:
        for bid in award if bids.left_out else ():
            if (bidder := bids.bidders.of_bid[bid]) in bids.left_out:
                yield bidder, f"its bid {bids.ids[bid]} wins"

    def name(self, bids: Bids, at: int) -> str:
        return bids.bidders.names[at]

    def in_words(self, bids: Bids, at: int) -> str:
        return f"{bids.bidders.names[at]} is left out"
