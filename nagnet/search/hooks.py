"""Asking a plugin: whether a hook is its own, and whether an answer is of the right type."""

import reprlib
from collections.abc import Callable, Iterable, Mapping, Sequence
from math import prod
from numbers import Number
from random import Random
from typing import Any

from nagnet.game import Interval
from nagnet.optional_hooks import Ancestor, Record
from nagnet.problem import Description, Estimate, Problem
from nagnet.search.plain_data import to_json

ONE_NUMBER = "To rank by several criteria, weight them into one, as in `first * 10**6 + second`"
_brief = reprlib.Repr()
_brief.maxother = 120


class WrongTypeError(TypeError):
    """Its message is all that the plugin's author needs."""


class MisfitError(ValueError):
    """A plugin's answers do not fit together, though no one node is at fault."""


def is_default(hook: object, default: object) -> bool:
    """`hook` is taken from the plugin, and `default` from the class `Problem`."""
    return getattr(hook, "__func__", None) is default


def wrong_type(hook: str, wanted: str, given: object, advice: str = "") -> TypeError:
    return WrongTypeError(f"`{hook}` must give {wanted}, not {_brief.repr(given)}{advice}")


def checked(hook: str, given: Any, kind: Any, wanted: str) -> Any:
    if not isinstance(given, kind):
        raise wrong_type(hook, wanted, given)
    return given


def is_number(given: object) -> bool:
    """An array of one number has always served as one."""
    return hasattr(given, "__float__") and prod(getattr(given, "shape", ())) == 1


def strings(hook: str, given: Any) -> list[str]:
    """One string stands for a list of it."""
    if isinstance(given, str):
        return [given] if given else []
    texts = list(given) if isinstance(given, Iterable) else [given]
    if not all(isinstance(text, str) for text in texts):
        raise wrong_type(hook, "a list of strings", given)
    return texts


def decisions(given: Any) -> Any:
    """What `select` gave."""
    if not (isinstance(given, Iterable) or hasattr(given, "__getitem__")):
        raise wrong_type("select", "a list of decisions, which is empty at a leaf", given)
    return given


def state_from(hook: str, given: Any, before: object) -> Any:
    """For a hook that gives a state back. A forgotten `return` would fail in the next hook."""
    if given is None and before is not None:
        raise wrong_type(hook, "a state", given)
    return given


def transforms_of(problem: Problem[Any, Any]) -> list[Callable[[Any, Random], Any]]:
    given = problem.transforms()
    if not (isinstance(given, Sequence) and all(map(callable, given))):
        raise wrong_type("transforms", "a list of functions", given)
    return list(given)


def has_transform(problem: Problem[Any, Any]) -> bool:
    """With none, a nagger would only repeat its master's search."""
    return [is_default(each, Problem.transform) for each in transforms_of(problem)] != [True]


def transformed(problem: Problem[Any, Any], state: Any, index: int, seed: int) -> Any:
    return state_from("transform", problem.transforms()[index](state, Random(seed)), state)


def chosen_transform(problem: Problem[Any, Any], records: Sequence[Record], rng: Random) -> int:
    index = problem.choose_transform(tuple(records), rng)
    if index not in range(len(records)):
        raise ValueError(f"choose_transform must return an index, not {index!r}")
    return int(index)


def check_bound(bound: Any) -> Any:
    if not (bound is None or type(bound) is int or type(bound) is float or is_number(bound)):
        is_pair = isinstance(bound, tuple | list)
        advice = f". With a solution, return Estimate(bound, solution). {ONE_NUMBER}" * is_pair
        if isinstance(bound, Interval):
            advice = ". That is for a game, whose plugin is a subclass of nagnet.Game"
        raise wrong_type("estimate", "one number as its bound", bound, advice)
    return bound


def check_estimate(result: Any) -> None:
    """The walk asks this only once something has gone wrong, since it takes time."""
    if not isinstance(result, Estimate):
        check_bound(result)
        return
    check_bound(result.bound)
    check_counts(result.nodes, result.cost)
    if not is_number(result.count):
        raise wrong_type("estimate", "a number as its `count`", result.count)
    checked("estimate", result.activity or "", str, "a string as its `activity`")


def check_counts(nodes: object, cost: object) -> None:
    if not is_number(nodes):
        raise wrong_type("estimate", "a number as its `nodes`", nodes)
    if not (cost is None or is_number(cost)):
        raise wrong_type("estimate", "a number of seconds as its `cost`", cost)


def description_of(problem: Problem[Any, Any], instance: Any, solution: Any) -> Description:
    given = problem.describe(instance, solution)
    checked("describe", given, Description, "a nagnet.Description")
    checked("describe", given.text, str, "a string as its `text`")
    if not (given.objective is None or isinstance(given.objective, str | Number)):
        raise wrong_type("describe", "a Decimal as its `objective`", given.objective)
    return given


def implied_options(problem: Problem[Any, Any], file_name: str) -> Mapping[str, str]:
    given = problem.implied_options(file_name)
    checked("implied_options", given, Mapping, "a dict of options")
    return given


def search_stats(problem: Problem[Any, Any], root: Any) -> dict[str, float]:
    given = problem.search_stats(root)
    try:
        return {
            str(name): int(n) if hasattr(n, "__index__") else float(n) for name, n in given.items()
        }
    except (AttributeError, TypeError, ValueError):
        raise wrong_type("search_stats", "a dict of numbers", given) from None


def chosen_nagpoint(problem: Problem[Any, Any], ancestors: Sequence[Ancestor], rng: Random) -> int:
    """Its place among them."""
    chosen = problem.nagpoint(ancestors, rng)
    at = getattr(chosen, "depth", -1) - ancestors[0].depth
    if at not in range(len(ancestors)):
        raise ValueError(f"nagpoint must return one of its ancestors, not {chosen!r}")
    return int(at)


def json_of(description: Description) -> bytes:
    try:
        return to_json(description.data)
    except TypeError:
        raise wrong_type("describe", "what JSON can hold as its `data`", description.data) from None
