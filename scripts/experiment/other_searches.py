"""Experiment 5: the strategies on a game and on project schedules."""

from collections.abc import Callable
from itertools import count
from pathlib import Path
from random import Random
from statistics import median

from bench.tables import figure, table

import nagnet
from experiment.lab import Lab
from nagnet.cluster.settings import default_fan_out
from nagnet.examples import connect4
from nagnet.plugins import full_name
from nagnet.search.messages import Rules, Strategy
from nagnet.study.plan import LEARNT, SERIAL, Trial, all_setups
from nagnet.study.report import interval, ratio

STRATEGIES: tuple[Strategy, ...] = ("nag", "partition", "auto")
SEARCHERS = (2, 16)
LEAST_SECONDS, MOST_SECONDS = 0.5, 5.0  # simulated, on one searcher
JOBS, RESOURCES = 30, 4


def position(rng: Random) -> str:
    """After moves that do not lose at once."""
    game, state, moves = connect4.problem, connect4.Position(), ""
    for _ in range(rng.randint(15, 22)):
        if isinstance(game.estimate(state, (-1, 1)), int):
            break
        column = rng.choice(game.select(state)[:3])
        state, moves = game.apply(state, column), moves + str(column)
    return moves


def project(rng: Random) -> str:
    """Like the tighter ones of PSPLIB's set j30."""
    precedence, requests = [], []
    for job in range(1, JOBS + 1):
        later = [other for other in range(job + 1, JOBS + 1) if rng.random() < 0.11]
        needs = [rng.randint(1, 10) * (rng.random() < 0.75) for _ in range(RESOURCES)]
        precedence.append([job, 1, len(later), *later])
        requests.append([job, 1, rng.randint(1, 10), *needs])
    capacities = [[rng.randint(14, 20) for _ in range(RESOURCES)]]
    headings = "PRECEDENCE RELATIONS", "REQUESTS/DURATIONS", "RESOURCEAVAILABILITIES"
    return "".join(
        f"{heading}:\n" + "".join(" ".join(map(str, row)) + "\n" for row in rows)
        for heading, rows in zip(headings, (precedence, requests, capacities), strict=True)
    )


def _inputs(lab: Lab, plugin: str, make: Callable[[Random], str]) -> list[Path]:
    """The first seeds whose search is of a useful length."""
    (folder := lab.folder / plugin).mkdir(exist_ok=True)
    files = sorted(folder.iterdir(), key=lambda path: int(path.name))
    seeds = count(int(files[-1].name) + 1 if files else 0)
    while len(files) < lab.size.simulated:
        data = make(Random(seed := next(seeds))).encode()
        result = nagnet.solve(plugin, data, simulate=1, time_limit=MOST_SECONDS)
        if result.status == "optimal" and result.seconds > LEAST_SECONDS:
            files.append(folder / str(seed))
            files[-1].write_bytes(data)
    return files[: lab.size.simulated]


def other_searches(lab: Lab) -> dict[str, str]:
    setups = [
        setup
        for searchers in SEARCHERS
        for strategy in STRATEGIES
        for setup in all_setups(
            [searchers], [strategy], [default_fan_out(strategy)], [Rules().after_solve], [LEARNT]
        )
    ]
    rows = []
    for plugin, make in (("connect4", position), ("rcpsp", project)):
        files = _inputs(lab, plugin, make)
        findings = lab.study_of(
            full_name(plugin), {}, files, setups, simulated_for=4 * MOST_SECONDS
        )
        times = [findings.times[Trial(each, SERIAL, 0)].seconds for each in findings.plan.inputs]
        for index, ((_, setup), speed) in enumerate(findings.speed_ups().items()):
            search = ["", "", ""] if index else [f"`{plugin}`", str(speed.n), figure(median(times))]
            figures = ratio(speed.min), ratio(speed.max), interval(speed.phi), interval(speed.psi)
            rows.append([*search, f"{setup.strategy} on {setup.searchers}", *figures])
    header = ["search, simulated", "N", "median, s", "strategy", "min", "max", "φ", "ψ"]
    return {"other-searches": table(header, rows)}
