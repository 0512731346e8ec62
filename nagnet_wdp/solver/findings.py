"""What searchers tell each other of an auction, beside its allocations. Checkpoints keep these.

Each is a byte for its format, and then MessagePack. One of another format is passed over, which
costs only time. Bids and money are those of the model in question.
"""

from typing import Annotated, Literal

import msgspec
from msgspec import Meta, Struct

FORMAT = b"\x01"

Index = Annotated[int, Meta(ge=0)]


class SolvedRoot(Struct, tag="SolvedRoot3", array_like=True):
    """Of the largest component. None of it is trusted: see root_exchange.py. Its tag changes with
    the form of the derivation, so that an older one is passed over and the root solved again."""

    engine: Literal["tableau", "general", "clique"]
    changes: Index  # of engine, by the trials that led to this one
    bound: int
    derivation: bytes
    renewals: Index = 0  # rises as the root is reopened


class ClaimedPart(Struct, tag=True, array_like=True):
    """A smaller component that a helper has begun, and that others had better leave for last."""

    part: Index


class SolvedPart(Struct, tag=True, array_like=True):
    """Its winners are checked. That none are better is a proof, and is trusted as any other is."""

    part: Index
    winners: list[Index]
    quantities: list[Index] = []  # beside those, unless each is one


Finding = SolvedRoot | ClaimedPart | SolvedPart

_decoder = msgspec.msgpack.Decoder(Finding)


def encode(finding: Finding) -> bytes:
    return FORMAT + msgspec.msgpack.encode(finding)


def decode(data: bytes) -> Finding | None:
    try:
        finding: Finding = _decoder.decode(memoryview(data)[1:])
    except (msgspec.DecodeError, UnicodeDecodeError):
        return None
    return finding if data.startswith(FORMAT) else None
