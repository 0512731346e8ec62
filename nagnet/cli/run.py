"""`nagnet run`."""

import argparse

from nagnet.cli.arguments import add_plugin_argument
from nagnet.cli.runner import Run


def configure(parser: argparse.ArgumentParser) -> None:
    add_plugin_argument(parser)
    Run.add_flags(parser)


def execute(arguments: argparse.Namespace) -> int:
    return Run(arguments.plugin, arguments).show()
