"""A tabulation's header, in which each supplier has a band of columns, such as a price and a total.

,     Acme,        , Bolt,                 Item, Acme price, Acme total, Bolt price, Bolt total
Item, Price,  Total, Price, Total
"""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from nagnet_wdp.formats.builder import tidy
from nagnet_wdp.formats.table.numbers import rough_value
from nagnet_wdp.formats.table.sheet import Row
from nagnet_wdp.formats.table.vocabulary import (
    key_of,
    loose_role,
    mentions,
    price_unit,
    says_only,
    words_of,
)

Bands = dict[int, tuple[str, str]]  # by column: whose it is, and what it holds
MOST_ROWS = 7  # from the suppliers' names down to their columns' own; addresses may lie between
MOST_COLUMNS = 500
_MONEY_PER = re.compile(r"\(?([A-Z]{3}|[$\u20ac\u00a3]) ?(/|per )[^\W\d_]+\)?")  # as in `EUR/word`


class TwoRows(NamedTuple):
    first: int
    last: int
    names: list[str]
    bands: Bands


def is_figure(cell: str) -> bool:
    """A year may be a heading."""
    return rough_value(cell) is not None and not re.fullmatch(r"20\d\d", cell)


def in_two_rows(head: Sequence[Row], at: int, width: int) -> TwoRows | None:
    """`at` is one row of the header."""
    padded = [[*row.cells, *[""] * (width - len(row.cells))] for row in head[: at + MOST_ROWS]]
    for last in range(max(at, 1), len(padded)) if width <= MOST_COLUMNS else ():
        lower = padded[last]
        if any(map(is_figure, lower)):
            break
        counts = Counter(filter(None, map(key_of, lower)))
        repeated = [column for column, cell in enumerate(lower) if counts[key_of(cell)] > 1]
        headings = [lower[column] for column in repeated]
        if not any(
            mentions(h, "price", "cost", "unit", "revised") or price_unit(h) for h in headings
        ):
            continue
        if any(loose_role(lower[column]) in ("bidder", "items") for column in repeated):
            return None
        above = range(max(0, last - MOST_ROWS), last)
        splits = {first: _split(padded[first], lower, repeated) for first in above}
        # The row that names most of them; of several, the one with words that are no numbering.
        first = max(above, key=lambda row: _worth(splits[row]))
        if _worth(bands := splits[first])[0] < 2:
            continue
        top = min(first, at)
        if top and not any(cell for row in padded[top : last + 1] for cell in row[: min(bands)]):
            top -= 1  # the headings on the left stand higher still
        plain = ([row[c] for row in padded[top : last + 1] if row[c]] for c in range(width))
        names = [
            " ".join(bands[c]) if c in bands else "".join(own[-1:]) for c, own in enumerate(plain)
        ]
        return TwoRows(top, last, names, bands)
    return None


def _worth(bands: Bands) -> tuple[int, bool]:
    labels = {label for label, _ in bands.values()}
    return len(labels), not all(re.search(r"\d$", label) for label in labels)


def _split(upper: Sequence[str], lower: Sequence[str], repeated: Sequence[int]) -> Bands:
    """A band ends where its own headings start again, or where a second name stands over it."""
    start = repeated[0]
    while start and not upper[start] and lower[start - 1] and not any(upper[start : repeated[1]]):
        start -= 1
    runs: list[list[int]] = [[]]
    for column in range(start if upper[start] else repeated[0], len(lower)):
        labels = {upper[own] for own in runs[-1]} - {""}
        is_again = key_of(lower[column]) in {key_of(lower[own]) for own in runs[-1]}
        if is_again or (labels and upper[column] not in ("", *labels)):
            runs.append([])
        if column in repeated or (lower[column] and column < repeated[-1]):
            runs[-1].append(column)
    found: Bands = {}
    for run in runs:
        if label := next(filter(None, (tidy(upper[column]) for column in run)), ""):
            found |= {column: (label, tidy(lower[column])) for column in run}
    return found


def _numbered(names: Sequence[str]) -> Bands:
    """As in `Vendor 1, Price 1, Vendor 2, Price 2`, where each row names its own suppliers."""
    matches = (re.fullmatch(r"(\D+?)[ #_]*(\d)(\D*)", tidy(name)) for name in names[:MOST_COLUMNS])
    found = {at: (own[2], own[1] + own[3]) for at, own in enumerate(matches) if own}
    counts = Counter(measure for _, measure in found.values())
    measures = [measure for measure, count in counts.items() if count > 1]
    is_priced = [mentions(measure, "price", "cost") for measure in measures]
    is_named = any(loose_role(m) == "bidder" for m in measures) and any(is_priced)
    return {at: band for at, band in found.items() if is_named and band[1] in measures}


def in_one_row(names: Sequence[str]) -> Bands:
    """Empty unless two suppliers each have several columns, under the same further words."""
    if numbered := _numbered(names):
        return numbered
    readings = defaultdict[str, dict[int, tuple[str, str]]](dict)  # by the further words
    for column, name in enumerate(map(tidy, names[:MOST_COLUMNS])):
        for gap in re.finditer(r"[\s_:|\u2013-]+|(?<=\w)(?=[^\x00-\u2e80]{2}$)", name[:100]):
            parts = name[: gap.start()], name[gap.end() :]
            for owner, measure in (parts, parts[::-1]):
                is_measure = says_only(measure) or _MONEY_PER.fullmatch(measure)
                if owner and words_of(measure) and is_measure and not says_only(owner):
                    readings[measure.casefold()][column] = (
                        owner.strip("()"),
                        measure.strip("()") if measure[0] == "(" else measure,
                    )
    shared = [own for own in readings.values() if len(own) > 1]
    found: Bands = {}
    for own in sorted(shared, key=lambda own: (len(own), len(next(iter(own.values()))[1]))):
        found |= own
    counts = Counter(owner for owner, _ in found.values())
    is_priced = any(
        mentions(measure, "price", "cost", "unit") or _MONEY_PER.fullmatch(measure)
        for _, measure in found.values()
    )
    return found if is_priced and sum(count > 1 for count in counts.values()) > 1 else {}
