"""Warnings about an auction as it was read: bids that cannot win, and items that are short."""

from collections import Counter
from collections.abc import Iterator

from nagnet_wdp.auction.attributes import INCUMBENT
from nagnet_wdp.auction.bids import Bids
from nagnet_wdp.auction.terms.counting import counting_of
from nagnet_wdp.auction.terms.demands import short_items
from nagnet_wdp.auction.words import names_in_words


def doubts_about(bids: Bids) -> list[str]:
    found = _odd_bids(bids) if bids.named_bidders else []
    if short := [str(bids.conflicts.names[good]) for good in short_items(bids)]:
        found.append(f"all the bids together offer too little of {names_in_words(short)}")
    found += _about_terms(bids)
    if not bids.tender and bids.prices and max(bids.prices) <= 0 > min(bids.prices):
        found.append(
            "no price is above zero; if these are costs, write them without their sign, "
            "and give -o direction=buy"
        )
    return found


def _about_terms(bids: Bids) -> Iterator[str]:
    split = {
        charge.in_words(bids): own for charge in bids.charges if (own := charge.split_bids(bids))
    }
    for number, rule in enumerate(bids.rules, 1):
        if rule.counts_money and not rule.is_on_whole_amounts:
            split[f"rule {number}"] = sorted(counting_of(bids, rule).split_bids)
    for term, own in split.items():
        if own:
            more = f" and {len(own) - 1:,} more" * (len(own) > 1)
            yield (
                "one price cannot be split among a bid's items, so bids with further items do not "
                f"count in this term: {term}. They are {bids.whereabouts(own[0])}{more}"
            )
    for number, rule in enumerate(bids.rules, 1):
        for name in dict.fromkeys([rule.per or "", *rule.where]).keys() - {INCUMBENT}:
            values = bids.attributes.of_items.get(name, {})
            lacking = [item for item, good in bids.item_numbers.items() if good not in values]
            if values and lacking:
                yield f"rule {number} does not count {names_in_words(lacking)}, with no {name}"
    incumbents = dict.fromkeys(bids.attributes.incumbents.values())
    if absent := [name for name in incumbents if name not in bids.bidder_numbers]:
        yield f"these incumbents have made no bid: {names_in_words(absent)}"


def _odd_bids(bids: Bids) -> list[str]:
    counts: Counter[str] = Counter()
    examples: dict[str, int] = {}
    has_units = bids.conflicts.supply or bids.quantities
    may_be_odd = has_units or bids.reserves or min(bids.prices, default=0) < 0
    for bid in range(len(bids.ids)) if may_be_odd else ():
        if cause := _oddity_in_tender(bids, bid) if bids.tender else _oddity_in_sale(bids, bid):
            counts[cause] += 1
            examples.setdefault(cause, bid)
    return [
        f"bids that {cause}: {bids.whereabouts(examples[cause])}"
        + (f" and {count - 1:,} more" if count > 1 else "")
        for cause, count in counts.items()
    ]


def _oddity_in_sale(bids: Bids, bid: int) -> str:
    if bids.prices[bid] >= 0 and _is_too_large(bids, bid):
        return "want more units than there are cannot win"
    if bids.prices[bid] < 0 and not bids.charges and bids.is_idle(bid):
        return "have a negative price " + (
            "cannot win" if bids.is_packing else "win only if they must"
        )
    return "are under their reserve cannot win" if bids.is_under_reserve(bid) else ""


def _oddity_in_tender(bids: Bids, bid: int) -> str:
    if bids.allows_no_surplus and _is_too_large(bids, bid):
        return "offer more units than are wanted cannot win"
    return "have a negative cost are taken to pay the buyer" if bids.prices[bid] < 0 else ""


def _is_too_large(bids: Bids, bid: int) -> bool:
    return bids.conflicts.first_clash({bid: bids.quantity_of(bid).min}) is not None
