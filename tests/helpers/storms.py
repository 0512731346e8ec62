"""Seeded runs on simulated clusters in which everything goes wrong. As a script, runs many."""

import argparse
import json
import random
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from contextlib import nullcontext
from functools import lru_cache, partial
from unittest.mock import patch

from chatter import Chatter
from games import GAMES, Move, value_and_best_moves
from msgspec.structs import replace
from searches import KINDS, search_of_kind

from nagnet import Simulation
from nagnet.cluster.settings import Settings
from nagnet.cluster.tree.children import Children
from nagnet.cluster.tree.rebalancer import Rebalancer
from nagnet.log import NoLog
from nagnet.minimax import policies as game_policies
from nagnet.minimax import table
from nagnet.plugin_objects import PluginObjects
from nagnet.search import best_first, listing, node_queue, policies, ramp_up
from nagnet.search.messages import Rules
from nagnet.sim.cluster import ROOT, SETTLING_SECONDS, SimCluster

ALL_KINDS = (*KINDS, "game")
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


class Sink:
    """Solutions in memory, cut back to a checkpoint as those in a file are."""

    def __init__(self):
        self.solutions = []

    def begin(self, listed):
        assert listed <= len(self.solutions)
        del self.solutions[listed:]

    def take(self, solutions):
        self.solutions += solutions

    def sync(self):
        pass

    end = sync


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


@lru_cache(maxsize=1000)
def toy(kind, seed, best):
    """The plugin, its input, and the serial search, whose answer is held against enumeration."""
    if kind == "game":
        problem, data = GAMES[seed % 3], b"%d" % seed
    else:
        problem, data, values = search_of_kind(kind, seed)
    alone = simulated(problem, Simulation(1), rules=Rules(best=best))
    serial = alone.run(data, lambda standing: None, lambda: False)
    if kind == "game":
        check_game(serial, seed)
    elif problem.goal == "count":
        assert answer_of(serial)[1:] == (sum(values), [None] * min(len(values), best or 0))
    else:
        assert answer_of(serial)[1:] == (next(iter(values), None), values[: best or 0])
    return problem, data, serial


def check_game(summary, seed):
    value, best_moves = value_and_best_moves(seed)
    assert (summary.status, float(summary.standing.objective)) == ("optimal", value)
    assert Move(*json.loads(summary.standing.best.json)) in best_moves


def check_listing(problem, data, listed):
    """Each is a solution, and none comes twice. Returns their values, the best first."""
    instance, solutions = problem.load(data, {}), [tuple(json.loads(line)) for line in listed]
    assert len(set(solutions)) == len(solutions), "a solution is listed twice"
    return sorted((problem.value(instance, solution) for solution in solutions), reverse=True)


def answer_of(summary):
    ranking = summary.ranking or []
    assert len({best.json for _, best in ranking}) == len(ranking), "a solution is listed twice"
    return summary.status, summary.standing.objective, [objective for objective, _ in ranking]


def storm(seed, kinds=ALL_KINDS):
    """Returns what happened in the run, by kind."""
    rng, seen = random.Random(seed), Counter()
    kind, wanted, toy_seed = rng.choice(kinds), rng.choice((None, None, 7)), rng.randrange(40)
    if kind == "game":
        wanted, toy_seed = None, seed
    problem, data, serial = toy(kind, toy_seed, wanted)
    sink = Sink() if problem.goal == "count" and rng.random() < 0.7 else None
    seen.update([f"{kind} searches", *["lists"] * bool(wanted), *["listings"] * bool(sink)])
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
    rules = replace(rules, listing="described" if sink else "")
    shape = {"workers": rng.choice((1, 1, 2)), "fan_out": rng.choice((1, 2, 3, 3, 32))}
    settings, shelf = Settings(plugin="toy", rules=rules, solution_sink=sink, **shape), Shelf()
    cluster = SimCluster(simulation, settings, PluginObjects(problem, None, False), NoLog())
    world, best = cluster.world, serial.standing.objective
    minimises = problem.goal == "min"
    if kind == "game":
        minimises = not problem.load(data, {})[-1].maximises

    def watch(standing):
        sign = -1 if minimises else 1
        if best is not None and standing.bound is not None:
            assert sign * standing.bound >= sign * best, "a bound was false"
        if kind == "game" and standing.objective is not None:
            assert sign * standing.objective <= sign * best, "a move was overrated"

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
        patch.object(listing, "MOST_ROOM", rng.choice((1, 1500, 256_000))),
        patch.multiple(
            game_policies,
            DISPATCHER_TEAM=rng.choice((3, 12)),
            SLICES_BEFORE_SPLIT=rng.choice((0, 2)),
            LEAST_NODES_TOLD=rng.choice((2, 4)),
        ),
        patch.object(table, "GENERATION", rng.choice((20, 500_000))),
    ):
        while roots[-1].summary is None:
            world.step()
            assert world.now < LONGEST_SECONDS, "the run did not end"
    assert answer_of(roots[-1].summary) == answer_of(serial)
    if kind == "game":
        check_game(roots[-1].summary, toy_seed)
    if sink:
        assert check_listing(problem, data, sink.solutions) == search_of_kind(kind, toy_seed)[2]
    seen.update(roots[-1].summary.episodes)
    return seen + cluster.faults.counts


def reported_storm(kinds, seed):
    try:
        return storm(seed, kinds)
    except Exception as error:
        print(f"seed {seed}: {error!r}", flush=True)
        return Counter(FAILED=1)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(prog="scripts/check-faults", description=__doc__)
    parser.add_argument("runs", type=int, nargs="?", default=10_000)
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--kind", action="append", choices=ALL_KINDS, help="only these searches")
    arguments = parser.parse_args()
    with ProcessPoolExecutor() as pool:
        seeds = range(arguments.first, arguments.first + arguments.runs)
        run = partial(reported_storm, arguments.kind or ALL_KINDS)
        total = sum(pool.map(run, seeds, chunksize=20), Counter())
    print(f"{arguments.runs} runs, {total['FAILED']} failed:", dict(sorted(total.items())))
    raise SystemExit(bool(total["FAILED"]))
