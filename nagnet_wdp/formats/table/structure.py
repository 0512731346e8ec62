"""What the cells show of a table's shape, whatever its headings say.

Rival prices for one item are close to each other, and far from those for other items. That alone
finds the suppliers' columns in a tabulation, and tells the suppliers from the items in a list.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from math import exp, log
from statistics import median, median_high, median_low

from nagnet_wdp.formats.table.meanings import names_a_measure
from nagnet_wdp.formats.table.profile import SAMPLE, is_percent
from nagnet_wdp.formats.table.table import Table

LIKE = 2.5  # a price is like the others for its item if it is within this factor of them
LIKE_SHARE = 0.6
SMALL = 10  # a whole number under this is more likely a quantity than a price
MOST_COMPARED = 24  # columns, each with every other


def goes_with(table: Table, column: int, rivals: Sequence[int]) -> bool:
    rows = zip(*(table.profile(at).figures for at in (column, *rivals)), strict=True)
    return are_alike((own, others) for own, *others in rows)


def are_alike(pairs: Iterable[tuple[float | None, Sequence[float | None]]]) -> bool:
    """Whether most figures are like their rivals."""
    filled = ((own, median(filter(None, others))) for own, others in pairs if own and any(others))
    ratios = [own / usual for own, usual in filled if usual]
    return sum(1 / LIKE < ratio < LIKE for ratio in ratios) >= LIKE_SHARE * len(ratios)


def rival_columns(table: Table) -> list[int]:
    """The most columns that could each be a bidder's prices. None, unless there are two."""
    columns = [
        at
        for at in table.others[: 2 * MOST_COMPARED]
        if _may_be_money(table, at) and not names_a_measure(table.names[at])
    ][:MOST_COMPARED]
    groups = ([at for at in columns if goes_with(table, at, [one])] for one in columns[::-1])
    found = max(groups, key=len, default=[])
    return found if len(found) > 1 else []


def _may_be_money(table: Table, column: int) -> bool:
    profile = table.profile(column)
    is_few = profile.is_counts and max(profile.positive, default=0) < SMALL
    percents = sum(map(is_percent, table.sheet.columns[column][:SAMPLE]))
    are_percents = 2 * percents > len(profile.positive)
    return profile.is_numeric and not (are_percents or profile.is_durations or is_few)


def counts_before(table: Table, rivals: Sequence[int]) -> list[int]:
    """The columns of whole numbers on the left of these prices, and unlike them."""
    return [
        at
        for at in table.others
        if rivals
        and at < min(rivals)
        and _may_be_counts(table, at)
        and not goes_with(table, at, rivals)
    ]


def _may_be_counts(table: Table, column: int) -> bool:
    figures = table.profile(column).positive
    are_codes = figures == sorted(set(figures)) and max(figures, default=0) < 2 * len(figures)
    return table.profile(column).is_numeric and not (are_codes or any(n % 1 for n in figures))


def are_closer_across(table: Table, columns: Sequence[int]) -> bool:
    """Whether the figures in a row are closer than those in a column, so that rows are items."""
    down = [table.profile(at).figures for at in columns]
    return len(table.sheet) > 2 and _spread(zip(*down, strict=True)) ** 2 < _spread(down)


def are_closer_down(table: Table, columns: Sequence[int]) -> bool:
    down = [table.profile(at).figures for at in columns]
    return len(table.sheet) > 2 and _spread(down) ** 2 < _spread(zip(*down, strict=True))


def spread_within(table: Table, column: int, labels: int) -> float:
    """How far apart its figures are, as a rule, among the rows that have the same label."""
    groups = defaultdict[str, list[float | None]](list)
    cells = table.sheet.columns[labels]
    for label, figure in zip(cells, table.profile(column).figures, strict=False):
        groups[label].append(figure)
    ranges = ([n for n in own if n and n > 0] for own in groups.values())
    return median([max(own) / min(own) for own in ranges if len(own) > 1] or [1.0])


def _spread(groups: Iterable[Sequence[float | None]]) -> float:
    """The usual factor between a figure and the middle one of its group."""
    positive = ([log(n) for n in group if n and n > 0] for group in groups)
    spreads = [
        median_high([abs(n - median_low(own)) for n in own]) for own in positive if len(own) > 1
    ]
    return exp(median(spreads or [0]))


def crossings(table: Table, one: int, other: int) -> int:
    """How many pairs of labels there are, if most of one column's meet most of the other's."""
    cells = (table.sheet.columns[at][:SAMPLE] for at in (one, other))
    pairs = {pair for pair in zip(*cells, strict=True) if all(pair)}
    counts = [len({pair[side] for pair in pairs}) for side in (0, 1)]
    is_full = 2 * len(pairs) >= counts[0] * counts[1] and len(pairs) >= 1.5 * max(counts)
    return len(pairs) if is_full else 0
