"""The sheets of terms, each with the names that it and its columns may have."""

from typing import NamedTuple

from nagnet_wdp.formats.table.sheet import Sheet
from nagnet_wdp.formats.table.vocabulary import key_of


class Header(NamedTuple):
    at: int
    columns: dict[str, int]  # by field
    repeated: str  # a field that two columns give, if any


class Form(NamedTuple):
    """The names are as `key_of` gives them, with spaces between."""

    names: str
    fields: dict[str, str]
    needed: tuple[str, ...]

    def is_name_of(self, sheet: Sheet) -> bool:
        return key_of(sheet.name) in self.names.split()

    def find_header(self, sheet: Sheet) -> Header | None:
        field_of = {name: field for field, names in self.fields.items() for name in names.split()}
        for at, row in enumerate(sheet.head()):
            named = [(field_of.get(key_of(cell), ""), n) for n, cell in enumerate(row.cells)]
            columns = {field: column for field, column in named if field}
            is_title = len(row.cells) == 1 and any(len(r.cells) > 1 for r in sheet.head()[at + 1 :])
            if columns.keys() >= set(self.needed) and not is_title:
                repeated = (field for field, column in named if field and columns[field] != column)
                return Header(at, columns, next(repeated, ""))
        return None


_SUPPLIER = "supplier carrier vendor bidder"
_ITEMS = "items item lanes lane lots lot parts"

DISCOUNTS = Form(
    "discounts rebates",
    {
        "supplier": _SUPPLIER,
        "measure": "measure",
        "from": "from",
        "percent": "percent",
        "lump sum": "lumpsum",
        "items": _ITEMS,
        "where": "where",
    },
    needed=("supplier", "measure", "from"),
)
ADJUSTMENTS = Form(
    "adjustments",
    {
        "kind": "kind",
        "percent": "percent",
        "amount": "amount",
        "per": "per",
        "suppliers": f"{_SUPPLIER} suppliers carriers vendors bidders",
        "items": _ITEMS,
        "where": "where",
        "incumbent": "incumbent",
    },
    needed=("kind",),
)
CURRENCIES = Form("currencies", {"currency": "currency", "rate": "rate"}, ("currency", "rate"))
FORMS = DISCOUNTS, ADJUSTMENTS, CURRENCIES
