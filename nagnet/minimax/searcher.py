"""One searcher's side of a game: helper to one master, and master to its own `GameTeam`.

It answers for some *tasks*. Each is a tree of open positions, whose top it is to settle.

    event                               what becomes of the task      sends
    Assign                              it begins
    its top is settled                  it ends                       Proof
    the same, in the head of the run    the next pass begins          Proof, after the last
    Narrow                              its windows narrow
    Reclaim, once it has moves to lend  it ends; each part under way  Return
                                        becomes a task
    Abort, or a lost master             it ends

A master thus comes to hold the forks near the top of its helpers' trees, and lends their moves to
whoever is idle. A driver treats it as it does the searcher of search/searcher.py.
"""

from collections import Counter
from collections.abc import Callable
from itertools import count
from math import inf
from random import Random
from typing import Any

from msgspec import Struct

from nagnet.game import Game, Interval
from nagnet.minimax import policies, rows, sharing
from nagnet.minimax.hooks import interval_of
from nagnet.minimax.messages import (
    Abort,
    Assign,
    Batch,
    Entries,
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
from nagnet.minimax.neighbours import Neighbours
from nagnet.minimax.passes import SAVED_HEADING, FirstPosition
from nagnet.minimax.team import GameTeam, Helper
from nagnet.minimax.tree import Node, Positions, drop, way_to
from nagnet.minimax.walk import GameWalk
from nagnet.search import frontier
from nagnet.search import messages as search
from nagnet.search.episodes import Outcome
from nagnet.search.hooks import transformed
from nagnet.search.incumbent import Incumbent
from nagnet.search.pace import Pace
from nagnet.search.plain_data import tagged
from nagnet.search.searcher import SearcherState
from nagnet.search.walk import Reproduction


class Task(Struct, eq=False):
    top: Node
    way: Reproduction  # to its top
    is_race: bool = False
    first_position: FirstPosition | None = None  # if it heads the run
    owes_top: bool = False
    has_paid: bool = False

    @property
    def heads_run(self) -> bool:
        return self.first_position is not None


class GameSearcher:
    def __init__(
        self, game: Game[Any, Any], instance: Any, root: Any, rules: search.Rules, number: int = 0
    ) -> None:
        self.incumbent = Incumbent(game, instance, rules)  # only a head has one: the best move
        self.outbox: list[tuple[int, Any]] = []
        self.distrusted: list[tuple[int, str]] = []
        self.solutions_found = 0
        self.pace = Pace()
        self._game, self._root, self._rules = game, root, rules
        self._positions = Positions(game)
        self.walk = GameWalk(self._positions, lambda top: self._task_of(top).way)
        self._neighbours = Neighbours(self._positions.table, self.outbox)
        rng = Random(f"{rules.seed}/{number}")
        self._team = GameTeam(self._positions, rng, self._path_to, self._neighbours.send)
        self._tasks: dict[int, Task] = {}
        self._numbers_of_parts = count(-1, -1)
        self._master: int | None = None
        self._heads_run = False
        self._received = 0  # assignments from this master
        self._told = Team(1, 0, 0)  # as the master knows it
        self._has_mail = self._has_new_entries = False  # since it last shared work

    @property
    def state(self) -> SearcherState:
        if not self._tasks:
            return SearcherState.IDLE
        return SearcherState.SEARCHING if self.has_work else SearcherState.WAITING

    @property
    def has_work(self) -> bool:
        return self.walk.node is not None

    @property
    def job(self) -> Task | None:
        if self.walk.node and len(self._tasks) > 1:
            return self._task_of(way_to(self.walk.node)[0])
        return next(iter(self._tasks.values()), None)

    @property
    def slices(self) -> int:
        return self._positions.slices

    @property
    def _old_at(self) -> float:
        return policies.old_at(self.slices, self._team.searchers)

    def outcomes(self) -> Counter[Outcome]:
        return self._team.outcomes.copy()

    # Events

    def link(self, edge: int, to_master: bool, to_overseer: bool = False) -> None:
        if to_master:
            if self._master is not None:
                self.unlink(self._master)
            self._master, self._heads_run = edge, to_overseer
            self._received, self._told = 0, Team(1, 0, 0)
        else:
            self._team.helpers[edge] = Helper()
        if to_overseer:
            self.outbox.append((edge, search.Idle()))
        else:
            self._neighbours.add(edge)

    def unlink(self, edge: int) -> None:
        self._neighbours.remove(edge)
        if edge == self._master:
            self._master = None
            for number in list(self._tasks):
                self._end(number)
        elif edge in self._team.helpers:
            self._team.dismiss(edge)

    def receive(self, edge: int, letter: Batch | search.Assign) -> None:
        if isinstance(letter, search.Assign):
            if edge == self._master and self._heads_run:
                self._head_run(letter)
        elif (edge == self._master or edge in self._team.helpers) and self._is_sound(edge, letter):
            for message in letter.messages:
                if edge == self._master:
                    self._hear_master(message)
                else:
                    self._has_mail = True
                    self._team.hear(edge, message)

    def _is_sound(self, edge: int, batch: Batch) -> bool:
        """Takes in its entries on the way."""
        try:
            for message in batch.messages:
                if isinstance(message, Entries):
                    self._neighbours.hear_entries(edge, message)
                    self._has_new_entries = True
                elif isinstance(message, Progress | Return):
                    rows.check_shape(message.rows)
        except ValueError as error:
            self.distrust(edge, f"it sent a malformed message: {error}")
            return False
        return True

    def distrust(self, edge: int, reason: str) -> None:
        self.distrusted.append((edge, reason))
        self.unlink(edge)

    def work(self, keep_going: Callable[[], bool]) -> None:
        """Searches for one slice, which lasts while `keep_going`."""
        self._positions.slices += 1
        self.walk.advance(keep_going)

    def share_work(self) -> None:
        """Draws the consequences of the mail and of the last slice, and finds work for the idle."""
        if self._has_new_entries:
            self._has_new_entries = False
            for task in self._tasks.values():
                self._positions.look_up(task.top)
        self._catch_up()
        while self._tasks and not self._hand_out():
            self._catch_up()
        self._give_back()
        self._tell_of_team()
        self._neighbours.add_entries(to_all=False)
        self._has_mail = False

    def gossip(self) -> None:
        self._neighbours.add_entries(to_all=True)

    def report_all(self) -> None:
        self._catch_up()
        for number, task in self._tasks.items():
            if first := task.first_position:
                left = first.saved(task.top, self._team.reported)
                self._tell_overseer(search.Progress(number, first.bound, 1.0, -inf, left))
            elif not task.is_race:
                self._tell_master(Progress(number, rows.rows_of(task.top, self._team.reported)))

    def tick(self) -> None:
        self._team.lose_patience()
        self.report_all()

    # As a helper

    def _hear_master(self, message: Message) -> None:
        if isinstance(message, Assign):
            self._received += 1
            self._team.searchers = message.searchers
            self._end(message.episode)
            self._tasks[message.episode] = self._new_task(message)
        elif isinstance(message, Abort):
            self._end(message.episode)
            if message.wants_answer:
                self._tell_master(self._told)
        elif isinstance(message, Narrow) and (task := self._tasks.get(message.episode)):
            self._positions.narrow(task.top, message.alpha, message.beta)
        elif isinstance(message, Reclaim) and (task := self._tasks.get(message.episode)):
            task.owes_top = not task.is_race

    def _new_task(self, order: Assign) -> Task:
        path, state = tuple(map(move_of, order.path)), self._root
        began = self.walk.replays.clock()
        for move in path:
            state = self._game.apply(state, move)
        if order.seed is not None:
            state = transformed(self._game, state, order.transform, order.seed)
        self.walk.replays.count(len(path), began)
        if path:
            top = self._positions.new_node(None, None, state, order.alpha, order.beta)
            self._positions.look_up(top)
        else:
            top = self._first_position(state).new_search(order.alpha, order.beta)
            self._positions.settle([top])
        return Task(top, Reproduction(path, order.seed, order.transform, len(path)), order.is_race)

    def _first_position(self, state: Any) -> FirstPosition:
        result = self._game.estimate(state, (-inf, inf))
        found, is_final = interval_of(result), not isinstance(result, Interval | None)
        self._positions.nodes += found.nodes
        self._positions.slices += 1
        return FirstPosition(self._positions, state, found, is_final)

    def _end(self, number: int) -> None:
        if task := self._tasks.pop(number, None):
            drop(task.top)
            self._leave_closed_node()

    def _leave_closed_node(self) -> None:
        if self.walk.node and self.walk.node.is_closed:
            self.walk.node = None

    def _catch_up(self) -> None:
        self._leave_closed_node()
        for number, task in list(self._tasks.items()):
            top = task.top
            if task.first_position:
                self._follow_pass(number, task, task.first_position)
            elif top.is_closed:
                task.has_paid = True
                known = top.low, top.high, top.alpha, top.beta
                self._tell_master(Proof(number, *known, tagged(top.best_move)))
                self._end(number)
        self._team.follow_tree()

    def _give_back(self) -> None:
        for number, task in list(self._tasks.items()):
            if not task.owes_top:
                continue
            if given := policies.top_to_give_back(task.top, self._old_at, self._rules.strategy):
                self._tell_master(Return(number, self._keep_parts(task, given)))
                self._end(number)
                self._team.follow_tree()

    def _keep_parts(self, task: Task, given: set[Node]) -> list[Row]:
        """Makes a task of each part that hangs from the given nodes, and lets go of those."""
        parts = rows.split(task.top, given)
        for row, kept in parts:
            if kept:
                row.kept_as = next(self._numbers_of_parts)
                path = (*task.way.path, *[node.move for node in way_to(kept)[1:]])
                self._tasks[row.kept_as] = Task(kept, task.way._replace(path=path))
                kept.parent = None
        for node in given:
            node.begun, node.is_closed = [], True
        return [row for row, _ in parts]

    def _tell_of_team(self) -> None:
        """A master can tell by itself when a helper with no team is idle."""
        size, told = self._team.size, self._told
        if self._heads_run:
            self._team.searchers = size
        searchers = self._team.searchers if self._neighbours else inf
        self._positions.least_nodes_told = policies.least_nodes_told(searchers)
        if self._heads_run or size == told.searchers == 1:
            return
        idle = self._team.hunger + self._wants_work() if size > 1 else 0
        if (now := Team(size, idle, self._received)) != told:
            self._told = now
            self._tell_master(now)

    def _tell_master(self, message: Message) -> None:
        if self._master is not None:
            self._neighbours.send(self._master, message)

    # As a master

    def _hand_out(self) -> bool:
        """Returns False if the tree has changed meanwhile."""
        team, strategy = self._team, self._rules.strategy
        if self._wants_work():
            self._take_up_next()
        if strategy != "nag" and (self._has_mail or team.hunger or team.has_races):
            tops = [task.top for task in self._tasks.values()]
            if not sharing.lend(team, self._positions, tops, self.walk.node, strategy):
                return False
        if self._wants_work() or any(task.owes_top for task in self._tasks.values()):
            for edge, number, _ in team.loans():
                team.reclaim(edge, number)
        if strategy != "partition" and team.hunger:
            searched = [loan.node for _, _, loan in team.loans()]
            searched += [self.walk.node] if self.walk.node else []
            team.race_idle(searched, even_in_vain=strategy == "nag")
        return True

    def _wants_work(self) -> bool:
        """Mail waits while a plugin is in a call, so a master of many only answers it."""
        if self.has_work:
            return False
        awake = sum(each.searchers for each in self._team.helpers.values() if not each.is_silent)
        return self._rules.strategy == "nag" or 1 + awake < policies.DISPATCHER_TEAM

    def _take_up_next(self) -> None:
        tops = [task.top for task in sorted(self._tasks.values(), key=lambda task: task.is_race)]
        node = None
        if self._rules.strategy == "auto" and self._team.loans():
            node = sharing.likeliest(tops, self._old_at)
        if node := node or next(filter(None, map(policies.next_in_order, tops)), None):
            self.walk.node = node if node.waiting is None else self._positions.begin_child(node)

    def _task_of(self, top: Node) -> Task:
        return next(task for task in self._tasks.values() if task.top is top)

    def _path_to(self, node: Node) -> search.Path:
        top, *below = way_to(node)
        return tuple(map(tagged, [*self._task_of(top).way.path, *[each.move for each in below]]))

    # As the head of the run

    def _head_run(self, order: search.Assign) -> None:
        is_saved = order.left.startswith(SAVED_HEADING)
        if not (is_saved or frontier.unpack(order.left)):
            self._tell_overseer(search.Proof(order.episode, -inf, None))
            return
        seed = self._rules.seed if self._rules.reorder else None
        state = self._root if seed is None else transformed(self._game, self._root, 0, seed)
        first = self._first_position(state)
        self.incumbent.sign = first.sign
        top = first.resumed_pass(order.left) if is_saved else first.new_node(-inf, inf)
        top.is_closed |= not is_saved  # so that the first pass begins
        self._tasks[order.episode] = Task(top, Reproduction((), seed), first_position=first)

    def _follow_pass(self, number: int, task: Task, first: FirstPosition) -> None:
        first.note(task.top)
        if first.score > -inf:
            self.solutions_found += self.incumbent.keep(first.best_move, first.sign * first.score)
        if first.bound <= self.incumbent.cutoff:
            self._tell_overseer(search.Proof(number, first.bound, None))
            self._end(number)
        elif task.top.is_closed:
            task.top = first.next_pass()

    def _tell_overseer(self, message: search.Message) -> None:
        assert self._master is not None
        self.outbox.append((self._master, message))
