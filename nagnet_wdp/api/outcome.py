"""What `Auction.solve` gives."""

import os
from decimal import Decimal
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple

from nagnet import UsageError
from nagnet_wdp.auction.award import Award
from nagnet_wdp.auction.bids import BidId, Bids, Units
from nagnet_wdp.formats.output import check_output, ending_of, write_output
from nagnet_wdp.incremental.earlier import Earlier
from nagnet_wdp.results.charges import charge_fields
from nagnet_wdp.results.conclusion import Conclusion
from nagnet_wdp.results.feedback import feedback_fields
from nagnet_wdp.results.presentation import winning_bid
from nagnet_wdp.results.record import conflict_part, loser_fields
from nagnet_wdp.results.rendering import ENDINGS, render
from nagnet_wdp.results.text import as_text

if TYPE_CHECKING:
    from nagnet_wdp.analysis.item_prices import ItemPrices

Path = str | os.PathLike[str]


class _Offer(NamedTuple):
    bid: BidId
    bidder: str
    items: dict[str, Units]
    price: Decimal


class Winner(_Offer):
    """It unpacks as (bid, bidder, items, price), which are for one time. `quantity` is how many
    times it wins, and `total` what that comes to with its fixed sum."""

    quantity: Units = 1

    @cached_property
    def total(self) -> Decimal:
        return self.price

    def __repr__(self) -> str:
        more = f", quantity={self.quantity}, total={self.total!r}"
        return (
            f"{super().__repr__()[:-1]}{more * (self.total != self.price or self.quantity != 1)})"
        )


def _winners(bids: Bids, award: Award) -> list[Winner]:
    winners = []
    for bid, times in award.items():
        fields = winning_bid(bids, bid, times)
        winners.append(winner := Winner(*map(fields.__getitem__, Winner._fields)))
        winner.quantity, winner.total = fields["quantity"], bids.money(bids.total_of(bid, times))
    return winners


class Outcome:
    """`payments`, `revenue` and `cost` are None unless every solve that they rest on was proved."""

    def __init__(self, end: Conclusion, earlier: Earlier) -> None:
        self._end, self._earlier = end, earlier
        self.status: str = end.search.status
        self.objective = end.objective
        self.bound = None if end.search.bound is None else Decimal(end.search.bound)
        self.winners = _winners(end.bids, end.winners)
        self.direction = end.bids.side.direction
        left = end.leftovers()
        self.unsold, self.fallback = left.get("unsold", {}), left.get("fallback", {})
        self.surplus, self.unmet = left.get("surplus", {}), left.get("unmet", {})
        self.charges = charge_fields(end.bids, end.winners).get("charges", [])
        self.true_total = end.bids.true_total(end.winners) if end.has_award else None
        self.payments = None if end.doubt else end.amounts
        total = None if end.doubt else end.total
        self.revenue = None if end.bids.tender else total
        self.cost = total if end.bids.tender else None
        self.indispensable = end.indispensable
        self.rule_costs = [cost.least if cost.is_proved else None for cost in end.rule_costs]
        why = end.infeasibility
        self.conflict = [conflict_part(end, part) for part in (why.conflict if why else ())]
        self.losers = (
            None if end.losers is None else [loser_fields(end.bids, n) for n in end.losers]
        )
        self.feedback = None if end.feedback is None else feedback_fields(end)
        self.certificate = end.certificate and end.certificate.path
        self.provisional_payments = end.amounts if end.doubt else None
        self.warnings = end.warnings
        self.stats = end.search.stats
        self.runners_up = [
            (end.bids.objective(winners), _winners(end.bids, winners))
            for winners in end.allocations()[1:]
        ]

    def to_frame(self) -> Any:
        """A pandas frame with a row for each winning bid. Its amounts are floats."""
        rows, paid = [], dict(self.payments or {})
        for winner in self.winners:
            figures: dict[str, object] = {
                "price": winner.price,
                "quantity": winner.quantity,
                "total": winner.total,
            }
            if self.payments is not None:  # a bidder's stands in its first row
                figures["payment"] = paid.pop(winner.bidder, 0)
            rows.append(
                {"bid": winner.bid, "bidder": winner.bidder, "items": winner.items} | figures
            )
        columns = ["bid", "bidder", "items", "price", "quantity", "total"]
        return as_frame(rows, columns + ["payment"] * (self.payments is not None))

    def item_prices(self) -> "ItemPrices":
        """Those of the LP relaxation, and whether they clear the market with this award."""
        from nagnet_wdp.analysis.item_prices import item_prices

        bids = self._end.bids
        if not (self._end.has_award and bids.item_numbers):
            raise UsageError("item prices need an award, and an auction with items")
        return item_prices(bids, bids.worth(self._end.winners))

    def save(self, path: Path) -> None:
        """Writes .csv, .tsv, .xlsx, .json or .html, whole or not at all."""
        ending = ending_of(name := os.fspath(path), ENDINGS)
        check_output(name, [self._end.request.source, self.certificate])
        write_output(name, render(self._end, ending))

    def save_letters(self, folder: Path) -> None:
        """Writes a page for each bidder, which shows only its own outcome."""
        from nagnet_wdp.results.letters import write_letters

        write_letters(self._end, os.fspath(folder), [self._end.request.source, self.certificate])

    def __repr__(self) -> str:
        return as_text(self._end)


def as_frame(rows: list[dict[str, Any]], columns: list[str]) -> Any:
    try:
        import pandas
    except ImportError:
        raise UsageError("to_frame needs pandas; install it with `pip install pandas`") from None
    cells = [
        [float(c) if isinstance(c := row[name], Decimal) else c for name in columns] for row in rows
    ]
    return pandas.DataFrame(cells, columns=columns)
