"""The checks themselves. Bounds come first, since the comparisons after them prune by bounds."""

import contextlib
from collections.abc import Callable
from copy import deepcopy
from functools import partial
from math import inf
from random import Random
from time import monotonic
from typing import Any

from nagnet.plugin_objects import CopyError
from nagnet.search.dominance import DominanceTable
from nagnet.search.messages import Path
from nagnet.search.tracking_walk import has_dominance
from nagnet.testing.diagnosis import blamed, changed_by_apply
from nagnet.testing.explorer import Explorer, Reordering, SubtreeResult, daring_of, exceeds
from nagnet.testing.findings import (
    OUT_OF_TIME,
    Fault,
    FaultError,
    Kind,
    OutOfBudgetError,
    noting_faults,
    plain_path,
)
from nagnet.testing.loads import loaded_twice, second_process_of
from nagnet.testing.ranked_states import ADVICE, RankedStates
from nagnet.testing.second_process import SecondProcess
from nagnet.testing.spelling import misspelt_names
from nagnet.testing.subject import Subject

SUBTREE_NODES = 300
FURTHER_REORDERINGS = 6  # that are tried before a transform is blamed

_SETS_OFF: dict[Kind, tuple[Kind, ...]] = {
    "memory": ("bound", "transform", "replay", "select"),
    "bound": ("transform", "replay", "select", "dominance"),
    "select": ("transform", "replay", "dominance"),
    "transform": ("replay",),
}
_OR_A_BOUND = "\nIf the transform is right, a wrong bound has lost a solution in one of the orders."
_OR_THE_COUNT = "\nIf the paths are right, `count` must sum each solution but the one reported."
_SILENT_LEAF = """\
`select` gives nothing there, and no solution was reported anywhere.
At a leaf, return Estimate(bound, solution=...): a bare number is only a bound.
If this is a dead end, return the worst bound there, or check an input that has a solution."""


class Inspection:
    def __init__(self, subject: Subject, seed: int, seconds: float) -> None:
        self._misspellings = misspelt_names(subject.problem)
        self._subject = subject.for_check()
        self._problem = self._subject.problem
        self._uses_dominance = has_dominance(self._problem) and self._problem.goal != "count"
        self._rivals = RankedStates(self._problem)
        self._silent_leaf: Path | None = None
        self._rng = Random(seed)
        self._seconds = seconds
        self._instance: Any = None
        self._second_process: SecondProcess | None = None
        self._faults: dict[Kind, Fault] = {}
        self._routes: list[tuple[Path, Reordering | None]] = []  # each as `roam` took it
        self._nodes = self._solutions = self._subtrees = 0
        self._is_cut_short = False
        self._caveat = ""

    def run(self, samples: int) -> list[Fault]:
        try:
            self._check_load()
            if not self._faults and (fault := changed_by_apply(self._fresh_explorer)):
                self._faults[fault.kind] = fault
            stages = (
                (0.4, self._sample_bounds, samples),
                (0.0, self._sample_best_first, 1),
                (0.5, self._sample_comparisons, samples),
                (0.2, self._sample_dominance, samples if self._uses_dominance else 0),
            )
            for share, sample, count in stages:
                deadline, stopped = monotonic() + share * self._seconds, bool(self._faults)
                for number in range(count):
                    if stopped or (number and monotonic() > deadline):
                        self._is_cut_short = True
                        break
                    with noting_faults(self._faults):
                        sample(number)
        finally:
            if self._second_process:
                self._second_process.close()
        # One mistake sets off the checks that come after it.
        misled = {kind for cause in self._faults for kind in _SETS_OFF.get(cause, ())}
        faults = [fault for kind, fault in self._faults.items() if kind not in misled]
        if self._silent_leaf is not None and not (faults or self._solutions):
            faults.append(Fault("leaf", self._silent_leaf, _SILENT_LEAF))
        return faults + self._misspellings

    def coverage(self) -> str:
        thin = "" if self._subtrees else " That shows little: try a smaller input."
        if not self._solutions:
            thin = (
                "\nNo solution was seen, so that shows little. If this input has one, make sure "
                "that a leaf returns Estimate(solution=...), or try a smaller input."
            )
        return (
            f"No fault found. Bounds were held against {self._solutions:,} solutions in "
            f"{self._nodes:,} nodes, and {self._subtrees:,} subtrees were transformed and replayed."
            f"{thin}{self._caveat}{OUT_OF_TIME * self._is_cut_short}"
        )

    def _blamed(self, error: FaultError, reordering: Reordering | None) -> FaultError:
        has_witness = error.score is not None or error.fault.kind in ("solution", "exception")
        if "memory" in self._faults or not has_witness:
            return error
        return FaultError(*blamed(error, reordering, self._subject, self._fresh_explorer))

    def _fresh_explorer(self) -> Explorer:
        """On an instance of its own, which nothing has changed and which it may change."""
        try:
            instance = (
                self._subject.load() if self._subject.data is not None else deepcopy(self._instance)
            )
        except TypeError:
            instance = self._instance
        return Explorer(self._problem, instance, *self._budget(3))

    def _explorer(self, generosity: int = 1) -> Explorer:
        return Explorer(self._problem, self._instance, *self._budget(generosity))

    def _budget(self, generosity: int) -> tuple[int, float]:
        return generosity * SUBTREE_NODES, generosity * self._seconds / 30

    def _check_load(self) -> None:
        with noting_faults(self._faults):
            self._instance = loaded_twice(self._subject)
            try:
                self._second_process = second_process_of(self._subject, self._instance)
            except CopyError as error:
                self._caveat = f" No second process could be given the plugin ({error})."

    def _reordering(self) -> Reordering:
        return self._rng.randrange(len(self._problem.transforms())), self._rng.getrandbits(32)

    def _sample_best_first(self, number: int) -> None:
        explorer = self._explorer(3)
        try:
            explorer.roam_best_first()
        except FaultError as error:
            raise self._blamed(error, None) from None
        finally:
            self._nodes += explorer.nodes
            self._solutions += explorer.solutions

    def _sample_bounds(self, number: int) -> None:
        def pick(choices: list[Any], depth: int) -> list[Any]:
            if self._rng.random() < daring:
                self._rng.shuffle(choices)
            return choices if depth < wide_above or self._rng.random() < 0.2 else choices[:1]

        # The plugin's own order leads to its good solutions, and a random one to everything else.
        daring = daring_of(number)
        # Depth first, the budget goes on one corner; so some samples fan out high up and then dive.
        wide_above = 1 + number // 3 % 5 if number % 3 == 1 else inf
        explorer, reordering = self._explorer(), self._reordering() if number % 2 else None
        try:
            root = explorer.reorder(explorer.root, (), reordering)
            explorer.roam(root, pick, twice=number % 4 == 0)
        except FaultError as error:
            raise self._blamed(error, reordering) from None
        finally:
            if explorer.silent_leaf is not None and not reordering:
                self._silent_leaf = explorer.silent_leaf
            self._nodes += explorer.nodes
            self._solutions += explorer.solutions
            _, path = max(explorer.ends, key=lambda end: (end[0], len(end[1])), default=(0, ()))
            self._routes.append((path, reordering))

    def _sample_comparisons(self, number: int) -> None:
        """Climbs from the end of a route for as long as the subtrees stay small."""
        path, reordering = self._routes[number % len(self._routes)]
        depth, stride = len(path), 1 + number // len(self._routes)
        while True:
            try:
                self._compare(path[:depth], reordering)
            except FaultError as error:
                for shorter in range(0 if error.fault.kind == "select" else depth):
                    with contextlib.suppress(OutOfBudgetError):
                        self._compare(path[:shorter], reordering)
                raise
            if not depth:
                return
            depth, stride = max(0, depth - stride), 2 * stride

    def _compare(self, path: Path, route: Reordering | None) -> None:
        """Searches one subtree in each way that a run might come to it."""
        explorer = self._explorer()
        plain = explorer.search(explorer.replay(path), path)
        agree = partial(self._agree, explorer, path, plain)
        self._subtrees += 1
        if plain.inside > -inf and self._problem.goal in ("max", "min"):
            self._check_narrow_win(path, plain)
        agree("replay", "when it is replayed again", lambda e: e.search(e.replay(path), path))
        for index in range(len(self._problem.transforms())):
            reordering = index, self._rng.getrandbits(32)
            how = f"after transform {index} with the seed {reordering[1]}"
            try:
                agree("transform", how, partial(_search_reordered, path, reordering))
            except FaultError as error:
                if error.fault.kind == "transform":
                    self._blame_select(path, index)
                raise self._blamed(error, reordering) from None
        if self._uses_dominance:
            self._check_dominance(path, plain)
        if explorer.has_left_open:
            self._check_left_open(path, plain)
        how = "when it is reached by `estimate` and `select`"
        if route:
            how += " after a transform"
        agree("replay", how, partial(_search_as_master, path, route))
        if second_process := self._second_process:
            agree(
                "replay",
                "in another process",
                lambda _: second_process.search(path, *self._budget(3)),
            )

    def _agree(
        self,
        explorer: Explorer,
        path: Path,
        plain: SubtreeResult,
        kind: Kind,
        how: str,
        search: Callable[[Explorer], SubtreeResult],
    ) -> None:
        with contextlib.suppress(OutOfBudgetError):
            other = search(self._explorer(3))
            if plain.misses(other) or other.misses(plain):
                if self._problem.goal != "count":
                    self._blame_incumbent(path, max(plain.inside, other.inside), search)
                found = [explorer.found(findings) for findings in (plain, other)]
                detail = f"Reached by `apply` alone, a search from there finds {found[0]}."
                detail += f"\nBut it finds {found[1]} {how}."
                raise FaultError(kind, path, detail + _OR_A_BOUND * (kind == "transform"))

    def _blame_select(self, path: Path, index: int) -> None:
        """A transform has changed what a search finds. It is not at fault if it only brings out a
        solution that `apply` alone leads to too, and that the tree lacks with no transform."""
        with contextlib.suppress(OutOfBudgetError):
            explorer = self._explorer(3)
            own = explorer.scores_below(explorer.replay(path), path)
            for _ in range(FURTHER_REORDERINGS):
                explorer, seed = self._explorer(4), self._rng.getrandbits(32)
                try:
                    state = explorer.reorder(explorer.replay(path), path, (index, seed))
                    found = explorer.scores_below(state, path)
                    lacking = max(found.keys() - own.keys(), default=None)
                    if (
                        lacking is None
                        or explorer.visit(explorer.replay(at := found[lacking]), at).inside
                        != lacking
                    ):
                        continue
                except FaultError:
                    continue
                raise FaultError(
                    "select",
                    path,
                    f"The further decisions {list(plain_path(at[len(path) :]))!r} lead to "
                    f"{explorer.shown(lacking)}.\n"
                    "They are offered after a transform, but with none no decisions lead to that.",
                )

    def _check_dominance(self, path: Path, plain: SubtreeResult) -> None:
        for reordering in (None, self._reordering()):
            with contextlib.suppress(OutOfBudgetError):
                explorer = self._explorer(3)
                state = explorer.reorder(explorer.replay(path), path, reordering)
                if (found := explorer.search(state, path, table=DominanceTable())).misses(plain):
                    raise FaultError(
                        "dominance",
                        path,
                        f"The search from there finds {explorer.found(plain)}, but with dominance "
                        f"{explorer.found(found)}.\n{ADVICE}",
                    )

    def _check_left_open(self, path: Path, plain: SubtreeResult) -> None:
        with contextlib.suppress(OutOfBudgetError):
            explorer = self._explorer(10)
            explorer.selects_at = path
            if plain.misses(found := explorer.search(explorer.replay(path), path)):
                raise FaultError(
                    "left_open",
                    path,
                    f"With the paths that `estimate` leaves open, the search from there finds "
                    f"{explorer.found(plain)}.\nThrough the children that `select` gives, it finds "
                    f"{explorer.found(found)}." + _OR_THE_COUNT * (self._problem.goal == "count"),
                )

    def _sample_dominance(self, number: int) -> None:
        """Two states with one key may lie far apart, so this pairs those of all the samples."""
        self._rivals.sample(self._explorer(), self._rng, lambda: self._explorer(3))

    def _blame_incumbent(
        self, path: Path, best: float, search: Callable[[Explorer], SubtreeResult]
    ) -> None:
        """Two searches differ. If they agree when told no incumbent, the bounds are at fault."""
        one, other = self._explorer(10), self._explorer(10)
        one.hides_incumbent = other.hides_incumbent = True
        with contextlib.suppress(OutOfBudgetError):
            found = one.search(one.replay(path), path).anywhere, search(other).anywhere
            if not exceeds(best, min(found)):
                detail = f"The search below there finds {one.shown(best)} when `estimate` is given"
                raise FaultError(
                    "bound", path, f"{detail} no incumbent,\nbut can miss it with one."
                )

    def _check_narrow_win(self, path: Path, plain: SubtreeResult) -> None:
        """A bound that goes by the incumbent must still let a slightly better solution through."""
        best = plain.inside
        to_beat = best - (1 if isinstance(best, int) else 1e-6 * max(1, abs(best)))
        with contextlib.suppress(OutOfBudgetError):
            explorer = self._explorer(3)
            found = explorer.search(explorer.replay(path), path, to_beat).anywhere
            if exceeds(best, found):
                raise FaultError(
                    "bound",
                    path,
                    f"Given an incumbent with {explorer.shown(to_beat)}, the search below there "
                    f"misses {explorer.shown(best)},\nwhich the further decisions "
                    f"{list(plain_path(plain.path[len(path) :]))!r} lead to.",
                )


def _search_reordered(path: Path, reordering: Reordering, explorer: Explorer) -> SubtreeResult:
    return explorer.search(explorer.reorder(explorer.replay(path), path, reordering), path)


def _search_as_master(path: Path, route: Reordering | None, explorer: Explorer) -> SubtreeResult:
    reached = explorer.follow(explorer.reorder(explorer.root, (), route), path)
    if reached is None:
        raise OutOfBudgetError  # `select` chose otherwise this time, as it is free to
    state, seen_on_the_way = reached
    findings = explorer.search(state, path)
    # A state may have dropped whatever does not beat a solution reported above it.
    if seen_on_the_way > findings.anywhere:
        return findings._replace(anywhere=seen_on_the_way)
    return findings
