"""How work moves among many searchers: each master keeps a backlog, and hands on shares of it.

A master that runs short asks its own master, and all its helpers, at once. A searcher that is asked
shelves a child of each node that it comes to, and gives those back.

Mail waits while a plugin is in a call. So a master of many is a *dispatcher*: it searches only
while its backlog is ample, and otherwise answers at once. The scheme is that of ParaSCIP's load
coordinator, with one for each team in place of one for all.
"""

from nagnet.search import policies
from nagnet.search.agenda import Agenda
from nagnet.search.job import Job
from nagnet.search.team import Team


def share_work(job: Job, team: Team, agenda: Agenda) -> None:
    if team.ramps_up(job.order):
        agenda.resume(job.seed, job.order.transform, largest=True)
        team.race_all()
        return
    if job.order.heads_run and not team.ramp_up.is_over:
        team.ramp_up.is_over = True
        if team.may_start_again():
            team.abort_all()
            agenda.start_again(job.first_pieces())
    team.end_ramp_up()
    is_young = team.size == 1 and agenda.slices < job.began_at + policies.SLICES_BEFORE_SPLIT
    owes_piece = job.owes_piece and not is_young
    is_dispatcher = team.size >= policies.DISPATCHER_TEAM and bool(team.loans)
    if not is_dispatcher:
        agenda.resume(job.seed, job.order.transform, largest=True)
    if team.hungry or owes_piece:
        agenda.shelve_siblings(team.size + owes_piece)
    if team.hungry:
        _feed(team, agenda)
    # Two dispatchers would pass the same pieces to and fro, and neither would search them.
    has_only_masters = is_dispatcher and job.fed_at == team.returns + agenda.slices
    may_give = owes_piece and not (team.hungry or agenda.is_filling_backlog or has_only_masters)
    pieces = agenda.take_share(policies.RETURNED_SHARE) if may_give else []
    low = policies.low_backlog(team.size - 1)
    # A master asks nothing of a helper that wants more, so a Want must not outlast the need.
    if pieces or (job.wants_more and not team.hungry and agenda.backlog_size >= low):
        job.give_back(pieces, None, ends_want=True)
    if team.hungry or owes_piece or agenda.backlog_size < low:
        _restock(job, team, agenda)
    elif is_dispatcher and agenda.backlog_size >= policies.AMPLE * low:
        agenda.resume(job.seed, job.order.transform, largest=True)
    elif is_dispatcher and not team.races:
        agenda.shelve_walk()


def _feed(team: Team, agenda: Agenda) -> None:
    unfed = sum(team.sizes[edge] for edge in team.hungry)
    for edge in list(team.hungry):
        if not agenda.has_work:
            return
        size, backlog = team.sizes[edge], agenda.backlog_size
        # Its fair share; or more, while the others have work and some of its searchers have none.
        share = max(
            size / team.size, min(size / unfed, policies.PIECES_PER_UNFED * size / max(1, backlog))
        )
        unfed -= size
        if team.race_if_due(edge, wide=True):
            continue
        if pieces := agenda.take_share(share):
            team.lend(edge, pieces, None, wide=True)
        else:
            team.race_as_stopgap(edge, wide=True)


def _restock(job: Job, team: Team, agenda: Agenda) -> None:
    is_needed_now = bool(team.hungry or job.owes_piece or not agenda.has_work)
    if agenda.is_walking and (is_needed_now or job.order.heads_run):
        agenda.fill_backlog(policies.full_backlog(team.size, team.searchers))
    # A master asks ahead of need, or its helpers would split small pieces while large ones wait.
    if team.hungry or not agenda.has_work or (team.loans and not job.owes_piece):
        job.ask_for_more(None)
    team.reclaim_from_fed(urgent=False)
