"""The styles of an OpenDocument spreadsheet, each with what it inherits."""

from collections.abc import Iterator
from functools import cache
from xml.etree.ElementTree import Element

OFFICE, TABLE, TEXT, STYLE = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}"
    for name in ("office", "table", "text", "style")
)
CELL = "table-cell"  # a family of styles
MOST_ANCESTORS = 50


class Styles:
    """All are to be added before any is asked about."""

    def __init__(self) -> None:
        self._styles: dict[tuple[str, str], Element] = {}  # by family and name
        self._shown_as: dict[str, str] = {}  # the name of a cell style, by the one that users see
        self.strikes = cache(self._strikes)
        self.may_strike = cache(self._may_strike)

    def add(self, group: Element) -> None:
        """A family's default style has no name."""
        for style in group:
            family, name = style.get(f"{STYLE}family", ""), style.get(f"{STYLE}name", "")
            self._styles[family, name] = style
            if family == CELL:
                self._shown_as[style.get(f"{STYLE}display-name", name)] = name

    def hides_table(self, name: str) -> bool:
        settings = self._inherited("table", name, "table-properties")
        return any(own.get(f"{TABLE}display") == "false" for own in settings)

    def strikes_as_shown(self, shown_name: str) -> bool:
        return bool(self.strikes(CELL, self._shown_as.get(shown_name, shown_name)))

    def _strikes(self, family: str, name: str) -> bool | None:
        """None if the style leaves it to the text around it."""
        for own in self._inherited(family, name, "text-properties"):
            given = {own.get(f"{STYLE}text-line-through-{part}") for part in ("style", "type")}
            if given != {None}:
                return "none" not in given
        return None

    def _may_strike(self, name: str) -> bool:
        """Whether a condition turns this cell style into one that strikes."""
        conditions = self._inherited(CELL, name, "map")
        return any(self.strikes(CELL, c.get(f"{STYLE}apply-style-name", "")) for c in conditions)

    def _inherited(self, family: str, name: str, part: str) -> Iterator[Element]:
        """The nearest first."""
        for _ in range(MOST_ANCESTORS):
            if not name or (style := self._styles.get((family, name))) is None:
                break
            yield from style.iterfind(STYLE + part)
            name = style.get(f"{STYLE}parent-style-name", "")
        if family == CELL and (default := self._styles.get((CELL, ""))) is not None:
            yield from default.iterfind(STYLE + part)
