"""A certificate's file: a line for its format, a line of claims, the steps, and a checksum."""

import os
import struct
from collections.abc import Iterable, Iterator
from hashlib import sha256
from typing import BinaryIO

import msgspec

from nagnet import InputError
from nagnet_wdp.auction.money import parse_amount
from nagnet_wdp.auction.programme import Programme
from nagnet_wdp.proof.claims import CertificateError, Claims

MAGIC, FORMAT = b"nagnet-certificate ", 2
CHECKSUM_BYTES = 32
MOST_CLAIM_BYTES = 1 << 28
MOST_LISTED = 1 << 24

EMPTY_ROW, OBJECTIVE_ROW, FIRST_ROW = range(3)  # the programme's own rows follow
COLUMN = NAME = struct.Struct("<I")
BOUND = struct.Struct("<II")  # a column and a value
SUM = struct.Struct("<IBB")  # the lead row, its shift, and the shift of the others
LEMMA = struct.Struct("<Iq")  # its name and its limit
LIST = struct.Struct("<IB")  # how many numbers, and the bytes of each


def digest_of(programme: Programme) -> str:
    rows = [row[:3] for row in programme.rows]
    upper = [sorted(programme.upper.items())] if programme.upper else []
    return sha256(msgspec.json.encode((programme.prices, rows, *upper))).hexdigest()


def framed(claims: Claims, steps: Iterable[bytes]) -> Iterator[bytes]:
    checksum = sha256(head := b"%s%d\n%s\n" % (MAGIC, FORMAT, msgspec.json.encode(claims)))
    yield head
    for chunk in steps:
        checksum.update(chunk)
        yield chunk
    yield checksum.digest()


def opened(path: str) -> BinaryIO:
    try:
        if os.path.exists(path) and not os.path.isfile(path):
            raise InputError("a certificate must be a regular file", source=path)
        return open(path, "rb")
    except OSError as error:
        raise InputError(f"cannot read the file: {error.strerror}", source=path) from None


def read_claims(file: BinaryIO) -> Claims:
    """Leaves the file at its first step. The checksum only spares the wait for a damaged file."""
    first = file.readline(64)
    if not first.startswith(MAGIC):
        raise CertificateError("this is not a certificate")
    if first not in (b"%s%d\n" % (MAGIC, known) for known in range(1, FORMAT + 1)):
        raise CertificateError(f"it is not of format 1 or {FORMAT}, which this nagnet reads")
    checksum, left = sha256(), file.seek(0, os.SEEK_END) - CHECKSUM_BYTES
    file.seek(0)
    while left > 0 and (chunk := file.read(min(left, 1 << 20))):
        checksum.update(chunk)
        left -= len(chunk)
    if file.read() != checksum.digest():
        raise CertificateError("it is damaged or cut short: its checksum is wrong")
    file.seek(len(first))
    try:
        claims = msgspec.json.decode(file.readline(MOST_CLAIM_BYTES), type=Claims)
        for amount in (claims.core or {}).values():
            parse_amount(str(amount))
    except (ValueError, ArithmeticError, RecursionError, msgspec.MsgspecError) as error:
        raise CertificateError(f"its claims cannot be read: {error}") from None
    return claims


def is_at_end(file: BinaryIO) -> bool:
    return len(file.read(CHECKSUM_BYTES + 1)) == CHECKSUM_BYTES
