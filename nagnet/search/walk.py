"""Depth-first branch and bound on an explicit stack."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import chain, islice, pairwise
from math import inf
from typing import Any, NamedTuple

from msgspec import Struct
from msgspec.structs import astuple, replace

from nagnet.optional_hooks import Ancestor
from nagnet.problem import Estimate, Problem
from nagnet.search.children import BATCH, UndrawnChildren, split_off_later
from nagnet.search.dominance import DominanceTable
from nagnet.search.frontier import Step
from nagnet.search.hooks import check_estimate, decisions, is_default, state_from, transformed
from nagnet.search.incumbent import Incumbent
from nagnet.search.left_open import Branch, as_branches, paths_of
from nagnet.search.listing import Listing
from nagnet.search.messages import ForkCounts, ForkSample, Path, Piece, Proof, Total, WorkEstimate
from nagnet.search.plain_data import tagged, untagged
from nagnet.search.shares import Shares

# Past this size when unpacked, about 700 levels deep, one piece of a frontier covers the rest.
MOST_FRONTIER_DECISIONS = 300_000
PIECE_DECISIONS = 30  # what a piece weighs beside its path
MOST_WARM_START_BYTES = 1 << 20

_LISTED = (list, tuple)


class Frame(Struct, eq=False):
    """A node on the way to the current one."""

    state: Any
    decision: Any  # the one that led here
    branch: int  # its index among the parent's children
    bound: float
    started_at: int  # in the walk's nodes
    forks: int  # on the way here from the root
    children: Sequence[Any] = ()
    taken: int = 0  # children entered, lent or found infeasible
    entered_offset: int = 0  # with `taken`, the children that were not lent
    undrawn: UndrawnChildren | None = None  # while it has any, some of `children` are not taken
    later: Any = None  # the decision that leaves only its later children, until those are drawn
    is_whole: bool = True  # no part of its subtree has left this walk
    nodes_in_first: int = 0  # below its first child, once that is closed
    notes: Any = None  # a subclass's


class Reproduction(NamedTuple):
    """How to get to a node again."""

    path: Path
    seed: int | None = None
    transform: int = 0
    transform_at: int = 0  # after this many decisions
    incumbent: float | None = None
    has_no_state: bool = False  # the plugin gave None for it


class Waiting(NamedTuple):
    """A node that has been taken out of a walk, with what spares it a replay."""

    piece: Piece
    state: Any
    transform_at: int


class ReplayCounts:
    """What it has taken to get to the start of each piece. The clock is for this count alone."""

    def __init__(self) -> None:
        self.clock: Callable[[], float] = lambda: 0.0
        self.pieces = self.decisions = 0
        self.seconds = 0.0

    def count(self, decisions: int, began: float) -> None:
        self.pieces += 1
        self.decisions += decisions
        self.seconds += self.clock() - began


class Walk:
    """Searches one piece at a time.

    Between calls the top of the stack is a node that has yet to be estimated. Since that node is
    never given away, a searcher that holds work always makes progress.
    """

    def __init__(self, problem: Problem[Any, Any], root: Any, incumbent: Incumbent) -> None:
        self._problem = problem
        self._root = root
        self._incumbent = incumbent
        self._piece = Piece()
        self._seed: int | None = None
        self._transform = self._transform_at = 0
        self._spent = 0  # so many frames from the top are known to have no child waiting
        self.stack: list[Frame] = []
        # Only a warm start needs the state of a child that leaves, unless an agenda says otherwise.
        self.detaches_states = not is_default(problem.warm_start_for, Problem.warm_start_for)
        self.nodes = 0
        self.improved = False  # set on each new incumbent, for the caller to reset
        self.replays = ReplayCounts()
        self.activity = ""  # that the last estimate named
        self.set_aside: Callable[[list[Waiting]], None] = lambda nodes: None  # an agenda's
        # These five are for tracking_walk.py.
        self.listing = Listing()
        self.table: DominanceTable | None = None
        self.total: Total = 0
        self.threshold: float = -inf
        self.deferred: float = -inf  # the best bound under the threshold
        self.shares = Shares()
        self._nodes_in_firsts = self._nodes_in_laters = 0

    @property
    def depth(self) -> int:
        return len(self._piece.path) + len(self.stack)

    def start(self, piece: Piece, seed: int | None, transform: int = 0) -> None:
        path, later = split_off_later(piece.path)
        seed = None if later else seed  # which children are the later ones depends on their order
        self._seed, self._transform = seed, transform
        state, began = self._root, self.replays.clock()
        for decision in path:
            state = self._problem.apply(state, untagged(decision))
        if piece.warm_start:
            warm = self._problem.with_warm_start(state, piece.warm_start)
            state = state_from("with_warm_start", warm, state)
        if seed is not None:
            state = transformed(self._problem, state, transform, seed)
        self.replays.count(len(piece.path), began)
        self.go_on_from(Waiting(Piece(path, piece.bound, piece.place), state, len(path)))
        self.stack[0].later, self.stack[0].is_whole = later, not later

    def warm(self, piece: Piece, state: Any) -> Piece:
        """That piece as it is to leave this searcher. Its state may be None."""
        start = None if state is None else self._problem.warm_start_for(state)
        if start and not isinstance(start, bytes):
            raise TypeError(f"warm_start_for must give bytes, not {type(start).__name__}")
        is_worth_sending = start and len(start) <= MOST_WARM_START_BYTES
        return replace(piece, warm_start=start) if is_worth_sending else piece

    def go_on_from(self, node: Waiting) -> None:
        self._piece, self._transform_at, self._spent = node.piece, node.transform_at, 0
        forks = node.piece.place.firsts + node.piece.place.laters
        self.stack = [Frame(node.state, None, 0, node.piece.bound, self.nodes, forks)]

    def deepen_to(self, threshold: float) -> None:
        """What was closed under another threshold is open under this one."""
        if threshold != self.threshold:
            self.threshold, self.deferred = threshold, -inf
            if self.table:
                self.table.clear()

    def trail(self) -> Reproduction:
        """The way to the node that the plugin was last asked about."""
        path = untagged(self._path_to(len(self.stack)))
        top = self.stack[-1] if self.stack else None
        if top and top.taken:
            path += (top.children[top.taken - 1],)
        has_no_state = bool(top and top.state is None and not top.taken)
        reordering = self._seed, self._transform, self._transform_at
        return Reproduction(path, *reordering, self._incumbent.to_beat, has_no_state)

    def advance(self, keep_going: Callable[[], bool]) -> None:
        """Estimates at least one node, then more while `keep_going` and any are left."""
        stack, incumbent = self.stack, self._incumbent
        estimate, select, sign = self._problem.estimate, self._problem.select, incumbent.sign
        while stack:
            frame = stack[-1]
            selects = True
            if frame.bound > incumbent.cutoff:
                result = estimate(frame.state, incumbent.to_beat)
                bound: float | None
                try:
                    if isinstance(result, Estimate):
                        self.nodes += result.nodes
                        bound, self.activity = result.bound, result.activity
                        selects = result.left_open is None and not result.unfinished
                        if result.solution is not None and incumbent.offer(result.solution):
                            self.improved = True
                    else:
                        self.nodes += 1
                        bound = result
                    if bound is not None and sign * bound < frame.bound:
                        frame.bound = sign * bound
                except (TypeError, ValueError):
                    check_estimate(result)
                    raise
            if frame.bound <= incumbent.cutoff:
                self._move_on()
            elif selects:
                children = select(frame.state)
                if type(children) in _LISTED and frame.later is None:
                    frame.children = tuple(children)
                else:
                    self._draw_first(frame, children)
                self._move_on()
            elif isinstance(result, Estimate) and not result.unfinished:
                self._expand(frame, result.left_open)
                self._move_on()
            if self.improved or not keep_going():
                return

    def _expand(self, frame: Frame, left_open: Iterable[Sequence[Any]] | None) -> None:
        # A call searches the whole of its state, which will not do if only later children are left.
        if left_open is None or frame.later:
            self._draw_first(frame, self._problem.select(frame.state))
        else:
            self._take_up(frame, left_open)

    def _take_up(self, frame: Frame, left_open: Iterable[Sequence[Any]]) -> None:
        """Stands as if it had searched what a call of the plugin has, and were to go on from there.

        A stack can hold one child of each node that is searched in part. The open paths below any
        other are set aside.
        """
        branches, first_depth = as_branches(left_open), len(self.stack) - 1
        while branches:
            (decision, below), *others = branches
            frame.children = (decision, *[other.decision for other in others if not other.below])
            self._set_aside_paths([other for other in others if other.below])
            if not below:
                break
            state, forks = self._problem.apply(frame.state, decision), frame.forks + bool(others)
            frame.taken, self._spent = 1, min(self._spent, len(self.stack) - 1)
            frame = Frame(state, decision, 0, frame.bound, self.nodes, forks)
            branches = list(below.values())
            self.stack.append(frame)
        if self._incumbent.counts and len(self.stack) - 1 > first_depth:
            # Nobody knows how much of the call's count lay below each, so none may be raced.
            self._note_parted(len(self.stack) - 1)

    def _set_aside_paths(self, branches: list[Branch]) -> None:
        if not branches:
            return
        depth, nodes = len(self.stack) - 1, []
        parent = self.piece_at(depth)
        for path in reversed(list(paths_of(branches))):
            state = self.stack[depth].state
            for decision in path:
                state = self._problem.apply(state, decision)
            firsts, laters, dilution = astuple(parent.place)
            place = ForkCounts(firsts + len(path) - 1, laters + 1, dilution / len(branches))
            piece = Piece((*parent.path, *map(tagged, path)), parent.bound, place)
            nodes.append(Waiting(piece, state, self._transform_at))
        self._note_parted(depth)
        self.set_aside(nodes)

    def _draw_first(self, frame: Frame, children: Iterable[Any]) -> None:
        if frame.later:
            self._draw_later(frame, decisions(children))
        elif type(children) in _LISTED:
            frame.children = tuple(children)
        else:
            rest = iter(decisions(children))
            frame.children = tuple(islice(rest, BATCH))
            if len(frame.children) == BATCH:
                frame.undrawn = UndrawnChildren(chain(frame.children, rest))
                frame.undrawn.draw()

    def _draw_later(self, frame: Frame, children: Iterable[Any]) -> None:
        later, frame.later, frame.undrawn = frame.later, None, UndrawnChildren(children)
        if frame.undrawn.skip(later):
            _draw_more(frame)
        elif self._incumbent.counts:
            raise ValueError(
                f"in a count, a `select` that gives {BATCH} or more children one by one must give "
                "the same ones, in the same order, on every searcher; or else return a list"
            )
        else:
            frame.undrawn = None
            self._draw_first(frame, self._problem.select(frame.state))

    def _move_on(self, on_closed: Callable[[Frame], None] | None = None) -> None:
        """Enters the next open child, backtracking as far as that takes."""
        stack, problem, cutoff = self.stack, self._problem, self._incumbent.cutoff
        while stack:
            frame = stack[-1]
            children, state = frame.children, frame.state
            while frame.taken < len(children) and frame.bound > cutoff:
                branch = frame.taken
                frame.taken = branch + 1
                decision = children[branch]
                if frame.undrawn and branch + 1 == len(children):
                    children = _draw_more(frame)
                if problem.feasible(state, decision):
                    if frame.taken == len(children):
                        frame.state = None  # states can be large, and this one has served
                    child = problem.apply(state, decision)
                    if self._spent > len(stack):
                        self._spent = len(stack)
                    forks = frame.forks + (len(children) > 1)
                    stack.append(Frame(child, decision, branch, frame.bound, self.nodes, forks))
                    return
            stack.pop()
            if on_closed:
                on_closed(frame)
            nodes = self.nodes - frame.started_at
            if stack and not frame.branch:
                stack[-1].nodes_in_first = nodes
            if frame.is_whole and len(children) > 1:
                self._nodes_in_firsts += frame.nodes_in_first
                self._nodes_in_laters += max(0, nodes - 1 - frame.nodes_in_first)

    def close(self, depth: int) -> None:
        """Backtracks over the node at this depth of the stack."""
        del self.stack[depth:]
        self._move_on()

    def close_by_proof(self, depth: int, proof: Proof) -> None:
        """The same, where a nagger has searched all of it."""
        self.close(depth)

    def may_be_raced(self, frame: Frame) -> bool:
        return True

    def first_depth_to_race(self) -> int | None:
        return next((at for at, frame in enumerate(self.stack) if self.may_be_raced(frame)), None)

    def piece_at(self, depth: int) -> Piece:
        """The whole subtree of the node at this depth of the stack."""
        place = self._piece.place
        for parent, frame in zip(self.stack[:depth], self.stack[1 : depth + 1], strict=True):
            place = _below(place, parent, frame.branch)
        return Piece(self._path_to(depth), self.stack[depth].bound, place)

    def open_depths(self) -> Iterator[int]:
        """Where on the stack children are waiting, highest first."""
        cutoff = self._incumbent.cutoff
        for depth in range(self._spent, len(self.stack) - 1):
            frame = self.stack[depth]
            if frame.taken < len(frame.children) and frame.bound > cutoff:
                yield depth
            elif depth == self._spent:
                self._spent += 1

    def work_below(self, depth: int) -> WorkEstimate:
        """That of a child which waits at this depth."""
        return WorkEstimate(self.stack[depth].bound, -self.stack[depth].forks - 1)

    def ancestor(self, index: int) -> Ancestor:
        frame, depth = self.stack[index], len(self._piece.path) + index
        bound, waiting = self._incumbent.sign * frame.bound, len(frame.children) - frame.taken
        return Ancestor(depth, bound, waiting, self.nodes - frame.started_at)

    def detach_child(self, depth: int) -> Waiting | None:
        """Takes the next waiting child at this depth out of the walk; None if it is infeasible."""
        frame = self.stack[depth]
        decision, frame.taken = frame.children[branch := frame.taken], frame.taken + 1
        frame.entered_offset -= 1
        if frame.undrawn and frame.taken == len(frame.children):
            _draw_more(frame)
        if not self._problem.feasible(frame.state, decision):
            return None
        self._note_parted(depth)
        parent = self.piece_at(depth)
        path, place = (*parent.path, tagged(decision)), _below(parent.place, frame, branch)
        state = self._problem.apply(frame.state, decision) if self.detaches_states else None
        return Waiting(Piece(path, frame.bound, place), state, self._transform_at)

    def depth_of(self, path: Path) -> int | None:
        """Where on the stack that node is, if it is an ancestor of the current one."""
        depth = len(path) - len(self._piece.path)
        return depth if 0 <= depth < len(self.stack) - 1 and self._path_to(depth) == path else None

    def count_waiting(self, depth: int, most: int) -> int:
        """The children that wait at this depth, up to `most`. It draws as many as that takes."""
        frame = self.stack[depth]
        while frame.undrawn and len(frame.children) - frame.taken < most:
            frame.children = (*frame.children, *(drawn := frame.undrawn.draw()))
            if len(drawn) < BATCH:
                frame.undrawn = None
        return min(most, len(frame.children) - frame.taken)

    def can_shelve(self) -> bool:
        """Not where children are undrawn, since their order may be that of a transform."""
        return not any(frame.undrawn or frame.later for frame in self.stack)

    def _note_parted(self, depth: int) -> None:
        while depth >= 0 and self.stack[depth].is_whole:
            self.stack[depth].is_whole, depth = False, depth - 1

    def shelve(self, depth: int) -> list[Waiting]:
        """Takes out all that is under way below this depth, and enters the next child there."""
        nodes = []
        for fork in [fork for fork in self.open_depths() if fork > depth]:
            while self.stack[fork].taken < len(self.stack[fork].children):
                if node := self.detach_child(fork):
                    nodes.append(node)
        current = self.piece_at(len(self.stack) - 1)
        nodes.append(Waiting(current, self.stack[-1].state, self._transform_at))
        self._note_parted(depth)
        self.close(depth + 1)
        return nodes

    def take_apart(self) -> list[Waiting]:
        """Ends the walk, and gives each of its open nodes. It must be one that `can_shelve`."""
        path, place, nodes = self._piece.path, self._piece.place, []
        for frame, child in pairwise(self.stack):
            for branch, sent in self._waiting(frame):
                piece = Piece((*path, sent), frame.bound, _below(place, frame, branch))
                state = self._problem.apply(frame.state, frame.children[branch])
                nodes.append(Waiting(piece, state, self._transform_at))
            path, place = (*path, tagged(child.decision)), _below(place, frame, child.branch)
        last, self.stack = self.stack[-1], []
        return [*nodes, Waiting(Piece(path, last.bound, place), last.state, self._transform_at)]

    def frontier(self, exact: bool = False) -> Iterator[Step]:
        """Pieces that cover all that is left, the next to search last.

        Unless it is `exact`, the last piece of a very deep walk also covers some that is closed.
        """
        path, place, shared, size = list(self._piece.path), self._piece.place, 0, 0
        for depth, frame in enumerate(self.stack):
            if depth:
                path.append(tagged(frame.decision))
                place = _below(place, self.stack[depth - 1], frame.branch)
            if frame is self.stack[-1] or (size > MOST_FRONTIER_DECISIONS and not exact):
                rest = (*path[shared:], *([frame.later] if frame.later else []))
                yield Step(shared, rest, frame.bound, place)
                return
            for branch, decision in self._waiting(frame):
                rest = (*path[shared:], decision)
                yield Step(shared, rest, frame.bound, _below(place, frame, branch))
                shared, size = len(path), size + len(path) + PIECE_DECISIONS

    def _waiting(self, frame: Frame) -> Iterator[tuple[int, Any]]:
        """Its open children, as they are sent, the last first."""
        if frame.bound <= self._incumbent.cutoff:
            return
        if frame.undrawn:
            yield len(frame.children), frame.undrawn.as_decision()
        for branch in reversed(range(frame.taken, len(frame.children))):
            if self._problem.feasible(frame.state, decision := frame.children[branch]):
                yield branch, tagged(decision)

    def bound(self) -> float:
        # Bounds only fall on the way down, so the highest open node has the largest.
        depth = next(self.open_depths(), -1)
        return self.stack[depth].bound if self.stack else -inf

    def fork_sample(self) -> ForkSample:
        return ForkSample(float(self._nodes_in_firsts), float(self._nodes_in_laters))

    def open_share(self) -> float:
        share, total, first = self.shares.below(self._piece.place), 0.0, self.shares.first
        for frame, child in zip(self.stack, self.stack[1:], strict=False):
            if frame.undrawn:  # there is no telling how many
                break
            if len(frame.children) > 1:
                later = share * (1 - first) / (len(frame.children) - 1)
                total += later * (len(frame.children) - frame.taken)
                share = later if child.branch else share * first
        return total + share if self.stack else 0.0

    def _path_to(self, depth: int) -> Path:
        return (*self._piece.path, *[tagged(frame.decision) for frame in self.stack[1 : depth + 1]])


class Ancestors(Sequence[Ancestor]):
    """Those of a walk's current node, made only when asked for. A node with none is its own."""

    def __init__(self, walk: Walk) -> None:
        self._walk = walk
        self._indices = range(max(1, len(walk.stack) - 1))

    def __len__(self) -> int:
        return len(self._indices)

    def __getitem__(self, index: Any) -> Any:
        if isinstance(index, slice):
            return [self._walk.ancestor(at) for at in self._indices[index]]
        return self._walk.ancestor(self._indices[index])


def _draw_more(frame: Frame) -> Sequence[Any]:
    """The child that was taken last stays, for the trail."""
    assert frame.undrawn
    kept, drawn = frame.children[-1:], frame.undrawn.draw()
    frame.entered_offset += frame.taken - len(kept)
    frame.children, frame.taken = (*kept, *drawn), len(kept)
    if len(drawn) < BATCH:
        frame.undrawn = None
    return frame.children


def _below(place: ForkCounts, fork: Frame, branch: int) -> ForkCounts:
    others = len(fork.children) - 1
    if not others:
        return place
    if branch == 0:
        return ForkCounts(place.firsts + 1, place.laters, place.dilution)
    return ForkCounts(place.firsts, place.laters + 1, place.dilution / others)
