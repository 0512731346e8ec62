"""Keeps a node's part of the tree in shape, with one greedy move at a time.

Every move costs the mover its loan. So a reason has to last before it is acted on, a node that has
acted then leaves things alone for a while, and a swap needs a lead that noise does not give.
"""

from collections.abc import Callable

from nagnet.cluster.children import Children
from nagnet.cluster.footing import Footing
from nagnet.cluster.placement import Child, outclasses, roomiest, strongest, weakest
from nagnet.net.messages import Move, Peer, Vacancy, Vitals

STEADY_BEATS = 5
CALM_BEATS = 20

Plan = tuple[str, Child]


class Gardener:
    def __init__(self, footing: Footing, children: Children, own: Callable[[], Peer]) -> None:
        self._footing = footing
        self._children = children
        self._own = own
        self._plan: Plan | None = None
        self._plan_beats = 0
        self._calm_beats = 0
        self._swap: tuple[Child, list[Child]] | None = None  # the heir, and its siblings

    def beat(self, own: Vitals) -> None:
        self._calm_beats = max(0, self._calm_beats - 1)
        if self._swap and not self._swap[0].going:  # it could not reach this node's parent
            self._swap = None
        plan = self._choose(own)
        self._plan_beats = self._plan_beats + 1 if plan == self._plan else 1
        self._plan = plan
        if plan and self._plan_beats >= STEADY_BEATS and not self._calm_beats:
            self._plan, self._calm_beats = None, CALM_BEATS
            self._carry_out(*plan)

    def send_children_up(self) -> None:
        """This node has no searcher for them to help. Those that can reach no other stay."""
        for parent in self._footing.ancestors[:1]:
            self._children.move(self._children, Move(parent, may_redirect=True))

    def fill_vacancy(self) -> None:
        if (serving := self._children.serving()) and self._footing.ancestors:
            order = Move(self._footing.ancestors[0], may_redirect=True)
            self._children.move([strongest(serving)], order)

    def heir_left(self, child: Child) -> Move | None:
        """The second half of a swap: this node's own move, to below its former child."""
        if not (self._swap and self._swap[0] is child):
            return None
        (_, siblings), self._swap = self._swap, None
        self._children.move(siblings, Move(child.peer))
        return Move(child.peer)

    def _choose(self, own: Vitals) -> Plan | None:
        serving, footing = self._children.serving(), self._footing
        if own.resting:
            return next((("evacuate", child) for child in self._children), None)
        if not serving:
            return None
        if len(serving) > footing.fan_out:
            return "shed", weakest(serving)
        best, deepest = strongest(serving), max(serving, key=lambda child: child.vitals.depth)
        can_swap = footing.ancestors and best.address and self._own().address
        if can_swap and outclasses(best.vitals, own):
            return "swap", best
        if len(serving) < footing.fan_out and deepest.vitals.depth > 1:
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
            children.move([child], Move(self._footing.ancestors[0], children_to=self._own()))
        else:
            while len(serving := children.serving()) > self._footing.fan_out:
                child = weakest(serving)
                if not (host := roomiest(serving, child)):
                    break
                host.expected += child.vitals.size
                children.move([child], Move(host.peer, may_redirect=True))
