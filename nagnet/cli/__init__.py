"""The `nagnet` command. Each subcommand is a module with `configure` and `execute`."""

import importlib
import os
import sys
from collections.abc import Sequence

from nagnet import __version__
from nagnet.cli.arguments import Parser
from nagnet.errors import RunError, UsageError
from nagnet.problem import InputError

__all__ = ["main"]

_COMMANDS = {
    "run": "solve a problem, on this machine and any workers that join",
    "worker": "lend this machine's cores to a master's runs",
    "status": "show a run and the tree of its workers",
    "new": "make a working plugin project",
    "check": "look for mistakes in a plugin",
    "key": "make the keys that let machines work together",
}


def main(arguments: Sequence[str] | None = None) -> int:
    """Runs a command line, and returns its exit status."""
    arguments = sys.argv[1:] if arguments is None else arguments
    parser = Parser(prog="nagnet", description="Parallel branch and bound by nagging.")
    parser.add_argument("--version", action="version", version=f"nagnet {__version__}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    try:
        for name, summary in _COMMANDS.items():
            command = commands.add_parser(name, help=summary, description=summary)
            if name in arguments[:1]:  # the others would only slow the start
                module = importlib.import_module(f"nagnet.cli.{name}")
                module.configure(command)
        parsed = parser.parse_args(arguments)
        status: int = module.execute(parsed)
        sys.stdout.flush()
    except (InputError, UsageError, RunError) as error:
        print(f"nagnet: {error}", file=sys.stderr)
        return 1 if isinstance(error, RunError) else 2
    except KeyboardInterrupt:
        return 130
    except BrokenPipeError:  # as under `| head`
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
    return status
