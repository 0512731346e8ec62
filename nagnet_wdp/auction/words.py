"""Counts and names in a sentence."""

from collections.abc import Sequence
from decimal import Decimal

MOST_NAMES = 6


def counted(count: int | Decimal, noun: str) -> str:
    return f"{count:,} {noun}{'s' if count != 1 else ''}"


def names_in_words(names: Sequence[str], most: int = MOST_NAMES, last: str = "and") -> str:
    if len(names) > most:
        return f"{', '.join(names[: most - 2])} {last} {len(names) - most + 2:,} more"
    return f" {last} ".join(filter(None, (", ".join(names[:-1]), *names[-1:])))
