"""Runs a command line whose subcommands are modules with `configure` and `execute`."""

import codecs
import importlib
import io
import os
import sys
from collections.abc import Mapping, Sequence

from nagnet import __version__
from nagnet.cli.arguments import Parser
from nagnet.errors import RunError, UsageError
from nagnet.problem import InputError

_ESCAPES = "nagnet-escapes"


def _escaped(error: UnicodeError) -> tuple[str, int]:
    """What the locale cannot show is written as in JSON, so that JSON stays valid."""
    assert isinstance(error, UnicodeEncodeError)
    halves = error.object[error.start : error.end].encode("utf-16-be", "surrogatepass")
    return "\\u" + halves.hex(" ", 2).replace(" ", "\\u"), error.end


def run_command(
    program: str,
    description: str,
    package: str,
    commands: Mapping[str, str],
    arguments: Sequence[str] | None = None,
) -> int:
    """`commands` gives each module of the package its summary. Returns the exit status."""
    arguments = sys.argv[1:] if arguments is None else arguments
    codecs.register_error(_ESCAPES, _escaped)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors=_ESCAPES)
    parser = Parser(prog=program, description=description)
    parser.add_argument("--version", action="version", version=f"nagnet {__version__}")
    subparsers = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    try:
        for name, summary in commands.items():
            command = subparsers.add_parser(name, help=summary, description=summary)
            if name in arguments[:1]:  # the others would only slow the start
                module = importlib.import_module(f"{package}.{name}")
                module.configure(command)
        parsed = parser.parse_args(arguments)
        status: int = module.execute(parsed)
        sys.stdout.flush()
    except (InputError, UsageError, RunError) as error:
        print(f"{program}: {error}", file=sys.stderr)
        return 1 if isinstance(error, RunError) else 2
    except KeyboardInterrupt:
        return 130
    except BrokenPipeError:  # as under `| head`
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
    return status
