"""Delivered plugins, each in a folder named by its hash."""

import os
import shutil
import tempfile
from contextlib import suppress
from hashlib import sha256

from nagnet.delivery.bundle import DeliveryError, pack, unpack
from nagnet.files import cache_path

MOST_KEPT = 20


def find(digest: bytes) -> str | None:
    """The folder, if its files are exactly those that were signed. An altered one is removed."""
    folder = _folder(digest)
    with suppress(OSError, DeliveryError):
        sources = [os.path.join(folder, name) for name in os.listdir(folder)]
        if sha256(pack(sources, everything=True)).digest() == digest:
            os.utime(folder)
            return folder
    shutil.rmtree(folder, ignore_errors=True)
    return None


def store(bundle: bytes, digest: bytes) -> str:
    if sha256(bundle).digest() != digest:
        raise DeliveryError("its files are not those that were signed")
    home = cache_path("plugins")
    try:
        os.makedirs(home, mode=0o700, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=home, prefix=".") as draft:
            unpack(bundle, os.path.join(draft, "files"))
            with suppress(OSError):  # another worker on this machine was quicker
                os.rename(os.path.join(draft, "files"), _folder(digest))
    except OSError as error:
        raise DeliveryError(f"the worker cannot write in {home}: {error.strerror}") from None
    if not (folder := find(digest)):
        raise DeliveryError(f"its files did not stay as they were in {home}")
    with suppress(OSError):
        kept = sorted(os.scandir(home), key=lambda entry: entry.stat().st_mtime)
        for entry in kept[:-MOST_KEPT]:
            shutil.rmtree(entry.path)
    return folder


def _folder(digest: bytes) -> str:
    return os.path.join(cache_path("plugins"), digest.hex())
