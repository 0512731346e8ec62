"""Decisions as earlier checkpoints have them. solver/decisions.py has today's form."""

from collections.abc import Sequence
from typing import Any


def in_current_form(decision: Sequence[Any]) -> tuple[Any, bool, Any, int]:
    """Those of format 1 are pairs: a bid and whether it wins, or losers and a group. Those that
    came after have a third part, but no value."""
    if len(decision) == 4:
        return decision[0], decision[1], decision[2], decision[3]
    if len(decision) == 3:
        return decision[0], decision[1], decision[2], int(decision[1])
    first, second = decision
    if isinstance(first, int):
        return first, second, (), int(second)
    return tuple(second) if len(second) > 1 else second[0], True, tuple(first), 1
