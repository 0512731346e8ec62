"""How a search of the whole auction stands, as the framework's own runs would say it."""

from collections.abc import Sequence
from decimal import Decimal
from typing import Any

import msgspec

from nagnet import Description, Result
from nagnet_wdp.auction.award import Award, as_solution
from nagnet_wdp.auction.bids import Bids
from nagnet_wdp.results.claim import RESULT_FORMAT

Standing = dict[str, Any]  # the fields that a `Progress` and a `Result` share
_NO_EPISODES = {"abort": 0, "prune": 0, "solve": 0}


def standing_of(
    bids: Bids,
    award: Award | None,
    bound: Decimal | None,
    nodes: int,
    seconds: float,
    description: Description | None = None,
) -> Standing:
    objective, gap = None if award is None else bids.objective(award), None
    if objective is not None and bound is not None and (objective or not bound):
        gap = float(abs(bound - objective) / abs(objective or Decimal(1)))
    return {
        "objective": objective,
        "bound": bound,
        "gap": gap,
        "solution": None if award is None else tuple(as_solution(award)),
        "description": description,
        "nodes": nodes,
        "seconds": seconds,
    }


def result_of(
    standing: Standing,
    status: Any,
    warnings: list[str],
    workers: int = 1,
    episodes: dict[str, int] | None = None,
    searchers: Sequence[object] = (),
) -> Result:
    team: dict[str, Any] = {"workers": max(1, workers), "episodes": episodes or _NO_EPISODES}
    description = standing["description"]
    fields = {
        "format": RESULT_FORMAT,
        "status": status,
        **{name: standing[name] for name in ("objective", "bound", "gap", "nodes")},
        "solution": description and description.data,
        "seconds": round(standing["seconds"], 6),
        **team,
        "searchers": searchers,
        "warnings": warnings,
        "simulated": False,
        "resumed": None,
    }
    return Result(
        **standing, **team, status=status, warnings=warnings, json=_encode(fields).decode()
    )


_encode = msgspec.json.Encoder(decimal_format="number").encode
