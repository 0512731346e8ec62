"""Finds the bidder, item or bid that a user has named."""

from collections.abc import Collection
from difflib import get_close_matches

from nagnet import InputError
from nagnet_wdp.formats.builder import tidy
from nagnet_wdp.formats.fields import quoted

MOST_COMPARED = 20_000


def known_name(text: str, known: Collection[str], noun: str) -> str:
    """Raises `InputError` with the nearest name."""
    if (name := tidy(text)) in known:
        return name
    folded = {other.casefold(): other for other in list(known)[:MOST_COMPARED]}
    wanted = name.casefold()[:200]
    longer = [other for other in folded if wanted and wanted in other]
    nearest = (
        get_close_matches(wanted, folded, 1)
        or sorted(longer, key=len)
        or get_close_matches(wanted, folded, 1, cutoff=0)
    )
    hint = f"; the nearest is {quoted(folded[nearest[0]])}" if nearest else ""
    raise InputError(f"there is no {noun} {quoted(name)}{hint}")
