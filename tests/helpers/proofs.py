"""Certificates taken apart by docs/certificates.md, and put together with a right checksum."""

import io
import json
import struct
from hashlib import sha256

from nagnet_wdp.auction.formulation import formulate
from nagnet_wdp.formats import read_bids
from nagnet_wdp.formats.terms import Terms
from nagnet_wdp.proof.checker import check_certificate
from nagnet_wdp.proof.file import digest_of, read_claims

# The fixed fields of each step, and then whether each of its lists is signed.
LAYOUTS = {
    "0": ("<I", ()),
    "1": ("<I", ()),
    "<": ("<II", ()),
    ">": ("<II", ()),
    "E": ("", ()),
    "S": ("<IBB", (False, False)),
    "K": ("<I", (False,)),
    "L": ("<Iq", (False, True)),
    "C": ("<I", (False, False)),
}


def taken_apart(data):
    """The claims, and the steps as lists: a kind, its fields, and its lists."""
    file, steps = io.BytesIO(data[:-32]), []
    assert file.readline() == b"nagnet-certificate 2\n"
    claims = json.loads(file.readline())
    while kind := file.read(1).decode():
        layout, signs = LAYOUTS[kind]
        steps.append([kind, *struct.unpack(layout, file.read(struct.calcsize(layout)))])
        for signed in signs:
            count, size = struct.unpack("<IB", file.read(5))
            numbers = (file.read(size) for _ in range(count))
            steps[-1].append([int.from_bytes(n, "little", signed=signed) for n in numbers])
    return claims, steps


def put_together(bids, claims, steps):
    claims = claims | {"programme": digest_of(formulate(bids))}
    parts = [b"nagnet-certificate 2\n", json.dumps(claims).encode(), b"\n"]
    for kind, *rest in steps:
        layout, signs = LAYOUTS[kind]
        count = len(rest) - len(signs)
        parts += kind.encode(), struct.pack(layout, *rest[:count])
        for signed, numbers in zip(signs, rest[count:], strict=True):
            parts.append(struct.pack(f"<IB{len(numbers)}{'Qq'[signed]}", len(numbers), 8, *numbers))
    return sealed(b"".join(parts))


def sealed(data):
    return data + sha256(data).digest()


def bids_of(text, without=(), force=()):
    text = json.dumps(text) if isinstance(text, dict) else text
    bids = read_bids(text.encode() if isinstance(text, str) else text, {})
    return Terms((), without, force).applied_to(bids)


def checked(bids, data):
    """The claims, once they are proved."""
    claims = read_claims(file := io.BytesIO(data))
    check_certificate(bids, claims, file)
    return claims
