"""The work that a searcher holds itself: the piece that it is walking, and those that wait."""

from collections.abc import Callable, Iterable, Iterator
from itertools import islice
from math import inf

from msgspec.structs import replace

from nagnet.search import frontier, policies
from nagnet.search.backlog import Backlog
from nagnet.search.incumbent import Incumbent
from nagnet.search.messages import Path, Piece, WorkEstimate
from nagnet.search.pace import Pace
from nagnet.search.policies import SplitPolicy, highest_sibling
from nagnet.search.walk import Frame, Waiting, Walk


class Agenda:
    def __init__(self, walk: Walk, incumbent: Incumbent, backlog: Backlog) -> None:
        self.slices = 0
        self.slices_with_nothing_to_lend = 0
        self.pace = Pace()
        self.queue_bytes = 0.0  # that it may fill by jumps, if it takes the best bound first
        self._walk = walk
        self._incumbent = incumbent
        self._backlog = backlog
        self._pruned_at, self._backlog_share = -inf, 0.0
        self._backlog_wanted = self._filling_since = 0
        walk.set_aside = self._keep

    @property
    def is_filling_backlog(self) -> bool:
        """It will have more to share in a moment."""
        return self._fills_for(policies.FILLING_SLICES)

    def _fills_for(self, slices: int) -> bool:
        return (
            self.backlog_size < self._backlog_wanted and self.slices < self._filling_since + slices
        )

    @property
    def is_walking(self) -> bool:
        return bool(self._walk.stack)

    @property
    def cutoff(self) -> float:
        return self._incumbent.cutoff

    @property
    def backlog_size(self) -> int:
        return len(self._backlog)

    @property
    def has_work(self) -> bool:
        return bool(self._walk.stack or self._backlog)

    def add(self, pieces: Iterable[Piece]) -> None:
        self._backlog.add([piece for piece in pieces if piece.bound > self._incumbent.cutoff])

    def _keep(self, shelved: list[Waiting]) -> None:
        self.add(map(self._to_leave, shelved))

    def _to_leave(self, node: Waiting) -> Piece:
        return self._walk.warm(node.piece, node.state)

    def clear(self) -> None:
        self._backlog.keep_only(lambda piece: False)
        self._walk.stack, self._backlog_wanted = [], 0

    def start_again(self, pieces: list[Piece]) -> None:
        """They must cover all that is left."""
        bound = self.bound()
        self.clear()
        self.add(replace(piece, bound=min(bound, piece.bound)) for piece in pieces)

    def work(self, keep_going: Callable[[], bool], may_jump: bool = True) -> None:
        self.slices += 1
        self.slices_with_nothing_to_lend += 1
        walk = self._walk
        while self.backlog_size < self._backlog_wanted and self._can_peel():
            if (depth := next(walk.open_depths(), None)) is not None:
                self._keep(walk.shelve(depth))
            walk.advance(lambda: False)
            if walk.improved or not walk.stack or not keep_going():
                return
        self._backlog_wanted = 0
        walk.advance(keep_going)

    def fill_backlog(self, pieces: int) -> None:
        """Until so many wait, the walk follows each fork's last child and shelves the others.

        The last child is "none of the above" in most searches, and holds most of the tree. Lent
        out, it would pass from hand to hand and leave only one small subtree with each.
        """
        if not self._backlog_wanted:
            self._backlog_wanted, self._filling_since = pieces, self.slices

    def take_share(self, share: float) -> list[Piece]:
        """Removes that share of the backlog, evenly by weight, the largest piece included."""
        if not self._backlog:
            piece = None if self._can_peel() else self.take_spare()
            return [piece] if piece else []
        self.slices_with_nothing_to_lend = 0
        return self._backlog.take_share(share)

    def shelve_walk(self) -> None:
        """Puts all that is left of the walk in the backlog, unless it is deep in a dive."""
        if self._walk.stack and self._can_peel():
            self._keep(self._walk.shelve(-1))
            self._backlog_wanted = 0

    def _can_peel(self) -> bool:
        """Not from deep in a dive, all of whose forks would have to be replayed."""
        beyond = islice(self._walk.open_depths(), policies.MOST_SHELVED_FORKS, None)
        return next(beyond, None) is None and self._walk.can_shelve()

    def prune(self) -> None:
        if self._pruned_at != (cutoff := self._incumbent.cutoff):
            self._pruned_at = cutoff
            self._backlog.keep_only(lambda piece: piece.bound > cutoff)

    def drop_below(self, path: Path) -> None:
        self._backlog.keep_only(lambda piece: piece.path[: len(path)] != path)

    def resume(self, seed: int | None, transform: int, largest: bool) -> bool:
        """Starts on the next piece if the walk has ended, and returns whether it did."""
        if self._walk.stack or not self._backlog:
            return False
        index = self._backlog.largest()[1] if largest else -1
        self._walk.start(self._backlog.pop(index), seed, transform)
        self._backlog_wanted = 0
        self.slices_with_nothing_to_lend = 0
        return True

    def best_spare(self) -> WorkEstimate | None:
        return max(filter(None, (self._backlog.largest()[0], self._best_sibling())), default=None)

    def take_spare(self, split: SplitPolicy = highest_sibling) -> Piece | None:
        """Removes the largest piece that can be spared, unless `split` prefers a nearer one."""
        (waiting, index), sibling, piece = self._backlog.largest(), self._best_sibling(), None
        while piece is None and sibling and not (waiting and waiting >= sibling):
            if (depth := split(self._forks())) is None:
                break
            node = self._walk.detach_child(depth)
            piece = node and self._to_leave(node)
        if piece is None and waiting:
            piece = self._backlog.pop(index)
        if piece:
            self.slices_with_nothing_to_lend = 0
        return piece

    def take_spares(self, split: SplitPolicy, takers: int, searchers: int) -> list[Piece]:
        """The same, with the share of its siblings that is due to `takers` of the `searchers`."""
        if (first := self.take_spare(split)) is None:
            return []
        parent = first.path[:-1]
        if (depth := self._walk.depth_of(parent)) is not None:
            waiting = self._siblings_to_share(depth, searchers)
            return [*self._detach(depth, policies.further_share(waiting, takers, searchers)), first]
        most = policies.most_siblings(self.slices / (self._walk.replays.pieces or 1), searchers)
        places = self._backlog.places_of_children(parent)[-most:]
        places = places[: policies.further_share(len(places), takers, searchers)]
        siblings = [self._backlog.pop(at) for at in reversed(places)]
        return [*reversed(siblings), first]

    def shelve_siblings(self, searchers: int) -> None:
        """Of a fork with many children, all but the last go to the backlog with no search."""
        if (depth := next(self._walk.open_depths(), None)) is not None:
            count = self._siblings_to_share(depth, searchers) - 1 - self.backlog_size
            self._backlog.add_for_later(self._detach(depth, count))

    def _siblings_to_share(self, depth: int, searchers: int) -> int:
        frame = self._walk.stack[depth]
        slices_each = self.slices_below(frame) / max(1, frame.taken + frame.entered_offset)
        return self._walk.count_waiting(depth, policies.most_siblings(slices_each, searchers))

    def _detach(self, depth: int, count: int) -> list[Piece]:
        """The next comes last."""
        nodes = [self._walk.detach_child(depth) for _ in range(count)]
        return [self._to_leave(node) for node in reversed(nodes) if node]

    def bound(self) -> float:
        waiting, _ = self._backlog.largest()
        return max(self._walk.bound(), waiting.bound if waiting else -inf)

    def open_share(self, is_fresh: bool) -> float:
        """A long backlog is summed only if the figure has to be fresh."""
        walk = self._walk
        if is_fresh or self.backlog_size <= 4 * policies.MOST_BACKLOG:
            self._backlog_share = sum(walk.shares.below(piece.place) for piece in self._backlog)
        return walk.open_share() + self._backlog_share

    def steps(self, exact: bool = False) -> list[frontier.Step]:
        exact = exact or self._incumbent.counts
        return [*frontier.steps_of(self._backlog.in_tree_order()), *self._walk.frontier(exact)]

    def _best_sibling(self) -> WorkEstimate | None:
        depth = next(self._walk.open_depths(), None)
        return None if depth is None else self._walk.work_below(depth)

    def slices_below(self, frame: Frame) -> float:
        return (self._walk.nodes - frame.started_at) * self.slices / (self._walk.nodes or 1)

    def _forks(self) -> Iterator[tuple[int, float]]:
        for depth in self._walk.open_depths():
            yield depth, self.slices_below(self._walk.stack[depth])
