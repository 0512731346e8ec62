import json

import pytest
import toys
from auctions import cats_text, mixed_bids, uniform_bids
from gates import TOY

import nagnet
from nagnet import Simulation
from nagnet.sim.searcher import LOAD_SECONDS, START_SECONDS

AUCTION = cats_text(uniform_bids(0, 90, 400) + mixed_bids(0, 90, 60))


def test_counting_changes_nothing_and_adds_up():
    plain, counted = (
        nagnet.solve("wdp", AUCTION.encode(), simulate=1, stats=s) for s in (False, True)
    )
    assert (plain.stats, "stats" in json.loads(plain.json)) == (None, False)
    assert (counted.nodes, counted.solution) == (plain.nodes, plain.solution)
    stats = counted.stats
    assert stats == json.loads(counted.json)["stats"]
    for name in (
        "presolve.dominance.removed",
        "simplex.dual_pivots",
        "cuts.cliques",
        "fixing.bids",
    ):
        assert isinstance(stats[name], int)
    for technique in ("presolve", "simplex", "cuts", "fixing", "rebuilds", "neighbourhood"):
        assert stats[f"{technique}.seconds"] > 0
    assert stats["branching.nodes"] <= counted.nodes
    found = sum(count for name, count in stats.items() if name.startswith("incumbents."))
    assert found >= json.loads(counted.json)["searchers"][0]["solutions"] > 0


@pytest.mark.parametrize(
    ("bound", "names"),
    [("glpk", {"glpk.pivots", "incumbents.greedy"}), ("clique", {"clique.nodes", "tabu.moves"})],
)
def test_each_bound_counts_its_own_work(bound, names):
    data = cats_text(uniform_bids(0, 30, 90)).encode()
    stats = nagnet.solve("wdp", data, simulate=1, stats=True, options={"bound": bound}).stats
    assert stats.keys() >= names
    assert "simplex.dual_pivots" not in stats


def test_the_searchers_time_is_all_accounted_for():
    cluster = Simulation(8, node_cost=0.01)
    result = nagnet.solve(toys.switches, TOY, simulate=cluster, strategy="partition", stats=True)
    stats = result.stats
    assert stats["nagnet.start_up.searchers"] == 8
    assert stats["nagnet.search.seconds"] == pytest.approx(0.01 * result.nodes, rel=0.05)
    assert stats["nagnet.replay.decisions"] > stats["nagnet.replay.pieces"] >= 8
    seconds = sum(
        stats[f"nagnet.{name}.seconds"] for name in ("start_up", "search", "mail", "idle")
    )
    before_the_clock = START_SECONDS + LOAD_SECONDS
    assert seconds == pytest.approx(8 * (before_the_clock + result.seconds), rel=0.05)


def test_the_command_shows_them(nagnet, file):
    assert nagnet.run("wdp", file(AUCTION), "--stats").result()["stats"]["nagnet.idle.seconds"] >= 0
    run = nagnet.start("run", "wdp", file(AUCTION), "--stats", "--listen", "127.0.0.1:0")
    assert run.wait() == 0
    assert "simplex.dual_pivots" in run.out
