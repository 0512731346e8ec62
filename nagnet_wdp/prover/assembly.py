"""Puts one statement's proof together from the searchers' output, which comes in any order."""

import os
from collections.abc import Iterator
from threading import Lock
from typing import BinaryIO

import msgspec
from msgspec import Struct

from nagnet_wdp.prover.plugin import TOP, Output, Place

Span = tuple[int, int]  # where some steps begin in the spool, and their length


class Spool:
    """Proofs are too large to hold in memory. Several may be made at once."""

    def __init__(self, file: BinaryIO) -> None:
        self._file, self._lock = file, Lock()
        self.failure: OSError | None = None

    def add(self, data: bytes) -> Span:
        with self._lock:
            try:
                start = self._file.seek(0, os.SEEK_END)
                return start, self._file.write(data)
            except OSError as error:
                self.failure = error
                return 0, 0

    def read(self, span: Span) -> bytes:
        self._file.seek(span[0])
        return self._file.read(span[1])


class _Attempt(Struct):
    number: int
    outputs: int = 0
    pieces: list[Span | None] = []


class Assembly:
    def __init__(self, spool: Spool) -> None:
        self._spool = spool
        self._under_way: dict[int, _Attempt] = {}
        self._finished: dict[Place, list[_Attempt]] = {}

    def receive(self, data: bytes) -> None:
        try:
            output = msgspec.msgpack.decode(data, type=Output)
        except msgspec.MsgspecError:
            return  # the proof is then found to lack a part
        attempt = self._under_way.setdefault(output.attempt, _Attempt(output.attempt))
        if output.number != attempt.outputs:
            return  # some went with a lost helper, and the task is tried again
        attempt.outputs += 1
        attempt.pieces += [None if p is None else self._spool.add(p) for p in output.pieces]
        if output.is_last:
            self._finished.setdefault(output.place, []).append(attempt)

    def spans(self) -> list[Span] | None:
        """In the order of the proof; None if a part of it is missing."""
        attempts = [(place, a) for place, own in self._finished.items() for a in own]
        whole: dict[Place, _Attempt] = {}
        count = -1
        while count < len(whole):  # further tasks mostly end later, so one round nearly does it
            count = len(whole)
            for place, attempt in reversed(attempts):
                gaps = range(attempt.pieces.count(None))
                if place not in whole and all((attempt.number, gap) in whole for gap in gaps):
                    whole[place] = attempt
        return list(_in_order(whole)) if TOP in whole else None


def _in_order(whole: dict[Place, _Attempt]) -> Iterator[Span]:
    waiting: list[Span | _Attempt] = [whole[TOP]]
    while waiting:
        if isinstance(next_up := waiting.pop(), _Attempt):
            gaps = iter(range(len(next_up.pieces)))
            waiting += reversed([p or whole[next_up.number, next(gaps)] for p in next_up.pieces])
        else:
            yield next_up
