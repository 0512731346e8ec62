"""The order `best`: the open node with the best bound is searched first."""

from itertools import pairwise, product

import pytest
import toys

import nagnet
from nagnet import Estimate, Problem, Simulation, UsageError
from nagnet.search import best_first, frontier, node_queue
from nagnet.search.messages import (
    Assign,
    Idle,
    Piece,
    Progress,
    Reclaim,
    Rules,
    WorkEstimate,
    encode,
)
from nagnet.search.overseer import Overseer, Remainder
from nagnet.search.searcher import Searcher

TOY = b"1 9"
CENTRE = 0.7310


class Valley(Problem):
    """Halves a square in search of its lowest point. Depth first, it crawls down the slope."""

    goal = "min"

    def load(self, data, options):
        return None

    def root(self, instance):
        return (0.0, 1.0), (0.0, 1.0)

    def estimate(self, box, incumbent):
        middle = tuple(sum(side) / 2 for side in box)
        return Estimate(self.value(None, middle) - sum(high - low for low, high in box), middle)

    def select(self, box):
        widest = max((0, 1), key=lambda at: box[at][1] - box[at][0])
        low, high = box[widest]
        return (widest, low, (low + high) / 2), (widest, (low + high) / 2, high)

    def apply(self, box, decision):
        return tuple(decision[1:] if at == decision[0] else side for at, side in enumerate(box))

    def value(self, instance, point):
        return sum(abs(x - CENTRE) for x in point)


def down_the_valley(problem=None, **keywords):
    keywords = {"absolute_gap": 1e-6, "node_limit": 5000, "simulate": 1} | keywords
    return nagnet.solve(problem or Valley(), b"", **keywords)


@pytest.mark.parametrize("searchers", [1, 3, 8])
def test_it_closes_a_tree_that_depth_first_does_not(searchers):
    result = down_the_valley(order="best", simulate=searchers)
    assert result.status == "absolute-gap-limit"
    assert result.bound <= 0 <= result.objective <= 1e-6
    assert result.nodes < 2500


def test_a_plugin_has_its_own_default_and_the_flag_overrides_it():
    problem = Valley()
    assert down_the_valley(problem).status == "node-limit"
    problem.default_order = "best"
    assert down_the_valley(problem).status == "absolute-gap-limit"
    assert down_the_valley(problem, order="depth").status == "node-limit"


def test_an_unknown_order_is_refused():
    with pytest.raises(UsageError, match="order is auto, depth or best"):
        down_the_valley(order="widest")


def test_the_bound_of_a_stopped_run_rises():
    bounds = [down_the_valley(order="best", node_limit=nodes).bound for nodes in (50, 150, 400)]
    assert all(earlier < later <= 0 for earlier, later in pairwise(bounds))
    assert down_the_valley(order="depth", node_limit=400).bound < bounds[0]


@pytest.mark.parametrize(("first", "second"), list(product(("depth", "best"), repeat=2)))
def test_any_order_resumes_any_other(first, second, tmp_path):
    keywords = {"checkpoint": tmp_path / "saved", "simulate": Simulation(3, node_cost=0.01)}
    cut = nagnet.solve(toys.switches, TOY, order=first, node_limit=40, **keywords)
    result = nagnet.solve(toys.switches, TOY, order=second, **keywords)
    assert (cut.status, result.status) == ("node-limit", "optimal")
    assert result.objective == toys.switches.best_by_enumeration(toys.switches.load(TOY, {}))


def test_a_node_that_has_lost_its_state_is_replayed(monkeypatch):
    kept = down_the_valley(order="best", stats=True)
    monkeypatch.setattr(node_queue, "MOST_STATES", 1)
    replayed = down_the_valley(order="best", stats=True)
    assert (replayed.nodes, replayed.objective) == (kept.nodes, kept.objective)
    assert kept.stats["nagnet.replay.pieces"] == 1 < replayed.stats["nagnet.replay.pieces"]


class Plateau(toys.Ladder):
    """Its bound falls with depth alone, so that the best order would be breadth first."""

    def apply(self, state, decision):
        return state - 1

    def estimate(self, state, incumbent):
        return state


def at_work(problem, root, pieces, **order):
    searcher = Searcher(problem, None, root, Rules("partition", order="best"))
    searcher.link(0, to_master=True)
    searcher.receive(0, Assign(0, pieces, None, **order))
    searcher.share_work()
    return searcher


def open_nodes(searcher):
    searcher.report_all()
    _, report = searcher.outbox[-1]
    return frontier.unpack(report.left)


@pytest.mark.parametrize(("nodes", "size", "most"), [(110, 1e9, 130), (10**6, 5000, 170)])
def test_past_its_cap_the_queue_grows_no_more(nodes, size, most, monkeypatch):
    monkeypatch.setattr(best_first, "MOST_QUEUED", nodes)
    searcher = at_work(Plateau(), 12, [Piece()], queue_bytes=size)
    sizes = []
    for _ in range(3000):
        searcher.work(lambda: False)
        sizes.append(len(open_nodes(searcher)))
    assert 100 <= max(sizes) <= most


@pytest.mark.parametrize("limit", ["MOST_QUEUED_DECISIONS", "MOST_NODES_IN_JUMP"])
def test_a_walk_that_is_too_large_is_not_taken_apart(limit, monkeypatch):
    depth_first = down_the_valley(order="depth", node_limit=300)
    monkeypatch.setattr(best_first, limit, 0)
    assert down_the_valley(order="best", node_limit=300).objective == depth_first.objective


def test_the_overseer_lends_what_is_left_in_its_packed_form():
    pieces = [Piece((*[b"x" * 100] * 50, at)) for at in range(1000)]
    overseer = Overseer()
    overseer.resume(Remainder(left := frontier.pack(frontier.steps_of(pieces))))
    order = overseer.receive(Idle())
    assert len(encode(order)) < len(left) + 200
    searcher = at_work(toys.ladder, 12, [], left=order.left)
    assert {piece.path for piece in open_nodes(searcher)} == {piece.path for piece in pieces}


def lent_to_a_helper(own_bound):
    """A master with an incumbent of 0 and ten nodes, of which it has lent some."""
    searcher = at_work(toys.ladder, 12, [Piece((at,), own_bound) for at in range(10)])
    searcher.incumbent.cutoff = 0
    searcher.link(1, to_master=False)
    searcher.receive(1, Idle())
    searcher.share_work()
    [loan] = [message for _, message in searcher.outbox if isinstance(message, Assign)]
    return searcher, loan


def after_a_report(searcher, loan, bound):
    spare = WorkEstimate(bound, 0)
    report = Progress(loan.episode, bound, 0.1, 0, received=len(loan.pieces), spare=spare)
    searcher.receive(1, report)
    searcher.outbox.clear()
    searcher.tick()
    return [type(message) for edge, message in searcher.outbox if edge == 1]


@pytest.mark.parametrize(("bound", "sent"), [(50, [Assign]), (99, []), (200, [Reclaim])])
def test_searchers_trade_so_that_none_stays_on_poor_nodes(bound, sent):
    assert after_a_report(*lent_to_a_helper(100), bound) == sent
