"""Conformance checks for plugins, for use in their tests. `nagnet check` runs the same."""

import os
from collections.abc import Mapping, Sequence
from typing import Any

from nagnet.problem import Problem
from nagnet.testing.findings import CheckError, Fault
from nagnet.testing.game_inspection import GameInspection
from nagnet.testing.inspection import Inspection
from nagnet.testing.replay import read_path, replay
from nagnet.testing.subject import Subject

__all__ = ["CheckError", "Fault", "check"]


def check(
    problem: Problem[Any, Any] | str,
    source: str | os.PathLike[str] | bytes | None = None,
    *,
    instance: Any = None,
    options: Mapping[str, object] | None = None,
    seed: int = 0,
    samples: int = 40,
    seconds: float = 10.0,
    path: Sequence[Any] | str | None = None,
    transform: tuple[int, int] | None = None,
    incumbent: float | None = None,
) -> str:
    """Samples small subtrees of one input, and raises `CheckError` if the plugin breaks a rule.

    It stops early after about `seconds`. Returns a sentence on how much it looked at.
    With a `path` it goes to that one node instead, as a failed run says to.
    """
    __tracebackhide__ = True
    if (source is None) == (instance is None):
        raise ValueError("give either a file (its path or its bytes) or an instance")
    subject = Subject.of(problem, source, options or {}, instance)
    if path is not None:
        path = read_path(path) if isinstance(path, str) else path
        replay(subject.problem, subject.load(), path, transform, seed, incumbent)
        return "The plugin got to that node with no exception."
    kind = GameInspection if subject.problem.goal == "minimax" else Inspection
    inspection = kind(subject, seed, seconds)
    if faults := inspection.run(samples):
        raise CheckError(faults)
    return inspection.coverage()
