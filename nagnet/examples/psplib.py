"""Reads a project in the single-mode format of PSPLIB, as in its `.sm` files."""

from graphlib import CycleError, TopologicalSorter
from typing import NamedTuple

from nagnet import InputError, text_lines

MOST_JOBS = 1000
MOST_PERIODS = 1_000_000  # of all the jobs together
_PRECEDENCE, _REQUESTS, _CAPACITIES = (
    "PRECEDENCE RELATIONS",
    "REQUESTS/DURATIONS",
    "RESOURCEAVAILABILITIES",
)

Rows = list[tuple[int, list[int]]]  # each with its line


class Project(NamedTuple):
    """Jobs count from zero here, and from one in the file."""

    durations: list[int]
    needs: list[list[int]]  # of each job, for each resource, for as long as it runs
    capacities: list[int]
    successors: list[list[int]]
    order: list[int]  # in which each job comes before its successors


def read_project(data: bytes) -> Project:
    sections = _sections(data)
    if len(sections[_CAPACITIES]) != 1:
        raise InputError(f"expected one line of numbers under {_CAPACITIES}")
    capacities = sections[_CAPACITIES][0][1]
    precedence, requests = _by_job(sections[_PRECEDENCE]), _by_job(sections[_REQUESTS])
    if len(precedence) != len(requests):
        raise InputError(f"{len(precedence)} jobs have successors, and {len(requests)} durations")
    for line, (count, *later) in precedence:
        if count != len(later) or not all(0 < job <= len(precedence) for job in later):
            raise InputError(f"expected {count} successors, from 1 to {len(precedence)}", line)
    for line, (duration, *needs) in requests:
        if len(needs) != len(capacities):
            raise InputError(f"expected a duration and {len(capacities)} requests", line)
        for resource, (need, capacity) in enumerate(zip(needs, capacities, strict=True), 1):
            if duration and need > capacity:
                cause = (
                    f"this job needs {need} of resource {resource}, and there is only {capacity}"
                )
                raise InputError(cause, line)
    durations = [row[0] for _, row in requests]
    if sum(durations) > MOST_PERIODS:
        raise InputError(f"the durations come to over {MOST_PERIODS:,}; use a longer period")
    successors = [[job - 1 for job in row[1:]] for _, row in precedence]
    try:
        order = list(TopologicalSorter(dict(enumerate(successors))).static_order())[::-1]
    except CycleError as error:
        job = error.args[1][0]
        raise InputError(f"job {job + 1} has to come after itself", precedence[job][0]) from None
    return Project(durations, [row[1:] for _, row in requests], capacities, successors, order)


def _sections(data: bytes) -> dict[str, Rows]:
    sections: dict[str, Rows] = {}
    rows: Rows | None = None
    for line, text in enumerate(text_lines(data), 1):
        words = text.split()
        heading, _, rest = (" ".join(part.split()) for part in text.upper().partition(":"))
        if heading in (_PRECEDENCE, _REQUESTS, _CAPACITIES):
            if heading in sections:
                raise InputError(f"{heading} comes twice; a file holds one project", line)
            rows = sections[heading] = []
        elif heading in ("- NONRENEWABLE", "- DOUBLY CONSTRAINED") and not rest.startswith("0"):
            raise InputError("only renewable resources can be scheduled", line)
        elif words and words[0].startswith("*"):
            rows = None
        elif rows is not None and words and (rows or words[0][0].isdecimal()):
            if not all(word.isdecimal() and len(word) < 10 for word in words):
                raise InputError("expected whole numbers of at most 9 digits", line)
            rows.append((line, list(map(int, words))))
    for heading in (_PRECEDENCE, _REQUESTS, _CAPACITIES):
        if not sections.get(heading):
            raise InputError(
                f"there is no {heading}; expected a project of PSPLIB, as in a .sm file"
            )
    return sections


def _by_job(rows: Rows) -> Rows:
    """What follows each job's number and its mode."""
    for job, (line, row) in enumerate(rows, 1):
        if len(row) < 3 or row[0] != job:
            raise InputError(f"expected the line of job {job}", line)
        if row[1] != 1:
            raise InputError(f"job {job} must have one mode", line)
        if job > MOST_JOBS:
            raise InputError(f"there are over {MOST_JOBS:,} jobs", line)
    return [(line, row[2:]) for line, row in rows]
