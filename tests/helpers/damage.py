"""Seeded damage to a file."""

import io
import zipfile

SHEETS = "xl/worksheets/sheet1.xml", "content.xml"


def mutated(data, rng):
    data = bytearray(data)
    for _ in range(rng.choice((1, 1, 2, 5))):
        at = rng.randrange(len(data) + 1)
        source = rng.randrange(len(data) + 1)
        scraps = [
            b"9" * 30,
            b"1e9999",
            b"-",
            b"\xe2\x82\xac",
            b"\xd9\xa3",
            b"\xc2\xb2",
            b"supply",
            b"null",
        ]
        data[at : at + rng.choice((0, 1, 3, 20, 10**6))] = rng.choice(
            [
                bytes(rng.choices(b'0123456789 \n\t#%-.,;:e"[]{}\xff\0', k=rng.randrange(4))),
                data[source : source + rng.randrange(30)],
                rng.choice(scraps),
            ]
        )
    return bytes(data)


def mutated_part(data, rng):
    """Damage inside the archive, where no checksum stops it."""
    with zipfile.ZipFile(io.BytesIO(data)) as old, zipfile.ZipFile(out := io.BytesIO(), "w") as new:
        victim = rng.choice([*old.namelist(), *[n for n in old.namelist() if n in SHEETS] * 8])
        for name in old.namelist():
            new.writestr(name, mutated(old.read(name), rng) if name == victim else old.read(name))
    return out.getvalue()
