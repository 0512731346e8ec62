"""Columns that follow from others: a total beside a unit price, or a price with tax."""

from collections.abc import Iterable

from nagnet_wdp.formats.table.table import Table


def misfits(
    totals: Iterable[float | None], counts: Iterable[float | None], rates: Iterable[float | None]
) -> list[int] | None:
    """The rows in which the total is not the count times the rate. None if most are such, or if
    no count but 1 shows it."""
    rows = [
        (at, t, n, r)
        for at, (t, n, r) in enumerate(zip(totals, counts, rates, strict=True))
        if t and n and r
    ]
    wrong = [at for at, t, n, r in rows if abs(n * r - t) > 0.0051 * max(1, n) + 1e-9 * abs(t)]
    is_shown = any(n != 1 and at not in wrong for at, _, n, _ in rows) if len(wrong) < 50 else False
    return wrong if is_shown and 2 * len(wrong) < len(rows) else None


def misfits_of(table: Table, total: int, count: int, rate: int) -> list[int] | None:
    if len({total, count, rate}) < 3:
        return None
    return misfits(*(table.profile(at).figures for at in (total, count, rate)))


def is_product(table: Table, total: int, count: int, rate: int) -> bool:
    return misfits_of(table, total, count, rate) == []


def is_in_proportion(one: Iterable[float | None], other: Iterable[float | None]) -> bool:
    """As a price with tax is to one without. Such a column adds nothing."""
    ratios = [(a / b, 0.011 / abs(b)) for a, b in zip(one, other, strict=True) if a and b]
    surest, margin = min(ratios, key=lambda pair: pair[1], default=(0, 0))
    return len(ratios) > 1 and all(abs(ratio - surest) <= own + margin for ratio, own in ratios)
