"""`nagnet check`."""

import argparse
import ast
import contextlib
import faulthandler
import os
import sys

from nagnet.cli.arguments import add_input_arguments, add_plugin_argument, add_seed_flag, number
from nagnet.cluster.settings import Range
from nagnet.errors import RunError, UsageError
from nagnet.faults import plugin_traceback
from nagnet.problem import InputError
from nagnet.testing import CheckError, check


def configure(parser: argparse.ArgumentParser) -> None:
    add_plugin_argument(parser)
    add_input_arguments(parser)
    add_seed_flag(parser, "seeds the sampling, or the transform of --transform")
    parser.add_argument(
        "--samples",
        type=number(Range(int, 1, 10**9, "a positive whole number")),
        default=40,
        metavar="N",
        help="how many subtrees to sample (default: 40)",
    )
    parser.add_argument(
        "--seconds",
        type=number(Range(float, 0.1, 1e9, "a number of seconds from 0.1")),
        default=10.0,
        metavar="S",
        help="stop sampling after about this long (default: 10)",
    )
    again = parser.add_argument_group("to go to one node again, as a failed run describes it")
    again.add_argument("--path", metavar="LIST", help="its decisions")
    again.add_argument(
        "--transform", type=_transform, metavar="I@D", help="transform I, after D decisions"
    )
    again.add_argument("--incumbent", type=_value, metavar="VALUE", help="the value to beat")


def execute(arguments: argparse.Namespace) -> int:
    sys.path.append(os.getcwd())  # as for a searcher
    faulthandler.enable()
    try:
        with contextlib.redirect_stdout(sys.stderr):
            verdict = _check(arguments)
    except CheckError as error:
        print(error)
        return 1
    except (InputError, UsageError, RunError):
        raise
    except (Exception, SystemExit) as error:
        raise RunError(
            f"the plugin {arguments.plugin} failed:\n{plugin_traceback(error)}"
        ) from None
    print(verdict)
    return 0


def _check(arguments: argparse.Namespace) -> str:
    names = "seed", "samples", "seconds", "path", "transform", "incumbent"
    keywords = {name: vars(arguments)[name] for name in names}
    return check(arguments.plugin, arguments.file, options=dict(arguments.options), **keywords)


def _value(text: str) -> float:
    with contextlib.suppress(ValueError, SyntaxError, TypeError, RecursionError, MemoryError):
        if isinstance(value := ast.literal_eval(text), int | float):
            return value
    raise argparse.ArgumentTypeError(f"{text!r} is not a number")


def _transform(text: str) -> tuple[int, int]:
    index, _, depth = text.partition("@")
    if not (index.isdecimal() and depth.isdecimal()):
        raise argparse.ArgumentTypeError(f"{text!r} is not INDEX@DEPTH")
    return int(index), int(depth)
