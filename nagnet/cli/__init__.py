"""The `nagnet` command, and the parts from which a plugin builds a command of its own."""

from collections.abc import Sequence

from nagnet.cli.arguments import add_input_arguments
from nagnet.cli.commands import run_command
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
