"""VCG and core payments, against the same solves in HiGHS."""

import json
import sys
from collections.abc import Sequence
from decimal import Decimal
from functools import cache
from itertools import product
from pathlib import Path
from statistics import geometric_mean, median
from typing import Any
from unittest.mock import patch

from bench.peers import highs
from bench.runs import measured
from bench.tables import MEAN, figure, table
from nagnet import Result
from nagnet_wdp import Auction
from nagnet_wdp.auction.award import Solution
from nagnet_wdp.formats import read_bids
from nagnet_wdp.options import Rule
from nagnet_wdp.payments.subauction import Allowance, Solve, SubauctionSolver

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


def _settled(path: Path, rule: Rule, workers: int) -> tuple[Any, float]:
    command = [sys.executable, "-m", "nagnet_wdp", "solve", str(path), "--payments", rule, "-q"]
    flags = [f"--workers={workers}", "--listen=127.0.0.1:0", "--json", "--no-rule-costs"]
    output, seconds, _ = measured([*command, *flags])
    return json.loads(output, parse_float=Decimal), seconds


def _further_solves(path: Path, rule: Rule) -> list[tuple[bytes, object]]:
    """Each auction that the ties and payments ask to have solved, with its optimum."""
    asked, begin = list[tuple[bytes, object]](), SubauctionSolver.__init__

    def recording(solver: SubauctionSolver, solve: Solve, *others: object) -> None:
        def record(
            data: bytes, start: Solution | None, purpose: str, allowance: Allowance
        ) -> Result | None:
            result = solve(data, start, purpose, allowance)
            asked.append((data, result and result.objective))
            return result

        begin(solver, record)

    with patch.object(SubauctionSolver, "__init__", recording):
        Auction.read(path).solve(payments=rule, workers=1)
    return asked


@cache
def _by_highs(data: bytes, optimum: object) -> tuple[float, bool]:
    auction = read_bids(data, {})
    answer = highs(auction, LIMIT)
    if answer.proved and auction.objective(answer.values) != optimum:
        sys.exit(f"HiGHS proved {auction.objective(answer.values)}, and nagnet {optimum}")
    return answer.seconds, answer.proved


def _row(path: Path, rule: Rule) -> list[str]:
    """nagnet's time is the whole command. HiGHS's is that of its solves alone."""
    result, ours = _settled(path, rule, workers=1)
    solves = [(path.read_bytes(), result["objective"]), *_further_solves(path, rule)]
    times, proofs = zip(*(_by_highs(*solve) for solve in solves), strict=True)
    more = "> " * (not all(proofs))
    figures = (
        figure(ours),
        more + figure(sum(times)),
        str(sum(proofs)),
        more + figure(sum(times) / ours),
    )
    return [path.stem, rule, str(len(solves)), *figures]
