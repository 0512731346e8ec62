"""The user's folders, and files that are written whole or not at all."""

import contextlib
import os
from collections.abc import Iterable

from nagnet.errors import UsageError


def config_path(name: str) -> str:
    return os.path.join(_folder("XDG_CONFIG_HOME", "~/.config"), name)


def cache_path(name: str) -> str:
    return os.path.join(_folder("XDG_CACHE_HOME", "~/.cache"), name)


def write_secret(path: str, text: bytes) -> bool:
    """Writes a new file that only its owner can read. Returns False if `path` exists."""
    import tempfile

    folder = os.path.dirname(os.path.abspath(path))
    try:
        os.makedirs(folder, mode=0o700, exist_ok=True)
        # Linking a finished file into place lets two processes race to make the same key.
        with tempfile.NamedTemporaryFile(dir=folder, prefix=".nagnet-key-") as draft:
            draft.write(text)
            draft.flush()
            os.fsync(draft.fileno())
            os.link(draft.name, path)
    except OSError as error:
        if os.path.lexists(path):
            return False
        raise UsageError(f"{path}: cannot write the key: {error.strerror}") from None
    return True


def replace_whole(path: str, data: bytes | Iterable[bytes]) -> None:
    """After a crash or a power cut, the file has the old data or the new. Raises `OSError`."""
    folder, name = os.path.split(path := os.path.realpath(path))
    # Always the same name, so that killed runs leave no heap of them.
    draft = os.path.join(folder, f".{name}.part")
    with contextlib.suppress(FileNotFoundError):
        os.unlink(draft)
    try:
        with open(draft, "xb") as file:
            with contextlib.suppress(FileNotFoundError):
                os.fchmod(file.fileno(), os.stat(path).st_mode & 0o777)
            file.writelines([data] if isinstance(data, bytes | bytearray | memoryview) else data)
            file.flush()
            os.fsync(file.fileno())
        os.replace(draft, path)
    except BaseException:
        with contextlib.suppress(OSError):
            os.unlink(draft)
        raise


def _folder(variable: str, default: str) -> str:
    return os.path.join(os.environ.get(variable) or os.path.expanduser(default), "nagnet")
