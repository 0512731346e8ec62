"""Warnings about a table that was read, and may not say what its author meant."""

from collections.abc import Iterator, Sequence
from difflib import get_close_matches

import numpy as np

from nagnet_wdp.auction.bids import Bids
from nagnet_wdp.formats.fields import quoted
from nagnet_wdp.formats.table.bands import is_figure
from nagnet_wdp.formats.table.meanings import TERMS, meaning_of
from nagnet_wdp.formats.table.plan import Plan
from nagnet_wdp.formats.table.table import REMARK
from nagnet_wdp.formats.table.vocabulary import price_unit

MOST_NAMES = 1000  # that are compared with each other


def slips_in(bids: Bids, plan: Plan) -> list[str]:
    found = []
    if are_single_lots(bids, plan):
        found.append(
            f"every bid is for one item, and a {bids.side.bidder} wins at most one; "
            "give -o combine=yes if it may win several, or -o combine=no"
        )
    own, other = ("demand", "supply") if bids.tender else ("supply", "demand")
    found += [f"a {other} row is taken for the {own}"] * (other in plan.kinds.values())
    is_counted = (
        plan.is_quotes
        or plan.kinds
        or plan.lots
        or plan.table.roles.keys() & {"supply", "quantity"}
    )
    if bids.tender and not is_counted and price_unit(plan.table.name_of("price")) == "unit":
        found.append("no quantities are given, so one unit of each item is wanted")
    found += _without_currency(plan)
    found += _figures_above(bids, plan)[:1] if bids.tender else ()
    if not plan.lots and len(bids.item_numbers) <= MOST_NAMES:
        found += [*_unwanted_terms(bids), *_misspellings(list(bids.item_numbers))][:3]
    return found


def _without_currency(plan: Plan) -> list[str]:
    table, currency = plan.table, plan.reading.currency
    for column in table.having(REMARK) if currency else ():
        cells = table.sheet.columns[column]
        if table.profile(column).is_currencies and not all(cells[at] for at in plan.bids.firsts):
            return [f"only some bids name their currency; all count as in {currency}"]
    return []


def _figures_above(bids: Bids, plan: Plan) -> list[str]:
    rows = (row for row in plan.table.titles if any(map(is_figure, row.cells[1:])))
    labels = ((next(filter(None, row.cells)), row.line) for row in rows)
    return [
        f"the figure for {quoted(label)} in row {line} is above the header, and is ignored"
        for label, line in labels
        if label in bids.item_numbers or meaning_of(label) in TERMS
    ]


def are_single_lots(bids: Bids, plan: Plan) -> bool:
    table, bundles = plan.table, bids.conflicts.bundles
    if plan.reading.combine or "combine" in table.options or "group" in table.roles:
        return False
    if (
        len(bundles.goods) != 2 * len(bids.ids)
        or bundles.units
        or len(bids.bidders.names) == len(bids.ids)
    ):
        return False
    pairs = set(zip(bundles.goods[::2], bundles.goods[1::2], strict=True))
    return len(pairs) > len(bids.bidders.names)


def _unwanted_terms(bids: Bids) -> Iterator[str]:
    """A supply or a reserve for an item that has no bid may be for one that is spelt otherwise."""
    counts = np.bincount(
        np.frombuffer(bids.conflicts.bundles.goods, np.int32), minlength=len(bids.conflicts.names)
    )
    wanted = [name for name, good in bids.item_numbers.items() if counts[good]]
    for name in [name for name, good in bids.item_numbers.items() if not counts[good]][:20]:
        near = get_close_matches(name[:100], wanted, 1, 0.8)
        if near and not any(map(str.isdigit, name)) and len(name.split()[-1]) > 2:
            yield f"no bid is for {quoted(name)}; if it is {quoted(near[0])}, spell them alike"


def _misspellings(names: Sequence[str]) -> Iterator[str]:
    """Names of words that are the same but for one letter, or two that are swapped."""
    seen: dict[str, str] = {}
    for name in names:
        words = name.lower().split()
        if len(name) > 60 or not all(
            word.isalpha() and len(word) > 4 for word in words[-1:] + words[:1]
        ):
            continue
        text = name.lower()
        shorter = {text, *(text[:at] + text[at + 1 :] for at in range(1, len(text)))}
        if other := next((seen[form] for form in sorted(shorter) if form in seen), None):
            yield f"{quoted(other)} and {quoted(name)} are almost alike, and count as two items"
        seen |= dict.fromkeys(shorter, name)
