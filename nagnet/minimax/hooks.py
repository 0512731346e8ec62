"""Asking a game, and making sure of its answers."""

from collections.abc import Hashable
from math import inf, isinf, isnan
from typing import Any

from nagnet.game import Game, Interval, Window
from nagnet.problem import Problem
from nagnet.search.hooks import (
    MisfitError,
    check_counts,
    decisions,
    is_default,
    is_number,
    wrong_type,
)

NO_MOVE = (
    "`select` gives no move in a position whose value `estimate` has not given. Where the game is "
    "over, return its value as a number"
)
NO_FIRST_MOVE = "There is no move: the game is over here, since `estimate` gives a number."
_ESTIMATE = "a finite number, an Interval(low, high) or None"
_ROUNDING = 1e-9


def root_of(game: Game[Any, Any], instance: Any) -> Any:
    if (root := game.root(instance)) is None:
        raise wrong_type("root", "a state", root)
    return root


def maximises(game: Game[Any, Any], state: Any) -> bool:
    answer = game.maximises(state)
    if answer not in (True, False):
        raise wrong_type("maximises", "True or False", answer)
    return bool(answer)


def interval_of(result: Any) -> Interval:
    """What `estimate` gave, with ends that can be sent."""
    if result is None:
        return Interval()
    given = result if isinstance(result, Interval) else Interval(result, result)
    if not (is_number(given.low) and is_number(given.high) and given.low < inf > -given.high):
        advice = ". For a win, use a large number" * (isinstance(result, float) and isinf(result))
        raise wrong_type("estimate", _ESTIMATE, result, advice)
    if given.low > given.high:
        raise ValueError(f"`estimate` gives {result!r}, whose `low` is above its `high`")
    check_counts(given.nodes, given.cost)
    return Interval(_plain(given.low), _plain(given.high), given.nodes, given.cost)


def key_of(game: Game[Any, Any], state: Any) -> Hashable | None:
    key = game.key(state)
    try:
        hash(key)
    except TypeError:
        raise wrong_type("key", "something that can be hashed, such as a tuple", key) from None
    return key


def moves_of(game: Game[Any, Any], state: Any) -> list[Any]:
    moves = list(decisions(game.select(state)))
    if is_default(game.feasible, Problem.feasible):
        return moves
    return [move for move in moves if game.feasible(state, move)]


def next_window(game: Game[Any, Any], low: float, high: float) -> Window:
    window: Any = game.next_window(low, high)
    if not (isinstance(window, tuple | list) and len(window) == 2 and all(map(is_number, window))):
        raise wrong_type("next_window", "two numbers", window)
    alpha, beta = max(low, _plain(window[0])), min(high, _plain(window[1]))
    if not alpha < beta or any(map(isnan, window)):
        raise MisfitError(f"`next_window` gives {window!r}, which has no part of {(low, high)!r}")
    return alpha, beta


def check_rounding(low: float, high: float) -> None:
    """A position's ends have crossed. That is a fault, unless floating-point sums explain it."""
    is_exact = isinstance(low, int) and isinstance(high, int)
    if is_exact or not low - high <= _ROUNDING * max(1, abs(low)) < inf:
        raise MisfitError(
            f"a position is worth at least {low} and at most {high}: either `estimate` gives a "
            "false interval, or `key` joins positions that differ in value. `nagnet check` "
            "looks for which"
        )


def _plain(number: Any) -> float:
    return int(number) if hasattr(number, "__index__") else float(number)
