"""Project scheduling with limited resources, in the least time: ranks with several components.

The branching is Demeulemeester and Herroelen's. Each time that a job ends, a decision names the
jobs to run next: as many as fit. A running job that is left out is stopped, and starts afresh
later. A set of jobs is an integer with a bit for each.
"""

from collections.abc import Iterator, Mapping, Sequence
from functools import cache
from operator import le, sub
from random import Random
from typing import NamedTuple

from nagnet import Description, Estimate, Problem
from nagnet.examples.psplib import Project, read_project

CLIQUES_TRIED, MOST_CLIQUES = 60, 8


class Tables(NamedTuple):
    """What is worked out once for a project."""

    project: Project
    predecessors: list[int]
    tails: list[int]  # the longest way from each job's end to the project's
    cliques: list[list[int]]  # jobs of which no two can run at once, the longest tail first


class Schedule(NamedTuple):
    tables: Tables
    urgency: Sequence[float]  # of each job; the most urgent are tried first
    now: int
    begun: int  # the jobs that have ended, or are running
    ends: tuple[int, ...]  # of those jobs


class Scheduling(Problem[Project, Schedule]):
    goal = "min"
    measure = "makespan"

    def load(self, data: bytes, options: Mapping[str, str]) -> Project:
        return read_project(data)

    def root(self, instance: Project) -> Schedule:
        tables = tables_of(instance)
        urgency = [sum(pair) for pair in zip(tables.tails, instance.durations, strict=True)]
        return Schedule(tables, urgency, 0, 0, (0,) * len(urgency))

    def estimate(self, state: Schedule, incumbent: float | None) -> Estimate | float:
        (project, _, tails, cliques), _, now, begun, ends = state
        durations = project.durations
        if begun == (1 << len(ends)) - 1:
            return Estimate(max(ends), solution=tuple(map(sub, ends, durations)))
        left = [
            max(0, end - now) if begun >> job & 1 else durations[job]
            for job, end in enumerate(ends)
        ]
        longest = max(
            time + tail for time, tail in zip(left, tails, strict=True) if time or not tail
        )
        for clique in cliques:
            in_turn = 0
            for job in clique:
                if left[job]:
                    in_turn += left[job]
                    if in_turn + tails[job] > longest:
                        longest = in_turn + tails[job]
        for resource, capacity in enumerate(project.capacities):
            work = sum(
                [time * needs[resource] for time, needs in zip(left, project.needs, strict=True)]
            )
            if work:
                longest = max(longest, -(-work // capacity))
        return now + longest

    def select(self, state: Schedule) -> Iterator[tuple[int, ...]]:
        (project, predecessors, _, _), urgency, now, begun, ends = state
        ended = sum(1 << job for job, end in enumerate(ends) if begun >> job & 1 and end <= now)
        ready = [
            job
            for job, before in enumerate(predecessors)
            if not (ended >> job & 1 or before & ~ended)
        ]
        if instant := [job for job in ready if not project.durations[job]]:
            running = [job for job in ready if begun >> job & 1]
            return iter([tuple(sorted(instant + running))])
        ready.sort(key=lambda job: (not begun >> job & 1, -urgency[job]))
        return fullest_sets(ready, project.needs, project.capacities)

    def apply(self, state: Schedule, decision: tuple[int, ...]) -> Schedule:
        tables, urgency, now, begun, old = state
        ends, running = list(old), 0
        for job in decision:
            running |= 1 << job
            if not begun >> job & 1:
                ends[job] = now + tables.project.durations[job]
        for job, end in enumerate(old):
            if end > now and not running >> job & 1:
                begun, ends[job] = begun & ~(1 << job), 0
        next_end = min(ends[job] for job in decision)
        return Schedule(tables, urgency, next_end, begun | running, tuple(ends))

    def key_and_rank(self, state: Schedule) -> tuple[int, list[int]]:
        """With the same jobs begun, it is no worse to be earlier, and to have each end no later."""
        now = state.now
        return state.begun, [end if end > now else now for end in state.ends]

    def transform(self, state: Schedule, rng: Random) -> Schedule:
        return state._replace(urgency=[each * rng.uniform(0.6, 1.4) for each in state.urgency])

    def value(self, instance: Project, solution: tuple[int, ...]) -> int:
        """A solution has the start of each job."""
        ends = [sum(pair) for pair in zip(solution, instance.durations, strict=True)]
        for job, start in enumerate(solution):
            if start < 0 or any(solution[later] < ends[job] for later in instance.successors[job]):
                raise ValueError(f"job {job + 1} is out of order")
            running = [other for other, end in enumerate(ends) if solution[other] <= start < end]
            for resource, capacity in enumerate(instance.capacities):
                if sum(instance.needs[other][resource] for other in running) > capacity:
                    raise ValueError(f"resource {resource + 1} is short at time {start}")
        return max(ends)

    def describe(self, instance: Project, solution: tuple[int, ...]) -> Description:
        lines = [
            f"{job + 1:>4}  {start:>5}  {start + instance.durations[job]:>5}"
            for start, job in sorted((start, job) for job, start in enumerate(solution))
        ]
        return Description({"starts": list(solution)}, "\n".join([" Job  Start    End", *lines]))


def fullest_sets(
    jobs: list[int], needs: list[list[int]], capacities: list[int]
) -> Iterator[tuple[int, ...]]:
    """The sets of these jobs that fit, and to which none can be added."""
    waiting: list[tuple[int, list[int], tuple[int, ...], tuple[int, ...]]] = [
        (0, capacities, (), ())
    ]
    while waiting:
        at, room, taken, passed = waiting.pop()
        for job in jobs[at:]:
            at += 1
            if all(map(le, needs[job], room)):
                # To leave it out is of use only if the later jobs could fill its room.
                if any(
                    own + sum(needs[later][resource] for later in jobs[at:]) > room[resource]
                    for resource, own in enumerate(needs[job])
                    if own
                ):
                    waiting.append((at, room, taken, (*passed, job)))
                room, taken = list(map(sub, room, needs[job])), (*taken, job)
        if taken and not any(all(map(le, needs[job], room)) for job in passed):
            yield tuple(sorted(taken))


def tables_of(project: Project) -> Tables:
    durations, needs, capacities, successors, order = project
    jobs = range(len(durations))
    predecessors, later, tails = [0] * len(jobs), [0] * len(jobs), [0] * len(jobs)
    for job in reversed(order):
        for successor in successors[job]:
            predecessors[successor] |= 1 << job
            later[job] |= 1 << successor | later[successor]
            tails[job] = max(tails[job], durations[successor] + tails[successor])

    @cache
    def exclude(one: int, other: int) -> bool:
        room = map(sub, capacities, needs[one])
        is_ordered = later[one] >> other & 1 or later[other] >> one & 1
        return bool(is_ordered) or not all(map(le, needs[other], room))

    longest_first = sorted((job for job in jobs if durations[job]), key=lambda job: -durations[job])
    cliques = set()
    for first in longest_first[:CLIQUES_TRIED]:
        clique = [first]
        for job in longest_first:
            if job != first and all(exclude(job, member) for member in clique):
                clique.append(job)
        cliques.add(tuple(sorted(clique, key=lambda job: (-tails[job], job))))
    heaviest = sorted(cliques, key=lambda clique: (-sum(durations[job] for job in clique), clique))
    return Tables(project, predecessors, tails, list(map(list, heaviest[:MOST_CLIQUES])))


problem = Scheduling()
