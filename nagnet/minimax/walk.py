"""Alpha-beta, depth first, through the positions that no helper has."""

from collections.abc import Callable
from typing import Any

from nagnet.game import Interval, Window
from nagnet.minimax.hooks import interval_of, maximises, moves_of
from nagnet.minimax.tree import Node, Positions, is_settled, way_to
from nagnet.search.walk import ReplayCounts, Reproduction


class GameWalk:
    def __init__(self, positions: Positions, way_to_top: Callable[[Node], Reproduction]) -> None:
        self._positions = positions
        self._way_to_top = way_to_top
        self.node: Node | None = None  # the next to search
        self.table = positions.table
        self.replays = ReplayCounts()
        self.activity = ""

    @property
    def nodes(self) -> int:
        return self._positions.nodes

    @property
    def depth(self) -> int:
        return len(self.trail().path) + 1

    def trail(self) -> Reproduction:
        """The way to the position that the plugin was last asked about."""
        if (node := self._positions.beginning or self.node) is None:
            return Reproduction(())
        top, *below = way_to(node)
        start = self._way_to_top(top)
        path = (*start.path, *[each.move for each in below], *(node.waiting or [])[-1:])
        return start._replace(path=path)

    def advance(self, keep_going: Callable[[], bool]) -> None:
        """Searches while `keep_going`, or until it comes to a position with no move left to it."""
        positions, node = self._positions, self.node
        while node:
            if node.waiting is None:
                self._enter(node)
            while is_settled(node):
                positions.close(node)
                if (node := node.parent) is None:
                    self.node = None
                    return
            if node.begun:  # helpers have the others, whose windows may have changed
                positions.settle([node])
            if node.is_closed or not node.waiting:
                self.node = None
                return
            self.node = node = positions.begin_child(node)
            if not keep_going():
                return

    def _enter(self, node: Node) -> None:
        positions = self._positions
        if is_settled(node):
            positions.table.hits += 1
            return
        found = self._estimate(node.state, node.window)
        if found.low > node.low:
            node.low = found.low
        if found.high < node.high:
            node.high = found.high
        if not is_settled(node):
            node.expand(maximises(positions.game, node.state), moves_of(positions.game, node.state))

    def _estimate(self, state: Any, window: Window) -> Interval:
        result = self._positions.game.estimate(state, window)
        if type(result) is int:
            found = Interval(result, result)
        elif type(result) is Interval and _is_usual(result):
            found = result
        else:
            found = interval_of(result)
        self._positions.nodes += found.nodes
        return found


def _is_usual(found: Interval) -> bool:
    """Such a one needs no further check, which would take longer than a cheap estimate does."""
    return (
        type(found.low) is type(found.high) is type(found.nodes) is int and found.low <= found.high
    )
