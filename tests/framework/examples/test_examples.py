import itertools
import math
import random

import pytest
from auctions import SHARED, needs_shared
from schedules import Schedule

import nagnet
from nagnet.examples import knapsack, sat, tsp
from nagnet.search.messages import Rules
from nagnet.testing import check

TOURS = {
    "burma14": 3323, "ulysses16": 6859, "gr17": 2085, "gr24": 1272, "fri26": 937, "bays29": 2020,
    "dantzig42": 699,
}  # fmt: skip


def best_found(problem, text, seed):
    """By three searchers under a seeded schedule. None if there is no solution."""
    instance = problem.load(text.encode(), {})
    rules = Rules(("auto", "nag", "partition")[seed % 3], seed=seed)
    solution = Schedule(problem, instance, rules, random.Random(seed), size=3).run().solution
    return None if solution is None else problem.value(instance, solution)


def random_knapsack(rng, count):
    items, room = [(rng.randint(0, 60), rng.randint(0, 40)) for _ in range(count)], 8 * count
    return items, room, f"{count} {room}\n" + "".join(f"{v} {w}\n" for v, w in items)


def random_cnf(rng, variables, count, sizes=(3,)):
    picks = (rng.sample(range(1, variables + 1), rng.choice(sizes)) for _ in range(count))
    clauses = [[rng.choice((v, -v)) for v in pick] for pick in picks]
    lines = (" ".join(map(str, [*clause, 0])) for clause in clauses)
    return clauses, "\n".join([f"p cnf {variables} {count}", *lines])


def tsplib(size, kind, section, numbers, layout=""):
    header = f"NAME : x\nTYPE: TSP\nDIMENSION : {size}\nEDGE_WEIGHT_TYPE:{kind}\n"
    header += f"EDGE_WEIGHT_FORMAT: {layout}\n" * bool(layout)
    return f"{header}{section}\n{' '.join(map(str, numbers))}\nEOF\n"


def random_matrix(rng, size, longest):
    matrix = [[0] * size for _ in range(size)]
    for a, b in itertools.combinations(range(size), 2):
        matrix[a][b] = matrix[b][a] = rng.randint(0, longest)
    cells = itertools.chain(*matrix)
    return matrix, tsplib(size, "EXPLICIT", "EDGE_WEIGHT_SECTION", cells, "FULL_MATRIX")


def shortest_tour(matrix):
    """Held and Karp's dynamic programme."""
    best = {(1 << city, city): matrix[0][city] for city in range(1, len(matrix))}
    for _ in matrix[2:]:
        longer = {}
        for (seen, last), length in best.items():
            for city in range(1, len(matrix)):
                if not seen >> city & 1:
                    key = seen | 1 << city, city
                    longer[key] = min(longer.get(key, math.inf), length + matrix[last][city])
        best = longer
    return min(length + matrix[last][0] for (_, last), length in best.items())


def test_knapsack_agrees_with_enumeration():
    for seed in range(100):
        items, room, text = random_knapsack(random.Random(seed), seed % 11)
        subsets = (s for size in range(11) for s in itertools.combinations(items, size))
        best = max(sum(v for v, _ in s) for s in subsets if sum(w for _, w in s) <= room)
        assert best_found(knapsack.problem, text, seed) == best, seed


def test_sat_agrees_with_enumeration():
    answers = set()
    for seed in range(200):
        clauses, text = random_cnf(random.Random(seed), 8, seed % 45, sizes=(1, 2, *[3] * 20))
        worlds = map(set, itertools.product(*((v, -v) for v in range(1, 9))))
        satisfiable = any(not any(map(world.isdisjoint, clauses)) for world in worlds)
        assert (best_found(sat.problem, text, seed) is not None) == satisfiable, seed
        answers.add(satisfiable)
    assert answers == {True, False}


def test_tsp_agrees_with_dynamic_programming():
    for seed in range(120):
        matrix, text = random_matrix(
            random.Random(seed), 3 + seed % 9, (3, 100, 10**6)[seed // 9 % 3]
        )
        assert best_found(tsp.problem, text, seed) == shortest_tour(matrix), seed


@pytest.mark.parametrize(
    ("layout", "numbers"),
    [
        ("UPPER_ROW", "1 2 3 4 5 6"),
        ("LOWER_COL", "1 2 3 4 5 6"),
        ("LOWER_ROW", "1 2 4 3 5 6"),
        ("UPPER_COL", "1 2 4 3 5 6"),
        ("UPPER_DIAG_ROW", "0 1 2 3 0 4 5 0 6 0"),
        ("LOWER_DIAG_COL", "0 1 2 3 0 4 5 0 6 0"),
        ("LOWER_DIAG_ROW", "0 1 0 2 4 0 3 5 6 0"),
        ("UPPER_DIAG_COL", "9 1 9 2 4 9 3 5 6 9"),
    ],
)
def test_each_matrix_layout(layout, numbers):
    text = tsplib(4, "EXPLICIT", "EDGE_WEIGHT_SECTION", [numbers], layout)
    assert tsp.problem.load(text.encode(), {}) == [
        [0, 1, 2, 3],
        [1, 0, 4, 5],
        [2, 4, 0, 6],
        [3, 5, 6, 0],
    ]


@pytest.mark.parametrize(
    ("kind", "from_first"),
    # sqrt(2) and sqrt(1000); a tenth of their squares; and on the equator, 111.3 km a degree
    [("EUC_2D", [1, 32]), ("CEIL_2D", [2, 32]), ("ATT", [1, 10]), ("GEO", [158, 3504])],
)
def test_each_metric(kind, from_first):
    text = tsplib(3, kind, "NODE_COORD_SECTION", ["1 0 0\n3 10 3e1\n2 1.0 1"])
    assert tsp.problem.load(text.encode(), {})[0][1:] == from_first


@pytest.mark.parametrize(
    ("problem", "text", "line", "cause"),
    [
        (knapsack, "2 10\n1 1\n", None, "promises 2"),
        (knapsack, "1 10\n\n1 -1\n", 3, "whole numbers"),
        (sat, "p cnf 2 1\n1 3 0\n", 2, "from -2 to 2"),
        (sat, "p cnf 2 2\n1 2\n", 2, "cut off"),
        (sat, "p cnf 2 2\n1 2 0\n", 1, "promises 2"),
        (sat, "1 2 0\n", 1, "p cnf"),
        (tsp, tsplib(3, "EUC_2D", "NODE_COORD_SECTION", [1, 0, 0]), 5, "cut off"),
        (tsp, tsplib(3, "EUC_2D", "NODE_COORD_SECTION", [1, "nan", 0]), 6, "not a number"),
        (tsp, tsplib(3, "XRAY1", "NODE_COORD_SECTION", []), 4, "EUC_2D"),
        (tsp, tsplib(10**12, "GEO", "NODE_COORD_SECTION", []), 3, "DIMENSION"),
        (
            tsp,
            tsplib(3, "EXPLICIT", "EDGE_WEIGHT_SECTION", range(9), "FULL_MATRIX"),
            6,
            "the same back",
        ),
        (tsp, "TYPE: ATSP\n", 1, "TSP"),
    ],
)
def test_bad_input_names_its_line_and_cause(problem, text, line, cause):
    with pytest.raises(nagnet.InputError, match=cause) as raised:
        problem.problem.load(text.encode(), {})
    assert raised.value.line == line


def test_satlibs_ending_and_clauses_across_lines():
    text = "c x\np cnf 3  2 \n 1 -2\n3 0 -1 0\n%\n0\n\n"
    assert sat.problem.load(text.encode(), {}).clauses == [(1, -2, 3), (-1,)]


@pytest.mark.parametrize(
    ("problem", "make"),
    [
        (knapsack, lambda rng: random_knapsack(rng, 25)),
        (sat, lambda rng: random_cnf(rng, 40, 150)),
        (tsp, lambda rng: random_matrix(rng, 20, 100)),
    ],
    ids=["knapsack", "sat", "tsp"],
)
def test_each_example_passes_the_check(problem, make):
    data = make(random.Random(1))[-1].encode()
    assert check(problem.problem, data, seconds=4).startswith("No fault")


@needs_shared
@pytest.mark.usefixtures("unaudited")
def test_published_answers():
    for name, length in TOURS.items():
        result = nagnet.solve("tsp", SHARED.parent / f"tsp/{name}.tsp", workers=2)
        assert (result.status, result.objective) == ("optimal", length), name
    for path in SHARED.parent.glob("sat/*.cnf"):
        expected = "infeasible" if path.name.startswith("uuf") else "optimal"
        assert nagnet.solve("sat", path, workers=2).status == expected, path.name


def test_a_final_line_ending_starts_no_line():
    assert nagnet.text_lines(b"a\r\n\nb\n") == nagnet.text_lines(b"a\n\rb") == ["a", "", "b"]


def test_queens_gives_the_published_counts():
    counts = [nagnet.solve("queens", b"%d" % n, simulate=1 + n % 3).objective for n in range(1, 10)]
    assert counts == [1, 0, 0, 2, 10, 4, 40, 92, 352]


@pytest.mark.usefixtures("unaudited")
def test_puzzle_solves_korfs_twelfth_instance():
    result = nagnet.solve("puzzle", b"14 1 9 6\n4 8 12 5\n7 2 3 0\n10 11 13 15\n", workers=2)
    assert (result.status, result.objective, len(result.solution)) == ("optimal", 45, 45)


def test_puzzle_agrees_with_breadth_first_search():
    moves, waiting = {(start := tuple(range(9))): 0}, [start]
    for tiles in waiting:
        blank = tiles.index(0)
        for at in range(9) if moves[tiles] < 14 else ():
            after = tuple(0 if t == tiles[at] else t or tiles[at] for t in tiles)
            if abs(at // 3 - blank // 3) + abs(at % 3 - blank % 3) == 1 and after not in moves:
                moves[after] = moves[tiles] + 1
                waiting.append(after)
    for seed, tiles in enumerate([start, *random.Random(0).sample(waiting, 12)]):
        cluster = nagnet.Simulation(1 + seed % 5, node_cost=0.01)
        result = nagnet.solve("puzzle", " ".join(map(str, tiles)).encode(), simulate=cluster)
        assert result.objective == moves[tiles]
    assert nagnet.solve("puzzle", b"0 2 1 3 4 5 6 7 8", simulate=1).status == "infeasible"


def test_the_examples_list_their_best_solutions():
    rng = random.Random(3)
    (items, room, sack), (matrix, cities) = random_knapsack(rng, 9), random_matrix(rng, 7, 30)
    subsets = (s for n in range(10) for s in itertools.combinations(items, n))
    values = [sum(v for v, _ in s) for s in subsets if sum(w for _, w in s) <= room]
    tours = ((0, *rest, 0) for rest in itertools.permutations(range(1, 7)) if rest[0] < rest[-1])
    lengths = [sum(matrix[a][b] for a, b in itertools.pairwise(tour)) for tour in tours]
    for name, text, expected in (
        ("knapsack", sack, sorted(values)[::-1]),
        ("tsp", cities, sorted(lengths)),
    ):
        result = nagnet.solve(
            name, text.encode(), best=25, simulate=nagnet.Simulation(3, node_cost=0.01)
        )
        assert [ranked.objective for ranked in result.solutions] == expected[:25]


def test_the_examples_take_the_usual_variants_of_their_files():
    assert sat.problem.load(b"p cnf 2 2\n1 2 0\n-1 2", {}).clauses == [(1, 2), (-1, 2)]
    assert knapsack.problem.load(b"2\n5\n3 4\n1 1", {}) == knapsack.problem.load(
        b"2 5\n3 4\n1 1", {}
    )


@pytest.mark.parametrize(("name", "data"), [("queens", b"6"), ("puzzle", b"1 2 5 3 4 0 6 7 8")])
def test_the_counting_and_deepening_examples_pass_the_check(name, data):
    assert check(name, data, samples=6).startswith("No fault")
