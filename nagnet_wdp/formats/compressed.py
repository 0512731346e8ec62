"""gzip."""

import gzip
import io
import zlib

from nagnet import InputError

GZIP_START = b"\x1f\x8b"
MOST_BYTES = 2 << 30  # as for any input
MOST_SQUEEZE = 200  # auctions unpack to 3 to 30 times their size
SMALL_BYTES = 16 << 20
KEPT_BYTES = 64 << 20  # up to this size, it is unpacked only once


def unpacked(data: bytes) -> bytes:
    """A large one is measured first, so that one which is too large takes little memory."""
    most, size = min(MOST_BYTES, max(SMALL_BYTES, MOST_SQUEEZE * len(data))), 0
    kept = []
    try:
        with gzip.GzipFile(fileobj=io.BytesIO(data)) as stream:
            while chunk := stream.read(1 << 20):
                if (size := size + len(chunk)) > most:
                    raise InputError(
                        f"the archive unpacks to over {most >> 20:,} MiB, and the limit is "
                        f"{MOST_BYTES >> 30} GiB or {MOST_SQUEEZE} times its size"
                    )
                if size <= KEPT_BYTES:
                    kept.append(chunk)
            if size <= KEPT_BYTES:
                return b"".join(kept)
            kept.clear()
            stream.rewind()
            return stream.read()
    except (OSError, EOFError, zlib.error) as error:
        raise InputError(f"the gzip archive is damaged or cut off: {error}") from None
