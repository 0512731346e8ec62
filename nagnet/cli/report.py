"""A run's result, for a person."""

from collections.abc import Mapping
from decimal import Decimal
from textwrap import wrap

from nagnet.api.results import amount
from nagnet.cluster.run.state import Summary

LINE_WIDTH = 80

_MEANINGS = {
    "optimal": "",
    "infeasible": " (there is no solution)",
    "gap-limit": " (within the gap asked for; not proved optimal)",
    "absolute-gap-limit": " (within the gap asked for; not proved optimal)",
    "time-limit": " (not proved optimal)",
    "node-limit": " (not proved optimal)",
    "target-reached": " (not proved optimal)",
    "interrupted": " (not proved optimal)",
}


def percent(share: float | None) -> str:
    if share is None:
        return "unknown"
    return f"{share:.2%}" if share >= 1e-4 or not share else f"{share * 100:.1g}%"


def as_text(result: Summary) -> str:
    standing = result.standing
    head = [
        (
            "status",
            result.status + (" by a failure" if result.failure else "") + _MEANINGS[result.status],
        ),
        (result.measure, _grouped(standing.objective)),
    ]
    if standing.bound != standing.objective:
        head.append(("bound", f"{_grouped(standing.bound)} (gap {percent(standing.gap)})"))
    searchers = counted(
        len(result.tallies), ("simulated " if result.simulated else "") + "searcher"
    )
    effort = f"{counted(standing.nodes, 'node')} in {standing.seconds:.2f} s on {searchers}"
    tail = [("search", effort), *_helpers(result)]
    if earlier := result.earlier:
        tail.append(
            ("resumed", f"after {counted(earlier.nodes, 'node')} in {earlier.seconds:.2f} s")
        )
    width = max(len(label) for label, _ in head + tail) + 2
    top, bottom = (
        "\n".join(_row(label, text, width) for label, text in rows) for rows in (head, tail)
    )
    solution = standing.best.text if standing.best else ""
    return "\n\n".join(filter(None, (result.heading, top, solution, *_runners_up(result), bottom)))


def _runners_up(result: Summary) -> list[str]:
    blocks = []
    for place, (objective, best) in enumerate((result.ranking or [])[1:], 2):
        worth = "" if objective is None else f", {result.measure} {_grouped(objective)}"
        blocks.append(f"Solution {place:,}{worth}\n{best.text}".rstrip())
    return blocks


def _grouped(value: Decimal | None) -> str:
    return amount(value) if value is None else f"{Decimal(amount(value)):,f}"


def _row(label: str, text: str, indent: int) -> str:
    lines = wrap(text, max(20, LINE_WIDTH - indent), break_long_words=False, break_on_hyphens=False)
    return label.capitalize().ljust(indent) + ("\n" + " " * indent).join(lines)


def stats_table(stats: Mapping[str, float]) -> str:
    cells = {name: f"{n:,}" if isinstance(n, int) else f"{n:,.4f}" for name, n in stats.items()}
    width = max(len(name) + len(cell) for name, cell in cells.items()) + 2
    return "\n".join(name + cell.rjust(width - len(name)) for name, cell in cells.items())


def _helpers(result: Summary) -> list[tuple[str, str]]:
    helpers = result.tallies[1:]
    if not helpers:
        return []
    share = sum(tally.nodes for tally in helpers) / max(1, result.standing.nodes)
    found = counted(sum(tally.solutions for tally in helpers), "better solution")
    episodes = ", ".join(f"{count} {kind}" for kind, count in result.episodes.items())
    return [("helpers", f"{share:.0%} of the nodes and {found}; episodes: {episodes}")]


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' if count != 1 else ''}"
