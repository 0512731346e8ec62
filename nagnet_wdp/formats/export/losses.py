"""What a format cannot hold."""

from nagnet_wdp.auction.bids import Bids


class LostRuleError(Exception):
    pass


class Losses:
    """`winners_only` allows the loss of rules that bear on payments alone."""

    def __init__(self, winners_only: bool = False) -> None:
        self.winners_only = winners_only
        self.notes: list[str] = []

    def refuse(self, rule: str) -> LostRuleError:
        return LostRuleError(f"cannot hold {rule}; JSON holds every rule")

    def of_payments(self, rule: str) -> None:
        if not self.winners_only:
            raise LostRuleError(
                f"cannot hold {rule}, which payments need; --winners-only converts it all the same"
            )

    def of_version_3(self, bids: Bids) -> None:
        if bids.quantities:
            raise self.refuse("a bid's min, max or fixed sum")
        if bids.charges:
            raise self.refuse("discounts, fixed costs, bonuses or penalties")
        if bids.unit_places:
            raise self.refuse("units with decimals")
        if bids.attributes:
            raise self.refuse("attributes, baselines or incumbents")
        if bids.exchange:
            raise self.refuse("a stated currency")

    def of_more_than_bundles(self, bids: Bids) -> None:
        self.of_version_3(bids)
        if bids.tender:
            raise self.refuse("a tender")
        if bids.rules:
            raise self.refuse("business rules")
        if bids.conflicts.supply:
            raise self.refuse("several units of an item")
        if bids.reserves:
            self.of_payments("reserve prices")

    def of_names(self, bids: Bids, ids_kept: bool) -> None:
        if bids.named_bidders:
            self.notes.append("names become numbers, in the order in which they first appear")
        if not ids_kept and list(bids.ids) != list(range(1, len(bids.ids) + 1)):
            self.notes.append("the bids are numbered from 1, in their order")
