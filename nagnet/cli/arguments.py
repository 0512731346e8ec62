"""Flags that several commands share, and the types of their values."""

import argparse
from collections.abc import Callable
from typing import NoReturn, TypeVar

from nagnet.cluster.settings import MAX_WORKERS
from nagnet.errors import UsageError
from nagnet.net.address import Address, parse_address

Number = TypeVar("Number", int, float)


class Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise UsageError(f"{message} (see `{self.prog} --help`)")


def number(kind: type[Number], least: Number, most: Number, what: str) -> Callable[[str], Number]:
    def parse(text: str) -> Number:
        try:
            if least <= kind(text) <= most:
                return kind(text)
        except ValueError:
            pass
        raise argparse.ArgumentTypeError(f"{text!r} is not {what}")

    return parse


def address(text: str) -> Address:
    try:
        return parse_address(text)
    except ValueError as error:
        raise argparse.ArgumentTypeError(str(error)) from None


def _option(text: str) -> tuple[str, str]:
    key, equals, value = text.partition("=")
    if not (key and equals and text.isprintable()):
        raise argparse.ArgumentTypeError(f"{text!r} is not KEY=VALUE")
    return key, value


def add_problem_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("plugin", metavar="PLUGIN", help="module:attribute or ./file.py:attribute")
    parser.add_argument("file", metavar="FILE", help="the input; - for standard input")
    parser.add_argument(
        "-o",
        dest="options",
        type=_option,
        action="append",
        default=[],
        metavar="KEY=VALUE",
        help="an option of the plugin",
    )


def add_seed_flag(parser: argparse.ArgumentParser, purpose: str) -> None:
    kind = number(int, -(1 << 63), (1 << 63) - 1, "a whole number of at most 64 bits")
    parser.add_argument("--seed", type=kind, default=0, metavar="N", help=purpose)


def add_node_flags(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--workers",
        type=number(int, 1, MAX_WORKERS, f"a whole number from 1 to {MAX_WORKERS}"),
        metavar="N",
        help="searchers on this machine (default: the usable cores)",
    )
    parser.add_argument(
        "--listen", type=address, metavar="HOST:PORT", help="where workers can join this node"
    )
    parser.add_argument(
        "--log-format",
        choices=("console", "json"),
        default="console",
        help="how to write the log on standard error (default: console)",
    )
    parser.add_argument("-q", "--quiet", action="store_true", help="log only warnings")
