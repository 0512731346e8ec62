"""A folder with a file for each bidder. The framework has packed it as a tar archive."""

import io
import tarfile
from collections.abc import Mapping
from pathlib import PurePath

from nagnet import InputError
from nagnet_wdp.formats.encodings import decoded_lines
from nagnet_wdp.formats.fields import WORKBOOK_STARTS, quoted
from nagnet_wdp.formats.questions import placed
from nagnet_wdp.formats.spreadsheets import read_sheets
from nagnet_wdp.formats.table.delimited import as_sheet, likely_delimiter
from nagnet_wdp.formats.table.header import find_header
from nagnet_wdp.formats.table.sheet import Sheet

ENDINGS = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xls", ".ods")


def files_in(data: bytes) -> dict[str, bytes]:
    try:
        with tarfile.open(fileobj=io.BytesIO(data), mode="r:") as archive:
            return {
                member.name: own.read()
                for member in archive
                if member.isreg() and not member.issparse() and (own := archive.extractfile(member))
            }
    except tarfile.TarError:
        raise InputError("this archive is damaged") from None


def sheets_in_folder(data: bytes, options: Mapping[str, str]) -> tuple[list[Sheet], list[str]]:
    """Each is named after its file. Also gives the files that are no tables."""
    sheets, others = [], []
    for name, content in files_in(data).items():
        path = PurePath(name)
        if path.suffix.lower() not in ENDINGS:
            others.append(path.name)
            continue
        try:
            sheets.append(sheet := _sheet_of(content, options))
        except InputError as error:
            raise placed(error, prefix=f"{quoted(path.name)}: ") from None
        sheet.name = path.stem
    if not sheets:
        raise InputError("the folder has no table or workbook")
    return sheets, others


def _sheet_of(content: bytes, options: Mapping[str, str]) -> Sheet:
    if content.startswith(WORKBOOK_STARTS):
        return max(
            read_sheets(content), key=lambda s: (not s.is_hidden, find_header(s.head(), options)[0])
        )
    lines, _ = decoded_lines(content, options)
    return as_sheet(lines, likely_delimiter(lines, options))
