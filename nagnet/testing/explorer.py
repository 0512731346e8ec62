"""Walks a plugin's tree slowly and suspiciously."""

from collections.abc import Callable
from heapq import heappop, heappush
from itertools import count, islice
from math import inf
from random import Random
from time import monotonic
from typing import Any, NamedTuple

from nagnet.faults import plugin_traceback
from nagnet.problem import Estimate, Problem
from nagnet.search import messages, plain_data
from nagnet.search.dominance import DominanceTable, key_and_rank_of
from nagnet.search.hooks import check_estimate, decisions
from nagnet.search.incumbent import Incumbent, InvalidSolutionError
from nagnet.search.left_open import as_branches, paths_of
from nagnet.search.messages import Path
from nagnet.testing.findings import (
    FaultError,
    OpenPath,
    OutOfBudgetError,
    brief,
    calling,
    plain_path,
)

MOST_CHILDREN = 2000
PROBE_BELOW_DEAD = 60  # nodes to try below a state that claims to have no solutions
_ELSEWHERE = "\n(If that solution came from outside the subtree, report it with elsewhere=True.)"

Reordering = tuple[int, int]  # a transform's index, and its seed


class Visit(NamedTuple):
    """What the estimates of one state came to. All numbers are scores."""

    bound: float
    inside: float  # the best solution that was said to lie below it
    anywhere: float
    solution: Any
    total: Any = 0  # what it adds to a count


class SubtreeResult(NamedTuple):
    """What a search of one subtree came to."""

    inside: float
    anywhere: float
    path: Path  # to the best solution inside
    total: Any = 0  # of a count

    def misses(self, other: "SubtreeResult") -> bool:
        return exceeds(other.inside, self.anywhere) or other.total > self.total


def exceeds(score: float, limit: float) -> bool:
    """By more than floating-point sums differ."""
    exact = (isinstance(score, int) and isinstance(limit, int)) or abs(score) == inf
    return score > limit + (0 if exact else 1e-9 * max(1, abs(score)))


def first_children(problem: Problem[Any, Any], state: Any) -> list[Any]:
    return list(islice(decisions(problem.select(state)), MOST_CHILDREN))


def replayed(problem: Problem[Any, Any], state: Any, path: Path) -> Any:
    """As a helper gets there: by `apply` alone, on decisions that have crossed the wire."""
    for depth, decision in enumerate(path, 1):
        try:
            state = problem.apply(state, _sent(decision))
        except Exception as error:
            detail = "It cannot be sent and then applied with no `estimate` or `select` before:"
            cause = plugin_traceback(error)
            raise FaultError("replay", path[:depth], f"{detail}\n{cause}") from error
    return state


def daring_of(sample: int) -> float:
    """How often it departs from the plugin's own order."""
    return (0.05, 1, 0.1, 0.5, 0.25)[sample % 5] if sample else 0


class Explorer:
    """One pass from a fresh root, within a budget of nodes and of time."""

    def __init__(
        self, problem: Problem[Any, Any], instance: Any, nodes: int, seconds: float
    ) -> None:
        self._problem = problem
        self._instance = instance
        self._incumbent = Incumbent(problem, instance)
        self._sign = self._incumbent.sign
        self._nodes_left = nodes
        with calling(()):
            self.root = problem.root(instance)
        self._seconds = seconds
        self._deadline = monotonic() + 10 * seconds  # a first node is often far the slowest
        self.hides_incumbent = False
        self.selects_at: Path | None = None  # where it asks `select`, whatever was left open
        self.has_left_open = False
        self._left_open: list[OpenPath] | None = None  # by the node that was visited last
        self.nodes = self.solutions = 0
        self.silent_leaf: Path | None = None  # one that has no solution, and does not say so
        self._has_seen_estimate = False
        self._has_every_child = True
        self._has_no_values = problem.goal in ("first", "count")
        self.ends: list[tuple[float, Path]] = []  # where `roam` found solutions or turned back

    def found(self, result: SubtreeResult) -> str:
        is_count = self._problem.goal == "count"
        return f"a count of {result.total}" if is_count else self.shown(result.anywhere)

    def shown(self, score: float) -> str:
        if score == -inf:
            return "no solution"
        return "a solution" if self._has_no_values else f"the value {self._sign * score}"

    def visit(self, state: Any, path: Path, to_beat: float | None = None) -> Visit:
        if (nodes_left := self._nodes_left - 1) < 0:
            raise OutOfBudgetError
        self._nodes_left, self.nodes = nodes_left, self.nodes + 1
        bound, inside, anywhere, best = inf, -inf, -inf, None
        total: Any = 0
        while True:
            if monotonic() > self._deadline:
                raise OutOfBudgetError
            known = max(anywhere, -inf if to_beat is None else to_beat)
            hidden = to_beat is None or known == -inf or self.hides_incumbent or self._has_no_values
            given = None if hidden else self._sign * known
            with calling(path):
                reply = self._problem.estimate(state, given)
                self._has_seen_estimate |= isinstance(reply, Estimate)
                reply = reply if isinstance(reply, Estimate) else Estimate(reply)
                check_estimate(reply)
                if reply.bound is not None:
                    bound = min(bound, self._sign * reply.bound)
                    plain_data.encode(bound)
                if self._note_left_open(reply, path):
                    reply = Estimate(reply.bound)  # its children will come to all of that again
            total += reply.count if self._problem.goal == "count" else 0
            if self._has_no_values and bound > -inf:
                bound = inf  # all that matters is whether there is a solution
            if reply.solution is not None:
                value = self._price(reply.solution, path)
                score = 0 if self._has_no_values else self._sign * value
                total += value * (self._problem.goal == "count" and not reply.elsewhere)
                if score > anywhere:
                    anywhere, best = score, reply.solution
                if not (reply.elsewhere and path):
                    inside = max(inside, score)
            if not reply.unfinished or (to_beat is not None and bound <= max(known, anywhere)):
                if self.nodes == 1:
                    self._deadline = monotonic() + self._seconds
                return Visit(bound, inside, anywhere, best, total)

    def _note_left_open(self, reply: Estimate, path: Path) -> bool:
        """Returns whether it is to be passed over."""
        self._left_open = None
        if reply.left_open is None or reply.unfinished:
            return False
        self.has_left_open = True
        if path != self.selects_at:
            self._left_open = list(map(OpenPath, paths_of(as_branches(reply.left_open))))
        return path == self.selects_at

    def visit_twice(self, state: Any, path: Path) -> Visit:
        """As happens when a search is aborted, and its subtree comes to the same searcher again."""
        first, left_open = self.visit(state, path), self._left_open
        again, self._left_open = self.visit(self.replay(path), path), left_open
        return first._replace(bound=min(first.bound, max(again.bound, again.anywhere)))

    def choices(self, state: Any, path: Path) -> list[Any]:
        """Follows `visit` on that state. A path that it left open counts as one decision."""
        if self._left_open is not None:
            return list(self._left_open)
        with calling(path):
            try:
                children = first_children(self._problem, state)
            except NotImplementedError:
                if path == self.selects_at:  # a run would not have asked
                    raise OutOfBudgetError from None
                raise
            self._has_every_child &= len(children) < MOST_CHILDREN
            return [d for d in children if self._problem.feasible(state, d)]

    def child(self, state: Any, path: Path) -> Any:
        with calling(path):
            for decision in plain_path(path[-1:]):
                state = self._problem.apply(state, decision)
            return state

    def replay(self, path: Path) -> Any:
        return replayed(self._problem, self.root, plain_path(path))

    def reorder(self, state: Any, path: Path, reordering: Reordering | None) -> Any:
        if reordering is None:
            return state
        try:
            reordered = self._problem.transforms()[reordering[0]](state, Random(reordering[1]))
        except Exception as error:
            raise FaultError("exception", path, plugin_traceback(error)) from error
        if reordered is None and state is not None:
            detail = f"Transform {reordering[0]} returns None. It must return the reordered state."
            raise FaultError("transform", path, detail)
        return reordered

    def follow(self, state: Any, path: Path) -> tuple[Any, float] | None:
        """As a master gets there, with the best score seen on the way. None if it would not."""
        seen = -inf
        for depth, decision in enumerate(path):
            seen = max(seen, self.visit(state, path[:depth]).anywhere)
            if decision not in self.choices(state, path[:depth]):
                return None
            state = self.child(state, path[: depth + 1])
        return state, seen

    def search(
        self, state: Any, path: Path, to_beat: float = -inf, table: DominanceTable | None = None
    ) -> SubtreeResult:
        """Branch and bound, as a searcher does it."""
        inside, anywhere, where, total = -inf, -inf, path, 0
        stack: list[tuple[Any, Path | None, float]] = [(state, path, inf)]
        while stack and not (self._problem.goal == "first" and anywhere > -inf):
            state, at, bound = stack.pop()
            if at is None and table:  # all below the state with this key and rank is closed
                table.note_closed(state, bound)
            if at is None or bound <= max(to_beat, anywhere):
                continue
            state = self.child(state, at) if len(at) > len(path) else state
            with calling(at):
                if table and (pair := self._problem.key_and_rank(state)) is not None:
                    key, rank = key_and_rank_of(pair, self._sign)
                    if table.dominates(key, rank):
                        continue
                    stack.append((key, None, rank))
            visit = self.visit(state, at, max(to_beat, anywhere))
            anywhere, bound = max(anywhere, visit.anywhere), min(bound, visit.bound)
            total += visit.total
            if visit.inside > inside:
                inside, where = visit.inside, at
            if bound > max(to_beat, anywhere):
                stack += [(state, (*at, d), bound) for d in reversed(self.choices(state, at))]
        if not self._has_every_child:
            raise OutOfBudgetError
        return SubtreeResult(inside, anywhere, where, total)

    def scores_below(self, state: Any, path: Path) -> dict[float, Path]:
        """Of every solution, with no pruning. Each comes with a path to one."""
        scores, stack = {}, [(state, path)]
        while stack:
            state, at = stack.pop()
            if (visit := self.visit(state, at)).inside > -inf:
                scores[visit.inside] = at
            paths = [(*at, decision) for decision in self.choices(state, at) if visit.bound > -inf]
            stack += [(self.child(state, below), below) for below in paths]
        return scores

    def roam(
        self, state: Any, pick: Callable[[list[Any], int], list[Any]], twice: bool = False
    ) -> None:
        """Enumerates with no incumbent and no pruning, holding each solution against every bound
        above it."""
        above: list[Visit] = []
        stack: list[tuple[Any, Path]] = [(state, ())]
        doubted, probes = inf, 0  # the depth of a state below which a searcher would never go
        while stack:
            state, path = stack.pop()
            del above[len(path) :]
            if len(path) <= doubted:
                doubted = inf
            elif (probes := probes + 1) > PROBE_BELOW_DEAD:
                continue
            try:
                state = self.child(state, path) if path else state
                visit = (self.visit_twice if twice else self.visit)(state, path)
                self.hold_against(above, visit, path)
                if path:  # wherever a solution came from, it lies below the root
                    self.hold_against(above[:1], visit._replace(inside=visit.anywhere), path)
                self.solutions += visit.anywhere > -inf
                above.append(visit)
                if doubted == inf and visit.bound <= visit.anywhere:
                    doubted, probes = len(path), 0
                choices = self.choices(state, path)
            except FaultError as error:
                if doubted == inf or error.fault.kind == "bound":
                    raise
                continue
            if not choices and visit.bound > -inf == visit.anywhere and doubted == inf:
                self._note_dead_end(state, visit, path)
            if len(path) <= doubted and (visit.inside > -inf or not choices or doubted < inf):
                self.ends.append((visit.inside, path))
            stack += [(state, (*path, decision)) for decision in reversed(pick(choices, len(path)))]

    def roam_best_first(self) -> None:
        """Comes to the best solutions, which are the ones that a bound slightly off would lose."""
        waiting: list[tuple[float, int, Any, Path, list[Visit]]] = [(0, 0, self.root, (), [])]
        newest_first = count(-1, -1)
        while waiting:
            _, _, state, path, above = heappop(waiting)
            state = self.child(state, path) if path else state
            self.hold_against(above, visit := self.visit(state, path), path)
            self.solutions += visit.anywhere > -inf
            for decision in reversed(
                self.choices(state, path) if visit.bound > visit.anywhere else ()
            ):
                heappush(
                    waiting,
                    (-visit.bound, next(newest_first), state, (*path, decision), [*above, visit]),
                )

    def _note_dead_end(self, state: Any, visit: Visit, path: Path) -> None:
        looks_complete = visit.bound < inf or not self._has_seen_estimate
        if (
            looks_complete
            and self._problem.goal != "count"
            and self._left_open is None
            and not first_children(self._problem, state)
        ):
            self.silent_leaf = path

    def hold_against(self, above: list[Visit], visit: Visit, path: Path) -> None:
        for depth, ancestor in enumerate(above):
            if exceeds(visit.inside, max(ancestor.bound, ancestor.anywhere)):
                error = FaultError(
                    "bound",
                    path[:depth],
                    f"`estimate` gives the bound {self._sign * ancestor.bound} there, but the "
                    f"further decisions {list(plain_path(path[depth:]))!r}\nlead to "
                    f"{brief(visit.solution)}, with {self.shown(visit.inside)}, and the goal is "
                    f"{self._problem.goal!r}." + (_ELSEWHERE if depth > 0 else ""),
                )
                error.witness, error.score = path, visit.inside
                raise error

    def _price(self, solution: Any, path: Path) -> Any:
        for sent in (False, True):
            try:
                value = self._incumbent.price(_sent(solution) if sent else solution)
            except (InvalidSolutionError, TypeError, OverflowError) as error:
                how = ", once it is sent as plain data, with its lists as tuples" if sent else ""
                detail = f"`estimate` reports {brief(solution)} there, which fails{how}: {error}"
                raise FaultError("solution", path, detail) from error
        return value


def _sent(data: Any) -> Any:
    payload = messages.encode(messages.Found(plain_data.tagged(data)))
    return plain_data.untagged(getattr(messages.decode(payload), "solution", None))
