"""`nagnet-wdp template`."""

import argparse
import os

from nagnet import UsageError
from nagnet_wdp.formats.output import check_output, ending_of, write_output
from nagnet_wdp.formats.table.template import starter_workbook


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("out", metavar="FILE.xlsx", help="the workbook to write")
    parser.add_argument(
        "--direction",
        choices=("sell", "buy"),
        default="sell",
        help="a sale, or a tender (default: sell)",
    )


def execute(arguments: argparse.Namespace) -> int:
    ending_of(out := arguments.out, [".xlsx"])
    if os.path.lexists(out):
        raise UsageError(f"{out}: this exists already, and may hold bids; choose another name")
    check_output(out, [])
    write_output(out, starter_workbook(arguments.direction == "buy"))
    print(f"Put your own bids and lots in {out}, and then run `nagnet-wdp solve` on it.")
    return 0
