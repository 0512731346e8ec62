"""From a proved result to the file of its certificate."""

import os
from collections.abc import Callable, Iterable, Iterator
from hashlib import sha256
from itertools import islice
from tempfile import TemporaryFile
from time import monotonic
from typing import Any

import msgspec
from msgspec.structs import replace

from nagnet import Result, RunError
from nagnet_wdp.auction.award import Award, as_solution
from nagnet_wdp.auction.bids import Bids
from nagnet_wdp.auction.formulation import formulate
from nagnet_wdp.auction.graph import ConflictGraph
from nagnet_wdp.formats.output import write_output
from nagnet_wdp.options import Rule
from nagnet_wdp.payments.settlement import Settlement
from nagnet_wdp.proof import file
from nagnet_wdp.proof.claims import Claims, Statement, as_claimed, statements
from nagnet_wdp.prover.assembly import Assembly, Span, Spool
from nagnet_wdp.prover.plugin import Request
from nagnet_wdp.prover.record import Certificate

STATEMENTS_AT_ONCE = 64
ENGINES = {"auto": "", "paper": "glpk"}  # the others go by the names of `-o bound=`

Prove = Callable[[bytes, Callable[[bytes], None]], Result | None]
"""Runs the prover's plugin on an input, with a receiver of its output. None means out of time."""


def claims_of(
    bids: Bids, winners: Award | None, rule: Rule | None, settlement: Settlement
) -> Claims:
    """`rule` is that of payments which are final."""
    without = [bids.bidders.names[bidder] for bidder in bids.left_out]
    solution = None if winners is None else as_solution(winners)
    claims = Claims("", solution, without, [bids.ids[bid] for bid in bids.forced])
    claims.most_unmet = bids.most_unmet
    if winners is not None and rule in ("vcg", "core"):
        claims.absences = {
            name: None if change is None else as_claimed(change, winners)
            for name, change in settlement.absences.items()
        }
    if winners is not None and rule == "core":
        claims.core = {name: paid for name, paid in settlement.payments.items() if paid is not None}
    return claims


def write_certificate(
    path: str,
    bids: Bids,
    claims: Claims,
    bound: str,
    prove: Prove,
    side_by_side: Callable[..., Iterable[Any]],
) -> Certificate:
    """Raises `RunError`, and leaves the path as it was, unless each proof is finished."""
    began, programme = monotonic(), formulate(bids)
    claims = replace(claims, programme=file.digest_of(programme))
    is_graph = isinstance(bids.conflicts, ConflictGraph)
    try:
        with TemporaryFile(dir=os.path.dirname(os.path.realpath(path))) as spooled:
            spool = Spool(spooled)

            def proof_of(statement: Statement) -> list[Span]:
                request, assembly = (
                    Request(statement, ENGINES.get(bound, bound), is_graph),
                    Assembly(spool),
                )
                result = prove(msgspec.json.encode(request), assembly.receive)
                if spool.failure:
                    raise spool.failure
                if (spans := assembly.spans()) is None:
                    is_stopped = result is None or result.status != "infeasible"
                    cause = "was stopped" if is_stopped else "lacks a part"
                    raise RunError(f"the proof of {statement.about} {cause}")
                return spans

            waiting = statements(bids, programme, claims)
            spans = proof_of(next(waiting))
            while batch := list(islice(waiting, STATEMENTS_AT_ONCE)):
                spans += (span for proof in side_by_side(proof_of, batch) for span in proof)
            chunks = _Measured(file.framed(claims, map(spool.read, spans)))
            write_output(path, chunks)
    except OSError as error:
        raise RunError(f"cannot write the file: {error.strerror}") from None
    covers = (
        ["winners"] + ["vcg"] * (claims.absences is not None) + ["core"] * (claims.core is not None)
    )
    return Certificate(path, chunks.digest.hexdigest(), chunks.size, monotonic() - began, covers)


class _Measured:
    def __init__(self, chunks: Iterable[bytes]) -> None:
        self._chunks, self.digest, self.size = chunks, sha256(), 0

    def __iter__(self) -> Iterator[bytes]:
        for chunk in self._chunks:
            self.digest.update(chunk)
            self.size += len(chunk)
            yield chunk
