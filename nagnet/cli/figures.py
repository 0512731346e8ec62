"""Figures that must fit in a line of 80 columns."""

from collections.abc import Sequence
from math import ceil

from nagnet.api.results import amount
from nagnet.cli.report import counted, percent
from nagnet.cluster.run.state import RunProgress


def abbreviated(count: float) -> str:
    """In four characters at most."""
    for suffix in ("", "k", "M", "G"):
        if count < 999.5:
            return f"{count:.1f}{suffix}" if suffix and count < 9.95 else f"{count:.0f}{suffix}"
        count /= 1000
    return f"{count:.0f}T"


def duration(seconds: float) -> str:
    for unit, length, most in (("s", 1, 100), ("min", 60, 100), ("h", 3600, 48)):
        if seconds < most * length:
            return f"{ceil(seconds / length)} {unit}"
    return f"{ceil(seconds / 86_400):,} days"


def progress_line(now: RunProgress, rate: int, width: int) -> str:
    """What does not fit is left out, the least useful first."""
    if now.is_loading:
        return "loading the input"[:width]
    parts = [
        f"{now.seconds:.1f} s",
        f"best {amount(now.objective)}",
        f"bound {amount(now.bound)}",
        f"gap {percent(now.gap)}",
        f"{abbreviated(rate)} nodes/s",
        counted(now.searchers, "searcher"),
        f"{min(now.closed, 0.99):.0%} closed",
        "" if now.seconds_left is None else f"about {duration(now.seconds_left)} left",
    ]
    if now.is_count:
        parts[1:4] = f"count {amount(now.objective)}", "", ""
    for at in (2, 4, 5, 6, 7):
        if len(_joined(parts)) > width:
            parts[at] = ""
    return _joined(parts)[:width]


def _joined(parts: Sequence[str]) -> str:
    return "  ".join(filter(None, parts))
