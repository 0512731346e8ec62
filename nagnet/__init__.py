"""Parallel branch and bound by nagging. The public API is here, in `cli` and in `testing`."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from nagnet.api import solve, solve_async
from nagnet.api.pool import Pool
from nagnet.errors import Interrupted, RunError, UsageError
from nagnet.files import replace_whole
from nagnet.problem import Ancestor, Description, Estimate, Heading, InputError, Problem, Record
from nagnet.result import Progress, Ranked, Result
from nagnet.simulation import Simulation
from nagnet.text import read_input, text_lines

if TYPE_CHECKING:
    from nagnet import testing as testing

__all__ = [
    "Ancestor",
    "Description",
    "Estimate",
    "Heading",
    "InputError",
    "Interrupted",
    "Pool",
    "Problem",
    "Progress",
    "Ranked",
    "Record",
    "Result",
    "RunError",
    "Simulation",
    "UsageError",
    "read_input",
    "replace_whole",
    "solve",
    "solve_async",
    "text_lines",
]
__version__ = "0.1.0"

if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        """`testing` is imported on first use, since every searcher would otherwise pay for it."""
        if name == "testing":
            return import_module("nagnet.testing")
        raise AttributeError(f"module 'nagnet' has no attribute {name!r}")
