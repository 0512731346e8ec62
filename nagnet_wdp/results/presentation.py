"""An allocation as its user sees it."""

from collections.abc import Mapping, Sequence
from typing import Any
from unicodedata import combining, east_asian_width

from nagnet import Description
from nagnet_wdp.auction.bids import Bids, item_labels
from nagnet_wdp.auction.money import exact_sum, money_text
from nagnet_wdp.auction.requirements import in_words, requirements
from nagnet_wdp.auction.words import counted

MOST_ROWS = 40  # with more winners than this, a table would scroll the total off the screen
LINE_WIDTH = 80


def describe_winners(bids: Bids, winners: Sequence[int]) -> Description:
    ids = [bids.ids[bid] for bid in winners]
    data: dict[str, Any] = {} if bids.is_packing else {"direction": bids.direction}
    data["winners"] = ids
    if bids.named_bidders:
        data["allocation"] = [winning_bid(bids, bid) for bid in winners]
    if len(winners) <= MOST_ROWS or bids.named_bidders:
        text = winners_table(bids, winners)
    else:
        text = f"{len(ids):,} winning bids:\n" + wrapped([str(bid_id) for bid_id in ids], 0)
    if bids.seller_bids:
        total = money_text(exact_sum(bids.money(bids.prices[bid]) for bid in winners))
        text += f"\n\nThe figure above counts what is bid over the reserves. In all it is {total}."
    for name, units in leftovers(bids, winners).items() if bids.tender else ():
        data[name] = units
        text += f"\n\n{name.capitalize():10}{wrapped(listed(units, True), 10)}" if units else ""
    return Description(data, text, bids.objective(winners))


def heading_of(bids: Bids) -> str:
    text = "Tender: the lowest total cost wins" if bids.tender else "Sale: the highest total wins"
    text += f", under {counted(len(bids.rules), 'rule')}." if bids.rules else "."
    if bids.tender and bids.tender.evidence:
        text += f" It is read as a purchase because of {bids.tender.evidence}; "
        text += "-o\xa0direction=sell says otherwise."
    lines = [text]
    if what_ifs := [part for part in requirements(bids) if part.kind in ("force", "without")]:
        lines.append(f"What if: {'; '.join(in_words(bids, part) for part in what_ifs)}.")
    return "\n".join(wrapped(line.split(" "), 0) for line in lines).replace("-o\xa0", "-o ")


def price_heading(bids: Bids) -> str:
    return "Cost" if bids.tender else "Price"


def leftovers(bids: Bids, winners: Sequence[int]) -> dict[str, dict[str, int]]:
    """A sale's unsold units; or a tender's that fall back, and those over its demand."""
    won, numbers = bids.units_won(winners) if bids.item_numbers else {}, bids.item_numbers
    left = {name: units - won.get(numbers[name], 0) for name, units, _ in bids.items()}
    short = {name: units for name, units in left.items() if units > 0}
    if not bids.tender:
        return {"unsold": short}
    return {"fallback": short, "surplus": {name: -n for name, n in left.items() if n < 0}}


def winning_bid(bids: Bids, bid: int) -> dict[str, Any]:
    return {
        "bid": bids.ids[bid],
        "bidder": bids.bidder_of(bid),
        "items": bids.items_of(bid),
        "price": bids.money(bids.prices[bid]),
    }


def listed(items: Mapping[str, int], commas: bool) -> list[str]:
    labels = item_labels(items)
    return [label + ("," if commas else "") for label in labels[:-1]] + labels[-1:]


def winners_table(
    bids: Bids, winners: Sequence[int], payments: tuple[str, Sequence[str]] | None = None
) -> str:
    """`payments` is a further column, with its heading."""
    if not winners:
        return "No bid wins."
    named = bids.named_bidders is not None
    columns = [
        _aligned("Winning bid", [str(bids.ids[bid]) for bid in winners]),
        _aligned(price_heading(bids), [f"{bids.money(bids.prices[bid]):f}" for bid in winners]),
    ]
    if named or payments:
        names = [bids.bidder_of(bid) for bid in winners]
        columns.insert(0, _aligned(bids.bidder_noun.capitalize(), names, left=True))
    if payments:
        columns.append(_aligned(*payments))
    items = [listed(bids.items_of(bid), commas=named) for bid in winners]
    items.insert(0, ["Items" if named else "Goods"] if any(items) else [])
    starts = ["  ".join(cells) + "  " for cells in zip(*columns, strict=True)]
    return "\n".join(
        (start + wrapped(words, _width(start))).rstrip()
        for start, words in zip(starts, items, strict=True)
    )


def wrapped(words: Sequence[str], indent: int) -> str:
    lines, room = [""], max(LINE_WIDTH - indent, 30)
    for word in words:
        if lines[-1] and len(lines[-1]) + len(word) > room:
            lines.append("")
        lines[-1] += word + " "
    return ("\n" + " " * indent).join(line.rstrip() for line in lines)


def _aligned(heading: str, cells: Sequence[str], left: bool = False) -> list[str]:
    texts = [heading, *cells]
    widths = list(map(_width, texts))
    most = max(widths)
    gaps = (" " * (most - width) for width in widths)
    return [text + gap if left else gap + text for text, gap in zip(texts, gaps, strict=True)]


def _width(text: str) -> int:
    """In a terminal's columns."""
    if text.isascii():
        return len(text)
    return sum(1 + (east_asian_width(c) in "WF") for c in text if not combining(c))
