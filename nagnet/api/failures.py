"""A plugin's failure, as the script or notebook that called `solve` can best show it."""

import linecache
import os
import re
import sys
from collections.abc import Mapping
from typing import Any

LONGEST_LITERAL = 200

_FRAME_WITHOUT_SOURCE = re.compile(r'(?m)^  File "(.+)", line (\d+), in .*\n(?!    )')


def check_arguments(problem: object, source: object, given: Mapping[str, Any]) -> str:
    """The start of a call of `nagnet.testing.check`, in the caller's own names where it has any."""
    arguments = [_expression(problem, f"{type(problem).__name__}()")]
    if "instance" in given:
        arguments.append(f"instance={_expression(given['instance'], 'instance')}")
    elif isinstance(source, str | os.PathLike):
        arguments.append(repr(os.fspath(source)))
    else:
        arguments.append(_expression(source, "data"))
    if options := given.get("options"):
        arguments.append(f"options={ {key: str(value) for key, value in options.items()} }")
    return ", ".join(arguments)


def with_source_lines(traceback: str) -> str:
    """A searcher cannot read a notebook's cells, but the process that ran them can."""

    def completed(frame: re.Match[str]) -> str:
        line = linecache.getline(frame[1], int(frame[2])).strip()
        return frame[0] + f"    {line}\n" * bool(line)

    return _FRAME_WITHOUT_SOURCE.sub(completed, traceback)


def _expression(thing: object, otherwise: str) -> str:
    if isinstance(thing, int | float) or (
        isinstance(thing, str | bytes) and len(thing) <= LONGEST_LITERAL
    ):
        return repr(thing)
    variables = list(getattr(sys.modules.get("__main__"), "__dict__", {}).items())
    names = (name for name, value in variables if value is thing and not name.startswith("_"))
    return next(names, otherwise)
