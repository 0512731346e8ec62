"""The `nagnet-wdp` command."""

import sys

from nagnet.cli import main as nagnet

_USAGE = "usage: nagnet-wdp solve FILE [the flags of `nagnet run`]"


def main() -> int:
    command, *rest = sys.argv[1:] or [""]
    if command == "solve":
        return nagnet(["run", "nagnet_wdp:problem", *rest])
    if command == "--version":
        return nagnet([command])
    asked = command in ("-h", "--help")
    print(_USAGE, file=sys.stdout if asked else sys.stderr)
    return 0 if asked else 2
