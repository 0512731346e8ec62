"""The bound that `-o bound=` names, or the one that `auto` starts with."""

from collections.abc import Sequence

from nagnet_wdp import kernels
from nagnet_wdp.kernels.statistics import Statistics
from nagnet_wdp.model.model import Model
from nagnet_wdp.solver.contract import Bound
from nagnet_wdp.solver.engines import DEFAULT_TUNING, Engines, Tuning
from nagnet_wdp.solver.method import Method
from nagnet_wdp.solver.trials import ChoosingBound

# The clique search goes first above these shares of pairs of bids that conflict.
CLIQUE_DENSITY = 0.6
CLIQUE_CROWDING = 0.14  # among the bids with the fewest conflicts
GRAPH_DENSITY = 0.07  # lower, since an LP over made-up goods is both larger and weaker
DENSE_GRAPH = 0.35  # the further solves behind payments see only those goods, and try no LP

MOST_BIDS_PER_GOOD = 12  # past this the LP is cheap beside the clique search
MOST_GOODS_TO_START_DENSE = 1_000
MOST_DENSE_CELLS = 16_000_000  # of a tableau with coefficients, if it is asked for by name


def takes_graph(rivals: Sequence[int], name: str, density: float = GRAPH_DENSITY) -> bool:
    """Whether the model is to be a conflict graph as it is, with no presolve."""
    if kernels.kernel is None or name not in ("auto", "clique"):
        return False
    return name == "clique" or sum(map(int.bit_count, rivals)) >= density * len(rivals) ** 2


def for_made_up_goods(method: Method, rivals: Sequence[int] | None) -> Method:
    """`rivals` are those of the graph, if the goods were made up for one."""
    is_dense = rivals is not None and takes_graph(rivals, "auto", DENSE_GRAPH)
    return method._replace(bound="clique") if is_dense and method.bound == "auto" else method


def choose(
    model: Model,
    name: str,
    statistics: Statistics | None = None,
    tuning: Tuning = DEFAULT_TUNING,
    engines: Engines | None = None,
) -> Bound:
    """With `engines`, it shares what it learns with the others that those make."""
    statistics = statistics or kernels.new_statistics()
    return watched(_choose(model, name, statistics, tuning, engines), model)


def watched(bound: Bound, model: Model) -> Bound:
    if model.debug_solution is None:
        return bound
    from nagnet_wdp.solver.debug_solution import WatchedBound

    return WatchedBound(bound, model)


def _choose(
    model: Model, name: str, statistics: Statistics, tuning: Tuning, engines: Engines | None
) -> Bound:
    # NumPy and GLPK are imported only when needed, since that takes longer than a small run.
    if name == "paper":
        from nagnet_wdp.solver.paper import PaperBound

        return PaperBound(model, statistics)
    if name == "glpk" or not kernels.kernel:
        from nagnet_wdp.solver.glpk import GlpkBound

        return GlpkBound(model, statistics)
    engines = engines or Engines(model, statistics, tuning)
    return _first_choice(engines) if name == "auto" else named(engines, name)


def named(engines: Engines, name: str) -> Bound:
    """One that cannot hold the model passes it on: clique to tableau, and tableau to sparse."""
    model = engines.model
    if name == "clique" and engines.holds_clique:
        clique: Bound = engines.clique()
        return clique
    if name != "sparse" and engines.holds_tableau:
        return engines.tableau()
    fits = name != "sparse" and model.goods * len(model.prices) <= MOST_DENSE_CELLS
    return engines.general("dense" if fits else "sparse")


def is_crowded(engines: Engines) -> bool:
    """Whether so many bids conflict that the clique search should go first."""
    return bool(
        engines.holds_clique
        and len(engines.model.prices) <= MOST_BIDS_PER_GOOD * engines.model.goods
        and engines.workspace.density > CLIQUE_DENSITY
        and engines.workspace.crowding > CLIQUE_CROWDING
    )


def _first_choice(engines: Engines) -> Bound:
    model = engines.model
    if model.rivals is not None or is_crowded(engines):
        return ChoosingBound(engines, engines.clique())
    if engines.holds_tableau and min(model.goods, len(model.prices)) <= MOST_GOODS_TO_START_DENSE:
        return ChoosingBound(engines, engines.tableau())
    return engines.general()
