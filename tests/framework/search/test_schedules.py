import os
import random
from collections import Counter
from functools import cache
from math import inf

import pytest
from schedules import Schedule
from searches import KINDS, search_of_kind
from toys import Switches

from nagnet.search.messages import Rules


@cache
def toy(goal, seed):
    problem = Switches(goal)
    instance = problem.load(f"{seed} {3 + seed % 4}".encode(), {})
    best = problem.best_by_enumeration(instance)
    return problem, instance, -inf if best is None else problem.sign * best


def random_schedule(seed, strategy, goal, gap=0.0):
    rng = random.Random(seed)
    problem, instance, best = toy(goal, seed % 60)
    rules = Rules(strategy, rng.choice(("continue", "abandon")), gap, seed)
    size, fan_out, deaths = rng.randint(1, 7), rng.randint(1, 3), rng.choice((0, 2, 8))
    return Schedule(problem, instance, rules, rng, size, fan_out, deaths), best


@pytest.fixture(autouse=True)
def brisk_auto(monkeypatch):
    """Small trees must see `auto` race, and see its budgets run out."""
    monkeypatch.setattr("nagnet.search.policies.NagAllowance.SHORTEST_BOUT", 2)
    monkeypatch.setattr("nagnet.search.policies.NagAllowance.SHORTEST_LOAN", 5)
    monkeypatch.setattr("nagnet.search.policies.NagAllowance.SHORTEST_WIDE_LOAN", 5)
    monkeypatch.setattr("nagnet.search.ramp_up.MOST_SLICES", 4)
    monkeypatch.setattr("nagnet.search.policies.DISPATCHER_TEAM", 4)
    monkeypatch.setattr("nagnet.search.team.PATIENCE_TICKS", 5)
    monkeypatch.setattr("nagnet.search.walk.MOST_FRONTIER_DECISIONS", 120)


@pytest.mark.parametrize("goal", ["max", "min"])
@pytest.mark.parametrize("strategy", ["nag", "partition", "auto"])
def test_any_schedule_of_delay_and_death_gives_the_optimum(strategy, goal):
    outcomes = Counter()
    for seed in range(150):
        schedule, best = random_schedule(seed + 1000 * (goal == "min"), strategy, goal)
        overseer = schedule.run()
        assert (overseer.score, overseer.bound) == (best, best), seed
        assert min(schedule.bounds) >= best, seed
        outcomes += sum((searcher.outcomes() for searcher in schedule.everyone), Counter())
    assert min(outcomes[kind] for kind in ("abort", "prune", "solve")) > 12


@pytest.mark.parametrize("strategy", ["nag", "partition", "auto"])
def test_a_gap_is_kept_and_its_bound_is_true(strategy):
    stopped_short = 0
    for seed in range(60):
        schedule, best = random_schedule(seed, strategy, "max", gap=0.2)
        overseer = schedule.run()
        assert overseer.score <= best <= overseer.bound, seed
        if best > -inf:
            assert overseer.bound - overseer.score <= 0.2 * abs(overseer.score), seed
        stopped_short += overseer.score < best
    assert stopped_short


@pytest.mark.parametrize("strategy", ["nag", "partition", "auto"])
def test_a_search_for_any_solution_finds_one_if_there_is_one(strategy):
    seen = set()
    for seed in range(200):
        schedule, best = random_schedule(seed, strategy, "first")
        assert (schedule.run().solution is not None) == (best > -inf), seed
        seen.add(best > -inf)
    assert seen == {True, False}


@pytest.mark.parametrize("kind", KINDS[1:])
@pytest.mark.parametrize("strategy", ["nag", "partition", "auto"])
def test_every_kind_of_search_is_exact_under_any_schedule(strategy, kind):
    proofs = 0
    for seed in range(int(os.environ.get("SCHEDULES", 12))):
        rng, (problem, data, values) = random.Random(seed), search_of_kind(kind, seed % 40)
        rules = Rules(strategy, rng.choice(("continue", "abandon")), seed=seed)
        shape = rng.randint(2, 7), rng.randint(1, 3), rng.choice((0, 2, 8))
        schedule = Schedule(problem, problem.load(data, {}), rules, rng, *shape)
        schedule.overseer.deepens = problem.iterative_deepening
        overseer = schedule.run()
        if problem.goal == "count":
            assert overseer.total == sum(values), seed
        elif values:
            assert overseer.score == (-values[0] if problem.goal == "min" else values[0]), seed
        proofs += sum(searcher.outcomes()["prune"] for searcher in schedule.everyone)
    assert proofs
