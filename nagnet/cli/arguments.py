"""Flags that several commands share, and the types of their values."""

import argparse
from collections.abc import Callable
from typing import Any, NoReturn, TypeVar

from nagnet.cluster.settings import RANGES, Range
from nagnet.errors import UsageError
from nagnet.net.address import parse_address

Value = TypeVar("Value")


class Parser(argparse.ArgumentParser):
    def __init__(self, **keywords: Any) -> None:
        # Else --seed would pass for --seeds, and any new flag could break a script.
        super().__init__(allow_abbrev=False, **keywords)

    def parse_known_args(self, *given: Any, **keywords: Any) -> Any:
        """Refuses the unknown here, so that the message names the subcommand's own help."""
        parsed, unknown = super().parse_known_args(*given, **keywords)
        if unknown:
            self.error(f"unrecognized arguments: {' '.join(unknown)}")
        return parsed, unknown

    def error(self, message: str) -> NoReturn:
        raise UsageError(f"{message} (see `{self.prog} --help`)")


def number(allowed: Range) -> Callable[[str], Any]:
    def parse(text: str) -> Any:
        try:
            return allowed.check("", allowed.kind(text))
        except (ValueError, ArithmeticError):
            raise argparse.ArgumentTypeError(f"{text!r} is not {allowed.what}") from None

    return parse


def argument_type(convert: Callable[[str], Value]) -> Callable[[str], Value]:
    """argparse would hide the text of a ValueError."""

    def parse(text: str) -> Value:
        try:
            return convert(text)
        except ValueError as error:
            raise argparse.ArgumentTypeError(str(error)) from None

    return parse


address = argument_type(parse_address)


def _option(text: str) -> tuple[str, str]:
    key, equals, value = text.partition("=")
    if not (key and equals and text.isprintable()):
        raise argparse.ArgumentTypeError(f"{text!r} is not KEY=VALUE")
    return key, value


def add_plugin_argument(parser: argparse.ArgumentParser) -> None:
    forms = "module:attribute, ./file.py:attribute, or an installed plugin's short name"
    parser.add_argument("plugin", metavar="PLUGIN", help=forms)


def add_input_arguments(parser: argparse.ArgumentParser) -> None:
    """`file`, and `options` as a list of pairs."""
    parser.add_argument("file", metavar="FILE", help="the input; - for standard input")
    add_option_flag(parser)


def add_option_flag(parser: argparse.ArgumentParser) -> None:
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
    kind = number(RANGES["seed"])
    parser.add_argument("--seed", type=kind, default=0, metavar="N", help=purpose)


def add_agent_flags(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--workers",
        type=number(RANGES["workers"]),
        metavar="N",
        help="searchers on this machine (default: the usable cores)",
    )
    parser.add_argument(
        "--listen", type=address, metavar="HOST:PORT", help="where workers can join this machine"
    )
    add_log_flags(parser)


def add_log_flags(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--log-format",
        choices=("console", "json"),
        default="console",
        help="how to write the log on standard error (default: console)",
    )
    parser.add_argument("-q", "--quiet", action="store_true", help="log only warnings")
