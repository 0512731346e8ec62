"""The checkpoint file: a line that gives its format, the SHA-256 of the rest, then MessagePack.

Format 2 adds the plugin's decision model, compressed by zlib, and a version that covers all of the
plugin's files. It may hold the plugin's findings too.
"""

import os
import re
import threading
import zlib
from collections.abc import Sequence
from contextlib import suppress
from hashlib import sha256

import msgspec
from msgspec import Struct
from msgspec.structs import replace

from nagnet.cluster.run.snapshot import Snapshot
from nagnet.cluster.settings import Settings
from nagnet.errors import UsageError
from nagnet.files import replace_whole
from nagnet.sources import CHECKPOINT_HEADING

CHECKPOINT_FORMAT = 2
_DIGEST_BYTES = 32


class _RunKey(Struct, frozen=True):
    plugin: str
    options: dict[str, str]
    input: bytes  # its SHA-256


class _Contents(Struct):
    subject: _RunKey
    snapshot: Snapshot


class CheckpointFile:
    """Raises `UsageError` for a file that this run cannot go on from, and leaves it as it is."""

    def __init__(self, path: str, settings: Settings, data: bytes) -> None:
        self.name = path
        self._subject = _RunKey(
            os.path.basename(settings.plugin), settings.options, sha256(data).digest()
        )
        self._lock = threading.Lock()
        self._closed = False
        self._packed_model: bytes | None = None  # it stays the same throughout a run
        self._saved_options: dict[str, str] = {}
        self.found = self._read()

    def check_options(self, may_add: Sequence[str]) -> None:
        saved, ours = self._saved_options, self._subject.options
        if saved != {key: ours[key] for key in ours if key in saved or key not in may_add}:
            options = " ".join(f"-o {key}={value}" for key, value in saved.items())
            cause = f"this checkpoint was made with {options or 'no -o options'}"
            raise self._refusal(f"{cause}, and this run has other options or flags")

    def save(self, snapshot: Snapshot, last: bool) -> None:
        if self._packed_model is None:
            self._packed_model = zlib.compress(snapshot.model or b"", level=1)
        packed = replace(snapshot, model=self._packed_model)
        body = msgspec.msgpack.encode(_Contents(self._subject, packed))
        heading = b"%b%d\n" % (CHECKPOINT_HEADING, CHECKPOINT_FORMAT)
        with self._lock:
            if not self._closed:
                self._closed = last
                replace_whole(self.name, heading + sha256(body).digest() + body)

    def _read(self) -> Snapshot | None:
        if not os.path.exists(self.name):
            folder = os.path.dirname(os.path.realpath(self.name))
            if not (os.path.isdir(folder) and os.access(folder, os.W_OK | os.X_OK)):
                raise self._refusal(f"cannot write a checkpoint in {folder}")
            return None
        contents = self._decode(*self._split())
        made, ours = contents.subject, self._subject
        if made.plugin != ours.plugin:
            raise self._refusal(f"this is a checkpoint of another plugin, {made.plugin}")
        if made.input != ours.input:
            raise self._refusal("this is a checkpoint of another input")
        self._saved_options = made.options
        self.check_options(may_add=list(ours.options))  # the plugin says later which it allows
        return contents.snapshot

    def _split(self) -> tuple[int, bytes, bytes]:
        if not os.path.isfile(self.name):
            raise self._refusal("this is not a file")
        try:
            with open(self.name, "rb") as file:
                heading = re.fullmatch(CHECKPOINT_HEADING + rb"(\d+)\n", file.readline(80))
                if not heading:
                    raise self._refusal("this is not a nagnet checkpoint, or is a damaged one")
                if int(heading[1]) > CHECKPOINT_FORMAT:
                    raise self._refusal("this checkpoint was made by a newer nagnet")
                return int(heading[1]), file.read(_DIGEST_BYTES), file.read()
        except OSError as error:
            raise self._refusal(f"cannot read the checkpoint: {error.strerror}") from None

    def _decode(self, version: int, digest: bytes, body: bytes) -> _Contents:
        with suppress(msgspec.DecodeError, zlib.error):
            if sha256(body).digest() == digest:
                contents = msgspec.msgpack.decode(body, type=_Contents)
                model = contents.snapshot.model
                if version == 1 and model is None:
                    return contents
                if version == 2 and model is not None:
                    contents.snapshot = replace(contents.snapshot, model=zlib.decompress(model))
                    return contents
        raise self._refusal("this checkpoint is damaged")

    def _refusal(self, cause: str) -> UsageError:
        advice = "; it was left as it is" if os.path.exists(self.name) else ""
        return UsageError(f"{self.name}: {cause}{advice}")
