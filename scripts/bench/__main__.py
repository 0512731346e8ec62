"""Times nagnet and its peers on auctions, one run at a time, and checks that they agree."""

import argparse
import sys
from pathlib import Path

from bench import comparison, suite
from bench.certificates import certificates_table
from bench.framework import driver_table, sat_table
from bench.hindsight import hindsight_table
from bench.likeness import likeness_table
from bench.limits import limits_table
from bench.machine import commit, describe_machine
from bench.overheads import overhead_table
from bench.parallel import parallel_table, short_table
from bench.payments import parallel_payments_table, payments_table
from bench.reading import reading_table
from bench.runs import PEERS, is_installed
from bench.settings import baseline_table, early_table, engines_table
from bench.simulated import curve_table, fidelity_table
from bench.sourcing import sourcing_table
from bench.tables import write_into

PAGE = Path(__file__).parents[2] / "docs" / "benchmark.md"
SINGLE_TABLES = {
    "sourcing": sourcing_table,
    "early": early_table,
    "limits": limits_table,
    "engines": engines_table,
    "parallel": parallel_table,
    "short": short_table,
    "parallel-payments": parallel_payments_table,
    "hindsight": hindsight_table,
    "fidelity": fidelity_table,
    "curve": curve_table,
    "payments": payments_table,
    "certificates": certificates_table,
    "likeness": likeness_table,
}


def publish(page: Path, parts: dict[str, str]) -> None:
    """Under each table stands what it was measured on."""
    signed = {}
    for name, text in parts.items():
        machine = describe_machine(peer for peer in PEERS if peer in text and is_installed(peer))
        signed[name] = f"{text}\n\nMeasured at commit {commit()}, on {machine}"
    write_into(page, signed)


def default_files(only: str | None) -> list[Path]:
    if only == "engines":
        return [*suite.generated(suite.FEW_GOODS), *suite.random_graphs()]
    if sizes := suite.FOR_TABLE.get(only or ""):
        return suite.generated(sizes)
    return suite.generated([*suite.UNITS, *suite.TENDERS, *suite.LARGE, *suite.CATS])


def main() -> int:
    parser = argparse.ArgumentParser(prog="scripts/benchmark", description=__doc__)
    add = parser.add_argument
    add("files", nargs="*", type=Path, help="auctions, each named FAMILY-* (default: from seeds)")
    skippable = ("peers", *PEERS, "overheads", "parallel")  # the last is now only made by --only
    add("--skip", action="append", default=[], choices=skippable)
    add("--limit", type=float, default=20.0, help="seconds for a peer's run")
    add("--docs", action="store_true", help="write the results into docs/")
    add("--framework", action="store_true", help="time the framework instead")
    add("--only", choices=SINGLE_TABLES, help="make just this table, of the files")
    add(
        "--baseline",
        metavar="PYTHON",
        help="time the nagnet of this Python; run it outside a clone",
    )
    add("--reading", action="store_true", help="with --baseline: time the reading of tables")
    arguments = parser.parse_args()
    if arguments.reading:
        print(reading_table(arguments.baseline or parser.error("--reading goes with --baseline")))
        return 0
    for path in arguments.files:
        if not path.is_file():
            parser.error(f"{path} is not a file")
    if arguments.only == "likeness" and not arguments.files:
        parser.error("name the files from CATS that the generators are to be compared with")
    files = arguments.files or ([] if arguments.framework else default_files(arguments.only))
    if arguments.baseline:
        print(baseline_table(files, arguments.baseline))
        return 0
    if arguments.framework or arguments.only:
        if arguments.only:
            parts = {arguments.only: SINGLE_TABLES[arguments.only](files)}
        else:
            parts = {"driver": driver_table(), "sat": sat_table()}
        print(*parts.values(), sep="\n\n")
        if arguments.docs:
            publish(PAGE.with_name("generators.md") if "likeness" in parts else PAGE, parts)
        return 0
    for peer in PEERS:
        if not is_installed(peer):
            print(f"skipping {peer}: it is not installed", file=sys.stderr)
    peers = [
        peer for peer in PEERS if is_installed(peer) and {peer, "peers"}.isdisjoint(arguments.skip)
    ]

    results = comparison.compare(files, peers, arguments.limit)
    parts = {
        "families": comparison.family_table(results),
        "units": comparison.ratio_table(results, "units"),
        "tenders": comparison.ratio_table(results, "tenders"),
        "library": comparison.ratio_table(results, "library"),
        "large": comparison.large_table(results),
        "graphs": comparison.graph_table(results),
        "files": comparison.file_table(results),
    }
    parts = {name: text for name, text in parts.items() if text}
    print(*parts.values(), sep="\n\n", flush=True)
    if disagreements := comparison.disagreements(results):
        print(*disagreements, sep="\n", file=sys.stderr)
        return 1
    if arguments.docs and peers:
        if "families" in parts:
            comparison.draw_profile(results, PAGE.with_name("profile.png"))
        publish(PAGE, parts)
    if "overheads" not in arguments.skip:
        print(f"\n{(text := overhead_table(results))}", flush=True)
        if arguments.docs:
            publish(PAGE, {"overheads": text})
    return 0


sys.exit(main())
