"""Times nagnet and its peers on auctions, one run at a time, and checks that they agree."""

import argparse
import sys
from collections import defaultdict
from collections.abc import Callable, Sequence
from pathlib import Path

from bench import comparison, suite
from bench.certificates import certificates_table
from bench.examples import compiled_table, games_table, schedules_table
from bench.framework import driver_table, sat_table
from bench.hindsight import hindsight_table
from bench.likeness import likeness_table
from bench.limits import limits_table
from bench.loops import changes_table, tiny_table
from bench.machine import commit, describe_machine
from bench.overheads import overhead_table
from bench.page import page_table
from bench.parallel import parallel_table, short_table
from bench.payments import baseline_payments_table, parallel_payments_table, payments_table
from bench.reading import reading_table
from bench.readme import readme_parts
from bench.runs import PEERS, is_installed
from bench.settings import baseline_table, early_table, engines_table
from bench.simulated import curve_table, plain_table
from bench.sourcing import sourcing_table
from bench.tables import write_into
from bench.team import team_table
from bench.techniques import techniques_table

ROOT = Path(__file__).parents[2]
PAGE = ROOT / "docs" / "benchmark.md"
OPEN, COMMERCIAL = comparison.OPEN_PEERS, comparison.COMMERCIAL_PEERS

# The peers of each table that has them.
PEERS_OF = {
    "hard": (*OPEN, "Gurobi"),
    "harder": COMMERCIAL,
    "easy": (*OPEN, "Gurobi"),
    "units": (*OPEN, "Gurobi"),
    "tenders": (*OPEN, "Gurobi"),
    "sourcing": ("HiGHS", "SCIP", "Gurobi"),
    "library": ("HiGHS", "SCIP", "Gurobi"),
    "large": OPEN,
    "graphs": ("cliquer",),
}
COMPARISONS = {"large": comparison.large_table, "graphs": comparison.graph_table}
OTHER_TABLES: dict[str, Callable[[Sequence[Path]], str]] = {
    "techniques": techniques_table,
    "early": early_table,
    "engines": engines_table,
    "payments": payments_table,
    "tiny": lambda _: tiny_table(),
    "changes": changes_table,
    "certificates": certificates_table,
    "parallel": parallel_table,
    "short": short_table,
    "parallel-payments": parallel_payments_table,
    "team": team_table,
    "curve": curve_table,
    "plain": lambda _: plain_table(),
    "hindsight": hindsight_table,
    "overheads": lambda _: overhead_table(),
    "limits": limits_table,
    "reading": lambda _: reading_table(),
    "page": lambda _: page_table(),
    "driver": lambda _: driver_table(),
    "sat": lambda _: sat_table(),
    "games": games_table,
    "schedules": schedules_table,
    "compiled": lambda _: compiled_table(),
    "likeness": likeness_table,
}
NEEDS = {
    "library": "--miplib",
    "graphs": "its files",
    "likeness": "files from CATS",
    "games": "a file of positions",
    "schedules": "files from PSPLIB",
}


def make(name: str, files: Sequence[Path], peers: Sequence[str], limit: float) -> str:
    if name in OTHER_TABLES:
        return OTHER_TABLES[name](files)
    if name == "sourcing":
        return sourcing_table(files, peers)
    results = comparison.compare(files, peers, limit)
    return COMPARISONS.get(name, comparison.ratio_table)(results)


def publish(name: str, text: str, peers: Sequence[str]) -> None:
    """Under each table stands what it was measured on."""
    signed = f"{text}\n\nMeasured at commit {commit()}, on {describe_machine(peers)}"
    write_into(PAGE.with_name("generators.md") if name == "likeness" else PAGE, {name: signed})


def plan(arguments: argparse.Namespace) -> dict[str, Sequence[Path]]:
    """The tables to make, with the files of each."""
    names = arguments.only or (["driver", "sat"] if arguments.framework else [])
    if arguments.files and names:
        return dict.fromkeys(names, arguments.files)
    tables = defaultdict(list)
    if arguments.files:
        for path in arguments.files:
            if suite.table_of(path) not in arguments.skip:
                tables[suite.table_of(path)].append(path)
        return dict(tables)
    for name in names or [*PEERS_OF, *OTHER_TABLES]:
        files = suite.files_for(name, arguments.miplib)
        if name in NEEDS and not files:
            print(f"skipping {name}: it needs {NEEDS[name]}", file=sys.stderr)
        elif name not in arguments.skip:
            tables[name] = files
    return dict(tables)


def parse() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="scripts/benchmark", description=__doc__)
    add, tables = parser.add_argument, [*PEERS_OF, *OTHER_TABLES]
    add("files", nargs="*", type=Path, help="auctions, each named FAMILY-* (default: from seeds)")
    add("--only", action="append", choices=tables, metavar="TABLE", help=", ".join(tables))
    skippable = ["peers", *PEERS, *tables]
    add("--skip", action="append", default=[], choices=skippable, metavar="TABLE|PEER|peers")
    add("--miplib", type=Path, metavar="FOLDER", help="where the files of MIPLIB 3 are")
    add("--limit", type=float, default=90.0, help="seconds for a peer's run (default: 90)")
    add("--docs", action="store_true", help="write the results into docs/ and the README")
    add("--framework", action="store_true", help="make only the tables driver and sat")
    add("--baseline", metavar="PYTHON", help="time nagnet beside the one that this Python has")
    add("--reading", action="store_true", help="with --baseline: time the reading of tables")
    add("--payments", action="store_true", help="with --baseline: time VCG and core payments")
    arguments = parser.parse_args()
    for path in arguments.files:
        if not path.is_file():
            parser.error(f"{path} is not a file")
    if (arguments.reading or arguments.payments) and not arguments.baseline:
        parser.error("--reading and --payments go with --baseline")
    return arguments


def main() -> None:
    arguments = parse()
    if arguments.reading:
        print(reading_table(arguments.baseline))
        return
    if arguments.payments:
        files = arguments.files or suite.generated(suite.FOR_TABLE["payments"])
        print(baseline_payments_table(files, arguments.baseline))
        return
    if arguments.baseline:
        print(baseline_table(arguments.files or suite.generated(suite.LONG), arguments.baseline))
        return
    for peer in PEERS:
        if not is_installed(peer):
            print(f"skipping {peer}: it is not installed", file=sys.stderr)
    usable = [p for p in PEERS if is_installed(p) and {p, "peers"}.isdisjoint(arguments.skip)]
    for name, files in plan(arguments).items():
        peers = [peer for peer in PEERS_OF.get(name, ()) if peer in usable]
        text = make(name, files, peers, arguments.limit)
        print(f"{name}\n\n{text}\n", flush=True)
        if arguments.docs and text and (peers or name not in PEERS_OF):
            publish(name, text, peers)
    if arguments.docs:
        write_into(ROOT / "README.md", readme_parts(PAGE.read_text()))


main()
