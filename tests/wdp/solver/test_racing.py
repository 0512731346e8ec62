"""Naggers' settings, and the roots and components that searchers hand to each other."""

import random

import pytest
from auctions import brute_force, cats_text, mixed_bids, uniform_bids

import nagnet
from nagnet import Simulation
from nagnet.search.incumbent import Incumbent
from nagnet.search.messages import Piece
from nagnet.search.walk import Walk
from nagnet_wdp.debug import DebugWinnerDetermination
from nagnet_wdp.generators import DISTRIBUTIONS, generate
from nagnet_wdp.solver import findings
from nagnet_wdp.solver.engines import Tuning
from nagnet_wdp.solver.settings import SETTINGS

EAGER = DebugWinnerDetermination(Tuning(patience=0.0))  # hands on even the quickest root


def without_heuristics(data, **options):
    """An instance in which any step that loses the optimum is an error; and that optimum."""
    best = nagnet.solve("wdp", data, simulate=1)
    winners = ",".join(map(str, best.description.data["winners"]))
    instance = EAGER.load(data, options | {"debug-solution": winners})
    return instance, EAGER.value(instance, best.solution)


def search(instance, root, seed=None, transform=0, start=None):
    incumbent = Incumbent(EAGER, instance)
    incumbent.offer(start)
    walk = Walk(EAGER, root, incumbent)
    walk.start(Piece(), seed, transform)
    while walk.stack:
        walk.advance(lambda: True)
    return incumbent.score


def solved_root(instance):
    """What a searcher hands on, with the incumbent that it has then."""
    root, incumbent = EAGER.root(instance), Incumbent(EAGER, instance)
    while not root.tree.prepared:
        incumbent.offer(EAGER.estimate(root, incumbent.to_beat).solution)
    return EAGER.new_findings(root)[-1:], incumbent.solution, root.tree.root_bound


def auctions():
    """Most are not closed at the root."""
    yield cats_text(mixed_bids(0, 18, 70)).encode()
    yield from (cats_text(uniform_bids(seed, 50, 200)).encode() for seed in range(3))
    for name, goods, bids in (("decay", 10, 80), ("supplies", 8, 60), ("ruled", 25, 200)):
        yield generate(DISTRIBUTIONS[name](), goods, bids, 1)


@pytest.mark.parametrize("transform", range(len(SETTINGS)), ids=[s.name for s in SETTINGS])
@pytest.mark.parametrize("bound", ["auto", "sparse"])
def test_no_setting_loses_the_optimum(bound, transform):
    for seed, data in enumerate(auctions()):
        instance, best = without_heuristics(data, bound=bound, race="engines")
        assert search(instance, EAGER.root(instance), seed, transform) == best, seed


@pytest.mark.parametrize(("race", "others"), [("settings", False), ("engines", True)])
def test_a_named_bound_binds_the_naggers_unless_engines_race(race, others):
    data, options = cats_text(uniform_bids(1, 30, 160, 6)).encode(), {"race": race}
    instance = EAGER.load(data, options | {"bound": "clique"})
    root = EAGER.root(instance)
    for transform in range(len(SETTINGS)):
        search(instance, root, 1, transform)
    assert any("pivots" in name for name in EAGER.search_stats(root)) == others


@pytest.mark.parametrize("bound", ["tableau", "sparse"])
def test_a_follower_has_the_roots_bound_for_a_fraction_of_the_pivots(bound):
    instance = EAGER.load(cats_text(uniform_bids(2, 90, 400)).encode(), {"bound": bound})
    [finding], solution, root_bound = solved_root(instance)
    pivots = []
    for adopts in (False, True):
        root = EAGER.root(instance)
        assert not adopts or EAGER.adopt_finding(root, finding)
        while not root.tree.prepared:
            EAGER.estimate(root, EAGER.value(instance, solution))
        stats = EAGER.search_stats(root)
        pivots.append(sum(count for name, count in stats.items() if "pivots" in name))
    assert root.tree.root_bound == pytest.approx(root_bound, rel=1e-3)
    assert pivots[1] < pivots[0] / 2


@pytest.mark.parametrize("bound", ["tableau", "sparse"])
def test_a_forged_root_costs_only_time(bound):
    adopted = 0
    for seed, data in enumerate(auctions()):
        rng, (instance, best) = random.Random(seed), without_heuristics(data, bound=bound)
        offered, solution, _ = solved_root(instance)
        for honest in map(findings.decode, offered * 12):
            words = bytearray(honest.derivation)
            for _ in range(rng.choice((1, 1, 3, 30)) if words else 0):
                words[rng.randrange(len(words))] = rng.choice((0, 1, 2, 64, 127, 255))
            words = words[: rng.choice((len(words), len(words), rng.randint(0, len(words))))]
            forged = findings.SolvedRoot(honest.engine, 0, rng.choice((0, -1 << 62)), bytes(words))
            root = EAGER.root(instance)
            adopted += EAGER.adopt_finding(root, findings.encode(forged))
            assert search(instance, root, start=rng.choice((None, solution))) == best, seed
    assert adopted > 30


@pytest.mark.parametrize("finding", [b"", b"\x01", b"\x01\xc1", b"\x02" + bytes(20)])
def test_what_is_no_finding_is_passed_over(finding):
    instance = EAGER.load(cats_text(uniform_bids(0, 20, 50)).encode(), {})
    assert not EAGER.adopt_finding(EAGER.root(instance), finding)


def parts(count, goods, bids):
    return [
        [
            (price, [goods * seed + g for g in bundle])
            for price, bundle in uniform_bids(seed, goods, bids)
        ]
        for seed in range(count)
    ]


def test_the_winners_of_a_solved_component_are_checked():
    first, second = parts(2, 12, 30)
    instance = EAGER.load(cats_text(first + second).encode(), {})
    root = EAGER.root(instance)
    for part, winners in ((0, list(range(8))), (0, [10**6]), (0, [0, 0]), (5, [])):
        assert not EAGER.adopt_finding(root, findings.encode(findings.SolvedPart(part, winners)))
    found = search(instance, root) * EAGER.unit(instance)
    assert found == brute_force(first) + brute_force(second)


@pytest.mark.usefixtures("unaudited")
def test_components_are_solved_side_by_side():
    pieces = parts(12, 90, 400)
    data = cats_text([bid for part in pieces for bid in part]).encode()
    one, four = (
        nagnet.solve("wdp", data, simulate=Simulation(searchers), stats=True)
        for searchers in (1, 4)
    )
    alone = sum(
        nagnet.solve("wdp", cats_text(part).encode(), simulate=1).objective for part in pieces
    )
    assert one.objective == four.objective == alone
    assert four.stats["components.adopted"] >= len(pieces)
    assert four.seconds < 0.6 * one.seconds  # which are counted, and not timed
