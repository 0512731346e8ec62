"""What the words of a header suggest. The cells below it have the last word: see roles.py."""

import re
import unicodedata
from functools import lru_cache


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split())


SYNONYMS = {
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
    "reserve": _words(
        "reserve reserves reserveprice reserveperunit unitreserve minimumprice minimumbid minprice "
        "minbid floor floorprice fallback fallbackcost fallbackprice mindestpreis mindestgebot"
    ),
    "supply": _words(
        "supply available unitsavailable availableunits quantityavailable qtyavailable stock "
        "demand required unitsrequired quantityrequired qtyrequired"
    ),
}
# These fill a role only if no other column does.
FALLBACKS = (("price", "bid"), ("id", "bid"), ("price", "total"), ("bidder", "name"))
REMARKS = _words("note notes comment comments remark remarks date time timestamp email currency")
SUPPLIER_WORDS = _words(
    "supplier suppliers vendor vendors contractor subcontractor haulier hauler provider tenderer "
    "forwarder lieferant anbieter fournisseur proveedor fornitore"
)
COST_WORDS = _words("cost costs quote quotes quoted quotation kosten cout couts coste costo devis")
ITEM_NOUNS = _words(
    "lot item lane licence license block route tract parcel plot slot zone site area region "
    "district product good package section los lote lotto"
)
PACKAGE_WORDS = _words("package bundle combination paket")
ROUND_WORDS = _words("round rnd revision version stage phase runde")
STATUS_WORDS = _words("status valid validity eligible compliant compliance active qualified")
VOID = re.compile(
    r"\b(withdr[ae]w|cancel|reject|invalid|void|disqual|supersed|retract|replaced|ineligib|expired"
    r"|(non|not)[- ]?complian|excluded|revoked|late\b|ignore|zurückgez)",
    re.I,
)

_NUMBERING = _words("id no nr num number ref reference code name")
_BIDDER_WORDS = SYNONYMS["bidder"] | SUPPLIER_WORDS | {"purchaser", "dealer", "trader", "applicant"}
_AMOUNT_WORDS = _words(
    "price amount bid offer offered value rate premium total charge fee preis gebot prix"
)
_OTHER_AMOUNTS = _NUMBERING | _words(
    "date time centre center reserve min minimum max maximum floor estimate estimated deposit bond "
    "budget list guide asking previous count rank round status type group currency of quantity qty"
)
_FILLERS = _NUMBERING - {"name"} | _words(
    "s bid for on wanted requested offered included covered list"
)
_PERIODS = _words("year yr annum a month mo week day hour h km mile")
_UNIT = re.compile(r"\(.*\)|\[.*\]|[\s_/,](in[\s_])?(eur|euros?|usd|gbp|chf|jpy|cad|aud)$")
_PER = re.compile(r"(?:\bper\b|\bpro\b|\bje\b|/)[\s_]*([^\W\d_]+)")
_WHOLE_BID = _words("bid package bundle offer eur usd gbp chf price amount value cost quote")


@lru_cache(4096)
def key_of(cell: str) -> str:
    text = _UNIT.sub("", unicodedata.normalize("NFKD", cell[:200]).casefold().strip())
    return "".join(filter(str.isalnum, text)) or ("no" if text == "#" else "")


@lru_cache(4096)
def words_of(cell: str) -> frozenset[str]:
    parted = re.sub(r"(?<=[a-z])(?=[A-Z][a-z]|ID)", " ", cell[:200])
    letters = unicodedata.normalize("NFKD", parted).encode("ascii", "ignore").decode()
    return frozenset(re.findall("[a-z]+", letters.lower()))


def is_cost(cell: str) -> bool:
    return bool((words := words_of(cell)) & COST_WORDS) and not words & _OTHER_AMOUNTS


def is_package_number(cell: str) -> bool:
    words, kinds = words_of(cell), PACKAGE_WORDS | {"offer", "option", "alternative", "quote"}
    return len(words & kinds) == 1 and words <= kinds | _NUMBERING


def loose_role(cell: str) -> str | None:
    """The role that a column takes if none is called just that."""
    words = words_of(re.sub(r"\(.*\)|\[.*\]", "", cell[:200]))
    if not words or any(map(str.isdigit, key_of(cell))):
        return None
    nouns = {word.removesuffix("s") for word in words - _FILLERS}
    if len(nouns) == 1 and nouns <= ITEM_NOUNS:
        return "items"
    if len(words - _NUMBERING) == 1 and words - _NUMBERING <= _BIDDER_WORDS:
        return "bidder"
    counts = "total" in words and words & {"lots", "items", "units", "lanes"}
    is_amount = words & (_AMOUNT_WORDS | COST_WORDS) and not (words & _OTHER_AMOUNTS or counts)
    is_amount = is_amount or (cell[0] in "$\u20ac\u00a3" and "per" in words)
    return "price" if is_amount or key_of(cell) in ("stuckpreis", "einzelpreis") else None


def price_unit(cell: str) -> str:
    """What a header says that its price is for: `unit`, `period`, a word of its own, or nothing."""
    words = words_of(cell)
    if per := _PER.search(cell[:200].lower()):
        noun = per[1].removesuffix("s")
        if noun in _WHOLE_BID:
            return ""
        return "period" if noun in _PERIODS else "unit" if noun in ITEM_NOUNS | {"unit"} else noun
    is_unit = words & {"unit", "each", "unitaire", "unitario", "stuckpreis", "einzelpreis"}
    return "unit" if is_unit else "period" if words & {"rate"} else ""


def shape_of(name: str) -> str:
    """Equal for names of one series, such as `A` and `B`, or `Lot 1` and `Lot 12`."""
    text = re.sub(r"\d+", "9", name.casefold())
    return re.sub(r"(?<![^\W\d_])[^\W\d_](?![^\W\d_])", "a", text)
