"""Which moves a master hands out, what a helper gives back, and how a nagger races."""

from math import inf, nextafter

from nagnet.game import Window
from nagnet.minimax.chances import YOUNGER_CUTS, Chances
from nagnet.minimax.passes import just_below
from nagnet.minimax.tree import Node, open_below
from nagnet.search.messages import Strategy

# Tuned in the simulator. Time is counted in slices.
SLICES_BEFORE_SPLIT = 2  # a position that is settled sooner is not worth the mail
DISPATCHER_TEAM = 12  # its searchers then lose more by waiting for their master than it would add
LEAST_NODES_TOLD = 4
LEAST_CHANCE = 0.05  # of a move that is worth a start ahead of its turn
RECALL_RATIO = 0.3  # a helper leaves a position for one whose chance is so much greater
RECLAIM_RATIO = 0.5  # and a loan is split for the sake of such a helper


def least_nodes_told(searchers: float) -> float:
    """Every searcher hears every other, so the more there are, the less each may say."""
    return max(LEAST_NODES_TOLD, searchers / 4)


def old_at(slices: int, searchers: int) -> float:
    """A position that began by this slice is worth splitting. Many searchers make much mail."""
    return slices - max(SLICES_BEFORE_SPLIT, searchers / 4 - 2)


def may_lend_below(node: Node) -> bool:
    """Young brothers wait: the eldest child often settles the position, or narrows its window."""
    return bool(node.waiting) and not (node.begun and node.begun[0].is_eldest)


def is_worth_splitting(node: Node, old_at: float, strategy: Strategy) -> bool:
    """Under `auto` a helper may race ahead, on a younger child whose turn may never come."""
    has_move = bool(node.waiting) if strategy == "auto" else may_lend_below(node)
    return has_move and node.began_at <= old_at


def offers(
    chances: Chances, walked: Node | None, old_at: float, strategy: Strategy, most: int
) -> list[tuple[float, Node]]:
    """Nodes that nobody has, and a node for each move to hand out. The likeliest comes last."""
    found = []
    for node, chance in reversed(chances.of_next_move.items()):
        if node.waiting is None:
            found += [] if node.is_lent or node is walked else [(chance, node)]
        elif chance < LEAST_CHANCE or not node.waiting:
            continue
        elif not node.moves_begun and strategy != "auto":
            found.append((chance, node))
        elif _has_turn(node) or is_worth_splitting(node, old_at, strategy):
            is_due = may_lend_below(node)
            for _ in range(min(most, len(node.waiting))):
                if is_due or chance >= LEAST_CHANCE:
                    found.append((chance, node))
                chance *= 1 - YOUNGER_CUTS
    return sorted(found, key=lambda offer: offer[0])


def _has_turn(node: Node) -> bool:
    """However young it is. A dispatcher's slices do not pass, so the top of its tree never ages."""
    return not node.begun or (node.parent is None and may_lend_below(node))


def next_in_order(top: Node) -> Node | None:
    """Where one searcher alone would go on, were it not for what is lent."""
    waiting, nodes = [top], []
    while waiting:
        nodes.append(node := waiting.pop())
        waiting += node.begun
    for node in reversed(nodes):
        if may_lend_below(node) or (node.waiting is None and not node.is_lent):
            return node
    return None


def top_to_give_back(top: Node, old_at: float, strategy: Strategy) -> set[Node]:
    """The positions that are worth splitting, and those on the way to them."""
    given: set[Node] = set()
    for _, node in reversed(list(open_below(top))):
        if is_worth_splitting(node, old_at, strategy) or not given.isdisjoint(node.begun):
            given.add(node)
    return given


def narrower(alpha: float, beta: float) -> Window | None:
    """A null window, which only asks on which side of one value the position lies."""
    if alpha == -inf:
        return None if beta == inf else (just_below(beta), beta)
    if isinstance(alpha, int) and (beta == inf or isinstance(beta, int)):
        middle = alpha if beta == inf else (alpha + beta) // 2
        return (middle, middle + 1) if beta - alpha > 1 else None
    half = alpha if beta == inf else alpha / 2 + beta / 2
    return (half, above) if (above := nextafter(half, inf)) < beta else None
