"""One module a file format. The content says which it is.

Most are imported only when needed, since every searcher pays for what it imports.
"""

import re
from collections.abc import Mapping, Sequence

from msgspec.structs import replace

from nagnet import InputError, text_lines
from nagnet_wdp.auction.bids import Bids, Tender
from nagnet_wdp.auction.limits import MOST_LINES, check_count
from nagnet_wdp.formats.builder import Conventions
from nagnet_wdp.formats.cats import is_cats, read_cats
from nagnet_wdp.formats.dimacs import is_dimacs, read_dimacs
from nagnet_wdp.formats.doubts import doubts_about
from nagnet_wdp.formats.fields import ZIP_START, quoted
from nagnet_wdp.formats.packed import MAGIC, read_packed
from nagnet_wdp.formats.plain import plain_format, read_plain
from nagnet_wdp.options import TERMS

_OLD_EXCEL = b"\xd0\xcf\x11\xe0"


def read_bids(data: bytes, options: Mapping[str, str]) -> Bids:
    try:
        return (
            read_packed(data) if data.startswith(MAGIC) else finished(_read(data, options), options)
        )
    except MemoryError:
        pass  # what was read is freed first
    raise InputError("there is not enough memory to read this auction")


def finished(bids: Bids, options: Mapping[str, str]) -> Bids:
    """Does what is the same for every format."""
    if TERMS in options:
        from nagnet_wdp.formats.terms import with_terms

        bids = with_terms(bids, options)
    bids.warnings[:0] = doubts_about(bids)
    return _rounded(bids, int(options.get("places", bids.places)))


def _rounded(bids: Bids, places: int) -> Bids:
    """Halves go up."""
    if places >= bids.places:
        return bids
    step: int = 10 ** (bids.places - places)

    def nearest(amount: int) -> int:
        return (amount + step // 2) // step

    prices, reserves = list(map(nearest, bids.prices)), list(map(nearest, bids.reserves))
    if tender := bids.tender:
        costs = {good: nearest(cost) for good, cost in tender.fallback_costs.items()}
        tender = replace(tender, fallback_costs=costs)
    return replace(bids, prices=prices, places=places, reserves=reserves, tender=tender)


def _read(data: bytes, options: Mapping[str, str]) -> Bids:
    if data.startswith(_OLD_EXCEL):
        raise InputError("this is an old or password-protected workbook; save it as XLSX or CSV")
    if data.startswith(ZIP_START):
        from nagnet_wdp.formats.table.workbook import read_workbook

        return read_workbook(data, options)
    check_count(max(data.count(b"\n"), data.count(b"\r")), MOST_LINES, "lines")
    lines = text_lines(data)
    name = options.get("format") or _format_of(lines, options)
    if name == "json":
        from nagnet_wdp.formats.document import read_document

        return read_document("\n".join(lines), options)
    if name == "table":
        from nagnet_wdp.formats.table.delimited import read_delimited

        return read_delimited(lines, options)
    return _read_numbered(lines, name, Conventions().under(options))


def _read_numbered(lines: Sequence[str], name: str, conventions: Conventions) -> Bids:
    if conventions.combine == "yes":
        raise InputError(f"combine=yes is for tables and JSON; a {name} file has its own rule")
    if name == "dimacs":
        if conventions.is_tender:
            raise InputError("a graph has no items to buy, so it cannot take direction=buy")
        return read_dimacs(lines)
    bids = read_cats(lines) if name == "cats" else read_plain(lines, counted=name == "de-vries")
    if conventions.is_tender:
        return replace(bids, tender=Tender(conventions.cover == "exactly", {}))
    return bids


def _format_of(lines: Sequence[str], options: Mapping[str, str]) -> str:
    number, first = next((at, line.strip()) for at, line in enumerate(lines, 1) if line.strip())
    if first.startswith("{") or re.match(r'\[\s*($|[\[{"])', first):
        return "json"
    if is_cats(lines):
        return "cats"
    if plain := plain_format(lines):
        return plain
    if is_dimacs(lines):
        return "dimacs"
    from nagnet_wdp.formats.table.delimited import DELIMITERS, find_delimiter

    if find_delimiter(lines, options) or any(mark in first[:-1] for mark in DELIMITERS):
        return "table"
    raise InputError(
        f"not an auction in any known format ({quoted(first)}); a table needs a header "
        "such as `bidder,items,price`",
        number,
    )
