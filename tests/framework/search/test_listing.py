"""Every solution of a count reaches the caller once."""

import json
import os
import threading
import time
from collections import Counter
from itertools import permutations, product

import pytest
import searches
from processes import wait_until
from searches import Budgeted, values_by_enumeration
from storms import storm

from nagnet import Estimate, Problem, RunError, Simulation, UsageError, solve
from nagnet.search import listing

pytestmark = pytest.mark.usefixtures("unaudited")


class Bits(Problem):
    goal = "count"

    def load(self, data, options):
        return int(data)

    def root(self, size):
        return size, (), 0

    def estimate(self, state, incumbent):
        return Estimate(solution=state[1]) if len(state[1]) == state[0] else None

    def select(self, state):
        return (state[2], 1 - state[2]) if len(state[1]) < state[0] else ()

    def apply(self, state, decision):
        return state[0], (*state[1], decision), state[2]

    def transform(self, state, rng):
        return *state[:2], 1

    def value(self, size, solution):
        return 1


def queens(size):
    """By trying every permutation."""
    return [
        list(columns)
        for columns in permutations(range(size))
        if all(len({at + way * row for row, at in enumerate(columns)}) == size for way in (1, -1))
    ]


def lines_of(path):
    lines = [json.loads(line) for line in path.read_text().splitlines()]
    assert {line["format"] for line in lines} <= {1}
    return [line["solution"] for line in lines]


@pytest.mark.parametrize("strategy", ["auto", "nag", "partition"])
def test_each_solution_arrives_once_whatever_is_raced_or_lost(strategy):
    arrived, cluster = [], Simulation(8, node_cost=0.002, failures=2, spread=4)
    result = solve(Bits(), b"11", simulate=cluster, strategy=strategy, on_solution=arrived.append)
    assert sorted(arrived) == list(product((0, 1), repeat=11))
    assert result.objective == len(arrived)
    assert result.workers > 1


def test_a_race_that_is_won_lists_its_solutions_in_place_of_its_masters():
    class Lopsided(Bits):
        def estimate(self, state, incumbent):
            result = super().estimate(state, incumbent) or Estimate()
            result.cost = 1e-5 if state[2] else 2e-3  # a nagger is far quicker
            return result

    arrived = []
    result = solve(Lopsided(), b"9", simulate=3, strategy="nag", on_solution=arrived.append)
    assert sorted(arrived) == list(product((0, 1), repeat=9))
    assert result.seconds < 1  # simulated; the master alone needs two


def test_storms_of_faults_and_resumes_list_each_solution_once():
    kinds = ["count", "lazy count", "left open count"]
    seen = sum((storm(seed, kinds) for seed in range(16)), Counter())
    assert all(seen[kind] for kind in ("listings", "kill", "root killed"))


def test_a_slow_caller_holds_the_search_back(monkeypatch):
    """A simulated caller takes no time, so a slow network stands in for it."""
    monkeypatch.setattr(listing, "MOST_ROOM", 20 * listing.SOLUTION_BYTES)
    found, arrived, ahead = Counter(), [], []

    class Noting(Bits):
        def estimate(self, state, incumbent):
            found["all"] += len(state[1]) == state[0]
            ahead.append(found["all"] - len(arrived))
            return super().estimate(state, incumbent)

    cluster = Simulation(4, latency=0.05)
    solve(Noting(), b"12", simulate=cluster, strategy="partition", on_solution=arrived.append)
    assert len(arrived) == 4096
    assert max(ahead) < 250


def test_a_slow_caller_is_given_few_at_a_time_and_so_can_stop():
    stop, arrived = threading.Event(), []

    def take(solution):
        stop.set()
        arrived.append(solution)
        time.sleep(0.02)

    result = solve(Bits(), b"20", workers=2, on_solution=take, stop=stop)
    assert result.status == "interrupted"
    assert result.objective == len(arrived) < 100


def test_the_file_may_be_a_pipe(tmp_path):
    os.mkfifo(pipe := tmp_path / "pipe")
    with pytest.raises(UsageError, match="nothing reads this pipe"):
        solve("queens", b"6", simulate=1, all_solutions=pipe)
    with open(os.open(pipe, os.O_RDONLY | os.O_NONBLOCK)) as reader:
        solve("queens", b"6", simulate=1, all_solutions=pipe)
        assert len(reader.readlines()) == 4


def test_the_command_writes_a_line_for_each(nagnet, file, tmp_path):
    (path := tmp_path / "all.jsonl").write_text("left from another run\n")
    result = nagnet.run("queens", file("8"), "--workers", 2, "--all-solutions", path).result()
    assert sorted(lines_of(path)) == queens(8)
    assert result["objective"] == 92


def test_a_stopped_run_has_listed_what_it_has_counted_and_goes_on(tmp_path):
    path = tmp_path / "all.jsonl"
    keywords = {"all_solutions": path, "checkpoint": tmp_path / "saved", "simulate": 3}
    first = solve("queens", b"7", node_limit=300, **keywords)
    assert 0 < first.objective == len(lines_of(path)) < 40
    with pytest.raises(UsageError, match="listed all its solutions"):
        solve("queens", b"7", **keywords | {"all_solutions": None})
    kept = path.read_text()
    path.write_text(kept[:-1])
    with pytest.raises(UsageError, match="the checkpoint covers"):
        solve("queens", b"7", **keywords)
    path.write_text(
        kept + '{"format":1,"solution":[0,2,4,6,1,3,5]}\n{"form'
    )  # as a crash leaves it
    assert solve("queens", b"7", **keywords).objective == 40
    assert sorted(lines_of(path)) == queens(7)


def test_a_killed_run_resumes_its_file(nagnet, file, tmp_path):
    path, saved = tmp_path / "all.jsonl", tmp_path / "saved"
    command = (
        "searches:count",
        file("1 7"),
        "--workers",
        2,
        "--all-solutions",
        path,
        "--checkpoint",
        saved,
    )
    run = nagnet.run(*command, DAWDLE="0.01")
    size = wait_until(lambda: saved.exists() and path.stat().st_size)
    wait_until(lambda: path.stat().st_size > size)
    run.process.kill()
    result, instance = nagnet.run(*command).result(), searches.count.load(b"1 7", {})
    values = [searches.count.value(instance, solution) for solution in lines_of(path)]
    assert sorted(values, reverse=True) == values_by_enumeration(searches.count, instance)
    assert result["resumed"]["nodes"] > 0


def test_what_cannot_be_listed_is_refused(tmp_path, file):
    saved, keywords = tmp_path / "saved", {"simulate": 1, "on_solution": print}
    with pytest.raises(UsageError, match="only a count"):
        solve("knapsack", b"1 1\n1 1", **keywords)
    solve("queens", b"7", simulate=1, node_limit=300, checkpoint=saved)
    with pytest.raises(UsageError, match="did not list its solutions"):
        solve("queens", b"7", checkpoint=saved, **keywords)
    with pytest.raises(UsageError, match="uses this file already"):
        solve("queens", file("4"), simulate=1, all_solutions=tmp_path / "input.txt")
    with pytest.raises(UsageError, match="cannot list solutions here"):
        solve("queens", b"4", simulate=1, all_solutions=tmp_path / "no folder" / "all")

    class Hasty(Budgeted):
        def for_best(self):
            return self

    for keywords in ({"on_solution": lambda solution: None}, {"best": 5}):
        with pytest.raises(RunError, match="cannot be listed"):
            solve(Hasty("count", budget=50), b"1 4", simulate=1, **keywords)
