"""Parallel branch and bound by nagging. The public API is here, in `cli` and in `testing`."""

from nagnet.api import solve, solve_async
from nagnet.api.pool import Pool
from nagnet.errors import Interrupted, RunError, UsageError
from nagnet.files import replace_whole
from nagnet.problem import Ancestor, Description, Estimate, Heading, InputError, Problem, Record
from nagnet.result import Progress, Result
from nagnet.simulation import Simulation
from nagnet.text import read_input, text_lines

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
