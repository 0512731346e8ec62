"""Keeps an agent's part of the tree in shape, with one greedy move at a time.

    plan      when                                     the move
    evacuate  this agent is resting                    its children join its parent
    shed      it has more children than the fan-out    the weakest join some of the rest
    swap      a child is clearly the faster            that child moves up, and this agent joins it
    promote   it has room, and a child has children    the strongest of those moves up

Every move costs the mover its loan. So a plan must hold for `STEADY_BEATS` before it is carried
out, and the agent then moves nothing for `CALM_BEATS`. A move is only a request: ranks, not plans,
keep the tree free of cycles (see position.py).
"""

from collections.abc import Callable

from nagnet.cluster.tree.children import Children
from nagnet.cluster.tree.placement import Child, best_host, outclasses, strongest, weakest
from nagnet.cluster.tree.position import TreePosition
from nagnet.net.messages import Move, Peer, Vacancy, Vitals

STEADY_BEATS = 5
CALM_BEATS = 20

Plan = tuple[str, Child]


class Rebalancer:
    def __init__(self, position: TreePosition, children: Children, own: Callable[[], Peer]) -> None:
        self._position = position
        self._children = children
        self._own = own
        self._plan: Plan | None = None
        self._plan_beats = 0
        self._calm_beats = 0
        self._swap: tuple[Child, list[Child]] | None = None  # the heir, and its siblings

    def beat(self, own: Vitals) -> None:
        self._calm_beats = max(0, self._calm_beats - 1)
        if self._swap and not self._swap[0].going:  # it could not reach this agent's parent
            self._swap = None
        plan = self._choose(own)
        self._plan_beats = self._plan_beats + 1 if plan == self._plan else 1
        self._plan = plan
        if plan and self._plan_beats >= STEADY_BEATS and not self._calm_beats:
            self._plan, self._calm_beats = None, CALM_BEATS
            self._carry_out(*plan)

    def send_children_up(self) -> None:
        """This agent has no searcher for them to help. Those that can reach no other stay."""
        for parent in self._position.ancestors[:1]:
            self._children.move(self._children, Move(parent, may_redirect=True))

    def fill_vacancy(self) -> None:
        if (serving := self._children.serving()) and self._position.ancestors:
            order = Move(self._position.ancestors[0], may_redirect=True)
            self._children.move([strongest(serving)], order)

    def heir_left(self, child: Child) -> Move | None:
        """The second half of a swap: this agent's own move, to below its former child."""
        if not (self._swap and self._swap[0] is child):
            return None
        (_, siblings), self._swap = self._swap, None
        self._children.move(siblings, Move(child.peer))
        return Move(child.peer)

    def _choose(self, own: Vitals) -> Plan | None:
        serving, position = self._children.serving(), self._position
        if own.resting:
            return next((("evacuate", child) for child in self._children), None)
        if not serving:
            return None
        if len(serving) > position.fan_out:
            return "shed", weakest(serving)
        best, deepest = strongest(serving), max(serving, key=lambda child: child.vitals.depth)
        can_swap = position.ancestors and best.address and self._own().address
        if can_swap and outclasses(best.vitals, own):
            return "swap", best
        if len(serving) < position.fan_out and deepest.vitals.depth > 1:
            return "promote", deepest
        return None

    def _carry_out(self, action: str, child: Child) -> None:
        children = self._children
        if action == "evacuate":
            self.send_children_up()
        elif action == "promote":
            child.link.send(Vacancy())
        elif action == "swap":
            self._swap = child, [other for other in children if other is not child]
            children.move([child], Move(self._position.ancestors[0], children_to=self._own()))
        else:
            while len(serving := children.serving()) > self._position.fan_out:
                child = weakest(serving)
                if not (host := best_host(serving, child, self._position.fan_out)):
                    break
                host.expected += child.vitals.size
                children.move([child], Move(host.peer, may_redirect=True))
