"""What a result says of its certificate."""

from typing import NamedTuple


class Certificate(NamedTuple):
    path: str
    sha256: str
    size: int
    seconds: float
    covers: list[str]  # of "winners", "vcg" and "core"
