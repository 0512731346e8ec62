"""How a master keeps its helpers on the moves that are likeliest to be needed."""

from nagnet.minimax import policies
from nagnet.minimax.chances import chances_below
from nagnet.minimax.team import GameTeam
from nagnet.minimax.tree import Node, Positions, is_settled
from nagnet.search.messages import Strategy


def lend(
    team: GameTeam, positions: Positions, tops: list[Node], walked: Node | None, strategy: Strategy
) -> bool:
    """Returns False if the tree has changed on the way, so that it is to be called again."""
    takers, chances = team.takers(), chances_below(tops)
    old_at = policies.old_at(positions.slices, team.searchers)
    offers = policies.offers(chances, walked, old_at, strategy, most=team.size)
    loans = sorted(
        [(chances.of_node[loan.node], edge, number) for edge, number, loan in team.loans()],
        reverse=True,
    )
    is_unchanged = True
    for chance, node in reversed(offers):
        if node.is_closed or node.waiting == []:
            continue
        if not takers:
            if not (loans and loans[-1][0] < policies.RECALL_RATIO * chance):
                break
            _, edge, number = loans.pop()
            if team.recall(edge, number):
                return False
            takers.append(edge)
        offered = node if node.waiting is None else positions.begin_child(node)
        if is_settled(offered):
            positions.table.hits += 1
            positions.settle([offered])
            is_unchanged = False
        else:
            team.lend(takers.pop(), offered)
    if not is_unchanged:
        return False
    least = loans[-1][0] if loans and not takers else 0
    for chance, edge, number in loans:
        if takers or least < policies.RECLAIM_RATIO * chance:
            team.reclaim(edge, number)
    return True


def likeliest(tops: list[Node], old_at: float) -> Node | None:
    """For the master itself."""
    offers = policies.offers(chances_below(tops), None, old_at, "auto", most=1)
    return offers[-1][1] if offers else None
