"""Output files: never the input, and written whole or not at all."""

import os
from collections.abc import Callable, Collection, Iterable
from contextlib import suppress

from nagnet import RunError, UsageError, replace_whole

Guard = Callable[[Callable[[], None]], None]
"""Does slow work, and may cut it short with `RunError`."""

DRAFTS = ".drafts.part"  # always the same, so that killed runs leave no heap of them


def ending_of(path: str, known: Collection[str], hint: str = "") -> str:
    ending = os.path.splitext(path)[1].lower()
    if ending not in known:
        raise UsageError(f"{path}: the name must end in one of {', '.join(known)}{hint}")
    return ending


def check_output(path: str, others: Iterable[str | None]) -> None:
    """Is asked before the work, so that none is lost to a typing mistake."""
    real = os.path.realpath(path)
    for other in filter(None, others):
        both_exist = os.path.exists(other) and os.path.exists(path)
        if os.path.samefile(path, other) if both_exist else os.path.realpath(other) == real:
            raise UsageError(f"{path}: writing this would overwrite {other}; choose another name")
    if os.path.exists(real) and not os.path.isfile(real):
        raise UsageError(f"{path}: this is not a regular file")
    if not os.path.isdir(folder := os.path.dirname(real)):
        raise UsageError(f"{path}: there is no such folder")
    if not os.access(folder, os.W_OK) or (os.path.exists(real) and not os.access(real, os.W_OK)):
        raise UsageError(f"{path}: there is no permission to write it")


def check_folder(path: str, others: Iterable[str | None]) -> None:
    """It is made later, if it is not there."""
    if not os.path.exists(path):
        check_output(path, others)
    elif not os.path.isdir(path):
        raise UsageError(f"{path}: this is not a folder")
    elif not os.access(path, os.W_OK):
        raise UsageError(f"{path}: there is no permission to write in it")


def write_output(path: str, data: bytes | Iterable[bytes]) -> None:
    try:
        replace_whole(path, data)
    except OSError as error:
        raise RunError(f"{path}: cannot write the file: {error.strerror}") from None


def write_together(folder: str, files: Iterable[tuple[str, bytes]], guard: Guard) -> None:
    """Their paths are in the folder. None takes its place until all have been written."""
    import shutil

    drafts, paths = os.path.join(folder, DRAFTS), []

    def write_drafts() -> None:
        for at, (path, data) in enumerate(files):
            with open(os.path.join(drafts, str(at)), "xb") as file:
                with suppress(FileNotFoundError):
                    os.fchmod(file.fileno(), os.stat(path).st_mode & 0o777)
                file.write(data)
            paths.append(path)

    try:
        shutil.rmtree(drafts, ignore_errors=True)
        os.makedirs(drafts)
        guard(write_drafts)
        for at, path in enumerate(paths):
            shutil.move(os.path.join(drafts, str(at)), os.path.realpath(path))
    except OSError as error:
        raise RunError(f"{folder}: cannot write in the folder: {error.strerror}") from None
    finally:
        shutil.rmtree(drafts, ignore_errors=True)
