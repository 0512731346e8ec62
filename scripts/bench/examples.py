"""The examples that are not auctions: a game, project schedules, and a loop in C."""

import csv
import ctypes
import sys
from collections.abc import Sequence
from importlib.util import find_spec
from pathlib import Path
from statistics import geometric_mean, median
from time import perf_counter

import nagnet
from bench.alpha_beta import PlainAlphaBeta
from bench.tables import MEAN, figure, table
from nagnet.examples import connect4, golomb
from nagnet.examples.psplib import Project, read_project

LEAST_GAME_SECONDS = 0.5  # simulated
SCHEDULE_SECONDS = 60.0
RULERS = (11, 12, 13)


class _OnePass(connect4.ConnectFour):
    def next_window(self, low: float, high: float) -> tuple[float, float]:
        return low, high


def games_table(files: Sequence[Path]) -> str:
    """Each file has the columns `moves` and `score`, with tabs between. Every score is checked."""
    rows, ratios = [], []
    for path in files:
        for known in csv.DictReader(path.read_text().splitlines(), delimiter="\t"):
            moves = known["moves"].encode()
            one, many = (nagnet.solve("connect4", moves, simulate=count) for count in (1, 16))
            real, two = (nagnet.solve("connect4", moves, workers=count) for count in (1, 2))
            plain, one_pass = (
                PlainAlphaBeta(connect4.problem),
                nagnet.solve(_OnePass(), moves, simulate=1),
            )
            score = plain.value(connect4.problem.load(moves, {}))
            if {score, *[run.objective for run in (one, many, real, two, one_pass)]} != {
                int(known["score"])
            }:
                sys.exit(f"{path}: a search of {known['moves']} has another score")
            if one.seconds > LEAST_GAME_SECONDS:
                nodes = [run.nodes / plain.nodes for run in (one_pass, one)]
                ratios.append([*nodes, real.seconds / two.seconds, one.seconds / many.seconds])
                rows.append(
                    [
                        known["moves"],
                        f"{one.nodes:,}",
                        figure(real.seconds),
                        *map(figure, ratios[-1]),
                    ]
                )
    rows.append(
        [MEAN, "", "", *[figure(geometric_mean(each)) for each in zip(*ratios, strict=True)]]
    )
    header = [
        "position",
        "nodes",
        "seconds",
        "nodes to plain alpha-beta's, in one pass",
        "as it is",
    ]
    return table([*header, "2 real searchers to 1", "16 simulated to 1"], rows)


def schedules_table(files: Sequence[Path]) -> str:
    if not find_spec("ortools"):
        print("skipping schedules: CP-SAT is not installed", file=sys.stderr)
        return ""
    ours, theirs = [], []
    for path in files:
        result = nagnet.solve("rcpsp", path, workers=1, time_limit=SCHEDULE_SECONDS)
        seconds, makespan = _by_cp_sat(read_project(path.read_bytes()))
        if result.status == "optimal" and makespan not in (None, result.objective):
            sys.exit(f"CP-SAT proves {makespan} for {path}, and nagnet {result.objective}")
        ours.append(result.seconds if result.status == "optimal" else SCHEDULE_SECONDS)
        theirs.append(SCHEDULE_SECONDS if makespan is None else seconds)
    rows = []
    for name, times, others in (("`rcpsp`", ours, theirs), ("CP-SAT", theirs, ours)):
        proved = sum(seconds < SCHEDULE_SECONDS for seconds in times)
        ratios = [other / own for own, other in zip(times, others, strict=True)]
        figures = median(times), max(times), geometric_mean(ratios), min(ratios)
        rows.append([name, f"{proved} of {len(files)}", *map(figure, figures)])
    header = ["solver", "proved in a minute", "median, s", "longest, s"]
    return table([*header, "times as fast as the other", "at worst"], rows)


def _by_cp_sat(project: Project) -> tuple[float, int | None]:
    from ortools.sat.python import cp_model

    model, horizon = cp_model.CpModel(), sum(project.durations)
    starts = [model.new_int_var(0, horizon, "") for _ in project.durations]
    makespan, spans = model.new_int_var(0, horizon, ""), []
    for start, duration, later in zip(starts, project.durations, project.successors, strict=True):
        spans.append(model.new_fixed_size_interval_var(start, duration, ""))
        for successor in [starts[job] for job in later] or [makespan]:
            model.add(successor >= start + duration)
    for resource, capacity in enumerate(project.capacities):
        model.add_cumulative(spans, [needs[resource] for needs in project.needs], capacity)
    model.minimize(makespan)
    solver = cp_model.CpSolver()
    solver.parameters.num_workers, solver.parameters.max_time_in_seconds = 1, SCHEDULE_SECONDS
    is_proved = solver.solve(model) == cp_model.OPTIMAL
    return solver.wall_time, round(solver.objective_value) if is_proved else None


def compiled_table() -> str:
    rows = []
    for size in RULERS:
        rounds = []
        for _ in range(1 if size == RULERS[-1] else 5):
            (own, length), result = _own_loop(size), nagnet.solve("golomb", b"%d" % size, workers=1)
            rounds.append((own, result.seconds))
        one, many = (nagnet.solve("golomb", b"%d" % size, simulate=count) for count in (1, 16))
        assert length == result.objective == one.objective == many.objective
        ratio = median(ours / own for own, ours in rounds)
        figures = median(own for own, _ in rounds), ratio, one.seconds / many.seconds
        rows.append([str(size), *map(figure, figures)])
    return table(
        ["marks", "its own loop, s", "one searcher's time to that", "16 simulated to 1"], rows
    )


def _own_loop(size: int) -> tuple[float, int]:
    """One call of the C, with no budget to speak of."""
    marks, best, budget = golomb.Marks(0, 1), golomb.Marks(), ctypes.c_int64(1 << 62)
    search, began = golomb.library().golomb_search, perf_counter()
    search(size, marks, 1, golomb.LONGEST, golomb.LONGEST, best, ctypes.byref(budget))
    return perf_counter() - began, best[size - 1]
