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
        help="a sale, or a tender (default: sell)",
    )
    parser.add_argument(
        "--rates",
        action="store_true",
        help="a tender of unit prices, with split awards, price breaks and discounts",
    )


def execute(arguments: argparse.Namespace) -> int:
    ending_of(out := arguments.out, [".xlsx"])
    if os.path.lexists(out):
        raise UsageError(f"{out}: this exists already, and may hold bids; choose another name")
    if arguments.rates and arguments.direction == "sell":
        raise UsageError("--rates is for a tender, so it does not go with --direction sell")
    check_output(out, [])
    kind = "rates" if arguments.rates else "tender" if arguments.direction == "buy" else "sale"
    write_output(out, starter_workbook(kind))
    print(f"Put your own bids and lots in {out}, and then run `nagnet-wdp solve` on it.")
    return 0
