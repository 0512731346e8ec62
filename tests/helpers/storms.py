"""Seeded runs on simulated clusters in which everything goes wrong. As a script, runs many."""

import argparse
import random
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from contextlib import nullcontext
from functools import cache
from unittest.mock import patch

from chatter import Chatter
from msgspec.structs import replace
from searches import KINDS, search_of_kind

from nagnet import Simulation
from nagnet.cluster.settings import Settings
from nagnet.cluster.tree.children import Children
from nagnet.cluster.tree.rebalancer import Rebalancer
from nagnet.log import NoLog
from nagnet.plugin_objects import PluginObjects
from nagnet.search import best_first, node_queue, policies, ramp_up
from nagnet.search.messages import Rules
from nagnet.sim.cluster import ROOT, SETTLING_SECONDS, SimCluster

LONGEST_SECONDS = 5000  # virtual; one searcher needs 200 at most


class Shelf:
    """A checkpoint in memory."""

    name, found = "memory", None

    def check_options(self, may_add):
        pass

    def __init__(self):
        self.saved = None

    def save(self, snapshot, last):
        self.saved = snapshot


def simulated(problem, simulation, **settings):
    settings = Settings(plugin="toy", **settings)
    return SimCluster(simulation, settings, PluginObjects(problem, None, False), NoLog())


def parents(cluster, root):
    """Who is below whom, by the links that both ends take to be so."""
    nodes = {**cluster.workers, ROOT: root}
    alive = {name: node for name, node in nodes.items() if node.machine.alive}
    owners = {child.link.other: name for name, node in alive.items() for child in node.children}
    links = {name: node.uplink.link for name, node in alive.items() if node is not root}
    return {name: owners[link] for name, link in links.items() if link in owners}


def depth_of(name, tree):
    for depth in range(len(tree) + 1):
        if name not in tree:
            return depth
        name = tree[name]
    raise AssertionError(f"the tree has a cycle: {tree}")


@cache
def toy(kind, seed, best):
    """The plugin, its input, and the serial search, whose answer is held against enumeration."""
    problem, data, values = search_of_kind(kind, seed)
    alone = simulated(problem, Simulation(1), rules=Rules(best=best))
    serial = alone.run(data, lambda standing: None, lambda: False)
    if problem.goal == "count":
        assert answer_of(serial)[1:] == (sum(values), [None] * min(len(values), best or 0))
    else:
        assert answer_of(serial)[1:] == (next(iter(values), None), values[: best or 0])
    return problem, data, serial


def answer_of(summary):
    ranking = summary.ranking or []
    assert len({best.json for _, best in ranking}) == len(ranking), "a solution is listed twice"
    return summary.status, summary.standing.objective, [objective for objective, _ in ranking]


def storm(seed):
    """Returns what happened in the run, by kind."""
    rng, seen = random.Random(seed), Counter()
    kind, wanted = rng.choice(KINDS), rng.choice((None, None, 7))
    problem, data, serial = toy(kind, rng.randrange(40), wanted)
    seen.update([f"{kind} searches", *["lists"] * bool(wanted)])
    searchers = rng.choice((2, 3, 4, 5, 6, 8, 12, 16))
    simulation = Simulation(
        searchers,
        latency=rng.choice((0.0002, 0.01, 0.1)),
        spread=rng.choice((1, 4, 10)),
        arrivals=rng.choice((0, 10)),
        node_cost=min(1.0, rng.choice((10, 30, 200)) / serial.standing.nodes),
    )
    strategy = rng.choice(("auto", "auto", "nag", "partition"))
    rules = Rules(strategy, rng.choice(("continue", "abandon")), seed=seed, best=wanted)
    shape = {"workers": rng.choice((1, 1, 2)), "fan_out": rng.choice((1, 2, 3, 3, 32))}
    settings, shelf = Settings(plugin="toy", rules=rules, **shape), Shelf()
    cluster = SimCluster(simulation, settings, PluginObjects(problem, None, False), NoLog())
    world, best = cluster.world, serial.standing.objective

    def watch(standing):
        if best is not None and standing.bound is not None:
            sign = -1 if problem.goal == "min" else 1
            assert sign * standing.bound >= sign * best, "a bound was false"

    def start_root():
        shelf.found = shelf.saved
        orders.append(rng.choice(("depth", "best")))
        seen[" then ".join(orders[-2:])] += 1
        settings.rules = replace(rules, order=orders[-1])
        roots.append(cluster.start_root(data, watch, shelf))

    def kill_root():
        seen["root killed"] += 1
        cluster.machines[ROOT].kill(silently=rng.random() < 0.5)
        world.at(world.now + rng.uniform(0, 6), start_root)

    def adopt(children, *arguments, adopt=Children._adopt):
        adopt(children, *arguments)
        seen["join"] += 1
        tree = parents(cluster, roots[-1])  # only an adoption adds an edge
        for name in tree:
            depth_of(name, tree)

    def carry_out(rebalancer, action, child, carry_out=Rebalancer._carry_out):
        seen[action] += 1
        carry_out(rebalancer, action, child)

    roots, orders = [], []
    start_root()
    world.at(SETTLING_SECONDS, cluster.faults.begin, rng.choice((0.2, 0.5, 1.5)))
    if rng.random() < 0.2:
        world.at(SETTLING_SECONDS + rng.uniform(0, 10), kill_root)
    # Small clusters and trees must see dispatchers, and the end of a ramp-up.
    with (
        patch.object(Children, "_adopt", adopt),
        patch.object(Rebalancer, "_carry_out", carry_out),
        patch.object(policies, "DISPATCHER_TEAM", rng.choice((3, 20))),
        patch.object(ramp_up, "MOST_SLICES", rng.choice((0, 3, 45))),
        patch.multiple(problem, **Chatter(seed, seen).hooks()) if seed % 2 else nullcontext(),
        patch.object(problem, "dive_slices", rng.choice((0, 0, 3))),
        patch.object(best_first, "MOST_QUEUED", rng.choice((5, 50_000))),
        patch.object(node_queue, "MOST_STATES", rng.choice((2, 4096))),
    ):
        while roots[-1].summary is None:
            world.step()
            assert world.now < LONGEST_SECONDS, "the run did not end"
    assert answer_of(roots[-1].summary) == answer_of(serial)
    return seen + cluster.faults.counts


def reported_storm(seed):
    try:
        return storm(seed)
    except Exception as error:
        print(f"seed {seed}: {error!r}", flush=True)
        return Counter(FAILED=1)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(prog="scripts/check-faults", description=__doc__)
    parser.add_argument("runs", type=int, nargs="?", default=10_000)
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    arguments = parser.parse_args()
    with ProcessPoolExecutor() as pool:
        seeds = range(arguments.first, arguments.first + arguments.runs)
        total = sum(pool.map(reported_storm, seeds, chunksize=20), Counter())
    print(f"{arguments.runs} runs, {total['FAILED']} failed:", dict(sorted(total.items())))
    raise SystemExit(bool(total["FAILED"]))
