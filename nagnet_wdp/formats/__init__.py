"""One module a file format. The content says which it is.

Most are imported only when needed, since every searcher pays for what it imports.
"""

import re
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import TYPE_CHECKING

from msgspec.structs import replace

from nagnet import InputError
from nagnet_wdp.auction.bids import Bids, Tender
from nagnet_wdp.auction.collector import collector_paused
from nagnet_wdp.auction.limits import MOST_LINES, check_count
from nagnet_wdp.auction.words import names_in_words
from nagnet_wdp.formats.builder import Conventions
from nagnet_wdp.formats.cats import is_cats, read_cats
from nagnet_wdp.formats.compressed import GZIP_START, unpacked
from nagnet_wdp.formats.dimacs import is_dimacs, read_dimacs
from nagnet_wdp.formats.doubts import doubts_about
from nagnet_wdp.formats.encodings import decoded_lines
from nagnet_wdp.formats.fields import WORKBOOK_STARTS, quoted
from nagnet_wdp.formats.or_library import COVERS, is_by_columns, is_by_rows, read_or_library
from nagnet_wdp.formats.plain import check_no_bidders, filled_rows, plain_format, read_plain
from nagnet_wdp.formats.precision import in_smallest_units, rounded
from nagnet_wdp.formats.questions import Question, either, with_all_questions
from nagnet_wdp.options import TERMS

if TYPE_CHECKING:
    from nagnet_wdp.formats.table.sheet import Sheet

_LP_START = re.compile(r"(max|min)(imi[sz]e|imum)?(\s*$|\s+\w+\s*:|:)", re.I)
_LP_SENSE = re.compile(r"(max|min)(imi[sz]e|imum)?\s", re.I)  # as a table's header may begin
_LP_SECTION = re.compile(r"\s*(subject +to|such +that|s\.?t\.?|end)(\s*| .*[<>=].*)", re.I)
_MPS_START = re.compile(r"(NAME|OBJSENSE|ROWS)(\s[^,;]*)?")


@collector_paused()
def read_bids(data: bytes, options: Mapping[str, str], sheets: "Sequence[Sheet]" = ()) -> Bids:
    """`sheets` are what `sheets_in` gave, so that a workbook is not unpacked again."""
    try:
        data = unpacked(data) if data.startswith(GZIP_START) else data
        read = _reader_of(data, options, sheets)
        try:
            return finished(read(options), options)
        except Question as question:
            first = question.with_traceback(None)
        raise with_all_questions(first, read, options, len(data))
    except MemoryError:
        pass  # what was read is freed first
    raise InputError("there is not enough memory to read this auction")


def finished(bids: Bids, options: Mapping[str, str]) -> Bids:
    """Does what is the same for every format."""
    bids = in_smallest_units(rounded(bids, int(options.get("places", bids.places))))
    for bid, breaks in bids.breaks.items() if bids.reserves else ():
        if min(breaks.prices) < bids.reserve_of(bid) > 0:
            raise InputError(f"a price break of {bids.whereabouts(bid)} is under its reserve")
    if TERMS in options:
        from nagnet_wdp.formats.terms import with_terms

        bids = with_terms(bids, options)
    bids.warnings[:0] = doubts_about(bids)
    return bids


@collector_paused()
def sheets_in(data: bytes, options: Mapping[str, str]) -> "list[Sheet]":
    """The cells as the user has them. There are none unless the input is a table."""
    from nagnet_wdp.formats.spreadsheets import read_sheets
    from nagnet_wdp.formats.table.delimited import as_sheet, likely_delimiter
    from nagnet_wdp.formats.table.folder import sheets_in_folder

    data = unpacked(data) if data.startswith(GZIP_START) else data
    if is_folder_archive(data):
        return sheets_in_folder(data, options)[0]
    if data.startswith(WORKBOOK_STARTS):
        return read_sheets(data)
    lines, _ = _lines_in(data, options)
    is_table = (options.get("format") or _format_of(lines, options)) == "table"
    return [as_sheet(lines, likely_delimiter(lines, options))] if is_table else []


def is_folder_archive(data: bytes) -> bool:
    """As `nagnet.read_input` packs a folder."""
    return data[257:262] == b"ustar"


def _lines_in(data: bytes, options: Mapping[str, str]) -> tuple[list[str], str]:
    if len(data) > MOST_LINES:
        check_count(max(data.count(b"\n"), data.count(b"\r")), MOST_LINES, "lines")
    return decoded_lines(data, options)


def _reader_of(
    data: bytes, options: Mapping[str, str], sheets: "Sequence[Sheet]"
) -> Callable[[Mapping[str, str]], Bids]:
    """It may be called with several choices. Sheets never change, so those are read once."""
    is_folder = is_folder_archive(data)
    if not (is_folder or data.startswith(WORKBOOK_STARTS)):
        return partial(_read_text, data)
    from nagnet_wdp.formats.spreadsheets import read_sheets
    from nagnet_wdp.formats.table.folder import sheets_in_folder
    from nagnet_wdp.formats.table.workbook import read_workbook

    if not is_folder:
        return partial(read_workbook, sheets or read_sheets(data))
    sheets, others = sheets_in_folder(data, options)

    def read_folder(chosen: Mapping[str, str]) -> Bids:
        bids = read_workbook(sheets, chosen)
        bids.warnings += [f"these files are ignored: {names_in_words(others)}"] * bool(others)
        return bids

    return read_folder


def _read_text(data: bytes, options: Mapping[str, str]) -> Bids:
    lines, encoding = _lines_in(data, options)
    name = options.get("format") or _format_of(lines, options)
    if name == "table":
        from nagnet_wdp.formats.table.workbook import read_lines

        bids = read_lines(lines, options)
        bids.notes = [f"the text is in the encoding {encoding}"] if encoding else []
        return bids
    if name == "json":
        from nagnet_wdp.formats.document import read_document
        from nagnet_wdp.formats.sats import read_sats

        text = "\n".join(lines)
        return (read_sats if text.lstrip().startswith("[") else read_document)(text, options)
    if name == "bidder-price-goods":
        from nagnet_wdp.formats.bidder_lines import read_bidder_lines

        return read_bidder_lines(lines, options)
    if options.get("combine") == "yes":
        raise InputError(f"combine=yes is for tables and JSON; a {name} file has its own rule")
    if name in ("lp", "mps"):
        from nagnet_wdp.formats.programmes import read_programme

        return read_programme(lines, name, options)
    return _read_numbered(lines, name, options)


def _read_numbered(lines: Sequence[str], name: str, options: Mapping[str, str]) -> Bids:
    if name in COVERS and options.get("direction") != "sell":
        options = {"direction": "buy", "cover": COVERS[name], **options}
    conventions = Conventions().under(options)
    if name == "dimacs":
        if conventions.is_tender:
            raise InputError("a graph has no items to buy, so it cannot take direction=buy")
        return read_dimacs(lines, options.get("edges"))
    if name == "cats":
        bids = read_cats(lines)
    elif name in COVERS:
        bids = read_or_library(lines, name)
    else:
        bids = read_plain(lines, counted=name == "de-vries")
    if conventions.is_tender:
        return replace(bids, tender=Tender(conventions.cover == "exactly", {}))
    return bids


def implied_options(name: str) -> dict[str, str]:
    """Nothing in a graph says what its edges mean, so that alone is told from the file's name."""
    is_independent_set = re.search(r"\.(mis|mwis|mvc)(\.gz)?$", name, re.I)
    return {"edges": "conflict"} if is_independent_set else {}


def _programme_format(lines: Sequence[str]) -> str | None:
    first = next((line for line in map(str.strip, lines) if line and line[0] not in "\\*"), "")
    if _LP_START.match(first):
        return "lp"
    if _LP_SENSE.match(first) and any(map(_LP_SECTION.fullmatch, lines)):
        return "lp"
    return "mps" if _MPS_START.fullmatch(first) and "ROWS" in map(str.strip, lines[:200]) else None


def _format_after_two_counts(lines: Sequence[str]) -> str:
    """Lau-Goh, OR-Library and bidders' lines all begin so. Asks if more than one fits."""
    line = next(filled_rows(lines))[0]
    if is_by_columns(lines):
        raise Question(
            "each price may be followed by its goods, "
            "or by a count and then its goods as in OR-Library",
            either(
                "format",
                lau_goh="it is the first",
                set_partitioning="each good is wanted exactly once",
                set_covering="each is wanted at least once",
            ),
            line,
        )
    if is_by_rows(lines):
        try:
            read_plain(lines, counted=False)
        except InputError:
            return "set-covering"
        raise Question(
            "each line may be a price and its goods, "
            "or all the costs may come first as in OR-Library",
            either("format", lau_goh="it is the first", set_covering="it is the second"),
            line,
        )
    check_no_bidders(lines)
    return "lau-goh"


def _format_of(lines: Sequence[str], options: Mapping[str, str]) -> str:
    number, first = next((at, line.strip()) for at, line in enumerate(lines, 1) if line.strip())
    if first.startswith("{") or re.match(r'\[\s*($|[\[{"])', first):
        return "json"
    if programme := _programme_format(lines):
        return programme
    if is_cats(lines):
        return "cats"
    if plain := plain_format(lines):
        return _format_after_two_counts(lines) if plain == "lau-goh" else plain
    if is_dimacs(lines):
        return "dimacs"
    from nagnet_wdp.formats.bidder_lines import are_bidder_lines
    from nagnet_wdp.formats.table.delimited import DELIMITERS, find_delimiter

    if find_delimiter(lines, options):
        return "table"
    if are_bidder_lines(lines):
        return "bidder-price-goods"
    if any(mark in first[:-1] for mark in DELIMITERS):
        return "table"
    raise InputError(
        f"not an auction in any known format ({quoted(first)}); a table needs a header "
        "such as `bidder,items,price`",
        number,
    )
