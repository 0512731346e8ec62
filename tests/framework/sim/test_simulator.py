"""The real agents and searchers under a virtual clock."""

from collections import Counter

import pytest
import toys
from auctions import cats_text, uniform_bids
from storms import depth_of, parents, simulated, storm

from nagnet import Simulation, solve
from nagnet.net.link import Received
from nagnet.net.messages import Mail
from nagnet.search.messages import Found, encode
from nagnet.sim.cluster import ROOT

ENDLESS = b"1 40"


class Lab:
    """A cluster at work on a search that will not end."""

    def __init__(self, searchers, fan_out=3, **simulation):
        simulation = Simulation(searchers, node_cost=0.5, **simulation)
        self.cluster = simulated(toys.switches, simulation, fan_out=fan_out)
        self.root = self.cluster.start_root(ENDLESS, lambda standing: None, None)
        self.world, self.machines = self.cluster.world, self.cluster.machines

    def wait(self, seconds):
        end = self.world.now + seconds
        while self.world.now < end:
            self.world.step()
        return parents(self.cluster, self.root)

    def states(self):
        workers = self.cluster.workers.items()
        return {name: worker.status().state for name, worker in workers if worker.machine.alive}


def test_any_storm_of_faults_ends_with_the_serial_answer():
    seen = sum(map(storm, range(28)), Counter())
    assert all(seen[kind] for kind in ("kill", "freeze", "partition", "root killed", "promote"))
    assert min(seen["depth"], seen["best"]) > 5


def test_the_check_for_cycles_sees_one():
    assert depth_of("a", {"a": "b", "b": "c"}) == 2
    with pytest.raises(AssertionError, match="cycle"):
        depth_of("a", {"a": "b", "b": "c", "c": "b"})


@pytest.mark.parametrize(("searchers", "fan_out", "depth"), [(13, 3, 2), (40, 3, 3), (15, 2, 3)])
def test_the_tree_is_as_shallow_as_its_fan_out_allows(searchers, fan_out, depth):
    tree = Lab(searchers, fan_out).wait(5)
    assert len(tree) == searchers - 1
    assert max(Counter(tree.values()).values()) == fan_out
    assert max(depth_of(name, tree) for name in tree) == depth


@pytest.mark.parametrize("silently", [False, True])
def test_orphans_come_back_with_their_subtrees(silently):
    lab = Lab(15, fan_out=2)
    before = lab.wait(5)
    victim = next(name for name in before if before[name] == ROOT)
    lab.machines[victim].kill(silently)
    after = lab.wait(6 if silently else 1)  # before the gap that it left is filled
    assert all(depth_of(name, after) and name in after for name in before if name != victim)
    assert all(after[name] == before[name] for name in before if depth_of(name, before) == 3)
    lab.wait(3)
    assert lab.root.searchers == 14


def test_an_agent_whose_link_is_cut_goes_round_by_a_sibling():
    lab = Lab(4)
    lab.wait(5)
    lab.world.sever([(ROOT, "simulated-1")], 1000)
    assert lab.wait(9)["simulated-1"] in ("simulated-2", "simulated-3")
    assert lab.root.searchers == 4


@pytest.mark.usefixtures("unaudited")
def test_a_busy_agent_sinks_and_the_tree_then_stays_still():
    lab = Lab(7, fan_out=2)
    before = lab.wait(5)
    busy = next(name for name in before if before[name] == ROOT)
    lab.machines[busy].others_load = 0.8
    settled = lab.wait(40)
    assert len(settled) == 6
    assert busy not in settled.values()
    assert max(depth_of(name, settled) for name in settled) == 2
    for _ in range(60):  # loads that wander, as they do on a desktop
        for name in settled.keys() - {busy}:
            lab.machines[name].others_load = lab.world.rng.choice((0, 0, 0.1, 0.3))
        assert lab.wait(1) == settled


@pytest.mark.usefixtures("unaudited")
def test_no_agent_stays_above_one_that_is_clearly_faster():
    lab = Lab(13, spread=20)
    tree = lab.wait(150)
    speed = {name: machine.speed for name, machine in lab.machines.items()}
    assert len(tree) == 12
    assert all(speed[name] < 1.6 * speed[parent] for name, parent in tree.items())
    assert lab.wait(50) == tree


def test_an_agent_that_goes_to_sleep_hands_on_its_children_and_wakes_later():
    lab = Lab(3, fan_out=1)
    tree = lab.wait(5)
    (middle,) = set(tree.values()) - {ROOT}
    lab.cluster._send_to_sleep(middle, 10)
    assert middle not in lab.wait(5).values()
    assert (lab.states()[middle], lab.root.searchers) == ("asleep", 2)
    lab.wait(10)
    assert lab.root.searchers == 3


def test_a_helper_that_sends_an_invalid_solution_is_dropped_for_the_run():
    lab = Lab(3)
    lab.wait(5)
    liar = next(child for child in lab.root.children if child.host == "simulated-1")
    edge = lab.root.run.router._edge_above[liar.link]
    lab.root.receive(Received(liar.link, Mail(edge, encode(Found((9, 9))))))
    lab.wait(20)
    assert (lab.states()["simulated-1"], lab.root.searchers) == ("declined", 2)
    assert "invalid solution" in lab.cluster.workers["simulated-1"].status().reason


def test_a_seed_repeats_exactly_and_another_does_not(nagnet, file):
    auction = file(cats_text(uniform_bids(0, 90, 450)))
    flags = ("--simulate", 8, "--spread", 3, "--failures", 20, "--seed")
    runs = [nagnet.run("wdp", auction, *flags, seed) for seed in (1, 1, 2)]
    first, again, other = (run.result() for run in runs)
    assert first == again != other
    assert first["simulated"]
    serial = nagnet.run("wdp", auction, "--workers", 1).result()
    assert first["objective"] == other["objective"] == serial["objective"]
    assert not serial["simulated"]


def test_latency_and_slow_machines_cost_virtual_time():
    def seconds(**cluster):
        simulation = Simulation(node_cost=0.01, **cluster)
        return solve(toys.switches, b"1 9", simulate=simulation, strategy="partition").seconds

    plain = seconds(searchers=8)
    assert 3 * plain < seconds(searchers=1)
    assert plain < min(seconds(searchers=8, latency=0.2), seconds(searchers=8, spread=100))
