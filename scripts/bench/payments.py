"""VCG payments, against the same solves in HiGHS."""

import json
import sys
from collections.abc import Sequence
from decimal import Decimal
from pathlib import Path

from msgspec.structs import replace

from bench.peers import highs
from bench.runs import measured
from bench.tables import figure, table
from nagnet_wdp.formats import read_bids

LIMIT = 10.0  # seconds for each of HiGHS's solves


def payments_table(paths: Sequence[Path]) -> str:
    header = ["VCG on one core", "solves", "nagnet, s", "HiGHS, s", "proved by HiGHS", "ratio"]
    return table(header, map(_row, paths))


def _row(path: Path) -> list[str]:
    """nagnet's time is the whole command, ties included. HiGHS's is that of its solves alone."""
    command = [sys.executable, "-m", "nagnet_wdp", "solve", str(path), "--payments", "vcg"]
    output, ours, _ = measured([*command, "--workers=1", "--listen=127.0.0.1:0", "--json", "-q"])
    result, bids = json.loads(output, parse_float=Decimal), read_bids(path.read_bytes(), {})
    optima = {"": result["objective"]} | {
        bidder: result["objective"] + paid for bidder, paid in result["payments"].items()
    }
    for winner in result["solution"]["allocation"]:
        optima[winner["bidder"]] -= winner["price"]
    theirs, proved = 0.0, 0
    for absent, optimum in optima.items():
        prices = [price * (bids.bidder_of(bid) != absent) for bid, price in enumerate(bids.prices)]
        others = replace(bids, prices=prices)
        seconds, winners = highs(others, LIMIT)
        theirs, proved = theirs + seconds, proved + (winners is not None)
        if winners is not None and others.objective(winners) != optimum:
            sys.exit(f"{path}: HiGHS disagrees on the optimum without {absent or 'nobody'}")
    more = "> " * (proved < len(optima))
    figures = figure(ours), more + figure(theirs), str(proved), more + figure(theirs / ours)
    return [path.stem, str(len(optima)), *figures]
