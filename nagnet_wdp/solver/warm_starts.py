"""A node's snapshot as it goes with a loan. native/search/snapshot.h says what one holds."""

from zlib import crc32

MOST_RENEWALS = 255


def sealed(snapshot: bytes, renewals: int) -> bytes:
    """`renewals` are those of the root from which the node descends."""
    body = bytes([min(renewals, MOST_RENEWALS)]) + snapshot
    return crc32(body).to_bytes(4) + body


def unsealed(start: bytes, renewals: int) -> bytes:
    """Nothing if it is damaged, or if the root has been renewed since, and is the better start."""
    is_whole = len(start) > 5 and crc32(start[4:]).to_bytes(4) == start[:4]
    return start[5:] if is_whole and start[4] >= renewals else b""
