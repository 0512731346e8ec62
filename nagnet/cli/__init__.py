"""The `nagnet` command, and the parts from which a plugin builds a command of its own."""

from collections.abc import Sequence
from importlib import import_module
from typing import TYPE_CHECKING

from nagnet.cli.commands import run_command

if TYPE_CHECKING:
    from nagnet.cli.arguments import add_input_arguments
    from nagnet.cli.runner import Run

__all__ = ["Run", "add_input_arguments", "main", "run_command"]

_COMMANDS = {
    "run": "solve a problem, on this machine and any workers that join",
    "worker": "lend this machine's cores to a master's runs",
    "status": "show a run and the tree of its workers",
    "new": "make a working plugin project",
    "check": "look for mistakes in a plugin",
    "study": "measure what each strategy gains, on a set of files",
    "key": "make the keys that let machines work together",
}


def main(arguments: Sequence[str] | None = None) -> int:
    """Runs a command line, and returns its exit status."""
    description = "Parallel branch and bound by nagging."
    return run_command("nagnet", description, __name__, _COMMANDS, arguments)


if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        """These are imported on first use, once `run_command` is ready for Ctrl-C."""
        if home := {"Run": "runner", "add_input_arguments": "arguments"}.get(name):
            return getattr(import_module(f"{__name__}.{home}"), name)
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
