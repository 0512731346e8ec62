"""Goes to one node again, as a failed run describes it."""

import ast
from collections.abc import Sequence
from contextlib import suppress
from math import inf
from typing import Any

from nagnet.errors import UsageError
from nagnet.game import Game, Interval
from nagnet.minimax.hooks import interval_of, key_of, maximises, moves_of
from nagnet.problem import Estimate, Problem
from nagnet.search.dominance import key_and_rank_of
from nagnet.search.hooks import check_estimate, description_of, state_from, transformed
from nagnet.search.incumbent import Incumbent
from nagnet.search.plain_data import named_tuples
from nagnet.testing.explorer import first_children


def replay(
    problem: Problem[Any, Any],
    instance: Any,
    path: Sequence[Any],
    transform: tuple[int, int] | None,
    seed: int,
    incumbent: float | None,
) -> None:
    """The plugin's exceptions are left to rise, so that a debugger can be used on them."""
    index, given = transform or (None, 0)
    state = problem.root(instance)
    for decision in path[:given]:
        state = problem.apply(state, decision)
    if index is not None:
        state = transformed(problem, state, index, seed)
    for decision in path[given:]:
        _expand(problem, instance, state, incumbent)
        problem.feasible(state, decision)
        before, state = state, problem.apply(state, decision)
        if isinstance(problem, Game):
            state_from("apply", state, before)
    _expand(problem, instance, state, incumbent)


def _expand(problem: Problem[Any, Any], instance: Any, state: Any, incumbent: float | None) -> None:
    if isinstance(problem, Game):
        key_of(problem, state)
        interval_of(result := problem.estimate(state, (-inf, inf)))
        if isinstance(result, Interval | None):
            maximises(problem, state)
            moves_of(problem, state)
        return
    if (pair := problem.key_and_rank(state)) is not None:
        key_and_rank_of(pair, 1)
    while True:
        check_estimate(estimate := problem.estimate(state, incumbent))
        if not isinstance(estimate, Estimate):
            break
        if Incumbent(problem, instance).offer(estimate.solution):
            description_of(problem, instance, estimate.solution)
        if not estimate.unfinished:
            break
    first_children(problem, state)


def read_path(text: str) -> tuple[Any, ...]:
    """Literals, and named tuples as they are printed. Nothing is evaluated."""
    with suppress(ValueError, SyntaxError, TypeError, RecursionError, MemoryError):
        if isinstance(node := ast.parse(text.strip(), mode="eval").body, ast.List | ast.Tuple):
            return tuple(map(_read, node.elts))
    raise UsageError(f"the path {text!r} is not a list of decisions, written as in Python")


def _read(node: ast.expr) -> Any:
    match node:
        case ast.List(items) | ast.Tuple(items):
            return tuple(map(_read, items))
        case ast.Call(ast.Name(name), [], keywords):
            fields = tuple(keyword.arg for keyword in keywords)
            for kind in reversed(named_tuples()):
                if (kind.__name__, getattr(kind, "_fields", None)) == (name, fields):
                    return tuple.__new__(kind, [_read(keyword.value) for keyword in keywords])
    return ast.literal_eval(node)
