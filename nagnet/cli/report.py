"""A run's result, for a person and for a program."""

from decimal import Decimal

import msgspec

from nagnet.cluster.ledger import Summary

RESULT_FORMAT = 1

_MEANINGS = {
    "optimal": "",
    "infeasible": " (there is no solution)",
    "gap-limit": " (within the gap asked for; not proved optimal)",
    "time-limit": " (not proved optimal)",
    "interrupted": " (not proved optimal)",
}


def amount(value: Decimal | None) -> str:
    """Every digit, less the zeros that follow the cents."""
    if value is None:
        return "none"
    whole, point, fraction = f"{value:f}".partition(".")
    return whole + point + fraction[:2] + fraction[2:].rstrip("0")


def percent(share: float | None) -> str:
    if share is None:
        return "unknown"
    return f"{share:.2%}" if share >= 1e-4 or not share else f"{share * 100:.1g}%"


def as_json(result: Summary) -> str:
    standing = result.standing
    fields = {
        "format": RESULT_FORMAT,
        "status": result.status,
        "objective": _exact(standing.objective),
        "bound": _exact(standing.bound),
        "gap": standing.gap,
        "solution": msgspec.Raw(standing.best.json) if standing.best else None,
        "nodes": standing.nodes,
        "workers": len(result.tallies),
        "seconds": round(standing.seconds, 6),
        "episodes": result.episodes,
        "searchers": [
            {"host": tally.host, "nodes": tally.nodes, "solutions": tally.solutions}
            for tally in result.tallies
        ],
        "warnings": result.warnings,
        "simulated": result.simulated,
        "resumed": result.earlier._asdict() if result.earlier else None,
    }
    return msgspec.json.encode(fields).decode()


def as_text(result: Summary) -> str:
    standing = result.standing
    head = [
        (
            "status",
            result.status + " by a failure" * bool(result.failure) + _MEANINGS[result.status],
        ),
        (result.measure, amount(standing.objective)),
    ]
    if standing.bound != standing.objective:
        head.append(("bound", f"{amount(standing.bound)} (gap {percent(standing.gap)})"))
    searchers = counted(len(result.tallies), "simulated " * result.simulated + "searcher")
    effort = f"{counted(standing.nodes, 'node')} in {standing.seconds:.2f} s on {searchers}"
    tail = [("search", effort), *_helpers(result)]
    if earlier := result.earlier:
        tail.append(
            ("resumed", f"after {counted(earlier.nodes, 'node')} in {earlier.seconds:.2f} s")
        )
    width = max(len(label) for label, _ in head + tail) + 2
    top, bottom = (
        "\n".join(f"{label.capitalize():{width}}{text}" for label, text in rows)
        for rows in (head, tail)
    )
    return "\n\n".join(filter(None, (top, standing.best.text if standing.best else "", bottom)))


def _helpers(result: Summary) -> list[tuple[str, str]]:
    helpers = result.tallies[1:]
    if not helpers:
        return []
    share = sum(tally.nodes for tally in helpers) / max(1, result.standing.nodes)
    found = counted(sum(tally.solutions for tally in helpers), "better solution")
    episodes = ", ".join(f"{count} {kind}" for kind, count in result.episodes.items())
    return [("helpers", f"{share:.0%} of the nodes and {found}; episodes: {episodes}")]


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def _exact(value: Decimal | None) -> msgspec.Raw | None:
    return None if value is None else msgspec.Raw(amount(value).encode())
