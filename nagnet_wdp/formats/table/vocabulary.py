"""What the words of a heading suggest. The cells below it have the last word.

The words are in a file for each language, in lists that are named after what they mean.

    [headings]   the whole heading is this, but for its case, spaces and any unit in brackets
    [words]      the heading has this word or phrase, perhaps with an s. One that starts with `*`
                 may be part of a longer word, as any in Japanese or Chinese may; one that starts
                 with `-` may be its end
    [cells]      a whole cell, or a word in one
"""

import re
import tomllib
import unicodedata
from collections import defaultdict
from functools import cache, lru_cache
from pathlib import Path

_UNIT = re.compile(r"\(.*\)|\[.*\]|[\s_/,](in[\s_])?(eur|euros?|usd|gbp|chf|jpy|cad|aud)$")
_PER = re.compile(r"(?:\b(?:per|pro|je|par|por|za)\b|/)[\s_]*([^\W\d_]+)")
_SCALE = re.compile(
    r"(?:\b(?:per|pro|je|par|por|pour|za)\b|/)\s*"
    r"(?:(1[,. ]?000|thousand|mille|millar|k|(?<=\$/)(?-i:M))|(100|hundred|cwt))\b",
    re.I,
)


@lru_cache(4096)
def key_of(cell: str) -> str:
    text = _UNIT.sub("", unicodedata.normalize("NFKD", cell[:200]).casefold().strip())
    return "".join(filter(str.isalnum, text)) or ("no" if text == "#" else "")


@lru_cache(4096)
def _spaced(cell: str) -> str:
    """Its words in lower case, with no accents, figures or marks."""
    parted = re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z]|ID)", " ", cell[:200])
    letters = unicodedata.normalize("NFKD", parted).casefold()
    return " ".join(
        re.findall(r"[^\W\d_]+", "".join(c for c in letters if not unicodedata.combining(c)))
    )


def words_of(cell: str) -> frozenset[str]:
    return frozenset(_spaced(cell).split())


def _load() -> dict[str, dict[str, list[str]]]:
    lists: dict[str, dict[str, list[str]]] = defaultdict(lambda: defaultdict(list))
    for path in sorted(Path(__file__).with_name("words").glob("*.toml")):
        for part, own in tomllib.loads(path.read_text("utf-8")).items():
            for meaning, text in own.items():
                lists[part][meaning] += (" ".join(entry.split()) for entry in text.split(","))
    return {part: dict(own) for part, own in lists.items()}


_LISTS = _load()
HEADINGS = {meaning: frozenset(map(key_of, own)) for meaning, own in _LISTS["headings"].items()}
CELLS = {meaning: frozenset(own) for meaning, own in _LISTS["cells"].items()}
ITEM_NOUNS = frozenset(_LISTS["words"]["item_noun"])
# These fill a role only if no other column does.
FALLBACKS = (("price", "bid"), ("id", "bid"), ("price", "total"), ("bidder", "name"))
VOID = re.compile(
    r"\b(withdr[ae]w|cancel|reject|invalid|void|disqual|supersed|retract|replaced|ineligib|expired"
    r"|(non|not)[- ]?(complian|respons|conform|approved|qualified)|excluded|revoked|late\b"
    r"|ignore|fail(ed)?\b(?!-)|zurückgez|ausgeschlossen|descalific|no cumple)",
    re.I,
)


@cache
def _pattern(meanings: tuple[str, ...]) -> re.Pattern[str]:
    entries = {entry for meaning in meanings for entry in _LISTS["words"][meaning]}
    forms = []
    for entry in sorted(entries, key=lambda entry: (-len(entry), entry)):
        text = _spaced(entry)
        form = {"*": rf"\w*{text}\w*", "-": rf"\w*{text}\b"}.get(entry[0], rf"\b{text}s?\b")
        forms.append(text if max(text) > "\u2e80" else form)
    return re.compile("|".join(forms))


def mentions(cell: str, *meanings: str) -> bool:
    return any(_pattern((meaning,)).search(_spaced(cell)) for meaning in meanings)


def says_only(cell: str, *meanings: str) -> bool:
    """Whether all of its words have these meanings; by default, any meaning."""
    rest = _spaced(cell)
    for meaning in meanings or _LISTS["words"]:
        if found := _pattern((meaning,)).findall(_spaced(cell)):
            words = (word for phrase in found for word in phrase.split())
            rest = re.sub(
                "|".join(w if max(w) > "\u2e80" else rf"\b{w}\b" for w in words), "", rest
            )
    return not rest.strip()


def known_words(text: str) -> int:
    """How many of its words outside ASCII have a meaning."""
    words = set(re.findall(r"[^\W\d_]*[^\x00-\x7f][^\s,;|\d]*", text)[:100])
    return sum(
        mentions(word, *_LISTS["words"])
        and len(_spaced(word)) > 1
        and word.strip("()\uff08\uff09").isalpha()
        for word in words
    )


def is_called(cell: str, meaning: str) -> bool:
    return key_of(cell) in HEADINGS[meaning]


def _set(text: str) -> frozenset[str]:
    return frozenset(text.split())


_NUMBERING = _set("id no nr num number ref reference code name")
_OTHER_AMOUNTS = _NUMBERING | _set(
    "date time centre center reserve min minimum max maximum floor estimate estimated deposit bond "
    "budget list guide asking previous count rank round status type group currency of quantity "
    "qty needed required by"
)
_FILLERS = _NUMBERING - {"name"} | _set(
    "s bid for on wanted requested offered included covered list"
)
_PERIODS = _set("year yr annum a month mo week day hour h km mile")
_WHOLE_BID = _set("bid package bundle offer eur usd gbp chf price amount value cost quote")


def is_cost(cell: str) -> bool:
    return mentions(cell, "cost") and not words_of(cell) & _OTHER_AMOUNTS


def is_package_number(cell: str) -> bool:
    words = words_of(cell) - _NUMBERING
    return len(words) == 1 and (
        mentions(cell, "package") or words < _set("offer option alternative quote")
    )


def loose_role(cell: str) -> str | None:
    """The role that a column takes if none is called just that."""
    bare = re.sub(r"\(.*\)|\[.*\]", "", cell[:200])
    if not (words := words_of(bare)) or any(map(str.isdigit, key_of(cell))):
        return None
    nouns = {word.removesuffix("s") for word in words - _FILLERS}
    if len(nouns) == 1 and nouns <= ITEM_NOUNS:
        return "items"
    if len(rest := words - _NUMBERING) == 1 and (
        rest <= HEADINGS["bidder"] | _set("purchaser dealer trader applicant paddle")
        or says_only(min(rest), "supplier")
    ):
        return "bidder"
    counts = "total" in words and words & {"lots", "items", "units", "lanes"}
    is_amount = mentions(bare, "price", "cost") and not (words & _OTHER_AMOUNTS or counts)
    return "price" if is_amount or (cell[0] in "$\u20ac\u00a3" and "per" in words) else None


def price_unit(cell: str) -> str:
    """What a header says that its price is for: `unit`, `period`, a word of its own, or nothing."""
    if per := _PER.search(cell[:200].lower()):
        noun = per[1].removesuffix("s")
        if noun in _WHOLE_BID:
            return ""
        return "period" if noun in _PERIODS else "unit" if noun in ITEM_NOUNS | {"unit"} else noun
    if mentions(cell, "unit") or scale_of(cell) > 1:
        return "unit"
    return "period" if "rate" in words_of(cell) else ""


def noun_after_per(cell: str) -> str:
    return per[1] if (per := _PER.search(cell[:200].lower())) else ""


def nouns_after_per(cell: str) -> set[str]:
    return {noun.removesuffix("s") for noun in _PER.findall(cell[:200].lower())}


def scale_of(cell: str) -> int:
    """The 100 in `Price per 100`."""
    found = _SCALE.search(cell[:200])
    return 1 if not found else 1000 if found[1] else 100


def shape_of(name: str) -> str:
    """Equal for names of one series, such as `A` and `B`, or `Lot 1` and `Lot 12`."""
    text = re.sub(r"\d+", "9", name.casefold())
    return re.sub(r"(?<![^\W\d_])[^\W\d_](?![^\W\d_])", "a", text)
