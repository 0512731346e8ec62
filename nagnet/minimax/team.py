"""A searcher as a master in a game: its helpers, and their episodes.

    episode  event                           what becomes of its position
    loan     Proof                           settled; the episode ends
    loan     Return                          what is left joins the tree; each part kept is a loan
    loan     Progress                        its interval narrows, and the rest is kept for a loss
    loan     its edge is lost, or is silent  what was last reported joins the tree
    loan     its helper is wanted elsewhere  the same; it is sent Abort
    race     Proof                           its interval narrows, which may settle it
    race     a loan is ready for its helper  still the master's; it is sent Abort
    any      its window narrows              it is sent Narrow
    any      it is closed                    it is sent Abort

A helper with a team of its own may have several episodes. A message about one that has ended
changes nothing.
"""

from collections import Counter
from collections.abc import Callable, Iterator
from itertools import count
from random import Random

from msgspec import Struct

from nagnet.game import Window
from nagnet.minimax import policies, rows
from nagnet.minimax.messages import (
    Abort,
    Assign,
    Message,
    Narrow,
    Progress,
    Proof,
    Reclaim,
    Return,
    Row,
    Team,
    move_of,
)
from nagnet.minimax.tree import Node, Positions, way_to
from nagnet.optional_hooks import Ancestor, Record
from nagnet.search.episodes import Outcome
from nagnet.search.hooks import chosen_nagpoint, chosen_transform, has_transform, transforms_of
from nagnet.search.messages import Path
from nagnet.search.team import PATIENCE_TICKS


class Episode(Struct):
    node: Node
    window: Window  # as the helper knows it
    is_race: bool = False
    transform: int | None = None
    reclaimed: bool = False
    rows: list[Row] = []  # of its last report


class Helper(Struct):
    episodes: dict[int, Episode] = {}  # by number; those of parts that it kept are below zero
    searchers: int = 1
    idle: int = 0  # of its team, beside the work that is on its way
    assigned: int = 0
    silent_ticks: int = 0
    is_silent: bool = False  # it gets no more work until it speaks

    @property
    def hunger(self) -> int:
        return 0 if self.is_silent else self.idle if self.episodes else self.searchers


class GameTeam:
    def __init__(
        self,
        positions: Positions,
        rng: Random,
        path_to: Callable[[Node], Path],
        send: Callable[[int, Message], None],
    ) -> None:
        self.helpers: dict[int, Helper] = {}
        self.searchers = 1  # in the run
        self.outcomes: Counter[Outcome] = Counter()  # those under way count as aborted
        self._positions = positions
        self._rng = rng
        self._path_to = path_to
        self._send = send
        self._numbers = count(1)
        self._patience = PATIENCE_TICKS
        self._has_transform = has_transform(positions.game)
        self._records = [Record()] * len(transforms_of(positions.game))

    @property
    def size(self) -> int:
        return 1 + sum(helper.searchers for helper in self.helpers.values())

    @property
    def hunger(self) -> int:
        return sum(helper.hunger for helper in self.helpers.values())

    @property
    def has_races(self) -> bool:
        return any(episode.is_race for _, _, episode in self.episodes())

    def episodes(self) -> Iterator[tuple[int, int, Episode]]:
        """Each with its edge and its number. They may be ended meanwhile."""
        for edge, helper in self.helpers.items():
            for number, episode in list(helper.episodes.items()):
                yield edge, number, episode

    def loans(self) -> list[tuple[int, int, Episode]]:
        return [found for found in self.episodes() if not found[2].is_race]

    def reported(self, node: Node) -> list[Row]:
        return next(loan.rows for _, _, loan in self.loans() if loan.node is node)

    # Hearing

    def hear(self, edge: int, message: Message) -> None:
        """Any rows must have passed `check_shape`."""
        helper = self.helpers[edge]
        helper.silent_ticks, helper.is_silent = 0, False
        if isinstance(message, Team):
            helper.searchers = message.searchers
            helper.idle = max(0, message.idle - (helper.assigned - message.received))
        if not isinstance(message, Proof | Progress | Return):
            return
        episode = helper.episodes.get(message.episode)
        if episode is None or episode.node.is_closed:
            self._refuse_kept_parts(edge, message)
        elif isinstance(message, Proof):
            self._accept_proof(helper.episodes.pop(message.episode), message)
        elif isinstance(message, Return) and not episode.is_race:
            self._accept_return(helper, helper.episodes.pop(message.episode), message.rows)
        elif not episode.is_race:
            episode.rows = message.rows
            self._positions.learn(episode.node, message.rows[0].low, message.rows[0].high)

    def _refuse_kept_parts(self, edge: int, message: Message) -> None:
        for row in message.rows if isinstance(message, Return) else ():
            if row.kept_as is not None:
                self._send(edge, Abort(row.kept_as))

    def _accept_proof(self, episode: Episode, proof: Proof) -> None:
        node = episode.node
        if not episode.is_race:
            node.is_lent = False
        if proof.low > node.low if node.maximises else proof.high < node.high:
            node.best_move = move_of(proof.move)
        is_news = proof.low > node.low or proof.high < node.high
        self._positions.learn(node, proof.low, proof.high)
        if is_news:
            self.outcomes["abort"] -= 1
            self.outcomes["prune" if node.is_closed else "solve"] += 1
        if is_news and episode.transform is not None:
            races, wins = self._records[episode.transform]
            self._records[episode.transform] = Record(races, wins + 1)

    def _accept_return(self, helper: Helper, loan: Episode, returned: list[Row]) -> None:
        loan.node.is_lent = False
        nodes = rows.graft(self._positions, loan.node, returned)
        self.outcomes["abort"] -= 1
        for row, node in zip(returned, nodes, strict=True):
            if row.kept_as is not None and row.kept_as not in helper.episodes:
                node.is_lent = True
                helper.episodes[row.kept_as] = Episode(node, (row.alpha, row.beta))
                self.outcomes["abort"] += 1
        self._positions.settle(nodes)

    def dismiss(self, edge: int) -> None:
        self._take_back(self.helpers.pop(edge))

    def lose_patience(self) -> None:
        """A tick has passed."""
        for edge, helper in self.helpers.items():
            has_loan = not all(episode.is_race for episode in helper.episodes.values())
            helper.silent_ticks = helper.silent_ticks + 1 if has_loan else 0
            if helper.silent_ticks > self._patience:
                self._patience *= 2  # its nodes may simply be that slow
                helper.is_silent = True
                for number in helper.episodes:
                    self._send(edge, Abort(number, wants_answer=True))
                self._take_back(helper)

    def _take_back(self, helper: Helper) -> None:
        episodes, helper.episodes = helper.episodes, {}
        for loan in episodes.values():
            if not (loan.is_race or loan.node.is_closed):
                loan.node.is_lent = False
                self._positions.settle(rows.graft(self._positions, loan.node, loan.rows))

    # Telling

    def follow_tree(self) -> None:
        """Tells the helpers what has become of their positions."""
        for edge, number, episode in self.episodes():
            alpha, beta = episode.node.window
            window = max(alpha, episode.window[0]), min(beta, episode.window[1])
            if episode.node.is_closed or window[0] >= window[1]:
                self._abort(edge, number)
            elif window != episode.window:
                episode.window = window
                self._send(edge, Narrow(number, *window))

    def _abort(self, edge: int, number: int) -> None:
        episode = self.helpers[edge].episodes.pop(number)
        episode.node.is_lent &= episode.is_race
        self._send(edge, Abort(number))

    def takers(self) -> list[int]:
        """An edge for each loan that could be taken up. Those that have to leave a race come first,
        since the list is used from its end."""
        racing = [edge for edge, _, episode in self.episodes() if episode.is_race]
        hungry = [
            (turn, edge) for edge, each in self.helpers.items() for turn in range(each.hunger)
        ]
        awake = [edge for edge in racing if not self.helpers[edge].is_silent]
        return awake + [edge for _, edge in sorted(hungry, key=lambda pair: -pair[0])]

    def lend(self, edge: int, node: Node) -> None:
        helper = self.helpers[edge]
        if not helper.hunger:
            races = [number for number, episode in helper.episodes.items() if episode.is_race]
            for number in races[:1]:
                self._abort(edge, number)
        node.is_lent = True
        self._assign(edge, Episode(node, node.window))

    def recall(self, edge: int, number: int) -> bool:
        """Its helper is wanted elsewhere. Returns whether its last report has joined the tree."""
        loan = self.helpers[edge].episodes[number]
        self._abort(edge, number)
        self.helpers[edge].idle += 1
        if has_report := bool(loan.rows) and not loan.node.is_closed:
            self._positions.settle(rows.graft(self._positions, loan.node, loan.rows))
        return has_report

    def reclaim(self, edge: int, number: int) -> None:
        if not (loan := self.helpers[edge].episodes[number]).reclaimed:
            loan.reclaimed = True
            self._send(edge, Reclaim(number))

    def race_idle(self, searched: list[Node], even_in_vain: bool) -> None:
        """Each helper with no episode races on the way to one of the nodes that are searched."""
        for edge, helper in self.helpers.items():
            if searched and not (helper.episodes or helper.is_silent):
                self._race(edge, self._nagpoint(self._rng.choice(searched)), even_in_vain)

    def _nagpoint(self, searched: Node) -> Node:
        way = way_to(searched)
        way = way if searched.is_lent else way[:-1] or way
        first_depth, nodes = len(self._path_to(way[0])), self._positions.nodes
        ancestors = [
            Ancestor(
                depth,
                node.high if node.maximises else node.low,
                len(node.waiting or ()),
                int(nodes - max(0, node.nodes_before)),
            )
            for depth, node in enumerate(way, first_depth)
        ]
        return way[chosen_nagpoint(self._positions.game, ancestors, self._rng)]

    def _race(self, edge: int, node: Node, even_in_vain: bool) -> None:
        """In another order, or under a narrower window; where there can be both, by turns."""
        narrower = policies.narrower(*node.window)
        if narrower and not (self._has_transform and self._rng.random() < 0.5):
            self._assign(edge, Episode(node, narrower, is_race=True))
        elif self._has_transform or even_in_vain:
            transform = chosen_transform(self._positions.game, self._records, self._rng)
            races, wins = self._records[transform]
            self._records[transform] = Record(races + 1, wins)
            self._assign(edge, Episode(node, node.window, is_race=True, transform=transform))

    def _assign(self, edge: int, episode: Episode) -> None:
        helper, number = self.helpers[edge], next(self._numbers)
        helper.idle, helper.assigned = max(0, helper.hunger - 1), helper.assigned + 1
        helper.episodes[number] = episode
        self.outcomes["abort"] += 1
        path = self._path_to(episode.node)
        order = Assign(number, path, *episode.window, self.searchers, episode.is_race)
        if episode.transform is not None:
            order.seed, order.transform = self._rng.getrandbits(63), episode.transform
        self._send(edge, order)
