"""The spellings that name one item: `Lot 1`, `lot 01`, `Lots 1` and `1`."""

import re
from collections.abc import Iterable

from nagnet_wdp.formats.table.vocabulary import ITEM_NOUNS

_NUMBERED = r"\.?\s*(?:(?:nos?|nr|number)\b\.?\s*|#\s*)?"
_LABELLED = re.compile(rf"([^\W\d_]{{3,30}})(?:{_NUMBERED}(?=\d)|\s+(?=[A-Z](?![^\W\d_])))", re.I)
_PADDED = re.compile(r"([^\W\d_]*) ?0*([0-9]+)(?:\.0)?([a-z]?)")


def folded(name: str) -> str:
    """Without its case. One letter keeps it, and so does a code such as `aB3x`."""
    is_usual = name in (name.lower(), name.upper(), name.title()) or not any(map(str.isdigit, name))
    return name.casefold().rstrip(".") if len(name) > 1 and is_usual else name


def _singular(label: str) -> str:
    lower = label.casefold()
    return "los" if lower in ("los", "lose") else lower.removesuffix("s")


class Spellings:
    """If all the numbered names have one label, such as `Lot`, it may be left out."""

    def __init__(self, names: Iterable[str]) -> None:
        labels: dict[str, str] = {}
        for name in names:
            found = _LABELLED.match(name)
            if found and (
                _singular(found[1]) in ITEM_NOUNS
                or (" " in found[0] and name[found.end()].isdigit())
            ):
                labels.setdefault(_singular(found[1]), found[1])
        self._stem = next(iter(labels)) if len(labels) == 1 else ""
        self._label = labels[self._stem][: len(self._stem)] if self._stem else ""
        follows = r"(?=\d)|\s+(?=[A-Z](?![^\W\d_]))" if self._stem in ITEM_NOUNS else r"(?=\d)"
        self._pattern = re.compile(rf"\b{re.escape(self._stem)}[se]?(?:{_NUMBERED}{follows})", re.I)
        self._names: dict[str, str] = {}

    def unlabelled(self, name: str) -> str:
        return self._pattern.sub("", name) if self._stem else name

    def key(self, name: str) -> str:
        text = folded(self.unlabelled(name))
        if padded := _PADDED.fullmatch(text):
            label = _singular(padded[1]) if len(padded[1]) > 3 else padded[1]
            return label + padded[2] + padded[3]
        return text

    def learn(self, name: str) -> None:
        """An item is shown as it is first written, but with its label if it ever has one."""
        first = self._names.setdefault(key := self.key(name), name)
        if first == self.unlabelled(first) and name != self.unlabelled(name):
            self._names[key] = name

    def shown(self, name: str) -> str:
        known = self._names.get(key := self.key(name))
        bare = self.unlabelled(known or name)
        is_plural = known and known != bare and known[len(self._stem)].isalpha()
        is_code = self._stem in ITEM_NOUNS and (bare[:1].isdigit() or len(bare) == 1)
        if is_code and (is_plural or known in (None, bare)) and len(bare.split()) == 1:
            return self._names.setdefault(f" {key}", f"{self._label} {bare}")
        return self._names.setdefault(key, name)
