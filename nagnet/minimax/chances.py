"""How likely it is that a move will have to be searched, and is not cut off by an elder one.

Where moves are well ordered, a player either succeeds with the first move or fails with all. So the
levels of a tree alternate between the two, and one failed move says much about those around it.
"""

from collections.abc import Iterable
from typing import NamedTuple

from nagnet.minimax.tree import Node, open_below

# Tuned in the simulator.
ELDEST_CUTS = 0.8  # the chance that it cuts its brothers off, where some child does
YOUNGER_CUTS = 0.2  # the same for any other child, once its elders have failed


class Chances(NamedTuple):
    of_node: dict[Node, float]
    of_next_move: dict[Node, float]


def chances_below(tops: Iterable[Node]) -> Chances:
    nodes = [node for top in tops for _, node in open_below(top)]
    cuts = _chances_of_cuts(nodes)
    chances = Chances({}, {})
    for node in nodes:
        chance = chances.of_node.setdefault(node, 1.0)
        for child in node.begun:
            chances.of_node[child] = chance
            chance *= 1 - cuts[child]
        chances.of_next_move[node] = chance
    return chances


def _chances_of_cuts(nodes: list[Node]) -> dict[Node, float]:
    """That each will settle its parent: as expected from above, and then as seen from below."""
    cuts: dict[Node, float] = {}
    for node in nodes:
        if node.parent is None:
            cuts[node] = 0.5
        else:
            cuts[node] = ELDEST_CUTS * (1 - cuts[node.parent]) if node.is_eldest else YOUNGER_CUTS
    for node in reversed(nodes):
        if node.parent and node.waiting is not None:
            all_fail = (1 - YOUNGER_CUTS) ** len(node.waiting)
            for child in node.begun:
                all_fail *= 1 - cuts[child]
            cuts[node] = 1 - all_fail if node.maximises == node.parent.maximises else all_fail
    return cuts
