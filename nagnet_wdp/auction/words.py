"""Counts and names in a sentence."""

from collections.abc import Sequence

MOST_NAMES = 6


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' if count != 1 else ''}"


def names_in_words(names: Sequence[str], most: int = MOST_NAMES) -> str:
    if len(names) > most:
        return f"{', '.join(names[: most - 2])} and {len(names) - most + 2:,} more"
    return " and ".join(filter(None, (", ".join(names[:-1]), *names[-1:])))
