"""`--trace`, the account of lost races, and the estimate of what is left."""

import json
from collections import Counter, defaultdict
from itertools import pairwise

import pytest
from gates import TOY
from toys import Switches

import nagnet
from nagnet import Estimate, Problem, Simulation, UsageError
from nagnet.cluster.run import trace
from nagnet.cluster.run.forecast import Forecast
from nagnet.cluster.searchers.lane import Lane

pytestmark = pytest.mark.usefixtures("unaudited")


class FullTree(Problem):
    """Its input is its height."""

    def load(self, data, options):
        return int(data)

    def root(self, instance):
        return instance

    def select(self, state):
        return [0, 1] if state else []

    def apply(self, state, decision):
        return state - 1

    def estimate(self, state, incumbent):
        return Estimate(activity="leaf" * (state == 0))

    def transform(self, state, rng):
        return state

    def value(self, instance, solution):
        raise ValueError("it has no solutions")


def lanes_in(path):
    lanes = defaultdict(list)
    for event in json.loads(path.read_text())["traceEvents"]:
        if event["ph"] == "X":
            lanes[event["tid"]].append(event)
    for spans in lanes.values():
        assert all(one["ts"] + one["dur"] == other["ts"] for one, other in pairwise(spans))
    return lanes


def seconds_in(path):
    seconds = Counter()
    for span in (span for spans in lanes_in(path).values() for span in spans):
        seconds[span["name"]] += span["dur"] / 1e6
    return seconds


@pytest.mark.parametrize("most_spans", [trace.MOST_SPANS, 600])
def test_a_trace_accounts_for_every_searchers_time(tmp_path, monkeypatch, most_spans):
    monkeypatch.setattr(trace, "MOST_SPANS", most_spans)
    path, cluster = tmp_path / "trace.json", Simulation(6, node_cost=0.0005)
    result = nagnet.solve(FullTree(), b"12", simulate=cluster, workers=2, stats=True, trace=path)
    lanes, seconds = lanes_in(path), seconds_in(path)
    assert len(lanes) == 6
    assert sum(map(len, lanes.values())) <= most_spans + 12
    assert {"search", "loan", "race", "leaf", "idle"} <= seconds.keys()
    searching = sum(seconds[name] for name in ("root", "search", "loan", "race", "leaf"))
    assert searching == pytest.approx(result.stats["nagnet.search.seconds"], rel=0.05)
    assert seconds["leaf"] == pytest.approx(searching / 2, rel=0.1)


def test_a_trace_does_not_change_a_simulated_run(tmp_path):
    cluster, path = Simulation(5, node_cost=0.002), tmp_path / "trace.json"
    plain, traced = (
        nagnet.solve(Switches(), TOY, simulate=cluster, trace=each) for each in (None, path)
    )
    assert plain.json == traced.json
    counters = [e for e in json.loads(path.read_text())["traceEvents"] if e["ph"] == "C"]
    last = {event["name"]: event["args"]["value"] for event in counters}
    assert last == {"incumbent": plain.objective, "bound": plain.objective}


def test_a_real_run_is_traced(tmp_path):
    path = tmp_path / "trace.json"
    nagnet.solve(FullTree(), b"40", workers=2, node_limit=600_000, trace=path)
    assert {"start_up", "search", "leaf"} <= seconds_in(path).keys()


@pytest.mark.parametrize(
    ("name", "cause"),
    [("input", "overwrite the input"), ("no/such", "folder is missing"), (".", "not a plain file")],
)
def test_a_trace_that_cannot_be_written_is_refused_at_once(tmp_path, name, cause):
    (source := tmp_path / "input").write_text("3")
    with pytest.raises(UsageError, match=cause):
        nagnet.solve(FullTree(), source, simulate=1, trace=tmp_path / name)
    assert source.read_text() == "3"


def test_a_coarse_lane_keeps_the_share_of_a_rare_activity():
    lane = Lane(0, resolution=50)
    for step in range(1, 10_001):
        lane.add("mail" if step % 10 == 0 else "search", step)
    spans = lane.take_spans()
    assert sum(s.ended - s.began for s in spans if s.activity == "mail") == pytest.approx(1000, 0.1)
    assert min(span.ended - span.began for span in spans) >= 50


@pytest.mark.parametrize(("strategy", "races"), [("nag", True), ("partition", False)])
def test_the_work_of_lost_races_is_counted(strategy, races):
    """In a full tree a nagger starts behind its master, and can never catch up."""
    plugin, cluster = FullTree(), Simulation(2, node_cost=0.001)
    result = nagnet.solve(plugin, b"10", simulate=cluster, strategy=strategy, stats=True)
    wasted = result.nodes - (2**11 - 1)
    assert (wasted > 500) == races
    assert result.stats["nagnet.races.lost_nodes"] == pytest.approx(wasted, rel=0.1)
    assert result.stats["nagnet.races.lost_seconds"] == pytest.approx(wasted / 1000, rel=0.1)


@pytest.mark.parametrize(("searchers", "height"), [(1, 11), (16, 15)])
def test_the_estimate_of_a_full_tree_is_within_ten_points(searchers, height):
    reports, cluster = [], Simulation(searchers, node_cost=0.001)
    result = nagnet.solve(FullTree(), b"%d" % height, simulate=cluster, on_progress=reports.append)
    assert all(abs(now.closed - now.nodes / result.nodes) < 0.1 for now in reports)


def test_the_time_left_is_given_only_while_the_forecast_is_steady():
    steady, slowing, doubted = Forecast(), Forecast(), Forecast()
    for tenths in range(41):
        steady.note(tenths / 10, tenths / 100, has_helpers=False)
        slowing.note(tenths / 10, (tenths / 100) ** 0.3, has_helpers=False)
        doubted.note(tenths / 10, tenths / 100, has_helpers=False)
        assert tenths >= 10 or steady.seconds_left(tenths / 10) is None
    doubted.note_doubt(3.5)
    assert steady.seconds_left(4) == pytest.approx(6)
    assert slowing.seconds_left(4) is doubted.seconds_left(4) is None
