"""Finds the method behind a fault. The first sign of a mistake is often in another method."""

from collections.abc import Callable
from contextlib import closing, suppress
from typing import Any

from nagnet.plugin_objects import CopyError
from nagnet.search.messages import Path
from nagnet.testing.explorer import Explorer, Reordering, Visit, exceeds
from nagnet.testing.findings import Fault, FaultError, OutOfBudgetError
from nagnet.testing.fingerprint import fingerprint
from nagnet.testing.second_process import SecondProcess
from nagnet.testing.subject import Subject

MOST_NODES_TRIED = 12

CHANGED_BY_APPLY = """\
After `apply` with {!r}, the state that it was given is another.
Its other children are made from it too, so copy what changes."""
_MEMORY = """\
`estimate` gives this state a worse bound once it has seen others, or this one before.
A state that was seen may since have been lent, or its search aborted, so a memo loses the optimum
on several searchers. Remove it, and define `key_and_rank`: nagnet then keeps the table itself."""


def changed_by_apply(fresh: Callable[[], Explorer]) -> Fault | None:
    """Looks along one dive for a state that is not the same once a child has been made from it."""
    path: Path = ()
    with suppress(OutOfBudgetError, FaultError):
        explorer = fresh()
        state = explorer.root
        for _ in range(MOST_NODES_TRIED):
            explorer.visit(state, path)
            if not (choices := explorer.choices(state, path)):
                break
            before = _outward(explorer, state, path)
            is_steady = before == _outward(explorer, state, path)
            for decision in reversed(choices[:3]):
                mark, child = fingerprint(state), explorer.child(state, (*path, decision))
                # A change that nothing else notices may be a cache.
                if mark != fingerprint(state) and (
                    child is state or (is_steady and before != _outward(explorer, state, path))
                ):
                    return Fault("apply", path, CHANGED_BY_APPLY.format(decision))
            state, path = child, (*path, decision)
    return None


def _outward(explorer: Explorer, state: Any, path: Path) -> object:
    """What the rest of the plugin makes of a state."""
    try:
        return explorer.visit(state, path).bound, fingerprint(explorer.choices(state, path))
    except FaultError:
        return None


def blamed(
    error: FaultError,
    reordering: Reordering | None,
    subject: Subject,
    fresh: Callable[[], Explorer],
) -> Fault:
    """`error` came up after that transform, if any."""
    fault = error.fault
    if reordering and _is_sound_as_it_stands(error.witness, fresh):
        index, seed = reordering
        lead = f"This goes wrong only after transform {index}, with the seed {seed}."
        advice = "A transform may only reorder, and `estimate` must not rely on the order."
        return Fault("transform", fault.path, f"{lead}\n{advice}\n{fault.detail}")
    if error.score is not None and _is_from_memory(fault.path, error.score, subject, fresh):
        return Fault("memory", fault.path, _MEMORY)
    return fault


def _is_sound_as_it_stands(path: Path, fresh: Callable[[], Explorer]) -> bool:
    """Whether the same decisions show no fault with no transform, each state seen twice."""
    try:
        explorer = fresh()
        above: list[Visit] = []
        for depth in range(len(path) + 1):
            visit = explorer.visit_twice(explorer.replay(path[:depth]), path[:depth])
            explorer.hold_against(above, visit, path[:depth])
            above.append(visit)
        explorer.visit(state := explorer.replay(path), path)
        explorer.choices(state, path)
    except (FaultError, OutOfBudgetError):
        return False
    return True


def _is_from_memory(
    path: Path, score: float, subject: Subject, fresh: Callable[[], Explorer]
) -> bool:
    """Whether a state's bound allows that score when it is first seen, and not when it is again."""
    with suppress(CopyError, FaultError, OutOfBudgetError):
        explorer = fresh()
        if exceeds(score, explorer.visit_twice(explorer.replay(path), path).bound):
            with closing(SecondProcess(subject)) as unused:
                return not exceeds(score, unused.first_visit(path).bound)
    return False
