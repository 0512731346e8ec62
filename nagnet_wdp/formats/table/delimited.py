"""CSV, with any usual delimiter."""

import csv
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from itertools import chain, islice

from nagnet import InputError
from nagnet_wdp.auction.bids import Bids
from nagnet_wdp.auction.rules import BusinessRule
from nagnet_wdp.formats.table.header import MOST_TITLE_ROWS, Row, find_header
from nagnet_wdp.formats.table.rows import read_rows
from nagnet_wdp.formats.table.rule_rows import fields_named, read_rule_rows

DELIMITERS = ",;\t|"
_NAMED = re.compile(r'"?sep=([^\s"]|\t)"?[,;\t ]*', re.I)
_END = "\0"  # a line that no text has, to show a quote that was never closed
_MOST_HEAD_LINES = 500


def find_delimiter(lines: Sequence[str], options: Mapping[str, str]) -> str | None:
    """The one that gives the best header, if any gives one."""
    if named := _NAMED.fullmatch(lines[0].lstrip()):
        return named[1]
    scores = {}
    for delimiter in DELIMITERS:
        score, at = find_header(head := _head(lines, delimiter), options)
        scores[delimiter] = score, len(head[at].cells) if score else 0
    best = max(scores, key=scores.__getitem__)
    return best if scores[best][0] else None


def read_delimited(lines: Sequence[str], options: Mapping[str, str]) -> Bids:
    delimiter = find_delimiter(lines, options) or ","
    # Where commas are decimal, spreadsheets delimit with something else.
    return read_rows(_rows(lines, delimiter), options, likely_point=delimiter == ",")


def read_delimited_rules(
    lines: Sequence[str], bids: Bids, options: Mapping[str, str]
) -> list[BusinessRule]:
    def fields_with(delimiter: str) -> int:
        return max((len(fields_named(row)) for row in _head(lines, delimiter)), default=0)

    delimiter = max(DELIMITERS, key=fields_with)
    return read_rule_rows(_rows(lines, delimiter), bids, options, likely_point=delimiter == ",")


def _head(lines: Sequence[str], delimiter: str) -> list[Row]:
    head: list[Row] = []
    with suppress(InputError):
        rows = _rows(islice(filter(str.strip, lines), _MOST_HEAD_LINES), delimiter)
        head.extend(islice((row for row in rows if any(row.cells)), MOST_TITLE_ROWS))
    return head


def _rows(lines: Iterable[str], delimiter: str) -> Iterator[Row]:
    ended = chain((line + "\n" for line in lines), [_END])
    reader, line = csv.reader(ended, delimiter=delimiter, skipinitialspace=True), 1
    try:
        for cells in reader:
            if cells and cells[-1].endswith(_END):
                if cells != [_END]:
                    raise InputError("a quote is never closed; is the file cut off?", line)
                return
            yield Row(line, [cell.strip() for cell in cells])
            line = reader.line_num + 1
    except csv.Error:
        limit = f"{csv.field_size_limit():,} characters"
        raise InputError(f"a quote is never closed, or a cell is over {limit}", line) from None
