"""An allocation as its user sees it."""

from collections.abc import Sequence

from nagnet import Description
from nagnet_wdp.auction import Auction

MOST_ROWS = 40  # with more winners than this, a table would scroll the revenue off the screen
LINE_WIDTH = 80


def describe_winners(auction: Auction, winners: Sequence[int]) -> Description:
    ids = [auction.ids[bid] for bid in winners]
    if not winners:
        text = "No bid wins."
    elif len(winners) <= MOST_ROWS:
        text = _table(auction, winners)
    else:
        text = f"{len(ids):,} winning bids:\n" + _wrapped([str(bid_id) for bid_id in ids], 0)
    return Description({"winners": ids}, text, auction.revenue(winners))


def _table(auction: Auction, winners: Sequence[int]) -> str:
    ids = ["Winning bid", *(str(auction.ids[bid]) for bid in winners)]
    prices = ["Price", *(f"{auction.revenue([bid]):f}" for bid in winners)]
    goods = [auction.conflicts.goods_named(bid) for bid in winners]
    goods.insert(0, ["Goods"] if any(goods) else [])
    id_width, price_width = max(map(len, ids)), max(map(len, prices))
    indent = id_width + price_width + 4
    return "\n".join(
        f"{bid_id:>{id_width}}  {price:>{price_width}}  {_wrapped(bundle, indent)}".rstrip()
        for bid_id, price, bundle in zip(ids, prices, goods, strict=True)
    )


def _wrapped(words: Sequence[str], indent: int) -> str:
    lines = [""]
    for word in words:
        if lines[-1] and indent + len(lines[-1]) + len(word) > LINE_WIDTH:
            lines.append("")
        lines[-1] += word + " "
    return ("\n" + " " * indent).join(line.rstrip() for line in lines)
