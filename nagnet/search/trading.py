"""Under the best-bound order, work moves to keep every searcher on good nodes.

At each tick a master compares its own best node with each helper's last report. It lends more to
one that has only poorer nodes, and asks for some from one that has better nodes to spare.
"""

from nagnet.search.agenda import Agenda
from nagnet.search.job import Job
from nagnet.search.policies import FETCH_GAP, highest_sibling
from nagnet.search.team import Team


def trade(job: Job, team: Team, agenda: Agenda) -> None:
    for edge, loan in sorted(team.loans.items(), key=lambda pair: pair[1].bound):
        own = agenda.best_spare()
        if own and _is_far_better(own.bound, loan.bound, agenda.cutoff):
            if pieces := agenda.take_spares(highest_sibling, team.sizes[edge], team.size):
                team.lend(edge, pieces, agenda.best_spare(), team.is_wide(job.order))
        elif loan.spare and _is_far_better(loan.spare.bound, agenda.bound(), agenda.cutoff):
            team.reclaim_from([edge], urgent=False)


def _is_far_better(one: float, other: float, cutoff: float) -> bool:
    """With no incumbent there is no scale, and any node may hold the first solution."""
    return one - cutoff > FETCH_GAP * (other - cutoff)
