"""What the root knows, in the terms of the public API."""

from decimal import Decimal
from typing import Any

import msgspec

from nagnet.cluster.run.state import RunProgress, Summary
from nagnet.problem import Description
from nagnet.result import Number, Progress, Result
from nagnet.search.messages import decode

RESULT_FORMAT = 1

_read_json = msgspec.json.Decoder().decode


def as_progress(standing: RunProgress, improved: bool) -> Progress:
    return Progress(
        **_fields(standing), improved=improved, searchers=standing.searchers, closed=standing.closed
    )


def as_result(summary: Summary, notes: list[str]) -> Result:
    return Result(
        **_fields(summary.standing),
        status=summary.status,
        workers=len(summary.tallies),
        episodes=summary.episodes,
        warnings=summary.warnings + notes,
        json=as_json(summary),
        stats=summary.stats,
    )


def amount(value: Decimal | None) -> str:
    """Every digit, less the zeros that follow the cents."""
    if value is None:
        return "none"
    whole, point, fraction = f"{value:f}".partition(".")
    return whole + point + fraction[:2] + fraction[2:].rstrip("0")


def as_json(result: Summary) -> str:
    standing = result.standing
    fields: dict[str, object] = {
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
    if result.heading:
        fields = {"format": RESULT_FORMAT, "heading": " ".join(result.heading.split()), **fields}
    if result.stats is not None:
        fields["stats"] = result.stats
    return msgspec.json.encode(fields).decode()


def _exact(value: Decimal | None) -> msgspec.Raw | None:
    return None if value is None else msgspec.Raw(amount(value).encode())


def _fields(standing: RunProgress) -> dict[str, Any]:
    def number(value: Decimal | None) -> Number | None:
        if value is None or not standing.plain:
            return value
        return int(value) if value.as_tuple().exponent == 0 else float(value)

    best = standing.best
    return {
        "objective": number(standing.objective),
        "bound": number(standing.bound),
        "gap": standing.gap,
        "solution": getattr(decode(best.found), "solution", None) if best else None,
        "description": best and Description(_read_json(best.json), best.text, best.objective),
        "nodes": standing.nodes,
        "seconds": standing.seconds,
    }
