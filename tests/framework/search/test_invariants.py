"""The checked mode notices a searcher that drops a subtree, even one without the optimum."""

import random

import pytest
from schedules import Schedule
from toys import switches

from nagnet.search.agenda import Agenda
from nagnet.search.episodes import Loan
from nagnet.search.messages import Rules
from nagnet.search.team import Team
from nagnet.search.walk import Walk

MISTAKES = {
    "a lost helper's loan is forgotten": (
        Team,
        "_take_back",
        lambda team, edge: team.loans.pop(edge, 0),
    ),
    "a loan is not recorded whole": (Loan, "extend", lambda loan, pieces, share: None),
    "a shelved subtree is lost": (Walk, "shelve", lambda walk, depth: walk.close(depth + 1) or []),
    "the backlog is pruned too hard": (
        Agenda,
        "prune",
        lambda agenda: agenda._backlog.keep_only(lambda piece: False),
    ),
}


@pytest.mark.parametrize("mistake", MISTAKES)
def test_a_dropped_subtree_is_noticed(monkeypatch, mistake):
    monkeypatch.setattr(*MISTAKES[mistake])

    def run_schedules():
        for seed in range(0, 400, 8):
            instance, rng = switches.load(b"%d 6" % seed, {}), random.Random(seed)
            Schedule(switches, instance, Rules(seed=seed), rng, size=6, deaths=8).run()

    with pytest.raises(AssertionError, match="open subtree"):
        run_schedules()
