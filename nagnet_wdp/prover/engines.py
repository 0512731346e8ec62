"""Chooses the engine that proves a task. solver/trials.py has the reasons behind its limits."""

from collections.abc import Generator
from typing import NamedTuple

from nagnet_wdp import kernels
from nagnet_wdp.model.model import Model
from nagnet_wdp.prover.contract import Names, Node, Prover
from nagnet_wdp.solver import bounds, trials
from nagnet_wdp.solver.engines import DEFAULT_TUNING, Engines

GENERAL_LPS = ("general", "sparse")


class Start(NamedTuple):
    engine: str
    prover: Prover
    root: Node
    is_closed: bool | None = None  # None until the root is solved


Trial = Generator[float, None, Start]
"""Yields the seconds of each slice."""


def choose(model: Model, names: Names, most: int, engine: str, is_graph: bool) -> Trial:
    """`engine` is the one for the task, or empty. The steps of one that is not chosen are lost."""
    if engine == "glpk" or not kernels.kernel:
        from nagnet_wdp.prover.glpk import GlpkProver

        prover = GlpkProver(model, names, most)
        return Start("glpk", prover, prover.root())
    limits = Engines(model, kernels.new_statistics(), DEFAULT_TUNING)
    if engine == "clique" and limits.holds_clique:
        return _start(model, names, most, engine)
    if engine in GENERAL_LPS or not limits.holds_tableau:
        return _start(model, names, most, engine if engine in GENERAL_LPS else "general")
    if engine:
        return _start(model, names, most, "tableau")
    if min(model.goods, len(model.prices)) > bounds.MOST_GOODS_TO_START_DENSE:
        is_dense = is_graph and limits.holds_clique and _suits_clique(limits, is_graph)
        return _start(model, names, most, "clique" if is_dense else "general")
    tableau = yield from _solved(_start(model, names, most, "tableau"), trials.MOST_LP_TRIAL)
    if tableau.is_closed:
        return tableau
    gap = None if tableau.is_closed is None else tableau.root.size / (most + tableau.root.size)
    if (gap or 1) > trials.LP_IS_TIGHT and limits.holds_clique and _suits_clique(limits, is_graph):
        return _start(model, names, most, "clique")
    if gap is None or gap < trials.CUTS_MAY_CLOSE:
        general = yield from _solved(_start(model, names, most, "general"))
        if gap is None or general.is_closed:
            return general
        if general.root.size < trials.CUTS_MAY_LEAVE * tableau.root.size:
            return general
    return tableau


def _suits_clique(limits: Engines, is_graph: bool) -> bool:
    return (
        limits.workspace.density > bounds.GRAPH_DENSITY if is_graph else bounds.is_crowded(limits)
    )


def _start(model: Model, names: Names, most: int, engine: str) -> Start:
    kernel, statistics = kernels.kernel, kernels.new_statistics().native
    assert kernel
    prover = kernel.Prover(model, statistics, names, most, engine)
    return Start(engine, prover, prover.root_node())


def _solved(start: Start, most_seconds: float = float("inf")) -> Trial:
    prover, is_closed = start.prover, None
    while is_closed is None and prover.seconds < most_seconds:
        before = prover.seconds
        prover.is_slice_over()
        is_closed = start.root.solve()
        yield prover.seconds - before
    return start._replace(is_closed=is_closed)
