"""Markdown."""

from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

MEAN = "**geometric mean**"


def table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join(f"| {' | '.join(cells)} |" for cells in lines)


def figure(value: float) -> str:
    return f"{value:.0f}" if value >= 100 else f"{value:#.3g}" if value >= 1 else f"{value:#.2g}"


def write_into(page: Path, parts: Mapping[str, str]) -> None:
    """Each part replaces what stands between `<!-- its name -->` and `<!-- end -->`."""
    text = page.read_text()
    for name, part in parts.items():
        before, mark, rest = text.partition(f"<!-- {name} -->\n")
        text = f"{before}{mark}{part}\n{rest[rest.index('<!-- end -->') :]}"
    page.write_text(text)


def read_from(text: str, name: str) -> list[dict[str, str]]:
    """The rows of the table that `write_into` wrote under this name."""
    part = text.partition(f"<!-- {name} -->\n")[2].partition("<!-- end -->")[0]
    lines = [line.strip("|").split("|") for line in part.splitlines() if line.startswith("|")]
    header, _, *rows = ([cell.strip() for cell in line] for line in lines)
    return [dict(zip(header, row, strict=True)) for row in rows]
