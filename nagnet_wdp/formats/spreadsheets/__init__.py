"""The sheets of an XLSX, XLS or ODS file, as a spreadsheet would show them."""

import io
import zipfile

from nagnet import InputError
from nagnet_wdp.auction.limits import MOST_UNPACKED_BYTES
from nagnet_wdp.formats.fields import ZIP_START, quoted
from nagnet_wdp.formats.table.sheet import Sheet

MOST_SQUEEZE = 100  # real workbooks unpack to 5 to 20 times their size
SMALL_BYTES = 16 << 20


def read_sheets(data: bytes) -> list[Sheet]:
    try:
        sheets = _of_archive(data) if data.startswith(ZIP_START) else _of_old_workbook(data)
    except (InputError, MemoryError):
        raise
    except Exception as error:  # a damaged part may raise anything, here or in a library
        raise InputError(f"the workbook is damaged or cut off: {quoted(str(error), 100)}") from None
    if not sheets:
        raise InputError("the workbook has no sheets")
    return sheets


def _of_old_workbook(data: bytes) -> list[Sheet]:
    if "EncryptedPackage".encode("utf-16-le") in data:
        raise InputError("this workbook has a password; save it without one")
    from nagnet_wdp.formats.spreadsheets.xls import read_xls

    return read_xls(data)


def _of_archive(data: bytes) -> list[Sheet]:
    """`zipfile` never unpacks more than an entry declares."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        names, size = archive.namelist(), sum(entry.file_size for entry in archive.infolist())
        if "content.xml" not in names and "[Content_Types].xml" not in names:
            raise InputError("this is a binary file (zip), not a workbook; unpack it first")
        if size > min(MOST_UNPACKED_BYTES, max(SMALL_BYTES, MOST_SQUEEZE * len(data))):
            raise InputError(
                f"the workbook unpacks to {size >> 20:,} MiB, and the limit is "
                f"{MOST_UNPACKED_BYTES >> 20} MiB or {MOST_SQUEEZE} times its size; save it as CSV"
            )
        if "content.xml" in names:
            from nagnet_wdp.formats.spreadsheets.ods import read_ods

            return read_ods(archive)
        from nagnet_wdp.formats.spreadsheets.xlsx import read_xlsx

        return read_xlsx(archive)
