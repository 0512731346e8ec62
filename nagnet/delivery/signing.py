"""Ed25519 signatures on plugins. A signing key is not the cluster key: a worker never holds it."""

import base64
import os
import re
from collections.abc import Collection
from hashlib import sha256

from nagnet.delivery.bundle import DeliveryError, pack
from nagnet.errors import UsageError
from nagnet.files import write_secret
from nagnet.net.messages import Seal
from nagnet.problem import InputError
from nagnet.sources import code_of, with_data
from nagnet.text import text_lines

SIGNER_FORMAT = 1
_HEADING = "nagnet signing key, format"
_PREFIX = "ed25519:"
_KEY_TEXT = "[A-Za-z0-9_-]{43}"


def public_key(text: str) -> str:
    """Raises ValueError unless it has the form that `nagnet key signer` prints."""
    if not re.fullmatch(_PREFIX + _KEY_TEXT, text.strip()):
        raise ValueError("this is not a public key as `nagnet key signer` prints it")
    return text.strip()


class Signer:
    def __init__(self, secret: bytes | None = None) -> None:
        self._secret = secret or os.urandom(32)

    @classmethod
    def read(cls, path: str) -> "Signer":
        try:
            with open(path, "rb") as file:
                text = "\n".join(" ".join(line.split()) for line in text_lines(file.read(4000)))
        except OSError as error:
            raise UsageError(f"{path}: cannot read the key: {error.strerror}") from None
        except InputError:
            text = ""
        if not (heading := re.search(rf"{_HEADING} (\d+)", text)):
            raise UsageError(f"{path}: not a signing key; make one with `nagnet key signer`")
        if int(heading[1]) != SIGNER_FORMAT:
            raise UsageError(f"{path}: this key was made by a newer nagnet")
        if not (secret := re.search(rf"(?m)^\s*({_KEY_TEXT})\s*$", text)):
            raise UsageError(f"{path}: this key file is damaged")
        return cls(_from_text(secret[1]))

    def write(self, path: str) -> bool:
        """Returns False if `path` exists."""
        text = f"{_HEADING} {SIGNER_FORMAT}. Keep it secret.\n{_as_text(self._secret)}\n"
        return write_secret(path, text.encode())

    @property
    def public(self) -> str:
        from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey

        key = Ed25519PrivateKey.from_private_bytes(self._secret).public_key()
        return _PREFIX + _as_text(key.public_bytes_raw())

    def seal(self, plugin: str, sources: list[str]) -> tuple[Seal, bytes]:
        from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey

        if plugin.startswith("nagnet.") or not sources:
            raise DeliveryError("it has no files apart from nagnet's own")
        bundle = pack(with_data([*dict.fromkeys([*sources, *code_of(sources[0])])]))
        digest = sha256(bundle).digest()
        key = Ed25519PrivateKey.from_private_bytes(self._secret)
        return Seal(self.public, digest, len(bundle), key.sign(_statement(plugin, digest))), bundle


def verify(seal: Seal, plugin: str, trusted: Collection[str]) -> None:
    from cryptography.exceptions import InvalidSignature
    from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PublicKey

    if seal.signer not in trusted:
        raise DeliveryError(
            f"the worker does not trust the master's signing key; its owner can add "
            f"--trust {seal.signer}"
        )
    key = Ed25519PublicKey.from_public_bytes(_from_text(seal.signer.removeprefix(_PREFIX)))
    try:
        key.verify(seal.signature, _statement(plugin, seal.digest))
    except InvalidSignature:
        raise DeliveryError("its signature is wrong") from None


def _statement(plugin: str, digest: bytes) -> bytes:
    """The name is signed too, or a seal could be used to import something else."""
    return b"nagnet plugin 1\0%b\0%b" % (digest.hex().encode(), plugin.encode())


def _as_text(key: bytes) -> str:
    return base64.urlsafe_b64encode(key).decode().rstrip("=")


def _from_text(text: str) -> bytes:
    return base64.urlsafe_b64decode(text + "=")
