"""The `nagnet-wdp` command. Each subcommand is a module with `configure` and `execute`."""

from collections.abc import Sequence

from nagnet.cli import run_command

_COMMANDS = {
    "serve": "open a page in the browser, which takes a workbook to an award",
    "solve": "find an auction's winners, or a tender's, and their payments",
    "compare": "solve scenarios side by side, and show what each costs and saves",
    "quote": "say what a bidder must offer for some items, to lead",
    "inspect": "show how a file is read, without solving it",
    "template": "write a starter workbook, for a sale or a tender",
    "verify": "check a result against its bids",
    "convert": "write an auction in another format",
    "generate": "make a seeded auction or tender",
}


def main(arguments: Sequence[str] | None = None) -> int:
    """Runs a command line, and returns its exit status."""
    description = "Exact combinatorial auctions."
    return run_command("nagnet-wdp", description, __name__, _COMMANDS, arguments)
