"""Games: the search beside plain minimax and plain alpha-beta, and what a run gives its user."""

import json
import runpy
import shutil
from collections import Counter
from math import inf
from random import Random

import games
import numpy
import pytest
from games import GAMES, KeyedGame, RandomGame, value_and_best_moves
from processes import PROJECT, STORED
from storms import storm

from nagnet import Game, Interval, Problem, RunError, Simulation, UsageError, solve
from nagnet.minimax import messages, policies, rows, team
from nagnet.minimax.searcher import GameSearcher
from nagnet.minimax.table import TranspositionTable
from nagnet.search.messages import Assign, Rules
from nagnet.search.overseer import Remainder

PlainAlphaBeta = runpy.run_path(str(PROJECT / "scripts/bench/alpha_beta.py"))["PlainAlphaBeta"]
DRAWN, DRAWING_MOVES = b"6242432155656447531617622", {1, 3, 4, 5, 7}  # of Connect Four


class Nested(Game):
    """A list is a choice, and a number a value. The players take turns."""

    def root(self, instance):
        return instance, True

    def load(self, data, options):
        return json.loads(data)

    def maximises(self, state):
        return state[1]

    def estimate(self, state, window):
        return None if isinstance(state[0], list) else state[0]

    def select(self, state):
        return range(len(state[0]))

    def apply(self, state, decision):
        return state[0][decision], not state[1]


def is_right(result, seed):
    value, best_moves = value_and_best_moves(seed)
    found = result.status, result.objective, result.bound
    return found == ("optimal", value, value) and result.solution in best_moves


@pytest.mark.parametrize("game", GAMES, ids=lambda game: type(game).__name__)
def test_one_searcher_finds_the_value_and_a_best_move(game):
    for seed in range(40):
        assert is_right(solve(game, b"%d" % seed, simulate=1, reorder=seed % 2 > 0), seed), seed


def test_one_searcher_takes_about_the_nodes_of_plain_alpha_beta():
    ours = plain = 0
    for game in (RandomGame(), KeyedGame()):
        for seed in range(25):
            search = PlainAlphaBeta(game)
            assert (
                search.value(game.root(games.random_places(seed))) == value_and_best_moves(seed)[0]
            )
            if search.nodes > 20:  # a smaller one may know its value with no move
                ours, plain = (
                    ours + solve(game, b"%d" % seed, simulate=1).nodes,
                    plain + search.nodes,
                )
    assert 0.9 * plain < ours < 1.1 * plain


def test_storms_of_faults_end_with_the_value_and_a_best_move():
    seen = sum((storm(seed, ["game"]) for seed in range(16)), Counter())
    assert all(seen[kind] for kind in ("kill", "freeze", "root killed", "prune", "solve"))


@pytest.mark.parametrize("strategy", ["auto", "nag", "partition"])
def test_helpers_settle_positions_and_save_time(strategy):
    alone = solve("connect4", DRAWN, simulate=1)
    result = solve("connect4", DRAWN, simulate=4, strategy=strategy)
    assert (result.objective, result.workers) == (0, 4)
    assert result.episodes["prune"] > 10 or strategy == "nag"  # which gains by the shared table
    assert result.seconds < alone.seconds / 1.1  # simulated, and so the same every time


def assignments(monkeypatch, game, data, **keywords):
    """Each episode, with whether an elder brother was still open when it began."""
    seen, assign = [], team.GameTeam._assign

    def noting(self, edge, episode):
        node, parent = episode.node, episode.node.parent
        is_early = bool(parent and parent.begun[0].is_eldest and not node.is_eldest)
        seen.append((episode.is_race, is_early, episode.transform, episode.window != node.window))
        assign(self, edge, episode)

    monkeypatch.setattr(team.GameTeam, "_assign", noting)
    solve(game, data, simulate=Simulation(6, node_cost=0.002), **keywords)
    return seen


def test_a_partition_lends_no_child_before_the_eldest_is_settled(monkeypatch):
    seen = assignments(
        monkeypatch, "connect4", b"52677675164321472411331752454", strategy="partition"
    )
    assert len(seen) > 20
    assert not any(is_race or is_early for is_race, is_early, *_ in seen)


def test_naggers_race_in_other_orders_and_under_narrower_windows(monkeypatch):
    seen = [
        each
        for seed in range(8)
        for each in assignments(monkeypatch, KeyedGame(), b"%d" % seed, strategy="nag")
    ]
    assert all(is_race for is_race, *_ in seen)
    assert any(transform is not None for _, _, transform, _ in seen)
    assert any(is_narrower for *_, is_narrower in seen)


@pytest.mark.parametrize(
    "window", [(0, 9), (-inf, 3), (2, inf), (0.5, 0.75), (-inf, 1.5), (1, 2.5)]
)
def test_a_narrower_window_lies_within_its_own_and_cannot_be_narrowed(window):
    alpha, beta = narrower = policies.narrower(*window)
    assert window[0] <= alpha < beta <= window[1]
    assert policies.narrower(*narrower) is None


def test_a_stopped_run_has_a_true_interval_and_resumes_where_it_was(tmp_path):
    rng, parts = Random(0), []
    while not parts or parts[-1].status == "node-limit":
        searchers, saved = rng.choice((1, 1, 4)), tmp_path / "saved"
        parts.append(
            solve("connect4", DRAWN, simulate=searchers, node_limit=2500, checkpoint=saved)
        )
        assert (parts[-1].objective or -inf) <= 0 <= parts[-1].bound
    assert len(parts) > 2
    again = solve("connect4", DRAWN, simulate=1, checkpoint=saved)
    for result in (parts[-1], again):
        assert (result.status, result.objective) == ("optimal", 0)
        assert result.solution in DRAWING_MOVES
    assert again.nodes == 0


def test_a_stored_checkpoint_of_a_game_resumes(tmp_path):
    saved = shutil.copy(STORED / "connect4-1.checkpoint", tmp_path)
    result = solve("connect4", DRAWN, simulate=1, checkpoint=saved)
    assert (result.status, result.objective) == ("optimal", 0)
    assert result.solution in DRAWING_MOVES
    assert json.loads(result.json)["resumed"]["nodes"] > 0


def test_a_gap_stops_the_search_and_a_tighter_run_goes_on(tmp_path):
    keywords = {"simulate": 1, "checkpoint": tmp_path / "saved"}
    for _ in range(2):
        rough = solve("connect4", DRAWN, absolute_gap=9, **keywords)
        assert rough.status == "absolute-gap-limit"
        assert rough.objective <= 0 <= rough.bound <= rough.objective + 9
    assert solve("connect4", DRAWN, **keywords).bound == 0


@pytest.mark.parametrize(
    ("tree", "value", "move"),
    [(b"[[3, 12], [2, 4], [14, 5]]", 5, 2), (b"[[0, 1], [1, 1]]", 1, 1), (b"7", 7, None)],
)
def test_small_trees(tree, value, move):
    result = solve(Nested(), tree, simulate=2)
    assert (result.status, result.objective, result.solution) == ("optimal", value, move)


def test_a_value_that_the_estimate_gives_away_still_comes_with_its_move():
    class Knowing(Nested):
        def estimate(self, state, window):
            return Interval(5, 5) if state[0] == tree else super().estimate(state, window)

    tree = [[3, 12], [5, 9], [4, 5]]
    assert solve(Knowing(), instance=tree, simulate=1).solution == 1


def test_a_move_may_be_an_array_but_not_none():
    class Arrays(Nested):
        def select(self, state):
            return [numpy.array([at, at]) for at in super().select(state)]

        def apply(self, state, decision):
            return super().apply(state, decision[0])

    class Passing(Nested):
        def select(self, state):
            return [None]

    assert solve(Arrays(), b"[[3, 12], [14, 5]]", simulate=1).solution == (1, 1)
    with pytest.raises(RunError, match="the move None"):
        solve(Passing(), b"[1]", simulate=1)


def test_a_dispatcher_feeds_its_helpers_from_a_wide_first_position():
    class Uneven(Nested):
        def estimate(self, state, window):
            if isinstance(value := state[0], int):
                low = -inf if window[0] == 200 else value  # so that there is a second pass
                return Interval(low, value, cost=0.5 if value % 15 == 0 else 0.01)
            return None

        def next_window(self, low, high):
            return (200, 201) if high > 200 else (low, high)

    result = solve(Uneven(), instance=list(range(1, 151)), simulate=16, strategy="partition")
    assert result.seconds < 4  # simulated; to wait for each round of loans takes six


def test_a_long_game_needs_no_recursion():
    tree = 1
    for _ in range(1500):
        tree = [tree, 1]
    assert solve(Nested(), instance=tree, simulate=3).objective == 1


def test_real_searchers_and_the_command(nagnet, file, tmp_path):
    trace = tmp_path / "trace.json"
    run = nagnet.run(
        "connect4", file("7441746225252552"), "--workers", 2, "--stats", "--trace", trace
    )
    result = run.result()
    assert (result["status"], result["objective"]) == ("optimal", 2)
    assert result["stats"]["nagnet.search.dominated"] > 0
    assert "search" in {event["name"] for event in json.loads(trace.read_text())["traceEvents"]}


def test_what_a_game_cannot_do_is_refused():
    with pytest.raises(UsageError, match="one best move"):
        solve(Nested(), b"[1]", simulate=1, best=2)
    with pytest.raises(UsageError, match="starting solution"):
        solve(Nested(), b"[1]", simulate=1, start=0)
    plain = type("Plain", (Problem,), {**vars(Nested), "goal": "minimax", "value": None})
    with pytest.raises(UsageError, match=r"nagnet\.Game"):
        solve(plain(), b"[1]", simulate=1)


def test_a_run_that_proves_an_interval_false_says_so():
    class Rash(Nested):
        def estimate(self, state, window):
            return Interval(8, 20) if state[0] == [1, 2] else super().estimate(state, window)

    with pytest.raises(RunError, match="at least 8 and at most 1"):
        solve(Rash(), b"[[1, 2]]", simulate=1)
    with pytest.raises(RunError, match="gives no move"):
        solve(Nested(), b"[[], 1]", simulate=1)


def test_entries_reach_another_table_under_equal_keys():
    one, other = TranspositionTable(), TranspositionTable()
    plain = [5, -(1 << 80), 1 << 64, "a", (1, (b"b", None, 2.5))]
    for key in (*plain, frozenset([1]), (1, object())):
        one.tell(key, -inf, 3)
    other.merge(one.take_untold())
    assert [other.get(key) for key in plain] == [(-inf, 3)] * len(plain)
    assert len(other._recent) == len(plain)


def row(depth, waiting):
    return messages.Row(depth, 0, -inf, inf, -inf, inf, True, -inf, 1, False, waiting)


@pytest.mark.parametrize(
    "message",
    [
        messages.Entries([b"\xc1"]),
        messages.Entries([b"\x91\x93\x80\x01\x02"]),  # its key is a map
        messages.Progress(1, [row(1, [0])]),
        messages.Progress(1, [row(0, [])]),
        messages.Return(1, [row(0, None), row(1, None)]),
        messages.Return(1, [row(0, [1]), row(2, None)]),
    ],
)
def test_a_helper_that_sends_nonsense_is_dropped(message):
    rows.check_shape([row(0, [1]), row(1, None)])
    searcher = GameSearcher(Nested(), [1], ([1], True), Rules())
    searcher.link(7, to_master=False)
    searcher.receive(7, messages.Batch([message]))
    assert [edge for edge, _ in searcher.distrusted] == [7]


def test_a_helper_that_hangs_loses_its_loan_and_gets_no_other():
    game = RandomGame()
    instance = game.load(b"5", {})
    searcher = GameSearcher(game, instance, game.root(instance), Rules("partition"))
    searcher.link(0, to_master=True, to_overseer=True)
    searcher.link(1, to_master=False)
    searcher.receive(0, Assign(1, [], None, left=Remainder().left))
    for _ in range(100_000):
        searcher.share_work()
        if not searcher.job:
            break
        searcher.work(lambda: False) if searcher.has_work else searcher.tick()
    sent = [m for edge, batch in searcher.outbox if edge == 1 for m in batch.messages]
    assert any(isinstance(m, messages.Abort) and m.wants_answer for m in sent)
    assert (searcher.job, searcher.incumbent.sign * searcher.incumbent.score) == (
        None,
        value_and_best_moves(5)[0],
    )
