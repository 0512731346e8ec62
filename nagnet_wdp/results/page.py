"""An HTML page that needs nothing else: no script, no font, no request. All its text is escaped."""

from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal
from functools import cache
from html import escape
from importlib.resources import files

from nagnet_wdp.formats.table.writing import Cell


def page(title: str, top: str, sections: Mapping[str, str]) -> str:
    """A section with no body is left out."""
    return f"""<!DOCTYPE html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<title>{escape(title)}</title>
<style>{_style()}</style>
<main>
<h1>{escape(title)}</h1>
{top}
{"".join(f"<h2>{heading}</h2>{body}" for heading, body in sections.items() if body)}
</main>
</html>
"""


@cache
def shared_style() -> str:
    """That of the page in the browser too."""
    return files(__package__).joinpath("look.css").read_text()


@cache
def _style() -> str:
    return shared_style() + files(__package__).joinpath("report.css").read_text()


def paragraph(text: str, look: str = "") -> str:
    return f'<p class="{look}">{escape(text)}</p>' if look else f"<p>{escape(text)}</p>"


def cards(figures: Iterable[tuple[str, str]]) -> str:
    pairs = (
        f"<div><dt>{escape(label)}</dt><dd>{escape(text)}</dd></div>" for label, text in figures
    )
    return f"<dl>{''.join(pairs)}</dl>"


def table(rows: Sequence[Sequence[Cell]], note: str = "") -> str:
    """The first row is its header. A column with nothing in it is left out."""
    if not rows:
        return ""
    columns = [column for column in zip(*rows, strict=True) if any(map(_text, column[1:]))]
    looks = [' class="n"' * any(isinstance(c, Decimal) for c in column) for column in columns]
    head, *body = (
        "".join(
            f"<{tag}{look}>{_text(cell)}</{tag}>" for cell, look in zip(row, looks, strict=True)
        )
        for at, row in enumerate(zip(*columns, strict=True))
        for tag in ["td" if at else "th"]
    )
    lines = "".join(f"<tr>{line}</tr>\n" for line in body)
    whole = f"<table><thead><tr>{head}</tr></thead><tbody>{lines}</tbody></table>"
    return (paragraph(note, "quiet") if note else "") + whole


def facts(rows: Iterable[tuple[str, str]]) -> str:
    lines = (f"<tr><th>{escape(label)}</th><td>{escape(text)}</td></tr>\n" for label, text in rows)
    return f'<table class="facts">{"".join(lines)}</table>'


def _text(cell: Cell) -> str:
    if isinstance(cell, Decimal):
        return f"{cell:,f}"
    return "" if cell is None else escape(str(cell))
