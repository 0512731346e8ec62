"""How work moves among a few searchers: a piece at a time, to whoever asks.

Each tells its neighbours of the largest piece that it could spare. So a master can ask ahead of
need, when it hears of a larger one than it has.
"""

from nagnet.search import policies
from nagnet.search.agenda import Agenda
from nagnet.search.job import Job
from nagnet.search.messages import WorkEstimate
from nagnet.search.policies import highest_sibling
from nagnet.search.team import Team

Neighbour = int | None  # a helper's edge, or None for the master


def share_work(job: Job, team: Team, agenda: Agenda) -> None:
    if not agenda.has_work:
        team.reclaim_from(list(team.loans), urgent=True)
        job.ask_for_more(spare_beside(None, job, team, agenda))
        return
    has_moved = agenda.resume(job.seed, job.order.transform, largest=False)
    served: list[Neighbour] = []
    if job.owes_piece and (pieces := agenda.take_spares(highest_sibling, 1, team.size + 1)):
        job.give_back(pieces, spare_beside(None, job, team, agenda))
        served.append(None)
    split, unserved = team.split_policy(job.order), team.size
    for edge in list(team.hungry):
        if team.race_if_due(edge, wide=False):
            served.append(edge)
        elif pieces := agenda.take_spares(split, team.sizes[edge], unserved):
            team.lend(edge, pieces, spare_beside(edge, job, team, agenda), wide=False)
            unserved -= team.sizes[edge]
            served.append(edge)
        elif team.race_as_stopgap(edge, wide=False):
            served.append(edge)
    if (has_moved or served) and team.sizes:
        _fetch_larger_piece(job, team, agenda, served)


def spare_beside(asker: Neighbour, job: Job, team: Team, agenda: Agenda) -> WorkEstimate | None:
    """The most that a neighbour may get by asking this searcher."""
    others = [spare for source, spare in _sources(job, team).items() if source != asker]
    return max(filter(None, [agenda.best_spare(), *others]), default=None)


def _sources(job: Job, team: Team) -> dict[Neighbour, WorkEstimate]:
    sources = {None: job.spare_above} | {edge: loan.spare for edge, loan in team.loans.items()}
    return {source: spare for source, spare in sources.items() if spare}


def _fetch_larger_piece(job: Job, team: Team, agenda: Agenda, served: list[Neighbour]) -> None:
    # Not from one that has been asked already, nor from one that is short of work itself.
    shunned = {*served, *team.hungry, *(e for e, loan in team.loans.items() if loan.reclaimed)}
    if job.wants_more or job.owes_piece:
        shunned.add(None)
    sources = {s: spare for s, spare in _sources(job, team).items() if s not in shunned}
    if not sources:
        return
    source = max(sources, key=sources.__getitem__)
    if not policies.worth_fetching(sources[source], agenda.best_spare(), agenda.cutoff):
        return
    if source is None:
        job.ask_for_more(spare_beside(None, job, team, agenda))
    else:
        team.reclaim_from([source], urgent=False)
