"""Parallel branch and bound by nagging. These names and `nagnet.testing` are the public API."""

from nagnet.api import solve, solve_async
from nagnet.errors import Interrupted, RunError
from nagnet.problem import Ancestor, Description, Estimate, InputError, Problem, Record
from nagnet.result import Progress, Result
from nagnet.simulation import Simulation
from nagnet.text import text_lines

__all__ = [
    "Ancestor",
    "Description",
    "Estimate",
    "InputError",
    "Interrupted",
    "Problem",
    "Progress",
    "Record",
    "Result",
    "RunError",
    "Simulation",
    "solve",
    "solve_async",
    "text_lines",
]
__version__ = "0.1.0"
