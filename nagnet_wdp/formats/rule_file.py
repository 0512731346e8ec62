"""A file of business rules alone: a table, a workbook or JSON."""

from collections.abc import Mapping

from nagnet import InputError, read_input, text_lines
from nagnet_wdp.auction.bids import Bids
from nagnet_wdp.auction.rules import BusinessRule
from nagnet_wdp.formats.document import read_rule_list
from nagnet_wdp.formats.fields import ZIP_START
from nagnet_wdp.formats.table.delimited import read_delimited_rules
from nagnet_wdp.formats.table.workbook import read_workbook_rules


def read_rule_file(path: str, bids: Bids, options: Mapping[str, str]) -> list[BusinessRule]:
    try:
        if (data := read_input(path)).startswith(ZIP_START):
            return read_workbook_rules(data, bids, options)
        text = "\n".join(lines := text_lines(data))
        if text.lstrip()[:1] in ("[", "{"):
            return read_rule_list(text, bids)
        return read_delimited_rules(lines, bids, options)
    except InputError as error:
        raise InputError(error.cause, error.line, path) from None
