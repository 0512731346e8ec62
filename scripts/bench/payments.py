"""VCG and core payments, against the same solves in HiGHS, and against an earlier release."""

import json
import sys
from collections.abc import Sequence
from contextlib import chdir
from decimal import Decimal
from itertools import product
from pathlib import Path
from shutil import which
from statistics import geometric_mean, median
from tempfile import TemporaryDirectory
from typing import Any
from unittest.mock import patch

from bench.peers import highs
from bench.runs import measured
from bench.tables import MEAN, figure, table
from nagnet_wdp import Auction
from nagnet_wdp.auction.bids import Bids, SharedGoods
from nagnet_wdp.auction.bundles import Bundles
from nagnet_wdp.auction.programme import Programme, Row
from nagnet_wdp.auction.quantities import Quantity
from nagnet_wdp.options import Rule
from nagnet_wdp.reoptimisation.reoptimiser import Reoptimiser, Solved
from nagnet_wdp.reoptimisation.subauction import Subauction

LIMIT = 20.0  # seconds for each of HiGHS's solves
ROUNDS, LONG_SECONDS = 3, 4.0  # a longer run is made once
RULES: Sequence[Rule] = ("vcg", "core")


def payments_table(paths: Sequence[Path]) -> str:
    header = ["on one core", "rule", "solves", "nagnet, s", "HiGHS, s", "proved by HiGHS", "ratio"]
    return table(header, (_row(path, rule) for path in paths for rule in RULES))


def parallel_payments_table(paths: Sequence[Path]) -> str:
    """Whole commands, without the costs of any rules."""
    rows, ratios = [], {rule: list[float]() for rule in RULES}
    for path, rule in product(paths, RULES):
        runs = [_settled(path, rule, workers) for workers in (1, 2)]
        further = range(ROUNDS - 1 if runs[0][1] < LONG_SECONDS else 0)
        runs += [_settled(path, rule, workers) for _ in further for workers in (1, 2)]
        if any(result["payments"] != runs[0][0]["payments"] for result, _ in runs):
            sys.exit(f"the {rule} payments of {path.name} differ from one run to another")
        one, two = (median(seconds for _, seconds in runs[at::2]) for at in (0, 1))
        ratios[rule].append(one / two)
        rows.append([path.stem, rule, figure(one), f"{one / two:.2f}"])
    rows += [[MEAN, r, "", f"{geometric_mean(ratios[r]):.2f}"] for r in RULES]
    return table(["real", "rule", "one searcher, s", "two to one"], rows)


def baseline_payments_table(paths: Sequence[Path], python: str) -> str:
    """Whole commands, as times the speed of the nagnet that this Python has."""
    python, rows = str(Path(which(python) or python).absolute()), []
    cases = [(rule, workers) for rule in RULES for workers in (1, 2)]
    ratios = {case: list[float]() for case in cases}
    for path in paths:
        for case in cases:
            runs = [_settled(path, *case, each) for each in (python, sys.executable)]
            further = range(ROUNDS - 1 if runs[0][1] < LONG_SECONDS else 0)
            runs += [
                _settled(path, *case, each) for _ in further for each in (python, sys.executable)
            ]
            if any(result["payments"] != runs[0][0]["payments"] for result, _ in runs):
                sys.exit(f"the {case[0]} payments of {path.name} differ from the baseline's")
            theirs, ours = (median(seconds for _, seconds in runs[at::2]) for at in (0, 1))
            ratios[case].append(theirs / ours)
        rows.append([path.stem, *(f"{ratios[case][-1]:.2f}" for case in cases)])
        print(*rows[-1], file=sys.stderr)
    rows.append([MEAN, *(f"{geometric_mean(ratios[case]):.2f}" for case in cases)])
    header = [f"{rule}, {'one searcher' if workers == 1 else 'two'}" for rule, workers in cases]
    return table(["times the baseline", *header], rows)


def _settled(
    path: Path, rule: Rule, workers: int, python: str = sys.executable
) -> tuple[Any, float]:
    command = [python, "-m", "nagnet_wdp", "solve", str(path.resolve()), "--payments", rule, "-q"]
    flags = [f"--workers={workers}", "--listen=127.0.0.1:0", "--json", "--no-rule-costs"]
    with TemporaryDirectory() as folder, chdir(folder):  # a baseline would import this clone
        output, seconds, _ = measured([*command, *flags])
    return json.loads(output, parse_float=Decimal), seconds


def _solves(path: Path, rule: Rule) -> list[tuple[Subauction, float]]:
    """The auction, and each that its ties and payments ask to have solved, with its optimum."""
    asked, solve = list[tuple[Subauction, float]](), Reoptimiser.solve

    def record(own: Reoptimiser, part: Subauction, start: Any, to_beat: Any, *more: Any) -> Solved:
        solved = solve(own, part, start, to_beat, *more)
        asked.append((part, max(solved.bound, to_beat)))
        return solved

    with patch.object(Reoptimiser, "solve", record):
        Auction.read(path).solve(payments=rule, workers=1)
    return asked


def _by_highs(subauction: Subauction, optimum: float) -> tuple[float, bool]:
    numbered = subauction.numbered()
    model, prices = numbered.model, [subauction.prices[column] for column in numbered.columns]
    limits = model.supply or [1] * model.goods
    rows = [Row(*row) for row in zip(model.bundles.takers(model.goods), limits, strict=True)]
    auction = Bids(range(len(prices)), prices, 0, SharedGoods(Bundles.empty(len(prices)), []), [])
    auction.programme = Programme(prices, rows)
    auction.quantities = {at: Quantity(max=most) for at, most in enumerate(model.upper or ())}
    answer = highs(auction, LIMIT)
    if answer.proved and auction.objective(answer.values) != optimum:
        sys.exit(f"HiGHS proved {auction.objective(answer.values)}, and nagnet {optimum}")
    return answer.seconds, answer.proved


def _row(path: Path, rule: Rule) -> list[str]:
    """nagnet's time is the whole command. HiGHS's is that of its solves alone."""
    ours, solves = _settled(path, rule, workers=1)[1], _solves(path, rule)
    times, proofs = zip(*(_by_highs(*solve) for solve in solves), strict=True)
    more = "> " * (not all(proofs))
    figures = (
        figure(ours),
        more + figure(sum(times)),
        str(sum(proofs)),
        more + figure(sum(times) / ours),
    )
    return [path.stem, rule, str(len(solves)), *figures]
