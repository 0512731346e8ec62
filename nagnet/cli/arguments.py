"""Flags that several commands share, and the types of their values."""

import argparse
from collections.abc import Callable
from typing import NoReturn, TypeVar

from nagnet.errors import UsageError
from nagnet.net.address import Address, parse_address

MAX_WORKERS = 1024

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
