"""The README's figures, which are copied from the tables of the benchmark's page."""

from bench.comparison import AGAINST_OPEN
from bench.tables import MEAN, read_from, table

# What a row is of, its table for the open peers, and its table for Gurobi.
_ROWS = (
    ("hard auctions of single items: arbitrary, regions, L3, L6", "hard", "harder"),
    ("the other auctions of CATS: matching, paths, scheduling, L2, L4, L7", "easy", "easy"),
    ("several units: spectrum, courses, commodities", "units", "units"),
    ("tenders, with and without rules", "tenders", "tenders"),
    ("tenders with split awards, to a gap of 0.01%", "sourcing", "sourcing"),
    ("public integer programmes, from MIPLIB 3", "library", "library"),
)


def readme_parts(page: str) -> dict[str, str]:
    def mean(name: str, column: str) -> str:
        [row] = (row for row in read_from(page, name) if MEAN in row.values())
        return row.get(column, "")

    rows = (
        [title, mean(for_open, AGAINST_OPEN), mean(for_gurobi, "times Gurobi")]
        for title, for_open, for_gurobi in _ROWS
    )
    speed = table(["nagnet's speed on", AGAINST_OPEN, "times Gurobi"], rows)
    large = read_from(page, "large")
    proved = sum(row["nagnet"][0].isdigit() and row["nagnet"].endswith(" s") for row in large)
    made = read_from(page, "certificates")[-1]
    files = (row for row in read_from(page, "parallel") if row["one searcher, s"])
    gains = [float(row["two to one"]) for row in files]
    team = {row["simulated"]: row["speed-up on 16"] for row in read_from(page, "team")}
    return {
        "speed": speed,
        "figures": f"- Of {len(large)} [large auctions](docs/benchmark.md#large-auctions), "
        f"it proves {proved} within 20 seconds.\n"
        "- A [certificate](docs/benchmark.md#certificates) typically takes "
        f"{made['to make, in solves']} times the solve to make, and "
        f"{made['to check, in solves']} times to check.\n"
        "- A [second core](docs/benchmark.md#two-searchers) makes runs of a few seconds "
        f"{min(gains):.1f} to {max(gains):.1f} times as fast.\n"
        "- [Sixteen simulated searchers](docs/benchmark.md#many-searchers-simulated) are "
        f"{team['**hard CATS**']} times as fast as one on hard auctions of single items, and "
        f"{team['**markets and tenders**']} times on markets and tenders.",
    }
