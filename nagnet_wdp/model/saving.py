"""The reduced problem as bytes: all that gives a decision its meaning.

Searchers compare a digest of it. A checkpoint holds it whole, so a later presolve cannot change
what the checkpoint says. It is MessagePack, with its arrays in little-endian order.
"""

from array import array
from collections import defaultdict
from collections.abc import Iterable, Sequence
from hashlib import sha256
from itertools import pairwise

import msgspec
from msgspec import Struct

from nagnet_wdp.auction.bids import Bids, Conflicts
from nagnet_wdp.auction.bundles import Bundles
from nagnet_wdp.auction.digest import further_terms
from nagnet_wdp.auction.graph import ConflictGraph
from nagnet_wdp.model.model import MOST_QUANTITY, MOST_SUM, Model, paying_prices
from nagnet_wdp.model.reduction import Reduction
from nagnet_wdp.model.scale import Scale

MODEL_FORMAT = 3  # the fields with defaults are new in it


class _SavedBundles(Struct, array_like=True):
    starts: bytes
    goods: bytes
    units: bytes


class _SavedModel(Struct, array_like=True):
    prices: bytes
    bundles: _SavedBundles
    goods: int
    origins: bytes
    supply: list[int]
    is_graph: bool
    upper: bytes = b""


class _Heading(Struct):
    format: int


class _SavedReduction(_Heading):
    # The auction as it was read, since a later reader might take the same file otherwise.
    digest: bytes  # of its prices and requirements, and of its conflicts if it is a graph
    bundles: _SavedBundles
    supply: list[int]

    models: list[_SavedModel]
    revenue: int
    fallbacks: bytes
    fallback_bundles: _SavedBundles | None  # None if they are the auction's own
    fallback_supply: list[int] = []
    settled: dict[int, int] = {}


def save_model(scale: Scale, bids: Bids, reduction: Reduction) -> bytes:
    conflicts = bids.conflicts
    own = _own_bundles(conflicts)
    saved = _SavedReduction(
        format=MODEL_FORMAT,
        digest=_digest(scale, bids),
        bundles=_pack_bundles(own),
        supply=list(conflicts.supply or ()),
        models=[_pack_model(model) for model in reduction.models],
        revenue=reduction.revenue,
        fallbacks=array("i", reduction.fallbacks).tobytes(),
        fallback_bundles=None if reduction.bundles is own else _pack_bundles(reduction.bundles),
        fallback_supply=list(reduction.supply or ()),
        settled=dict(reduction.settled),
    )
    return msgspec.msgpack.encode(saved)


def load_model(data: bytes, scale: Scale, bids: Bids) -> Reduction:
    """Raises ValueError, with the cause."""
    try:
        if msgspec.msgpack.decode(data, type=_Heading).format > MODEL_FORMAT:
            raise ValueError("its model was made by a newer nagnet")
        saved = msgspec.msgpack.decode(data, type=_SavedReduction)
    except msgspec.DecodeError:
        raise ValueError("its model is damaged") from None
    bundles, conflicts = _unpack_bundles(saved.bundles), bids.conflicts
    then = _rows(bundles, saved.supply)
    now = _rows(_own_bundles(conflicts), conflicts.supply or ())
    if saved.digest != _digest(scale, bids) or then != now:
        raise ValueError("the input is now read as another auction")
    if saved.fallback_bundles:
        bundles = _unpack_bundles(saved.fallback_bundles)
    fallbacks = array("i", saved.fallbacks)
    models = [_unpack_model(model, scale, bids, len(bundles)) for model in saved.models]
    _require(len(bundles) == len(bids.ids) if bids.is_packing else len(bundles) >= len(bids.ids))
    _require(models and _within(fallbacks, 0, len(bundles)))
    _require(
        _within(saved.settled, 0, len(bundles))
        and _within(saved.settled.values(), 1, MOST_QUANTITY)
    )
    _require(not saved.fallback_supply or _within(bundles.goods, 0, len(saved.fallback_supply)))
    if not saved.fallback_supply:
        bundles = Bundles(bundles) if saved.format < 3 else bundles  # it had no use for their units
    supply = saved.fallback_supply or None
    return Reduction(models, saved.revenue, fallbacks, bundles, supply, saved.settled)


def _own_bundles(conflicts: Conflicts) -> Bundles:
    """A graph's are made up, and only when they are needed."""
    return Bundles() if isinstance(conflicts, ConflictGraph) else conflicts.bundles


def _digest(scale: Scale, bids: Bids) -> bytes:
    """It leaves out the derived columns, which a later formulation may make otherwise."""
    digest = sha256(b"%d " % scale.step)
    if bids.is_packing:
        digest.update(paying_prices(scale.prices))
    else:
        digest.update(array("q", scale.prices[: len(bids.ids)]))
        costs = bids.fallback_costs
        fallbacks = sorted((bids.conflicts.names[good], str(n)) for good, n in costs.items())
        cover = bids.tender and bids.allows_no_surplus
        left_out = sorted(bids.bidders.names[bidder] for bidder in bids.left_out)
        digest.update(msgspec.json.encode([cover, fallbacks, bids.rules, left_out, bids.forced]))
        digest.update(b"%d" % bids.constant if bids.constant else b"")
        further = [*further_terms(bids), *[bids.most_unmet] * (bids.most_unmet is not None)]
        digest.update(msgspec.json.encode(further) if further else b"")
    if isinstance(bids.conflicts, ConflictGraph):
        for rivals in bids.conflicts.rivals:
            digest.update(rivals.to_bytes(len(bids.ids) // 8 + 1, "little"))
    return digest.digest()


def _rows(bundles: Bundles, supply: Sequence[int]) -> list[tuple[int, list[tuple[int, int]]]]:
    """The constraints, in a form that does not depend on how the goods are numbered."""
    rows = defaultdict(list)
    for bid in range(len(bundles)):
        for good, units in bundles.wants(bid):
            rows[good].append((bid, units))
    _require(not supply or _within(rows.keys(), 0, len(supply)))
    return sorted((supply[good] if supply else 1, row) for good, row in rows.items())


def _pack_bundles(bundles: Bundles) -> _SavedBundles:
    units = bundles.units.tobytes() if bundles.units else b""
    return _SavedBundles(bundles.starts.tobytes(), bundles.goods.tobytes(), units)


def _pack_model(model: Model) -> _SavedModel:
    return _SavedModel(
        prices=model.prices.tobytes(),
        bundles=_pack_bundles(model.bundles),
        goods=model.goods,
        origins=array("i", model.origins).tobytes(),
        supply=list(model.supply or ()),
        is_graph=model.rivals is not None,
        upper=model.upper.tobytes() if model.upper else b"",
    )


def _unpack_bundles(packed: _SavedBundles) -> Bundles:
    bundles = Bundles()
    bundles.starts, bundles.goods = array("i", packed.starts), array("i", packed.goods)
    bundles.units = array("q", packed.units) or None
    starts, entries = bundles.starts, len(bundles.goods)
    _require(starts and starts[0] == 0 and starts[-1] == entries)
    _require(all(start <= end for start, end in pairwise(starts)))
    _require(bundles.units is None or len(bundles.units) == entries)
    return bundles


def _unpack_model(packed: _SavedModel, scale: Scale, bids: Bids, columns: int) -> Model:
    """It may have come over the network, and the kernels and GLPK trust their arrays."""
    prices, origins = array("q", packed.prices), array("i", packed.origins)
    bundles, rivals, upper = _unpack_bundles(packed.bundles), None, array("i", packed.upper) or None
    _require(not upper or (len(upper) == len(prices) and packed.supply and not bids.is_packing))
    _require(_within(upper or (), 1, MOST_QUANTITY))
    _require(len(prices) == len(origins) == len(bundles))
    _require(_within(origins, 0, max(columns, 1)) and _within(bundles.goods, 0, packed.goods))
    _require(packed.goods == len(set(bundles.goods)) and len(packed.supply) in (0, packed.goods))
    if packed.is_graph:
        rivals = getattr(bids.conflicts, "rivals", None)
        _require(rivals is not None and bids.is_packing and len(prices) == len(scale.prices))
    else:
        _require(all(0 < len(bundle) == len(set(bundle)) for bundle in bundles))
    if packed.supply and not bids.is_packing:
        _check_signed(prices, bundles, packed.supply, upper or [1] * len(prices))
    else:
        units = bundles.units or ()
        _require(_within(packed.supply, 0, 1 << 31) and _within(units, 1, 1 << 31))
        _require(packed.supply or max(units, default=1) == 1)
        _require(_within(prices, 0 if packed.is_graph else 1, scale.ceiling + 1))
    return Model(prices, bundles, packed.goods, origins, rivals, packed.supply or None, upper)


def _check_signed(
    prices: Sequence[int], bundles: Bundles, limits: Sequence[int], upper: Sequence[int]
) -> None:
    sizes = [0] * len(limits)
    for column, row, entry in bundles.entries():
        _require(entry)
        sizes[row] += abs(entry) * upper[column]
    worth = sum(abs(price) * most for price, most in zip(prices, upper, strict=True))
    _require(_within([*sizes, *map(abs, limits), worth], 0, MOST_SUM))


def _within(numbers: Iterable[int], least: int, limit: int) -> bool:
    return all(least <= number < limit for number in numbers)


def _require(condition: object) -> None:
    if not condition:
        raise ValueError("its model is damaged")
