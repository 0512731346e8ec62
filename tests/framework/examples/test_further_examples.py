"""Connect Four, project scheduling and Golomb rulers, against plain searches and known answers."""

import csv
from functools import cache
from itertools import permutations
from random import Random

import pytest
from auctions import SHARED, needs_shared

from nagnet import InputError, Simulation, solve
from nagnet.examples import connect4, golomb, rcpsp

pytestmark = pytest.mark.usefixtures("unaudited")
RULERS = {2: 1, 3: 3, 4: 6, 5: 11, 6: 17, 7: 25, 8: 34, 9: 44, 10: 55}  # OEIS A003022


def known(name):
    with open(SHARED.parent / name) as file:
        return list(csv.DictReader(file, delimiter="\t"))


# Connect Four


def has_won(columns, column):
    """By the stone that was just played there. Each column is a string of its stones."""
    row, stone = len(columns[column]) - 1, columns[column][-1]
    for across, up in ((1, 0), (0, 1), (1, 1), (1, -1)):
        squares = [(column + step * across, row + step * up) for step in range(-3, 4)]
        line = [
            columns[c][r] if 0 <= c < 7 and 0 <= r < len(columns[c]) else " " for c, r in squares
        ]
        if 4 * stone in "".join(line):
            return True
    return False


def played(columns, column):
    stone = "xo"[sum(map(len, columns)) % 2]
    return (*columns[:column], columns[column] + stone, *columns[column + 1 :])


@cache
def scores_of_moves(columns):
    scores, stones = {}, sum(map(len, columns))
    for column in [column for column in range(7) if len(columns[column]) < 6]:
        after = played(columns, column)
        is_won = has_won(after, column)
        scores[column + 1] = (
            21 - stones // 2 if is_won else -max(scores_of_moves(after).values(), default=0)
        )
    return scores


def late_position(rng, stones):
    columns, moves = ("",) * 7, ""
    while len(moves) < stones:
        quiet = [c for c in range(7) if len(columns[c]) < 6 and not has_won(played(columns, c), c)]
        if not quiet:
            return late_position(rng, stones)
        columns, moves = played(columns, column := rng.choice(quiet)), moves + str(column + 1)
    return columns, moves


def test_late_positions_have_the_score_and_the_move_of_plain_minimax():
    for seed in range(40):
        columns, moves = late_position(Random(seed), 29 + seed % 13)
        result, scores = solve("connect4", moves.encode(), simulate=1), scores_of_moves(columns)
        assert result.objective == scores[result.solution] == max(scores.values()), moves


@needs_shared
@pytest.mark.parametrize("searchers", [1, 5])
def test_the_known_scores_of_all_but_the_hard_positions(searchers):
    for row in [row for row in known("games/connect4.tsv") if row["stage"] != "hard middle"]:
        assert solve("connect4", row["moves"].encode(), simulate=searchers).objective == int(
            row["score"]
        )


def test_a_game_that_is_over_has_a_score_and_no_move():
    result = solve("connect4", b"1 2, 1 2\r\n1 2 1\r\n", simulate=1)
    assert (result.status, result.objective, result.solution) == ("optimal", -18, None)


@pytest.mark.parametrize(
    ("text", "cause"),
    [("44\n48", "line 2: '8' is not a column"), ("1111111", "full"), ("12121212", "was won")],
)
def test_moves_that_cannot_be_played_are_refused(text, cause):
    with pytest.raises(InputError, match=cause):
        connect4.problem.load(text.encode(), {})


# Project scheduling


def project_text(durations, needs, capacities, successors):
    def rows(lists):
        return "".join(f"  {job} 1 {' '.join(map(str, row))}\n" for job, row in enumerate(lists, 1))

    precedence = rows([len(later), *[job + 1 for job in later]] for later in successors)
    requests = rows([duration, *own] for duration, own in zip(durations, needs, strict=True))
    return (
        f"PRECEDENCE RELATIONS:\njobnr. #modes #successors successors\n{precedence}****\n"
        f"REQUESTS/DURATIONS:\njobnr. mode duration R 1 R 2\n-----\n{requests}****\n"
        f"RESOURCEAVAILABILITIES:\n R 1 R 2\n {' '.join(map(str, capacities))}\n****\n"
    )


def random_project(rng, size):
    successors = [[b for b in range(a + 1, size) if rng.random() < 0.15] for a in range(size)]
    needs = [[rng.randint(0, 5) for _ in range(2)] for _ in range(size)]
    durations = [rng.choice((0, 1, 2, 3, 5, 8)) for _ in range(size)]
    return durations, needs, [rng.randint(5, 9) for _ in range(2)], successors


def least_makespan(durations, needs, capacities, successors):
    """Some order gives it, if each job in turn starts as early as it can."""
    makespans = []
    for order in permutations(range(len(durations))):
        if any(order.index(b) < order.index(a) for a in order for b in successors[a]):
            continue
        rooms, ends = [list(capacities) for _ in range(sum(durations))], {}
        for job in order:
            start = max([ends[other] for other in ends if job in successors[other]], default=0)
            while any(
                r < n
                for room in rooms[start:][: durations[job]]
                for r, n in zip(room, needs[job], strict=True)
            ):
                start += 1
            for room in rooms[start:][: durations[job]]:
                room[:] = [r - n for r, n in zip(room, needs[job], strict=True)]
            ends[job] = start + durations[job]
        makespans.append(max(ends.values()))
    return min(makespans)


def test_small_projects_have_the_makespan_of_trying_every_order():
    for seed in range(30):
        project, cluster = random_project(Random(seed), 6), Simulation(1 + seed % 3, node_cost=0.02)
        result = solve("rcpsp", project_text(*project).encode(), simulate=cluster)
        assert (result.status, result.objective) == ("optimal", least_makespan(*project)), seed


def test_neither_the_bounds_nor_the_fronts_lose_the_optimum():
    class Unpruned(rcpsp.Scheduling):
        def key_and_rank(self, state):
            return None

        def estimate(self, state, incumbent):
            result = super().estimate(state, incumbent)
            return state.now if isinstance(result, int) else result

    for seed in range(12):
        data = project_text(*random_project(Random(seed), 8)).encode()
        assert (
            solve("rcpsp", data, simulate=1).objective
            == solve(Unpruned(), data, simulate=1).objective
        )


@needs_shared
@pytest.mark.parametrize("searchers", [1, 4])
def test_the_known_makespans(searchers):
    for row in known("rcpsp/answers.tsv"):
        result = solve("rcpsp", SHARED.parent / "rcpsp" / row["file"], simulate=searchers)
        assert (result.status, result.objective) == ("optimal", int(row["makespan"]))


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("2 1 0\n", "2 1 1 1\n", "line .: job . has to come after itself"),
        ("1 1 1 2\n", "1 1 1 3\n", "line 3: expected 1 successors, from 1 to 2"),
        ("1 1 1 2\n", "1 3 1 2\n", "line 3: job 1 must have one mode"),
        ("2 1 4 1 1\n", "2 1 4 7 1\n", "line 10: this job needs 7 of resource 1"),
        ("2 1 4 1 1\n", "2 1 4.5 1 1\n", "line 10: expected whole numbers"),
        ("2 1 4 1 1\n", "\n", "2 jobs have successors, and 1 durations"),
        ("RESOURCEAVAIL", "AVAIL", "there is no RESOURCEAVAILABILITIES"),
        ("PRECEDENCE", "  - nonrenewable : 2 N\nPRECEDENCE", "line 1: only renewable"),
    ],
)
def test_a_bad_project_is_refused(old, new, cause):
    text = project_text([3, 4], [[1, 1], [1, 1]], [5, 5], [[1], []])
    with pytest.raises(InputError, match=cause):
        rcpsp.problem.load(text.replace(old, new).encode(), {})


# Golomb rulers


@pytest.mark.parametrize("nodes_in_call", [7, 100_000])
def test_the_known_lengths_of_rulers(nodes_in_call):
    for size in range(2, 9 if nodes_in_call < 100 else 11):
        result = solve(golomb.Golomb(nodes_in_call), b"%d" % size, simulate=1 + size % 3)
        assert (result.status, result.objective) == ("optimal", RULERS[size])


def test_handing_back_repeats_no_node_and_skips_none():
    nodes = {
        solve(golomb.Golomb(each), b"8", simulate=1, order="depth").nodes for each in (1, 13, 10**9)
    }
    assert len(nodes) == 1


def test_the_five_shortest_rulers_of_seven_marks():
    result = solve("golomb", b"7", simulate=2, best=12)
    rulers = [ranked.solution for ranked in result.solutions if ranked.objective == 25]
    assert len({min(ruler, tuple(25 - mark for mark in ruler[::-1])) for ruler in rulers}) == 5
