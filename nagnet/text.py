"""Input files, and text as people save it."""

import codecs
import io
import os

from nagnet.problem import InputError

# UTF-32's little-endian mark begins with UTF-16's, so it comes first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_ARCHIVES = {b"\x1f\x8b": "gzip", b"PK\x03\x04": "zip", b"\xfd7zXZ": "xz", b"BZh9": "bzip2"}
_CONTROL = [chr(code) for code in (*range(0x09), *range(0x0E, 0x1B), *range(0x1C, 0x20))]

MAX_INPUT_BYTES = 2 << 30


def read_input(path: str) -> bytes:
    """The file's bytes, or those of standard input for `-`. A folder comes as a tar archive."""
    chunks, size = [], 0
    try:
        if path != "-" and os.path.isdir(path):
            return _packed(path)
        with open(0 if path == "-" else path, "rb", closefd=path != "-") as file:
            while size <= MAX_INPUT_BYTES and (chunk := file.read(1 << 24)):
                chunks.append(chunk)
                size += len(chunk)
    except OSError as error:
        raise InputError(f"cannot read the file: {error.strerror}", source=path) from None
    if size > MAX_INPUT_BYTES:
        raise InputError(f"the file is over the limit of {MAX_INPUT_BYTES >> 30} GiB", source=path)
    return b"".join(chunks)


def _packed(folder: str) -> bytes:
    """The same files give the same bytes. Hidden files, lock files and folders are left out."""
    import tarfile

    entries = (
        entry for entry in os.scandir(folder) if entry.is_file() and entry.name[0] not in ".~"
    )
    files = sorted(entries, key=lambda entry: entry.name)
    if sum(entry.stat().st_size for entry in files) > MAX_INPUT_BYTES:
        raise InputError(
            f"its files are over the limit of {MAX_INPUT_BYTES >> 30} GiB", source=folder
        )
    if not files:
        raise InputError("the folder has no files", source=folder)
    with tarfile.open(fileobj=(packed := io.BytesIO()), mode="w") as archive:
        for entry in files:
            member, data = tarfile.TarInfo(entry.name), read_input(entry.path)
            member.size = len(data)
            archive.addfile(member, io.BytesIO(data))
    return packed.getvalue()


def text_lines(data: bytes) -> list[str]:
    """The lines of a file in UTF-8, UTF-16, UTF-32 or Windows-1252, with any line ending.

    Raises `InputError` if the file is empty or is not text.
    """
    for magic, kind in _ARCHIVES.items():
        if data.startswith(magic):
            raise InputError(f"this is a binary file ({kind}), not text; unpack it first")
    if data[257:262] == b"ustar" and b"\0" in data[:257]:
        raise InputError("this is a folder or an archive, not a file of text")
    text = _decode(data).rstrip("\x1a")  # DOS ends a file with Ctrl-Z
    if any(mark in text for mark in _CONTROL):
        raise InputError("this is a binary file, not text")
    if not text or text.isspace():
        raise InputError("the file is empty")
    if "\r" in text:
        text = text.replace("\r\n", "\n").replace("\r", "\n")
    lines = text.split("\n")
    if not lines[-1]:
        lines.pop()
    return lines


def _decode(data: bytes) -> str:
    encoding = _marked_encoding(data)
    try:
        return data.decode(encoding or "utf-8")
    except UnicodeDecodeError:
        if encoding:
            raise InputError("the file is binary, or is Unicode text that was cut off") from None
        return data.decode("cp1252", errors="replace")


def _marked_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # UTF-16 with no mark shows itself by the zero half of each Latin letter.
    even, odd = data[0:200:2], data[1:200:2]
    if odd.count(0) > len(odd) / 2 and 0 not in even:
        return "utf-16-le"
    if even.count(0) > len(even) / 2 and 0 not in odd:
        return "utf-16-be"
    return None
