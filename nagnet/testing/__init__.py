"""Conformance checks for plugins, for use in their tests. `nagnet check` runs the same."""

import os
from collections.abc import Mapping
from typing import Any

from nagnet.problem import Problem
from nagnet.testing.findings import CheckError, Fault
from nagnet.testing.inspection import Inspection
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
) -> str:
    """Samples small subtrees of one input, and raises `CheckError` if the plugin breaks a rule.

    It stops early after about `seconds`. Returns a sentence on how much it looked at.
    """
    __tracebackhide__ = True
    if (source is None) == (instance is None):
        raise ValueError("give either a file (its path or its bytes) or an instance")
    inspection = Inspection(Subject.of(problem, source, options or {}, instance), seed, seconds)
    if faults := inspection.run(samples):
        raise CheckError(faults)
    return inspection.coverage()
