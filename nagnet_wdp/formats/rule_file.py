"""A file of business rules alone: a table, a workbook or JSON."""

from collections.abc import Mapping, Sequence

from nagnet import InputError, read_input, text_lines
from nagnet_wdp.auction.bids import Bids
from nagnet_wdp.auction.rules import BusinessRule
from nagnet_wdp.formats.document import read_rule_list
from nagnet_wdp.formats.fields import WORKBOOK_STARTS
from nagnet_wdp.formats.table.delimited import DELIMITERS, as_sheet, head_of
from nagnet_wdp.formats.table.rule_rows import fields_named, read_rule_rows
from nagnet_wdp.formats.table.workbook import read_workbook_rules


def read_rule_file(path: str, bids: Bids, options: Mapping[str, str]) -> list[BusinessRule]:
    try:
        if (data := read_input(path)).startswith(WORKBOOK_STARTS):
            return read_workbook_rules(data, bids, options)
        text = "\n".join(lines := text_lines(data))
        if text.lstrip()[:1] in ("[", "{"):
            return read_rule_list(text, bids)
        return read_rule_rows(as_sheet(lines, _delimiter(lines)), bids, options)
    except InputError as error:
        raise InputError(error.cause, error.line, path) from None


def _delimiter(lines: Sequence[str]) -> str:
    def fields_with(delimiter: str) -> int:
        return max((len(fields_named(row)) for row in head_of(lines, delimiter)), default=0)

    return max(DELIMITERS, key=fields_with)
