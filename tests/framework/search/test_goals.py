"""Counts, lists of the best, dominance, deepening, lazy children and the rules for stopping."""

import importlib.util
import json
from decimal import Decimal
from fractions import Fraction
from random import Random

import pytest
import searches
import toys
from auctions import SHARED, needs_shared
from gates import TOY, optimum
from processes import wait_until
from searches import Digits, Knapsack, Step, values_by_enumeration

import nagnet
from nagnet import Estimate, Problem, RunError, Simulation, UsageError, solve
from nagnet.cluster.settings import Settings
from nagnet.host.checkpoint import CheckpointFile
from nagnet.search import dominance

pytestmark = pytest.mark.usefixtures("unaudited")
SLOW = Simulation(1, node_cost=0.05)


def in_instalments(problem, data, path, **keywords):
    rng, parts = Random(0), []
    while not parts or parts[-1].status == "node-limit":
        cluster = Simulation(rng.choice((1, 3, 7)), node_cost=0.02)
        strategy = rng.choice(("auto", "partition"))
        limit = rng.randint(20, 90)
        parts.append(
            solve(
                problem,
                data,
                simulate=cluster,
                strategy=strategy,
                node_limit=limit,
                checkpoint=path,
                **keywords,
            )
        )
    assert len(parts) > 2
    return parts[-1]


@pytest.mark.parametrize("goal", ["max", "count"])
def test_children_that_were_never_drawn_are_resumed_exactly(tmp_path, goal):
    problem, data = Digits(goal), b"1 300 1 2"
    values = problem.values_by_enumeration(problem.load(data, {}))
    result = in_instalments(problem, data, tmp_path / "saved")
    assert result.objective == (sum(values) if goal == "count" else values[0])


def test_deepening_and_a_list_are_resumed(tmp_path):
    problem = searches.DeepeningSwitches("min")
    values = values_by_enumeration(problem, problem.load(b"1 6", {}))
    result = in_instalments(problem, b"1 6", tmp_path / "saved", best=9)
    assert [ranked.objective for ranked in result.solutions] == values[:9]
    with pytest.raises(UsageError, match="made for the best 9"):
        solve(problem, b"1 6", simulate=1, checkpoint=tmp_path / "saved", best=10)


@pytest.mark.parametrize(
    ("name", "data", "flags"),
    [("count", "1 7", ()), ("knapsack", "1 16", ()), ("knapsack", "1 12", ("--best", 6))],
)
def test_real_runs_that_are_killed_and_resumed_are_exact(nagnet, file, tmp_path, name, data, flags):
    path, plugin = tmp_path / "saved", f"searches:{name}"
    command = (plugin, file(data), "--checkpoint", path, "--workers", 3, *flags)
    run = nagnet.run(*command, DAWDLE="0.03")
    wait_until(path.exists)
    assert CheckpointFile(str(path), Settings(plugin=plugin), data.encode()).found.nodes
    run.process.kill()
    assert run.wait() < 0
    resumed = nagnet.run(*command).result()
    serial = nagnet.run(plugin, file(data), "--workers", 1, *flags).result()
    assert resumed["resumed"]["nodes"] > 0
    assert (resumed["status"], resumed["objective"]) == ("optimal", serial["objective"])
    listed = [[one["objective"] for one in r.get("solutions", ())] for r in (resumed, serial)]
    assert listed[0] == listed[1]


@pytest.mark.parametrize("weight", [0.1, 10**30])
def test_a_count_is_summed_exactly_whatever_its_values(weight):
    class Weighted(Digits):
        def value(self, instance, solution):
            return weight

    ways = len(Digits().values_by_enumeration((0, 9, 9, 9)))
    result = solve(Weighted("count"), b"0 9 9 9", simulate=Simulation(5, node_cost=0.01))
    assert result.objective == result.bound == type(weight)(Fraction(weight) * ways)


def test_a_count_lists_its_solutions():
    result = solve("queens", b"6", simulate=Simulation(3, node_cost=0.01), best=100)
    boards = {ranked.solution for ranked in result.solutions}
    assert boards == {
        (1, 3, 5, 0, 2, 4),
        (2, 5, 1, 4, 0, 3),
        (3, 0, 4, 1, 5, 2),
        (4, 2, 0, 5, 3, 1),
    }
    assert result.objective == len(json.loads(result.json)["solutions"]) == 4


def test_a_count_refuses_what_would_make_it_wrong(tmp_path):
    class Fickle(Digits):
        def select(self, state):
            self.calls = getattr(self, "calls", 0) + 1
            yield from (digit + self.calls for digit in super().select(state))

    with pytest.raises(UsageError, match="takes no gap"):
        solve("queens", b"4", simulate=1, gap=0.1)
    with pytest.raises(RunError, match="must give the same ones, in the same order"):
        in_instalments(Fickle("count"), b"1 300 1 2", tmp_path / "saved")


class Endless(Problem):
    """A trillion children, of which the first is best."""

    drawn = 0

    def load(self, data, options):
        return data

    def root(self, instance):
        return instance, None

    def select(self, state):
        return range(10**12) if state[0] == b"range" else self._one_by_one()

    def _one_by_one(self):
        for child in range(10**12):
            self.drawn += 1
            yield child

    def apply(self, state, decision):
        return state[0], decision

    def estimate(self, state, incumbent):
        return 0 if state[1] is None else Estimate(-state[1], solution=state[1])

    def value(self, instance, solution):
        return -solution


@pytest.mark.parametrize("kind", [b"range", b"generator"])
def test_children_are_drawn_as_they_are_needed(kind):
    result = solve(problem := Endless(), kind, simulate=2)
    assert (result.status, result.solution) == ("optimal", 0)
    assert problem.drawn <= 128


def test_the_table_stays_within_its_size_and_the_answer_exact(monkeypatch):
    monkeypatch.setattr(dominance, "GENERATION", 8)
    table = dominance.DominanceTable()
    for key in range(100):
        table.note_closed(key, 5)
        assert table.dominates(0, 5)
    assert sum(table.dominates(key, 4) for key in range(100)) <= 16
    assert not table.dominates(99, 6)
    best = Knapsack().values_by_enumeration(Knapsack().load(b"3 14", {}))[0]
    result = solve(Knapsack(), b"3 14", simulate=1, stats=True)
    assert result.objective == best
    assert result.stats["nagnet.search.dominated"] > 0


@needs_shared
def test_the_textbook_memo_is_exact_with_the_drivers_table():
    spec = importlib.util.spec_from_file_location("memo", SHARED.parent / "plugins/dominance.py")
    spec.loader.exec_module(memo := importlib.util.module_from_spec(spec))

    class WithTable(memo.Knapsack):
        def estimate(self, state, incumbent):
            state[0][2].clear()
            return super().estimate(state, incumbent)

        def key_and_rank(self, state):
            return state[1:3], state[3]

    with_memo, one = (solve(kind(), b"60 3", simulate=1) for kind in (memo.Knapsack, WithTable))
    assert with_memo.objective == one.objective == 8299
    assert one.nodes <= 2 * with_memo.nodes
    assert solve(WithTable(), b"60 3", simulate=16).objective == 8299
    with pytest.raises(nagnet.testing.CheckError, match="remembers other nodes"):
        nagnet.testing.check(memo.Knapsack(), b"60 3")


def test_a_node_limit_is_exact_on_one_searcher_and_near_on_several():
    one = solve(toys.switches, b"1 16", workers=1, node_limit=500)
    assert (one.status, one.nodes) == ("node-limit", 500)
    assert one.objective <= one.bound
    several = solve(toys.switches, b"1 16", simulate=Simulation(4, node_cost=0.01), node_limit=500)
    assert several.status == "node-limit"
    assert 500 <= several.nodes < 600
    assert solve(toys.switches, TOY, simulate=1, node_limit=10**9).status == "optimal"


@pytest.mark.parametrize("problem", [toys.switches, toys.least])
def test_a_run_stops_at_its_target(problem):
    best = problem.sign * optimum()
    result = solve(problem, TOY, simulate=SLOW, target=best - 12 * problem.sign)
    assert result.status == "target-reached"
    assert 0 < problem.sign * (best - result.objective) <= 12
    assert solve(problem, TOY, simulate=SLOW, target=best + problem.sign).status == "optimal"


def test_an_absolute_gap_is_in_the_users_units(tmp_path):
    class InCents(toys.Switches):
        def unit(self, instance):
            return Decimal("-0.01")

    keywords = {"simulate": 1, "checkpoint": tmp_path / "saved"}
    result = solve(InCents(), TOY, absolute_gap=0.2, **keywords)
    assert result.status == "absolute-gap-limit"
    assert result.bound <= Decimal(-optimum()) / 100 <= result.objective
    assert result.objective - result.bound <= Decimal("0.2")
    assert result.nodes < solve(InCents(), TOY, simulate=1).nodes
    closer = solve(InCents(), TOY, absolute_gap=0.01, **keywords)
    assert closer.objective - closer.bound <= Decimal("0.01") < result.objective - result.bound
    assert solve(InCents(), TOY, simulate=SLOW, target=0).status == "target-reached"


@pytest.mark.parametrize(
    ("flag", "value", "status"),
    [
        ("--node-limit", 9, "node-limit"),
        ("--target", -5, "target-reached"),
        ("--absolute-gap", 99, "absolute-gap-limit"),
    ],
)
def test_the_flags_have_their_statuses(nagnet, file, flag, value, status):
    run = nagnet.run("toys:switches", file("1 14"), flag, value, "--workers", 1)
    assert run.result()["status"] == status
    bad = nagnet.run("toys:switches", file("1 14"), flag, "nan")
    assert (bad.wait(), "Traceback" in bad.err) == (2, False)


def test_named_tuples_reach_helpers_and_the_caller_as_they_were(monkeypatch):
    monkeypatch.setenv("DAWDLE", "0.004")
    result = solve(searches.knapsack, b"1 10", workers=2, strategy="partition")
    assert result.workers == 2
    assert all(type(step) is Step for step in result.solution)


@pytest.mark.parametrize(
    ("method", "wrong", "advice"),
    [
        ("value", (1, 2), "weight them into one"),
        ("estimate", (1, 2), "weight them into one"),
        ("value", 1 << 64, "count in a larger unit"),
        ("value", 10**400, "count in a larger unit"),
        ("estimate", 1 << 70, "count in a larger unit"),
        ("estimate", Estimate(solution=(1 << 64, 0, 0)), "to_bytes"),
    ],
)
@pytest.mark.parametrize("goal", ["max", "count"])
def test_a_tuple_or_a_huge_integer_is_met_with_advice(method, wrong, advice, goal):
    problem = Digits(goal)
    setattr(problem, method, lambda *arguments: wrong)
    if goal == "count" and isinstance(wrong, int):
        assert solve(problem, b"1 3 3 3", simulate=1).status == "optimal"
        return
    with pytest.raises(RunError, match=advice):
        solve(problem, b"1 3 3 3", simulate=1)
