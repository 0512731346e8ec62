"""A tree of open positions as it is sent and saved. Checkpoints store this form."""

from collections.abc import Callable, Container
from math import inf

from msgspec.structs import replace

from nagnet.minimax.messages import Row, move_of
from nagnet.minimax.tree import Node, Positions, open_below
from nagnet.search.plain_data import tagged


def row_of(node: Node, depth: int) -> Row:
    waiting = None if node.waiting is None else list(map(tagged, node.waiting))
    known = node.alpha, node.beta, node.low, node.high, node.maximises, node.rest
    return Row(depth, tagged(node.move), *known, node.moves_begun, node.is_eldest, waiting)


def rows_of(top: Node, reported: Callable[[Node], list[Row]]) -> list[Row]:
    """`reported` gives what the helper that has a node last said was left of it."""
    rows = []
    for depth, node in open_below(top):
        rows.append(row := row_of(node, depth))
        if node.is_lent and (lent := reported(node)):
            row.maximises, row.rest = lent[0].maximises, lent[0].rest
            row.moves_begun, row.waiting = lent[0].moves_begun, lent[0].waiting
            rows += [replace(below, depth=depth + below.depth) for below in lent[1:]]
    return rows


def split(top: Node, given: Container[Node]) -> list[tuple[Row, Node | None]]:
    """The rows of the given nodes and of their other children. Each of those comes with its row."""
    parts: list[tuple[Row, Node | None]] = []
    for depth, node in open_below(top):
        if node in given:
            parts.append((row_of(node, depth), None))
        elif node.parent in given:
            parts.append((replace(row_of(node, depth), waiting=None, moves_begun=0), node))
    return parts


def check_shape(rows: list[Row]) -> None:
    """Raises ValueError unless they make a tree in which every position has a move left."""
    if not rows or rows[0].depth or rows[0].kept_as is not None:
        raise ValueError("its first position is not the top of a tree")
    for row, after in zip(rows, [*rows[1:], None], strict=True):
        has_child = after is not None and after.depth > row.depth
        if after and not 0 < after.depth <= row.depth + 1:
            raise ValueError("a position has no parent")
        if has_child if row.waiting is None else not (has_child or row.waiting):
            raise ValueError("a position's moves do not fit its children")
        if row.kept_as is not None and row.waiting is not None:
            raise ValueError("a position is both kept and given back")


def graft(positions: Positions, top: Node, rows: list[Row]) -> list[Node]:
    """Gives a node that has no children those of the rows. Returns the node of each row, and leaves
    it to the caller to settle them."""
    nodes, way = [], [top]
    for row in rows:
        if row.depth:
            del way[row.depth :]
            move = move_of(row.move)
            state = positions.game.apply(way[-1].state, move)
            way.append(positions.new_node(way[-1], move, state, row.alpha, row.beta))
            way[-2].begun.append(way[-1])
            way[-1].is_eldest = row.is_eldest
        nodes.append(node := way[-1])
        node.low, node.high = max(node.low, row.low), min(node.high, row.high)
        node.maximises, node.rest = row.maximises, row.rest
        node.moves_begun = row.moves_begun
        node.waiting = None if row.waiting is None else list(map(move_of, row.waiting))
        node.began_at = node.nodes_before = -inf  # another searcher has been long at it
    return nodes
