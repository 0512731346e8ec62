"""Which keywords of `nagnet.solve` the incremental solver can honour by itself."""

from collections.abc import Callable, Collection, Mapping
from math import inf
from threading import Event
from typing import Any

import nagnet
from nagnet import UsageError
from nagnet_wdp.api.outcome import Outcome
from nagnet_wdp.auction.bids import Bids, SharedGoods
from nagnet_wdp.solver.method import Method

MOST_ENTRIES = 300_000  # a larger auction is left to the searchers to formulate
ENTRIES_PER_SECOND, FEW_ENTRIES = 20_000, 2000  # so is one that would use up a tenth of its limit

_IS_USABLE: Mapping[str, Callable[[Any], bool]] = {
    "workers": lambda count: type(count) is int and 0 < count <= 1024,
    "time_limit": lambda seconds: _is_number(seconds) and 0 <= seconds < inf,
    "gap": lambda gap: _is_number(gap) and 0 <= gap < 1,
    "seed": lambda seed: type(seed) is int and abs(seed) < 1 << 63,
    "options": lambda options: True,
    "pool": lambda pool: isinstance(pool, nagnet.Pool),
    "start": lambda start: isinstance(start, Outcome),
    "stop": lambda stop: isinstance(stop, Event),
    "on_progress": lambda callback: callable(callback),
}
_FOR_WORKERS = "listen", "dask"


def _is_number(value: object) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool)


def _others(keywords: Mapping[str, Any]) -> list[str]:
    return [
        name
        for name, value in keywords.items()
        if value is not None and not (name in _IS_USABLE and _IS_USABLE[name](value))
    ]


def needs_the_file(bids: Bids, method: Method, keywords: Mapping[str, Any]) -> bool:
    """Whether the search for the winners is a run of the plugin, which also refuses bad values."""
    goods, others = bids.conflicts, _others(keywords)
    if not (method.is_compiled and isinstance(goods, SharedGoods)):
        return True
    has_start, limit = isinstance(keywords.get("start"), Outcome), keywords.get("time_limit")
    if any(not has_start or name not in _FOR_WORKERS for name in others):
        return True
    rows = bids.programme.rows if bids.programme else ()
    entries = len(goods.bundles.goods) + sum(len(row.terms) for row in rows)
    if limit is not None and entries > FEW_ENTRIES + ENTRIES_PER_SECOND * limit:
        return True
    return entries > MOST_ENTRIES and not has_start


def check_keywords(call: str, keywords: Mapping[str, Any], refused: Collection[str] = ()) -> None:
    """For a call that makes many searches, and none of the file."""
    refused = ["on_progress", *refused]
    for name in [*_others(keywords), *(name for name in refused if keywords.get(name))]:
        if name in _IS_USABLE and name not in refused:
            raise UsageError(f"{name} cannot be {keywords[name]!r}")
        if name not in _FOR_WORKERS:
            raise TypeError(f"{call}() got an unexpected keyword argument {name!r}")
