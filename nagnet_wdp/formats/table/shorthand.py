"""The forms in which people write several items, or several units, whatever the table."""

import re
from collections.abc import Iterator, Sequence

from nagnet_wdp.formats.table.vocabulary import CELLS, ITEM_NOUNS

JOINING_WORDS = (*sorted(CELLS["joiner"]), "&", "+")
MOST_IN_RANGE = 10_000
LONGEST_FORM = 200  # longer text is not searched, since some patterns take quadratic time

PLAIN = re.compile(r"[A-Za-wyz]{1,12}[0-9]+|[A-Za-z][a-z]*|[0-9]{1,3}")  # no form could match it
_JOINERS = "|".join(word if len(word) > 2 else f"(?-i:{word})" for word in sorted(CELLS["joiner"]))
JOINER = re.compile(rf"(\s+(?:{_JOINERS}|with)\s+|\s*[&/+,;|]\s*(?:and\s+)?)", re.I)
WEAK_JOINER = re.compile(r"(\s*[-\u2013.]\s*|\s+(?:or|oder|to)\s+)", re.I)
BRACKETED = re.compile(r".{1,200} \((.+)\)")

_THROUGH = r"\s*(?:-|\u2013|\u2014|\.\.+|\b(?:to|through|thru|bis)\b)\s*"
RANGE = re.compile(
    rf"(\D{{0,40}}?)([0-9]{{1,9}}){_THROUGH}(?:\1)?([0-9]{{1,9}})(?: incl\w*\.?)?", re.I
)
LETTER_RANGE = re.compile(rf"([A-Z]){_THROUGH}([A-Z])")

_NOUNS = "|".join(sorted(ITEM_NOUNS))
_WHOLES = "|".join(sorted(CELLS["whole"]))
ALL = re.compile(
    r"(?:all|alle|both|everything|\*|the (?:whole |entire )?lot|(?:whole|entire) (?:lot|package)"
    rf"|(?:all|both|every) (?:\d+ |two |three |four |five |six |the )?(?:{_NOUNS})s?"
    rf"|all (?:\d+|three|four|five|six)|(?:the )?(?:whole|entire) (?:{_WHOLES})"
    r"|(?P<doubtful>all \w+))"
    r"(?: \(?(?:except|but|excluding|excl\.?|without) (?P<except>.+?)\)?)?",
    re.I,
)

_COUNT = r"(?P<count>[0-9]{1,18})"
COLON = re.compile(rf"(?P<name>.*?\S) ?: ?{_COUNT}")
TIMES = [
    re.compile(
        rf"{_COUNT}(?: ?[\u00d7*] ?| ?x | (?:units?|lots?|blocks?)(?: of)? | of )(?P<name>.+)", re.I
    ),
    re.compile(rf"(?P<name>.+?)(?: ?[\u00d7*] ?| x ?| ?\(x ?){_COUNT}\)?", re.I),
]
TIGHT_TIMES = [
    re.compile(rf"{_COUNT} ?x(?P<name>.+)", re.I),
    re.compile(rf"(?P<name>.+)x{_COUNT}"),
]
BARE_COUNT = [
    re.compile(rf"{_COUNT} ?(?P<name>\D.*)"),
    re.compile(rf"(?P<name>.+?) ?[(=] ?{_COUNT}\)?"),
]

_CODE = re.compile(r"[^\W\d_]|[A-Z]{2,3}|[^\s0-9]*+[0-9]\S*")


def code_shape(word: str) -> str:
    """Empty unless it is a code, such as `A`, `TX` or `L12`."""
    return re.sub(r"[^\W\d_]+", "a", re.sub(r"\d+", "9", word)) if _CODE.fullmatch(word) else ""


def matches(forms: Sequence[re.Pattern[str]], text: str) -> Iterator[re.Match[str]]:
    return filter(None, (form.fullmatch(text) for form in forms if len(text) <= LONGEST_FORM))


def uncounted(name: str) -> str:
    """`2 x A` is `A`."""
    found = next(matches([COLON, *TIMES], name), None)
    return found["name"] if found else name


def unabbreviated(text: str) -> str:
    """`118-21` is `118-121`. Empty if it is no such range."""
    found = RANGE.fullmatch(text)
    if not found or len(found[3]) >= len(found[2]):
        return ""
    return f"{found[1]}{found[2]}-{found[2][: -len(found[3])]}{found[3]}"


def range_members(text: str) -> list[str]:
    """Of a rising range; otherwise none."""
    if (found := LETTER_RANGE.fullmatch(text)) and found[1] < found[2]:
        return list(map(chr, range(ord(found[1]), ord(found[2]) + 1)))
    found = RANGE.fullmatch(text)
    if not found or not 0 < int(found[3]) - int(found[2]) < MOST_IN_RANGE:
        return []
    width = len(found[2]) if found[2].startswith("0") else 0
    return [f"{found[1]}{n:0{width}}" for n in range(int(found[2]), int(found[3]) + 1)]
