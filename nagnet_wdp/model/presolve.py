"""Shrinks a model without changing its optimum. The rules are in solver/native/presolve."""

from array import array
from collections import defaultdict
from collections.abc import Collection, Sequence

from msgspec import Struct

from nagnet_wdp import kernels
from nagnet_wdp.auction.bundles import Bundles, connected
from nagnet_wdp.auction.graph import ConflictGraph
from nagnet_wdp.kernels.statistics import Statistics
from nagnet_wdp.model.model import Model, paying_prices
from nagnet_wdp.model.reduction import Reduction

PROVABLE_RULES = ("propagation", "dual-fixing")
RULES = (
    *PROVABLE_RULES,
    *("twins", "rows", "unit-dominance", "goods", "dominance", "reserves", "components"),
)


class Proof(Struct):
    """What a certificate needs of a presolve that kept to `PROVABLE_RULES` and components."""

    forcing: Sequence[int] = ()  # the rows that forced something, in order
    is_refuted: bool = False  # by those rows
    rows: list[Sequence[int]] = []  # of each model that is left, by their old numbers


class Shrinking(Struct):
    """The arrays of a `Reduction` in solver/native/presolve/presolve.h."""

    prices: "array[int]"
    bundles: Bundles
    limits: "array[int]"
    upper: "array[int]"
    debug: "array[int] | None"
    forcing: Sequence[int] | None
    origins: Sequence[int] = ()
    row_origins: Sequence[int] = ()
    settled: Sequence[int] = ()
    fallbacks: Sequence[int] = ()
    components: Sequence[int] = ()
    revenue: int = 0
    is_infeasible: bool = False


def whole_graph(prices: list[int], graph: ConflictGraph) -> Reduction:
    """For the clique bound, which needs no goods and passes over the bids that pay nothing."""
    no_bundles = Bundles.empty(len(prices))
    model = Model(paying_prices(prices), no_bundles, 0, range(len(prices)), graph.rivals)
    return Reduction([model], 0, (), no_bundles)


def presolve(
    model: Model,
    rules: Collection[str],
    statistics: Statistics | None = None,
    proof: Proof | None = None,
) -> Reduction:
    """Gives the same result in every process, since decisions refer to it. It fills in `proof`."""
    if rules and kernels.kernel:
        state = _shrunk(model, rules, statistics or kernels.new_statistics(), proof is not None)
    else:
        state = _swept(model)
    if proof is not None:
        proof.forcing, proof.is_refuted = state.forcing or (), state.is_infeasible
    if state.is_infeasible:  # one column, in a row that no value of it meets
        impossible = Model(array("q", [0]), Bundles([[0]]), 1, [0], supply=[-1])
        return Reduction([impossible], 0, (), Bundles.empty(len(model.prices)), is_refuted=True)
    limits = state.limits.tolist()
    whole = Model(
        state.prices, state.bundles, len(limits), state.origins, None, limits, state.upper
    )
    if state.debug is not None:
        values = map(state.debug.__getitem__, state.origins)
        whole.debug_solution = {column: value for column, value in enumerate(values) if value}
    whole.drop_ones()
    parts: list[tuple[Model, Sequence[int]]] = [(whole, range(whole.goods))]
    if "components" in rules and any(state.components):
        members = defaultdict(list)
        for column, component in enumerate(state.components):
            members[component].append(column)
        parts = [whole.part(columns) for columns in sorted(members.values(), key=len)]
    for part, rows in parts:
        part.row_origins = array("i", map(state.row_origins.__getitem__, rows))
    models = [part for part, _ in parts]
    if proof is not None:
        proof.rows = [list(part.row_origins) for part in models]
    settled = {column: value for column, value in enumerate(state.settled) if value}
    if not state.fallbacks:
        return Reduction(models, state.revenue, (), Bundles.empty(len(model.prices)), None, settled)
    return Reduction(models, state.revenue, state.fallbacks, model.bundles, model.supply, settled)


def _shrunk(
    model: Model, rules: Collection[str], statistics: Statistics, proves: bool
) -> Shrinking:
    assert kernels.kernel
    columns = len(model.prices)
    state = Shrinking(
        model.prices[:],
        model.bundles.copy(),
        array("q", model.supply) if model.supply else array("q", [1]) * model.goods,
        model.upper[:] if model.upper else array("i", [1]) * columns,
        _debug_values(model),
        () if proves else None,
    )
    kernels.kernel.presolve(state, rules, statistics.native)
    return state


def _debug_values(model: Model) -> "array[int] | None":
    if (known := model.debug_solution) is None:
        return None
    return array("i", [known.get(column, 0) for column in range(len(model.prices))])


def _swept(model: Model) -> Shrinking:
    """With no rules, or no kernels. It only takes out what an engine cannot be given."""
    bundles, columns = model.bundles, range(len(model.prices))
    is_signed = min(bundles.units or [1]) < 0
    helpful = {column for column, _, entry in bundles.entries() if entry < 0} if is_signed else ()
    wanted = [column for column in columns if model.prices[column] > 0 or column in helpful]
    settled = [0] * len(columns)
    for column in (column for column in wanted if not bundles[column]):
        settled[column] = model.upper[column] if model.upper else 1
    kept, rows = model.part([column for column in wanted if bundles[column]])
    lone_rows = set(range(model.goods)).difference(rows)
    unmet = [row for row in lone_rows if model.supply and model.supply[row] < 0]
    components = [0] * len(kept.prices)
    for number, members in enumerate(connected(list(kept.bundles))):
        for column in members:
            components[column] = number
    return Shrinking(
        kept.prices,
        kept.bundles,
        array("q", kept.supply or [1] * kept.goods),
        kept.upper or array("i", [1]) * len(kept.prices),
        _debug_values(model),
        forcing=unmet[:1],
        origins=kept.origins,
        row_origins=rows,
        settled=settled,
        components=components,
        revenue=sum(price * value for price, value in zip(model.prices, settled, strict=True)),
        is_infeasible=bool(unmet),
    )
