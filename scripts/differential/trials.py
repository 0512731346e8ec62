"""The ways to solve an auction: by each engine, in the simulator, whole or in instalments."""

import tempfile
from collections import defaultdict
from collections.abc import Iterator, Sequence
from pathlib import Path
from random import Random
from typing import Any

from msgspec import Struct

import nagnet
from differential.auctions import Auction, between
from nagnet import Estimate, Record, Result, Simulation
from nagnet.search.messages import Order, Strategy
from nagnet_wdp.debug import OPTION, DebugWinnerDetermination
from nagnet_wdp.kernels import kernel
from nagnet_wdp.solver.engines import Tuning
from nagnet_wdp.solver.tree import State
from nagnet_wdp.solver.tree_problem import RootState

ENGINES: dict[str, dict[str, str]] = {
    "auto": {},
    "tableau": {"bound": "tableau"},
    "clique": {"bound": "clique"},
    "sparse": {"bound": "sparse"},
    "glpk": {"bound": "glpk"},
    "paper": {"search": "paper"},
}
MOST_SEARCHERS = 16
_STRATEGIES: tuple[Strategy, ...] = "auto", "nag", "partition"
_ORDERS: tuple[Order, ...] = "depth", "best"
SMALL_AUCTION_TUNABLES = {
    "sifting_columns": 0.0,
    "probing_partners": 8.0,
    "dense_cells": 0.0,
    "easy_lp_work": 0.0,
    "lazy_rows": 0.0,
    "working_row_share": 1.0,
    "deferred_cuts_work": 0.0,
    "wide_reach": 3.0,
    "bulk_indicators": 8.0,
    "wide_clique_fractions": 0.0,
}
# With these, a short search does at once what a long one does later.
LONG_SEARCH_TUNABLES = {
    "least_tree_cut_share": 1.0,
    "reopening_work": 0.0,
    "reopening_growth": 1.0,
    "reopening_gap": 1.0,
    "renewal_gain": 0.0,
    "tree_cut_delay": 0.0,
    "tree_cut_levels": 1.0,
    "tree_cut_gap": 0.0,
    "spine_depth": 1.0,
    "spine_loss": 1.0,
}

# Calls are charged as on a slow machine, so that helpers arrive before a small auction is over.
CALL_SECONDS, SLOWDOWN = 0.002, 20
BUDGET_SECONDS = 0.8  # of such time, for all of a trial's searchers together


class Instalment(Struct):
    searchers: int
    strategy: Strategy
    seconds: float
    failures: float = 0.0
    order: Order = "auto"


class Trial(Struct):
    engine: str
    presolve: bool
    gap: float
    seed: int
    uses_debug_solution: bool
    workspace: dict[str, Any]
    search: dict[str, Any]
    instalments: list[Instalment]  # each goes on from the checkpoint of the one before
    patience: float = 1.0
    race: str = "settings"
    dive_slices: int = 0
    has_bad_mail: bool = False


class SlowPlugin(DebugWinnerDetermination):
    def estimate(self, state: Any, incumbent: float | None) -> Estimate:
        estimate = super().estimate(state, incumbent)
        estimate.cost = CALL_SECONDS + SLOWDOWN * (estimate.cost or 0.0)
        return estimate

    def choose_transform(self, records: Sequence[Record], rng: Random) -> int:
        return rng.randrange(len(records))  # a short run would never come to the last ones


class BadMailPlugin(SlowPlugin):
    """What searchers tell each other of the auction is lost, repeated, stale or garbled."""

    def __init__(self, tuning: Tuning, seed: int) -> None:
        super().__init__(tuning)
        self._rng = Random(seed)
        self._heard: defaultdict[str, list[bytes]] = defaultdict(list)

    def _as_delivered(self, kind: str, data: bytes) -> list[bytes]:
        self._heard[kind].append(data)
        stale, garbled = self._rng.choice(self._heard[kind]), self._garbled(data)
        return self._rng.choice(([data], [], [data, data], [data, stale], [garbled]))

    def _garbled(self, data: bytes) -> bytes:
        spoilt = bytearray(data)
        for _ in range(self._rng.choice((1, 1, 5)) if data else 0):
            spoilt[self._rng.randrange(len(data))] = self._rng.choice((0, 1, 2, 3, 127, 255))
        return bytes(spoilt[: self._rng.choice((len(data), self._rng.randint(0, len(data))))])

    def adopt_finding(self, root: RootState, finding: bytes) -> bool:
        if not self.topic_of(finding):  # a solved component is a proof
            return self._rng.random() < 0.7 and super().adopt_finding(root, finding)
        adopt = super().adopt_finding
        return sum(adopt(root, each) for each in self._as_delivered("root", finding)) > 0

    def merge_gossip(self, root: RootState, gossip: bytes, pass_on: bool) -> None:
        for each in self._as_delivered("gossip", gossip):
            super().merge_gossip(root, each, pass_on)

    def with_warm_start(self, state: State, start: bytes) -> State:
        return super().with_warm_start(state, self._rng.choice((start, b"", self._garbled(start))))


def random_trials(rng: Random) -> list[Trial]:
    """The first has the default options. Those with a debug solution come last, when the best
    allocation is known."""
    plain = Trial("auto", True, 0.0, 0, False, {}, {}, [Instalment(1, "auto", 2 * BUDGET_SECONDS)])
    engines = [rng.choice(list(ENGINES)), rng.choice(["tableau", "tableau", "auto"])]
    engines.append(rng.choice(["tableau", "sparse", "sparse", "clique", "glpk"]))
    return [plain, *(_random_trial(rng, e, debugs=at > 0) for at, e in enumerate(engines))]


def _random_trial(rng: Random, engine: str, debugs: bool) -> Trial:
    assert kernel
    workspace: dict[str, Any] = {
        "instruction_set": rng.choice(kernel.instruction_sets()),
        "slice_work": rng.choice((1, 100_000, 3_000_000, 40_000_000)),
        "tunables": _random_tunables(rng),
    }
    search: dict[str, Any] = {}
    names = [*kernel.TECHNIQUES, *kernel.SEPARATOR_NAMES, *kernel.HEURISTIC_NAMES]
    if rng.random() < 0.4:
        search["techniques"] = names = [name for name in names if rng.random() < 0.6]
    if rng.random() < 0.25:  # or they would find a small optimum before any pruning could lose it
        search["techniques"] = [name for name in names if name not in kernel.HEURISTIC_NAMES]
    if rng.random() < 0.3:
        search["rule"] = rng.choice(kernel.RULE_NAMES)
    if rng.random() < 0.15:
        search["memory"] = 0
    if rng.random() < 0.1:
        search["garbling"] = rng.getrandbits(60) + 1
    count = rng.choice((1, 1, 1, 3))
    return Trial(
        engine=engine,
        presolve=rng.random() < 0.7,
        gap=rng.choice((0.0, 0.0, 0.0, 0.0, 0.01, 0.2)),
        seed=rng.getrandbits(32),
        uses_debug_solution=debugs,
        workspace=workspace,
        search=search,
        instalments=[_random_instalment(rng, is_last=at == count - 1) for at in range(count)],
        patience=rng.choice((1.0, 0.01, 0.0)),
        race=rng.choice(("settings", "engines")),
        dive_slices=rng.choice((0, 0, 2, 100)),
        has_bad_mail=rng.random() < 0.3,
    )


def has_no_heuristics(trial: Trial) -> bool:
    assert kernel
    techniques = trial.search.get("techniques", kernel.HEURISTIC_NAMES)
    return set(techniques).isdisjoint(kernel.HEURISTIC_NAMES)


def _random_tunables(rng: Random) -> dict[str, float]:
    """No value in its range may change an answer."""
    assert kernel
    # With the usual values, a small auction would never sift or have a first-order start, and
    # would need no LP if it probes.
    tunables = {name: n for name, n in SMALL_AUCTION_TUNABLES.items() if rng.random() < 0.3}
    tunables |= LONG_SEARCH_TUNABLES if rng.random() < 0.4 else {}
    for name, (least, most) in kernel.tunable_ranges().items() if rng.random() < 0.2 else ():
        if rng.random() < 0.2:
            tunables[name] = rng.choice((least, most, rng.uniform(least, most)))
    return tunables


def _random_instalment(rng: Random, is_last: bool) -> Instalment:
    searchers = between(rng, 1, MOST_SEARCHERS)
    seconds = BUDGET_SECONDS / searchers * (1 if is_last else rng.uniform(0.02, 0.3))
    failures = rng.choice((0.0, 0.0, 0.0, 2 / seconds)) if searchers > 1 else 0.0
    strategy, order = rng.choice(_STRATEGIES), rng.choice(_ORDERS)
    return Instalment(searchers, strategy, seconds, min(failures, 50), order)


def run_trial(auction: Auction, trial: Trial, known: dict[int, int] | None) -> Iterator[Result]:
    """A result for each instalment. `known` is the best allocation so far, if any."""
    options = ENGINES[trial.engine] | {
        "presolve": "on" if trial.presolve else "off",
        "race": trial.race,
    }
    if trial.uses_debug_solution and known is not None:
        options[OPTION] = ",".join(f"{auction.id_of(bid)}x{n}" for bid, n in known.items())
    tuning, data = Tuning(trial.workspace, trial.search, trial.patience), auction.file()[0]
    plugin = BadMailPlugin(tuning, trial.seed) if trial.has_bad_mail else SlowPlugin(tuning)
    plugin.dive_slices = trial.dive_slices
    with tempfile.TemporaryDirectory() as folder:
        for instalment in trial.instalments:
            result = nagnet.solve(
                plugin,
                data,
                options=options,
                gap=trial.gap,
                seed=trial.seed,
                simulate=Simulation(instalment.searchers, failures=instalment.failures),
                strategy=instalment.strategy,
                order=instalment.order,
                time_limit=instalment.seconds,
                stats=True,
                checkpoint=Path(folder, "saved") if len(trial.instalments) > 1 else None,
            )
            yield result
            if result.status != "time-limit":
                return
