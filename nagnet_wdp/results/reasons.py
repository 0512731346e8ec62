"""Why, in words: a tie, a payment or a loss."""

import os
from collections.abc import Iterable
from decimal import Decimal
from math import inf

from nagnet_wdp.analysis.losers import Loser
from nagnet_wdp.analysis.shortfall import NO_PRICE, Shortfall, as_money
from nagnet_wdp.auction.bids import Bids
from nagnet_wdp.auction.money import exact_sum
from nagnet_wdp.auction.terms.discounts import Discount
from nagnet_wdp.auction.words import counted, names_in_words
from nagnet_wdp.payments.settlement import Tie
from nagnet_wdp.prover.record import Certificate
from nagnet_wdp.results.conclusion import Conclusion
from nagnet_wdp.results.terminal import grouped

TIE_RULE = "Of two awards with the same total, the one with the earliest bid in the file wins."
QUANTITY_TIE_RULE = (
    "Of two awards with the same total, the one that gives more to the earliest bid in the file "
    "on which they differ wins."
)
FIRST_COMPLETE_RULE = (
    "Of two awards with the same total, the one that was complete first stands, with the bids "
    "taken in the order of the file."
)
MOST_TAKERS = 6  # the JSON has more
_COVERED = {"winners": "the outcome", "vcg": "VCG", "core": "the core"}


def bid_of(bids: Bids, bid: int) -> str:
    return f"bid {bids.ids[bid]}" + (f" of {bids.bidder_of(bid)}" if bids.named_bidders else "")


def _several(bids: Bids, own: Iterable[int]) -> str:
    return names_in_words([bid_of(bids, bid) for bid in own])


def _is_live(end: Conclusion) -> bool:
    return end.request.ties == "first-complete"


def tie_rule(end: Conclusion) -> str:
    if _is_live(end):
        return FIRST_COMPLETE_RULE
    return QUANTITY_TIE_RULE if end.bids.quantities else TIE_RULE


def tie(end: Conclusion, broken: Tie) -> str:
    bids = end.bids
    own, others = _several(bids, broken.winners), _several(bids, broken.instead_of)
    if _is_live(end):
        change = f"with more of {others}" + (f" and less of {own}" if own else "")
        if all(bids.quantity_of(bid).max == 1 for bid in broken.winners + broken.instead_of):
            change = f"with {others} " + (f"in place of {own}" if own else "as well")
        last = f"Of these, bid {bids.ids[max(broken.winners + broken.instead_of)]} came last"
        return f"The total would be the same {change}. {last}, so the award without it stands."
    first = f"Of these, bid {bids.ids[broken.winners[0]]} comes first in the file"
    if any(bids.quantity_of(bid).max > 1 for bid in broken.winners + broken.instead_of):
        change = f"less of {own}" + (f" and more of {others}" if others else "")
        return f"The total would be the same with {change}. {first}, and so gets the most it can."
    change = f"with {others} in place of" if others else "without"
    return f"The total would be the same {change} {own}. {first}, and so wins."


def ties_in_brief(end: Conclusion) -> str:
    if end.ties is None:
        return "not settled, so another award may have the same total"
    if not end.ties:
        return "none: no other award has the same total"
    return f"{counted(len(end.ties), 'tie')} broken, by the order of the bids in the file"


def payment(end: Conclusion, bidder: str) -> str:
    """What set it."""
    bids = end.bids
    if not (basis := end.settlement.bases.get(bidder)):
        return "No award can do without it." if bidder in end.indispensable else ""
    coalition = _several(bids, basis.coalition)
    if basis.kind == "core":
        paid = exact_sum((end.amounts or {})[name] or Decimal(0) for name in basis.payers)
        text = f"{names_in_words(basis.payers)} {bids.side.pay} {grouped(paid)}"
        rivals = coalition or ("the fallback costs" if bids.tender else "the others")
        threat = f"more, {rivals} would undercut" if bids.tender else f"less, {rivals} would outbid"
        return f"{text} together. For any {threat} them."
    if basis.kind == "floor":
        floor = "its reserves" if basis.vcg else "zero"
        return f"Its presence costs the others less than this, and no payment is under {floor}."
    more = " more" * any(bid in end.winners for bid in basis.coalition)
    rivals = f"{coalition} would win{more}" if coalition else "no other bid would win"
    if bids.tender:
        rivals += "" if coalition else ", and any shortage would be met at the fallback costs"
        if bids.has_adjustments:
            return (
                f"Without it, {rivals}. At {grouped(basis.vcg)} the two awards are evaluated alike."
            )
        return (
            f"Without it, {rivals}. The buyer would then spend {grouped(basis.vcg)} in its place."
        )
    if not basis.vcg:
        return f"Without it, {rivals}, and the others would gain nothing. So it pays nothing."
    gainers = "the seller and the others" if bids.seller_bids else "the others"
    return f"Without it, {rivals}, and {gainers} would gain {grouped(basis.vcg)}."


def shortfall(bids: Bids, found: Shortfall) -> str:
    if found == NO_PRICE:
        return "no price"
    least, most = ("" if abs(n) == inf else grouped(as_money(bids, n)) for n in found[:2])
    if least and most:
        return least if least == most else f"{least} to {most}"
    return (
        f"at least {least}" if least and found.least else f"at most {most}" if most else "unknown"
    )


def shortfall_meaning(bids: Bids) -> str:
    change = "cut" if bids.tender else "rise"
    aim = "tie or win" if any(rule.is_on_whole_amounts for rule in bids.rules) else "tie"
    what, when = ("total", " at some quantity") if bids.quantities else ("price", "")
    what = f"evaluated {what}" if bids.has_adjustments else what
    text = f"A shortfall is the {change} in that bid's {what} at which it would {aim}{when}, "
    unchanged = ["discounts"] * any(isinstance(charge, Discount) for charge in bids.charges)
    if any(rule.counts_money and not rule.is_on_whole_amounts for rule in bids.rules):
        unchanged.append("rules on spend or on some amounts")
    held = f" It does not count towards {names_in_words(unchanged, last='or')}." * bool(unchanged)
    return f"{text}all else the same.{held}"


def loss(end: Conclusion, loser: Loser) -> str:
    bids, (least, most, bid) = end.bids, loser.shortfall
    if loser.bidder in bids.left_out:
        return "left out"
    if loser.shortfall == NO_PRICE:
        return f"no award with a bid of its own meets {requirements_in_brief(bids)}"
    if bid is None:
        return "not worked out"
    causes = ["under its reserve"] * bids.is_under_reserve(bid)
    if least < 0:
        causes.append("a rule on amounts asks for a worse price")
    elif loser.rule is not None:
        causes.append(f"rule {loser.rule + 1} asks for a {bids.side.better} price")
    causes += [why_level(end, bid)] * (most == 0)
    fixed = bids.charged({bid: bids.quantity_of(bid).min}, is_paid=True)[loser.bidder]
    if bids.tender and fixed > 0:
        causes.append(f"to take it on at all costs {grouped(bids.money(fixed))}")
    for winner, items in list(loser.taken_by.items())[:MOST_TAKERS]:
        fate = f"{names_in_words(items)} went to" if items else "conflicts with"
        causes.append(f"{fate} {bid_of(bids, winner)}")
    if not loser.has_all_takers:
        causes.append("and more winners")
    elif (more := len(loser.taken_by) - MOST_TAKERS) > 0:
        causes.append(f"and {counted(more, 'more winner')}")
    if not causes and least < most:
        return "no winner took its items"
    return "; ".join(causes) or "no winner took its items, but the award is better without it"


def why_level(end: Conclusion, bid: int) -> str:
    """Why a bid with no shortfall lost."""
    bids = end.bids
    if not (bids.tender or bids.charges) and bids.is_idle(bid):
        return f"a bid must beat {'its reserves' if bids.reserve_of(bid) else 'zero'} to win"
    which = "that was complete first" if _is_live(end) else "with the earliest bid in the file"
    return f"a tie goes to the award {which}"


def requirements_in_brief(bids: Bids) -> str:
    parts = [f"the {bids.side.limit}", *["the rules"] * bool(bids.rules)]
    parts += ["the what-ifs"] * bool(bids.forced or bids.left_out)
    return names_in_words(parts)


def certificate(proof: Certificate) -> str:
    covered = names_in_words([_COVERED[part] for part in proof.covers])
    return f"{os.path.basename(proof.path)}, of {counted(proof.size, 'byte')}, proves {covered}"
