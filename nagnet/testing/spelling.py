"""Finds a method or attribute that was meant for nagnet, but that nagnet will never look at."""

from collections.abc import Iterator
from difflib import get_close_matches
from types import CodeType
from typing import Any

from nagnet.game import Game
from nagnet.problem import Problem
from nagnet.testing.findings import Fault

LIKENESS = 0.74  # two swapped letters in four


def misspelt_names(problem: Problem[Any, Any]) -> list[Fault]:
    return [
        Fault("name", (), f"Nothing uses `{name}`. If it is meant as `{meant}`, call it that.")
        for name, meant in _misspellings(problem)
    ]


def _misspellings(problem: Problem[Any, Any]) -> Iterator[tuple[str, str]]:
    """Each name with the one that it resembles. One that the plugin itself uses is its own."""
    contract: type = Game if isinstance(problem, Game) else Problem
    classes = [kind for kind in type(problem).__mro__ if kind not in contract.__mro__]
    own = {name: member for kind in reversed(classes) for name, member in vars(kind).items()}
    functions = (
        getattr(m, "__func__", None) or getattr(m, "fget", m)
        for kind in classes
        for m in vars(kind).values()
    )
    used = {name for f in functions for name in _names_in(getattr(f, "__code__", None))}
    hooks = {name for name in dir(contract) if not name.startswith("_")}
    left_out = sorted(hooks - own.keys() - getattr(problem, "__dict__", {}).keys())
    for name in sorted(own.keys() - hooks - used):
        alike = [hook for hook in left_out if abs(len(hook) - len(name)) <= 1]
        for meant in get_close_matches(name.lower(), alike, 1, LIKENESS):
            if not name.startswith("_") and callable(own[name]) == callable(
                getattr(contract, meant)
            ):
                yield name, meant


def _names_in(code: object) -> Iterator[str]:
    if isinstance(code, CodeType):
        yield from code.co_names
        for constant in code.co_consts:
            yield from _names_in(constant)
