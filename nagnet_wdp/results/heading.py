"""What stands at the top of every result: who wins, and how the input was read."""

from collections import Counter
from collections.abc import Iterator

from nagnet_wdp.auction.bids import Bids, item_labels
from nagnet_wdp.auction.reading import TableReading
from nagnet_wdp.auction.terms import in_words, requirements
from nagnet_wdp.auction.words import counted, names_in_words
from nagnet_wdp.results.terminal import words_in, wrapped

MOST_EXAMPLES = 3  # `nagnet-wdp inspect` has them all

LAYOUTS = {
    "list": "a row is a bid, and one column lists its items",
    "long": "a bid has a row for each of its items",
    "across": "a bid's items lie across several columns",
    "grid": "a row is a bid, and each item has a column of quantities",
    "matrix": "each price in the matrix is a bid for its column's item",
    "transposed-matrix": "each price in the matrix is a bid for its row's item",
}
PRICES = {
    "bid": "a price is for a whole bid",
    "row": "a bid's price is the sum of its rows",
    "unit": "a price is for one unit",
}


def heading_of(bids: Bids, in_full: bool = False) -> str:
    """`in_full` leaves out what `inspect` goes on to list."""
    aim = bids.side.evaluated_aim if bids.has_adjustments else bids.side.aim
    text = f"{'Tender' if bids.tender else 'Sale'}: the {aim} wins"
    if bids.most_unmet:
        text += ", among the awards that meet most of the demand"
    lines = [text + (f", under {counted(len(bids.rules), 'rule')}." if bids.rules else ".")]
    if bids.tender and bids.tender.evidence:
        lines[0] += f" It is read as a purchase because of {bids.tender.evidence}; "
        lines[0] += "-o direction=sell says otherwise."
    if bids.reading or in_full:
        lines.append(f"{size_of(bids)}.")
    notes = [*bids.notes, *(_departures(bids.reading) if bids.reading and not in_full else ())]
    if notes:
        lines.append(f"Read so: {'; '.join(notes)}.")
    if bids.reading and not in_full and (passed := list(_passed_over(bids.reading))):
        lines.append(f"Passed over: {'; '.join(passed)}.")
    what_ifs = [part for part in requirements(bids) if part.kind in ("force", "without")]
    if what_ifs:
        lines.append(f"What if: {'; '.join(in_words(bids, part) for part in what_ifs)}.")
    names = [*map(bids.bidder_of, bids.forced), *(bids.bidders.names[b] for b in bids.left_out)]
    return "\n".join(wrapped(words_in(line, names)) for line in lines)


def measure_of(bids: Bids) -> str:
    """What the objective is called."""
    return "evaluated " * bids.has_adjustments + bids.side.total


def size_of(bids: Bids) -> str:
    noun, reading = bids.side.bidder, bids.reading
    text = f"{counted(len(bids.ids), 'bid')} from {counted(len(bids.bidders.names), noun)}"
    text += f" for {counted(len(bids.item_numbers), 'item')}"
    if several := sum(own.max > 1 for own in bids.quantities.values()):
        text += f"; {counted(several, 'bid')} may win several times"
    if not reading:
        return text
    return f"{text}; " + _combining(reading, noun, f"a {noun}'s bids combine")


def _combining(reading: TableReading, noun: str, if_all: str) -> str:
    if any(role == "group" for _, role in reading.columns):
        return f"a {noun} wins at most one bid of each of its groups"
    return if_all if reading.combine else f"a {noun} wins at most one bid"


def facts_of(bids: Bids) -> list[str]:
    """What a user should confirm, beyond the direction and the counts."""
    facts, reading, noun = [*bids.notes], bids.reading, bids.side.bidder
    if reading:
        combining = _combining(reading, noun, f"a {noun} may win several of its bids")
        facts += [PRICES[reading.price_per], combining, *_departures(reading)]
        if passed := "; ".join(_passed_over(reading)):
            facts.append(f"passed over: {passed}")
    return list(dict.fromkeys(facts))


def _departures(reading: TableReading) -> Iterator[str]:
    if reading.layout not in ("list", "grid"):
        yield LAYOUTS[reading.layout]
    if reading.price_per != "bid" or any(role == "quantity" for _, role in reading.columns):
        yield PRICES[reading.price_per]
    worded = [
        (text, wants)
        for text, wants in reading.shorthand.items()
        if text.split() != item_labels(wants)
    ]
    for text, wants in worded[:MOST_EXAMPLES]:
        yield f"{text!r} is {names_in_words([repr(label) for label in item_labels(wants)])}"
    if len(worded) > MOST_EXAMPLES:
        yield f"{len(worded) - MOST_EXAMPLES:,} more such"
    yield from reading.notes[: 2 * MOST_EXAMPLES]


def _passed_over(reading: TableReading) -> Iterator[str]:
    for why, count in Counter(row.why for row in reading.passed_over).most_common(
        MOST_EXAMPLES + 1
    ):
        yield f"{counted(count, 'row')} ({why})"
    if ignored := [repr(name) for name, role in reading.columns if role == "ignored"]:
        yield f"the column{'s' * (len(ignored) > 1)} {names_in_words(ignored)}"
