"""What a certificate costs: its size, and the times to make it and to check it."""

import json
import sys
import tempfile
from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path
from statistics import geometric_mean
from time import perf_counter
from typing import NamedTuple

from bench.runs import measured, run_nagnet
from bench.suite import group_of
from bench.tables import figure, table
from nagnet_wdp.formats import implied_options, read_bids
from nagnet_wdp.generators import DISTRIBUTIONS
from nagnet_wdp.proof.checker import check_certificate
from nagnet_wdp.proof.file import read_claims

LIMIT = 10.0  # seconds for the solve


class Costs(NamedTuple):
    solve: float
    make: float
    check: float
    megabytes: float


def _costs(path: Path, proof: Path) -> Costs:
    command = [sys.executable, "-P", "-m", "nagnet_wdp", "solve", str(path), "--json", "--quiet"]
    flags = ["--workers=1", "--listen=127.0.0.1:0", "--no-rule-costs", f"--certificate={proof}"]
    result = json.loads(measured([*command, *flags])[0])
    bids, began = read_bids(path.read_bytes(), implied_options(str(path))), perf_counter()
    with proof.open("rb") as steps:
        check_certificate(bids, read_claims(steps), steps)
    made = result["certificate"]
    return Costs(result["seconds"], made["seconds"], perf_counter() - began, made["size"] / 1e6)


def _family(path: Path) -> str:
    group, name = group_of(path), path.stem.partition("-")[0]
    return group if group != "cats" else name if name in DISTRIBUTIONS else "other"


def _row(name: str, costs: Sequence[Costs]) -> list[str]:
    makes, checks = ([c.make / c.solve for c in costs], [c.check / c.solve for c in costs])
    return [
        *(name, str(len(costs)), figure(geometric_mean(c.solve for c in costs))),
        *(
            figure(geometric_mean(c.megabytes for c in costs)),
            figure(max(c.megabytes for c in costs)),
        ),
        *(figure(n) for ratios in (makes, checks) for n in (geometric_mean(ratios), max(ratios))),
    ]


def certificates_table(paths: Sequence[Path]) -> str:
    families: dict[str, list[Costs]] = defaultdict(list)
    with tempfile.TemporaryDirectory() as folder:
        for path in (path for path in paths if run_nagnet(path, limit=LIMIT).optimum is not None):
            families[_family(path)].append(costs := _costs(path, Path(folder, "proof")))
            print(path.stem, *map(figure, costs), file=sys.stderr)
    rows = [_row(name, costs) for name, costs in families.items()]
    rows.append(_row("**all**", [costs for own in families.values() for costs in own]))
    header = ["family", "files", "solve, s", "MB", "most", "to make, in solves", "most"]
    return table([*header, "to check, in solves", "most"], rows)
