"""The cluster key: one file that holds a private key and its self-signed certificate.

Both ends of a link present that certificate and trust no other, so a TLS 1.3 handshake succeeds
only between holders of the same file.
"""

import os
import re
import ssl
from functools import cached_property

from nagnet.errors import UsageError
from nagnet.files import config_path, write_secret

KEY_FORMAT = 1
_HEADING = "nagnet cluster key, format"


def cluster_key_path() -> str:
    return os.environ.get("NAGNET_KEY") or config_path("cluster.key")


def signer_path() -> str:
    return os.environ.get("NAGNET_SIGNER") or config_path("signer.key")


class Key:
    """A key file. A private one is made when it is first needed, and is for loopback only."""

    def __init__(self, path: str, private: bool = False) -> None:
        self.path = path
        self.private = private

    @classmethod
    def find(cls) -> "Key":
        """The user's cluster key if there is one, or else their private key."""
        if not os.environ.get("NAGNET_KEY") and not os.path.exists(cluster_key_path()):
            return cls(config_path("private.key"), private=True)
        key = cls(cluster_key_path())
        _ = key.server_context  # a bad file is reported now, not at the first connection
        return key

    @cached_property
    def server_context(self) -> ssl.SSLContext:
        context = self._context(ssl.PROTOCOL_TLS_SERVER)
        context.num_tickets = 0
        return context

    @cached_property
    def client_context(self) -> ssl.SSLContext:
        return self._context(ssl.PROTOCOL_TLS_CLIENT)

    def _context(self, side: int) -> ssl.SSLContext:
        if self.private and not os.path.exists(self.path):
            create_key(self.path)
        context = ssl.SSLContext(side)
        context.minimum_version = ssl.TLSVersion.TLSv1_3
        context.check_hostname = False
        context.verify_mode = ssl.CERT_REQUIRED
        try:
            self._check_format()
            context.load_cert_chain(self.path, password="")
            context.load_verify_locations(self.path)
        except ssl.SSLError:
            raise UsageError(f"{self.path}: this key file is damaged; copy it again") from None
        except OSError as error:
            raise UsageError(f"{self.path}: cannot read the key: {error.strerror}") from None
        return context

    def _check_format(self) -> None:
        with open(self.path, "rb") as file:
            heading = re.search(rf"{_HEADING} (\d+)".encode(), file.read(200))
        if not heading:
            raise UsageError(f"{self.path}: not a nagnet key; make one with `nagnet key new`")
        if int(heading[1]) != KEY_FORMAT:
            raise UsageError(f"{self.path}: this key was made by a newer nagnet")


def create_key(path: str) -> bool:
    """Returns False if `path` exists."""
    return write_secret(path, new_key_text())


def new_key_text() -> bytes:
    from datetime import UTC, datetime

    from cryptography import x509
    from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey
    from cryptography.hazmat.primitives.serialization import Encoding, NoEncryption, PrivateFormat

    secret = Ed25519PrivateKey.generate()
    name = x509.Name([x509.NameAttribute(x509.NameOID.COMMON_NAME, "nagnet cluster")])
    certificate = (
        x509.CertificateBuilder()
        .subject_name(name)
        .issuer_name(name)
        .public_key(secret.public_key())
        .serial_number(x509.random_serial_number())
        # Valid at any time, so that a wrong clock cannot lock a machine out.
        .not_valid_before(datetime(1970, 1, 1, tzinfo=UTC))
        .not_valid_after(datetime(9999, 12, 31, tzinfo=UTC))
        .sign(secret, None)
    )
    return (
        f"{_HEADING} {KEY_FORMAT}. Keep it secret.\n".encode()
        + secret.private_bytes(Encoding.PEM, PrivateFormat.PKCS8, NoEncryption())
        + certificate.public_bytes(Encoding.PEM)
    )
