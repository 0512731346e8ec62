"""Parallel branch and bound by nagging. The public API is here, in `cli` and in `testing`."""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from nagnet import testing as testing
    from nagnet.api import solve, solve_async
    from nagnet.api.pool import Pool
    from nagnet.errors import Interrupted, RunError, UsageError
    from nagnet.files import replace_whole
    from nagnet.game import Game, Interval
    from nagnet.optional_hooks import Ancestor, Heading, Record
    from nagnet.problem import Description, Estimate, InputError, Problem
    from nagnet.result import Progress, Ranked, Result
    from nagnet.simulation import Simulation
    from nagnet.text import read_input, text_lines

__all__ = [
    "Ancestor",
    "Description",
    "Estimate",
    "Game",
    "Heading",
    "InputError",
    "Interrupted",
    "Interval",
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

_HOMES = {
    "api": ("solve", "solve_async"),
    "api.pool": ("Pool",),
    "errors": ("Interrupted", "RunError", "UsageError"),
    "files": ("replace_whole",),
    "game": ("Game", "Interval"),
    "optional_hooks": ("Ancestor", "Heading", "Record"),
    "problem": ("Description", "Estimate", "InputError", "Problem"),
    "result": ("Progress", "Ranked", "Result"),
    "simulation": ("Simulation",),
    "text": ("read_input", "text_lines"),
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        """Each is imported on first use, so that a command is ready for Ctrl-C at once."""
        if name == "testing":
            return import_module("nagnet.testing")
        for home, names in _HOMES.items():
            if name in names:
                globals()[name] = found = getattr(import_module(f"nagnet.{home}"), name)
                return found
        raise AttributeError(f"module 'nagnet' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})
