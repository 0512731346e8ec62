"""What the plugin goes on learning. It goes to the neighbours only, and they merge it.

A searcher's gossip holds whatever it has merged, so news spreads a hop at a time. However many
searchers there are, an edge carries one message each way in a round.
"""

from typing import Any

from nagnet.problem import Problem

MOST_GOSSIP_BYTES = 1 << 20  # a longer message is dropped
SHORTEST_ROUND, LONGEST_ROUND = 0.005, 0.2  # seconds
ROUND_TO_ELAPSED = 0.02  # most is learnt early
ROUND_TO_COST = 20


def new_gossip(problem: Problem[Any, Any], root: Any, in_full: bool) -> bytes:
    gossip = problem.new_gossip(root, in_full) or b""
    if not isinstance(gossip, bytes):
        raise TypeError(f"new_gossip must give bytes, not {type(gossip).__name__}")
    return gossip if len(gossip) <= MOST_GOSSIP_BYTES else b""


def seconds_to_next_round(elapsed: float, last_cost: float) -> float:
    usual = min(LONGEST_ROUND, max(SHORTEST_ROUND, ROUND_TO_ELAPSED * elapsed))
    return max(usual, ROUND_TO_COST * last_cost)
