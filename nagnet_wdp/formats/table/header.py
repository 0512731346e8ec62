"""Finds a table's header, and what each column holds."""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from nagnet import InputError
from nagnet_wdp.formats.builder import tidy
from nagnet_wdp.formats.fields import quoted
from nagnet_wdp.options import COLUMN_ROLES

MOST_TITLE_ROWS = 50


class TypedNumber(str):
    """A number from a typed cell: its point is a decimal point."""


class UnusableCell(str):
    """A date or an error, where a spreadsheet has lost what was typed."""


class Row(NamedTuple):
    line: int
    cells: Sequence[str]


def _words(text: str) -> set[str]:
    return set(text.split())


_SYNONYMS = {
    "bidder": _words(
        "bidder bidders biddername bidderid bidderno biddernumber buyer buyername participant "
        "company firm customer client agent carrier supplier vendor operator team player "
        "bieter firma unternehmen soumissionnaire encherisseur acheteur postor licitador offerente"
    ),
    "items": _words(
        "items item itemlist itemnames itemname itemids itemid goods good bundle bundles package "
        "packages lots lot products product licences licenses lanes lane routes combination "
        "guter lose los artikel paket bundel objets articles lotes articulos lotti"
    ),
    "price": _words(
        "price prices bidprice bidamount bidvalue offerprice amount value valuation offer "
        "totalprice packageprice bundleprice preis gebot betrag angebot prix montant offre "
        "precio importe oferta prezzo"
    ),
    "group": _words("group groups xor xorgroup exclusivegroup bidgroup gruppe groupe grupo"),
    "id": _words("id bidid bidno bidnumber bidref no nr number ref reference"),
    "quantity": _words("quantity quantities qty units menge anzahl quantite cantidad"),
}
# These fill a role only if no other column does.
_FALLBACKS = (("price", "bid"), ("id", "bid"), ("price", "total"), ("bidder", "name"))
SUPPLIER_WORDS = _words(
    "supplier suppliers vendor vendors contractor subcontractor haulier hauler provider tenderer "
    "forwarder lieferant anbieter fournisseur proveedor fornitore"
)
COST_WORDS = _words("cost costs quote quotes quoted quotation kosten cout couts coste costo devis")
_NOT_AMOUNTS = _words("id no nr number ref reference date centre center code unit per")
_KINDS = {
    **dict.fromkeys(("supply", "supplies"), "supply"),
    **dict.fromkeys(("demand", "demands"), "demand"),
    **dict.fromkeys(("reserve", "reserves", "reserve price", "reserve prices"), "reserve"),
    **dict.fromkeys(("fallback", "fallback cost", "fallback costs"), "fallback"),
    **dict.fromkeys(("total", "sum", "summe"), "total"),
}
REMARKS = _words("note notes comment comments remark remarks date time timestamp email currency")
_UNIT = re.compile(r"\(.*\)|\[.*\]|[\s_/,](in[\s_])?(eur|euros?|usd|gbp|chf|jpy|cad|aud)$")


class Columns(NamedTuple):
    roles: dict[str, int]
    others: dict[int, str]  # the items, if no column lists them; otherwise they are ignored
    remarks: set[int]

    def cell(self, row: Row, role: str) -> str:
        at = self.roles.get(role)
        return row.cells[at] if at is not None and at < len(row.cells) else ""

    def kind_of(self, row: Row) -> str | None:
        """What the row is, if it is not a bid."""
        return _KINDS.get(self.cell(row, "bidder").lower().rstrip(":"))


def words_of(cell: str) -> set[str]:
    parted = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", cell[:200])
    letters = unicodedata.normalize("NFKD", parted).encode("ascii", "ignore").decode()
    return set(re.findall("[a-z]+", letters.lower()))


def is_cost(cell: str) -> bool:
    """Whether it heads what a whole bid costs."""
    return bool((words := words_of(cell)) & COST_WORDS) and not words & _NOT_AMOUNTS


def _tender_role(cell: str) -> str | None:
    """The role that a column takes if no other does, by the words of a purchase."""
    if is_cost(cell) or key_of(cell) in ("rate", "rates"):
        return "price"
    words = words_of(cell) - {"name"}
    return "bidder" if len(words) == 1 and words <= SUPPLIER_WORDS | {"carrier"} else None


def key_of(cell: str) -> str:
    text = _UNIT.sub("", unicodedata.normalize("NFKD", cell[:200]).casefold().strip())
    return "".join(filter(str.isalnum, text)) or ("no" if text == "#" else "")


def header_score(cells: Sequence[str], options: Mapping[str, str]) -> int:
    """How many of the bidder, the price and the items it names."""
    keys = {key_of(cell) for cell in cells if cell}
    score, tender_roles = 0, {_tender_role(cell) for cell in cells if cell}
    for role in ("bidder", "price", "items"):
        chosen = options.get(f"{role}-column")
        fallbacks = {word for filled, word in _FALLBACKS if filled == role}
        named = keys & ({key_of(chosen)} if chosen else _SYNONYMS[role] | fallbacks)
        score += bool(named) or (not chosen and role in tender_roles)
    return score


def find_header(head: Sequence[Row], options: Mapping[str, str]) -> tuple[int, int]:
    """The score and the position of the first row that is most like a header."""
    scores = [(header_score(row.cells, options) if len(row.cells) > 1 else 0) for row in head]
    best = max(scores, default=0)
    return best, scores.index(best) if head else 0


def read_columns(header: Row, options: Mapping[str, str]) -> Columns:
    left = {at: name for at, cell in enumerate(header.cells) if (name := tidy(cell))}
    keys = {at: key_of(name) for at, name in left.items()}
    roles: dict[str, int] = {}

    def fill(role: str, found: list[int]) -> None:
        if len(found) > 1:
            first, second = (quoted(left[at]) for at in found[:2])
            cause = f"both {first} and {second} could be the {role} column"
            raise InputError(f"{cause}; name it with -o {role}-column=NAME", header.line)
        if found:
            roles[role] = found[0]
            del left[found[0]]

    for role in COLUMN_ROLES:
        if chosen := options.get(f"{role}-column"):
            same = [at for at, name in left.items() if name == tidy(chosen)]
            fill(role, same or [at for at in left if keys[at] == key_of(chosen)])
            if role not in roles:
                raise InputError(f"no column is called {quoted(chosen)}", header.line)
    wanted = [role for role in COLUMN_ROLES if f"{role}-column" not in options]
    for role in wanted:
        if role != "quantity" or "items" in roles:
            fill(role, [at for at in left if keys[at] in _SYNONYMS[role]])
    if "id" in wanted and "id" not in roles and any(map(is_cost, left.values())):
        # Beside a cost, a `Bid` that comes before the items is the bid's number.
        fill("id", [at for at in left if keys[at] == "bid" and at < roles.get("items", 1)])
    for role, word in _FALLBACKS:
        if role in wanted and role not in roles:
            fill(role, [at for at in left if keys[at] == word])
    for role in wanted:
        if role not in roles:
            fill(role, [at for at in left if _tender_role(left[at]) == role])
    remarks = {at for at in left if keys[at] in REMARKS}
    others = {at: name for at, name in left.items() if at not in remarks}
    for role in ("bidder", "price", "items"):
        if role not in roles and (role != "items" or not others):
            cause = f"the header has no {role} column; name it with -o {role}-column=NAME"
            raise InputError(cause, header.line)
    return Columns(roles, others, remarks)
