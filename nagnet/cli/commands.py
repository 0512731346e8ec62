"""Runs a command line whose subcommands are modules with `configure` and `execute`."""

import errno
import importlib
import os
import signal
import sys
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING

from nagnet import __version__

if TYPE_CHECKING:
    from nagnet.cli.arguments import Parser

_OUTPUT_ERRORS = errno.EPIPE, errno.ENOSPC, errno.EDQUOT, errno.EFBIG


def run_command(
    program: str,
    description: str,
    package: str,
    commands: Mapping[str, str],
    arguments: Sequence[str] | None = None,
) -> int:
    """`commands` gives each module of the package its summary. Returns the exit status."""
    arguments = sys.argv[1:] if arguments is None else arguments
    try:
        with _ctrl_c_held_back():
            from nagnet.cli.arguments import Parser

            parser = Parser(prog=program, description=description)
            parser.add_argument("--version", action="version", version=f"nagnet {__version__}")
            subparsers = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
            for name, summary in commands.items():
                command = subparsers.add_parser(name, help=summary, description=summary)
                if name in arguments[:1]:  # the others would only slow the start
                    importlib.import_module(f"{package}.{name}").configure(command)
        return _status_of(program, parser, arguments, package)
    except KeyboardInterrupt:
        return 130


@contextmanager
def _ctrl_c_held_back() -> Iterator[None]:
    """Within an import it may be swallowed, or come out as another error."""
    former = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, former)


def _status_of(program: str, parser: "Parser", arguments: Sequence[str], package: str) -> int:
    from nagnet.cli.streams import prepare_streams
    from nagnet.errors import RunError, UsageError
    from nagnet.problem import InputError

    prepare_streams()
    try:
        parsed = parser.parse_args(arguments)
        status: int = importlib.import_module(f"{package}.{parsed.command}").execute(parsed)
        sys.stdout.flush()
    except (InputError, UsageError, RunError) as error:
        print(f"{program}: {error}", file=sys.stderr)
        return 1 if isinstance(error, RunError) else 2
    except OSError as error:
        if error.filename or error.errno not in _OUTPUT_ERRORS:
            raise
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # or exit would flush it
        if error.errno != errno.EPIPE:  # as under `| head`
            print(f"{program}: cannot write to standard output: {error.strerror}", file=sys.stderr)
        return 1
    return status
