"""Items that a spreadsheet has turned into a date, as it does `1-2` and `1/2`."""

import re

from nagnet_wdp.formats.fields import quoted
from nagnet_wdp.formats.questions import Question, either
from nagnet_wdp.formats.table.cells import DateCell
from nagnet_wdp.formats.table.item_evidence import ItemEvidence
from nagnet_wdp.formats.table.shorthand import matches

_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_MONTH = rf"(?P<month>{'|'.join(_MONTHS)})[a-z]*"
_DATES = [
    re.compile(rf"(?P<day>\d\d?)\.?[- ]{_MONTH}(?:[- ](?P<year>\d\d|\d{{4}}))?", re.I),
    re.compile(rf"{_MONTH}[- ](?P<day>\d\d?)(?P<year>)", re.I),
    re.compile(r"(?P<year>\d{4})-(?P<month>\d\d)-(?P<day>\d\d)(?: 00:00(?::00)?)?"),
    re.compile(r"(?P<day>\d\d?)[./](?P<month>\d\d?)[./](?P<year>\d{4})"),
]


def items_in_date(text: str, is_typed: bool, choice: str, evidence: ItemEvidence) -> list[str]:
    """None if it is a name. `is_typed` says that the workbook holds it as a date."""
    found = next(matches(_DATES, text), None)
    if choice == "name" or not (is_typed or (found and evidence.number_lengths & {1, 2})):
        return []
    if not found:
        raise Question(
            f"the item {quoted(text)} {DateCell.why}", either("dates", name="it is a name")
        )
    month = found["month"].lower()
    numbers = {int(found["day"]), _MONTHS.index(month) + 1 if month in _MONTHS else int(month)}
    if (year := int(found["year"] or 0) % 100) < 20 and evidence.is_known(str(year)):
        numbers.add(year)
    listed = list(map(str, sorted(numbers)))
    whole = list(map(str, range(min(numbers), max(numbers) + 1)))
    if choice or (listed == whole and len(listed) > 1 and all(map(evidence.is_known, listed))):
        return whole if choice == "range" else listed
    raise Question(
        f"the item {quoted(text)} is a date, which a spreadsheet makes of "
        f"{'-'.join(listed)} or {'/'.join(listed)}",
        either("dates", range="it was the first", list="it was the second", name="it is a name"),
    )
