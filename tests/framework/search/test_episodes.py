"""A master under a microscope. The first six tests are the places where the paper's Figures 4
and 5 go wrong if they are copied literally."""

from math import inf
from random import Random

from nagnet import Ancestor, Estimate, Problem
from nagnet.search.frontier import pack, steps_of
from nagnet.search.messages import (
    Abort,
    Assign,
    Found,
    Idle,
    Piece,
    Progress,
    Proof,
    Reclaim,
    Return,
    Rules,
    Want,
)
from nagnet.search.policies import NearbySiblingPolicy
from nagnet.search.searcher import Searcher
from nagnet.search.team import PATIENCE_TICKS

ABOVE, FIRST, SECOND = 100, 1, 2


class Leaves(Problem):
    """A binary tree with a value at each leaf, and bounds only where they are given."""

    def __init__(self, values, bounds=()):
        self.values, self.bounds = values, dict(bounds)
        self.depth = len(values).bit_length() - 1
        self.visited = []

    def load(self, data, options):
        return None

    def root(self, instance):
        return ""

    def select(self, state):
        return "01" if len(state) < self.depth else ""

    def apply(self, state, decision):
        return state + decision

    def estimate(self, state, incumbent):
        self.visited.append(state)
        return Estimate(self.bounds.get(state), state if len(state) == self.depth else None)

    def value(self, instance, solution):
        return self.values[int(solution, 2)]

    def transform(self, state, rng):
        return state


class Prompt(Searcher):
    """It shares its work after each event, as if no other mail were waiting."""

    def _settle(self):
        super()._settle()
        self.share_work()


class Bench:
    def __init__(self, problem, nag_at=None, seed=None, path=(), **rules):
        if nag_at is not None:
            problem.nagpoint = lambda ancestors, rng: ancestors[nag_at]
        rules = Rules(**{"strategy": "nag", **rules})
        self.master = Prompt(problem, None, problem.root(None), rules)
        self.master.link(ABOVE, to_master=True)
        self.master.receive(ABOVE, Assign(1, [Piece(path)], None, seed))

    def step(self, nodes=1):
        for _ in range(nodes):
            self.master.work(lambda: False)

    def finish(self):
        while self.master.has_work:
            self.step()

    def hire(self, edge):
        self.master.link(edge, to_master=False)
        self.master.receive(edge, Idle())
        return self.sent(edge, Assign)[-1]

    def sent(self, edge, kind):
        return [m for to, m in self.master.outbox if to == edge and isinstance(m, kind)]


def test_a_nagger_on_a_leaf_is_aborted():
    bench = Bench(Leaves([1, 2, 3, 4]), path=("0", "0"))
    race = bench.hire(FIRST)
    assert race.pieces[0].path == ("0", "0")
    bench.step()
    assert bench.sent(FIRST, Abort) == [Abort(race.episode)]


def test_a_nagger_on_a_pruned_node_is_aborted():
    bench = Bench(Leaves([5, 1, 2, 3], bounds={"1": 3}), path=("1",))
    bench.master.receive(ABOVE, Found("00"))
    race = bench.hire(FIRST)
    assert race.pieces[0].path == ("1",)
    bench.step()
    assert bench.sent(FIRST, Abort) == [Abort(race.episode)]


def test_a_late_prune_does_not_close_the_subtree_now_at_its_depth():
    bench = Bench(Leaves([1, 2, 3, 9]), nag_at=1)
    bench.step(2)
    old = bench.hire(FIRST)
    bench.step(3)
    bench.master.receive(FIRST, Idle())
    assert bench.sent(FIRST, Assign)[-1].pieces[0].path == ("1",)
    bench.master.receive(FIRST, Proof(old.episode, 2, "01"))
    bench.finish()
    assert bench.sent(ABOVE, Proof) == [Proof(1, 9, "11")]


def test_two_naggers_at_one_depth_are_both_kept():
    problem = Leaves([1, 2, 3, 4])
    bench = Bench(problem, nag_at=1)
    bench.step(2)
    first, second = bench.hire(FIRST), bench.hire(SECOND)
    bench.master.receive(FIRST, Proof(first.episode, 2, "01"))
    assert bench.sent(SECOND, Abort) == [Abort(second.episode)]
    bench.finish()
    assert problem.visited == ["", "0", "1", "10", "11"]


def test_an_aborted_nagger_and_one_that_found_nothing_say_different_things():
    aborted, barren = Bench(Leaves([1, 2]), seed=7), Bench(Leaves([1, 2], {"": -inf}), seed=7)
    aborted.step(2)
    aborted.master.receive(ABOVE, Abort(1))
    barren.finish()
    assert not aborted.sent(ABOVE, Proof)
    assert aborted.master.incumbent.solution == "0"
    assert barren.sent(ABOVE, Proof) == [Proof(1, -inf, None)]


def test_a_master_at_its_base_depth_has_a_nagpoint_and_a_tie_prunes():
    problem = Leaves([5, 1, 5, 5], bounds={"1": 5})
    bench = Bench(problem)
    assert bench.hire(FIRST).pieces[0].path == ()
    bench.finish()
    assert problem.visited[-1] == "1"


def test_the_nagpoint_is_any_ancestor_alike():
    bench = Bench(Leaves(range(32)))
    bench.step(4)
    depths = [len(bench.hire(edge).pieces[0].path) for edge in range(200, 600)]
    assert all(70 < depths.count(depth) < 130 for depth in range(4))


def test_a_plugins_nagpoint_policy_sees_the_ancestors():
    seen, problem = [], Leaves(range(16), bounds={"1": 50, "10": 40})
    problem.nagpoint = lambda ancestors, rng: seen.extend(ancestors) or ancestors[-1]
    bench = Bench(problem, path=("1",))
    bench.step(2)
    assert bench.hire(FIRST).pieces[0].path == ("1", "0")
    assert seen == [Ancestor(1, 50, 1, 2), Ancestor(2, 40, 1, 1)]


def test_the_transform_that_wins_races_is_chosen_ever_more_often():
    problem = Leaves(range(4))
    problem.transforms = lambda: [problem.transform] * 3
    bench, chosen = Bench(problem, nag_at=0), []
    problem.values = dict.fromkeys(range(4), 0)
    race = bench.hire(FIRST)
    for round_number in range(100):
        chosen.append(race.transform)
        if race.transform == 1:
            problem.values[3] = round_number + 1
            bench.master.receive(FIRST, Found("0" * round_number + "11", race.episode))
        bench.master.receive(FIRST, Idle())
        race = bench.sent(FIRST, Assign)[-1]
    assert chosen.count(1) > 85


def test_a_nagger_uses_the_transform_that_it_is_told_to():
    used, problem = [], Leaves([1, 2])
    problem.transforms = lambda: [print, lambda state, rng: used.append(rng.random()) or state]
    helper = Prompt(problem, None, problem.root(None), Rules())
    helper.link(ABOVE, to_master=True)
    helper.receive(ABOVE, Assign(1, [Piece()], None, seed=7, transform=1))
    assert used == [Random(7).random()]


def test_a_message_about_an_ended_episode_still_improves_the_incumbent():
    bench = Bench(Leaves([1, 2, 3, 9]), nag_at=0)
    race = bench.hire(FIRST)
    bench.master.receive(FIRST, Proof(race.episode + 5, 9, "11"))
    assert bench.master.incumbent.score == 9
    assert bench.master.has_work
    assert bench.sent(ABOVE, Found) == [Found("11", 1)]


def test_an_abort_cascades():
    bench = Bench(Leaves([1, 2, 3, 4]), seed=7)
    race = bench.hire(FIRST)
    bench.master.receive(ABOVE, Abort(1))
    assert bench.sent(FIRST, Abort) == [Abort(race.episode)]


def test_after_a_solve_a_nagger_continues_or_abandons():
    for choice, goes_on in (("continue", True), ("abandon", False)):
        bench = Bench(Leaves([1, 2, 3, 4]), seed=7, after_solve=choice)
        bench.step(3)
        assert bench.sent(ABOVE, Found) == [Found("00", 1)]
        assert bench.master.has_work == goes_on


def test_an_invalid_solution_cuts_its_sender_off_and_closes_nothing():
    bench = Bench(Leaves([1, 2, 3, 4]), nag_at=0)
    race = bench.hire(FIRST)
    bench.master.receive(FIRST, Proof(race.episode, 99, "no leaf"))
    assert [edge for edge, _ in bench.master.distrusted] == [FIRST]
    bench.finish()
    assert bench.sent(ABOVE, Proof) == [Proof(1, 4, "11")]


def lending_bench():
    problem = Leaves([1, 2, 3, 4, 5, 6, 7, 8])
    bench = Bench(problem, strategy="partition")
    bench.step(2)
    loan = bench.hire(FIRST)
    assert (loan.pieces[0].path, loan.seed) == (("1",), None)
    bench.finish()
    problem.visited.clear()
    return problem, bench, loan


def test_a_master_with_only_loans_takes_work_back():
    problem, bench, loan = lending_bench()
    assert bench.sent(FIRST, Reclaim) == [Reclaim(loan.episode)]
    bench.master.receive(FIRST, Return(loan.episode, [Piece(("1", "1"))]))
    bench.finish()
    assert problem.visited == ["11", "110", "111"]
    assert not bench.sent(ABOVE, Proof)
    bench.master.receive(FIRST, Proof(loan.episode, 6, "101"))
    assert bench.sent(ABOVE, Proof) == [Proof(1, 8, "111")]


def test_what_a_lost_helper_had_closed_is_not_searched_again():
    problem, bench, loan = lending_bench()
    left = pack(steps_of([Piece(("1", "1"))]))
    bench.master.receive(FIRST, Progress(loan.episode, inf, 0.2, 6, left, "101"))
    bench.master.unlink(FIRST)
    bench.finish()
    assert problem.visited == ["11", "110", "111"]


def test_a_master_does_not_wait_for_ever_for_a_silent_helper():
    _, bench, _ = lending_bench()
    for _ in range(PATIENCE_TICKS + 1):
        bench.master.tick()
    bench.finish()
    assert bench.sent(ABOVE, Proof) == [Proof(1, 8, "111")]


def test_a_helper_that_has_yet_to_finish_a_node_gives_a_reclaimed_loan_back_whole():
    class SlowStart(Leaves):
        def estimate(self, state, incumbent):
            return Estimate(nodes=0, unfinished=True)

    bench = Bench(SlowStart([1, 2]))
    bench.step()
    bench.master.receive(ABOVE, Reclaim(1))
    assert len(bench.sent(ABOVE, Idle)) == 2
    assert not bench.sent(ABOVE, Proof)


def test_auto_lends_at_the_deepest_fork_that_has_taken_a_while():
    policy, forks = NearbySiblingPolicy(), [(0, 500.0), (3, 20.0), (5, 9.0), (6, 1.0)]
    assert policy(iter(forks)) == 5
    assert policy(iter(forks[3:])) == 6
    policy.settle(slices=1)
    assert policy(iter(forks)) == 3


def test_a_master_that_its_helpers_restock_withdraws_its_want_and_is_asked_for_work_again():
    problem = Leaves([0] * 64)
    master = Prompt(problem, None, problem.root(None), Rules(strategy="auto"))

    def sent(edge, kind):
        return [message for to, message in master.outbox if to == edge and type(message) is kind]

    master.link(ABOVE, to_master=True)
    master.link(FIRST, to_master=False)
    master.receive(FIRST, Idle())
    master.receive(ABOVE, Assign(1, [Piece(("0",)), Piece(("1", "1"))], None, wide=True))
    episode = sent(FIRST, Assign)[0].episode
    master.receive(FIRST, Want(episode, 1, None))
    while master.has_work:
        master.work(lambda: False)
    assert sent(ABOVE, Want)
    master.receive(FIRST, Want(episode, 1, None))

    master.outbox.clear()
    master.receive(FIRST, Return(episode, [], ends_want=True))
    assert sent(FIRST, Reclaim)
    master.receive(FIRST, Return(episode, [Piece(("1", "1", last)) for last in "01"]))
    assert [message.ends_want for message in sent(ABOVE, Return)] == [True]
