"""What the root knows, in the terms of the public API."""

from decimal import Decimal
from typing import Any

import msgspec

from nagnet.cluster.run.state import RunProgress, Summary
from nagnet.net.messages import Best
from nagnet.problem import Description
from nagnet.result import Number, Progress, Ranked, Result
from nagnet.search.messages import decode
from nagnet.search.plain_data import untagged

RESULT_FORMAT = 1

_read_json = msgspec.json.Decoder().decode


def as_progress(standing: RunProgress, improved: bool) -> Progress:
    return Progress(
        **_fields(standing),
        improved=improved,
        searchers=standing.searchers,
        closed=standing.closed,
        seconds_left=standing.seconds_left,
    )


def as_result(summary: Summary, notes: list[str]) -> Result:
    ranked = [
        Ranked(_number(objective, summary.standing), _solution(best), _description(best))
        for objective, best in summary.ranking or ()
    ]
    return Result(
        **_fields(summary.standing),
        status=summary.status,
        workers=len(summary.tallies),
        episodes=summary.episodes,
        warnings=summary.warnings + notes,
        json=as_json(summary),
        stats=summary.stats,
        solutions=None if summary.ranking is None else ranked,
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
        "input_sha256": result.input_digest or None,
    }
    if result.heading:
        fields = {"format": RESULT_FORMAT, "heading": " ".join(result.heading.split()), **fields}
    if result.ranking is not None:
        fields["solutions"] = [
            {"objective": _exact(objective), "solution": msgspec.Raw(best.json)}
            for objective, best in result.ranking
        ]
    if result.stats is not None:
        fields["stats"] = result.stats
    return msgspec.json.encode(fields).decode()


def _exact(value: Decimal | None) -> msgspec.Raw | None:
    return None if value is None else msgspec.Raw(amount(value).encode())


def _fields(standing: RunProgress) -> dict[str, Any]:
    best = standing.best
    return {
        "objective": _number(standing.objective, standing),
        "bound": _number(standing.bound, standing),
        "gap": standing.gap,
        "solution": best and _solution(best),
        "description": best and _description(best),
        "nodes": standing.nodes,
        "seconds": standing.seconds,
    }


def _number(value: Decimal | None, standing: RunProgress) -> Number | None:
    if value is None or not standing.plain:
        return value
    return int(value) if value.as_tuple().exponent == 0 else float(value)


def _solution(best: Best) -> Any:
    return untagged(getattr(decode(best.found), "solution", None))


def _description(best: Best) -> Description:
    return Description(_read_json(best.json), best.text, best.objective)
