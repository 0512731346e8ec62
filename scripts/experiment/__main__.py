"""Runs the paper's four experiments and a fifth, and asks its open questions. Repeat to resume."""

import argparse
import sys
from pathlib import Path

from bench.machine import describe_machine
from bench.runs import PEER_MODULES, is_installed
from bench.tables import write_into

from experiment.design import SIZES
from experiment.lab import Lab
from experiment.other_searches import other_searches
from experiment.outsiders import against_peers
from experiment.parallel import more_searchers, two_searchers
from experiment.questions import open_questions
from experiment.reordering import spreads
from nagnet import InputError, RunError, UsageError

ROOT = Path(__file__).parents[2]
EXPERIMENTS = {
    "1": two_searchers,
    "2": spreads,
    "3": more_searchers,
    "4": against_peers,
    "5": other_searches,
    "questions": open_questions,
}


def main() -> None:
    parser = argparse.ArgumentParser(prog="scripts/experiments", description=__doc__)
    parser.add_argument("size", choices=SIZES)
    parser.add_argument("--only", action="append", choices=EXPERIMENTS, help="may be repeated")
    parser.add_argument("--folder", type=Path, help="for its files (default: .experiments/SIZE)")
    parser.add_argument("--docs", action="store_true", help="write the results into docs/")
    arguments = parser.parse_args()
    lab = Lab(arguments.folder or ROOT / ".experiments" / arguments.size, SIZES[arguments.size])
    parts = {"machine": describe_machine(list(filter(is_installed, PEER_MODULES)))}
    print(parts["machine"])
    for name in arguments.only or EXPERIMENTS:
        print(
            "The open questions" if name == "questions" else f"Experiment {name}", file=sys.stderr
        )
        parts |= (tables := EXPERIMENTS[name](lab))
        print("", *tables.values(), sep="\n\n", flush=True)
    folder = ROOT / "docs" / "experiments" if arguments.docs else lab.folder
    folder.mkdir(exist_ok=True)
    for name, picture in lab.pictures.items():
        (folder / f"{name}.png").write_bytes(picture)
    if arguments.docs:
        write_into(ROOT / "docs" / "experiments.md", parts)
    print(f"\nThe runs are in {lab.results}, and the plots in {folder}.")


if __name__ == "__main__":
    try:
        main()
    except (InputError, RunError, UsageError) as error:
        sys.exit(f"scripts/experiments: {error}")
    except KeyboardInterrupt:
        sys.exit(130)
