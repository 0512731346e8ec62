"""What `compare` and `quote` share: many searches, of which none is a run of the file."""

import argparse

from nagnet import UsageError
from nagnet.cli import Run
from nagnet_wdp.cli.reading import add_rules_flag

_FOR_ONE_SEARCH = "absolute_gap", "node_limit", "target", "best", "stats", "trace", "checkpoint"


def add_flags(parser: argparse.ArgumentParser, *unused: str) -> None:
    """Those of `nagnet run`. The help leaves out any that `check_flags` refuses."""
    add_rules_flag(parser)
    Run.add_flags(parser)
    parser.set_defaults(refused=(*_FOR_ONE_SEARCH, *unused))
    for action in parser._actions:
        if action.dest in (*_FOR_ONE_SEARCH, *unused):
            action.help = argparse.SUPPRESS


def check_flags(arguments: argparse.Namespace) -> None:
    for name in arguments.refused:
        if (value := vars(arguments)[name]) or (name == "target" and value is not None):
            raise UsageError(f"--{name.replace('_', '-')} is for `solve`, and not for this command")
