"""The integer programme, for other solvers. `x1` is the first bid of the file."""

import re
from collections.abc import Iterator, Sequence
from decimal import Decimal
from typing import NamedTuple

from nagnet_wdp.auction.bids import Bids
from nagnet_wdp.auction.formulation import formulate, tight_links
from nagnet_wdp.auction.programme import Row, negated
from nagnet_wdp.formats.export.losses import Losses
from nagnet_wdp.formats.export.numbered import as_lines
from nagnet_wdp.formats.programmes.numbers import DOUBLE_DIGITS, EXACT_NOTICE

TERMS_PER_LINE = 4  # some readers take no more than 255 characters


class _Constraint(NamedTuple):
    name: str
    terms: dict[int, int]
    sense: str
    limit: int


class _Model(NamedTuple):
    names: list[str]
    worths: list[int]
    constraints: list[_Constraint]
    upper: dict[str, int]  # of the columns that are not binary


def as_lp(bids: Bids, losses: Losses) -> bytes:
    names, worths, constraints, upper = _model(bids, losses)
    if bids.tender:
        lines, objective = ["Minimize", " cost:"], [-worth for worth in worths]
    else:
        lines, objective = ["Maximize", " revenue:"], worths
    lines += _folded([_term(bids.money(n), name) for n, name in zip(objective, names, strict=True)])
    lines.append("Subject To")
    for name, terms, sense, limit in constraints:
        written = [_term(Decimal(entry), names[column]) for column, entry in terms.items()]
        lines += f" {name}:", *_folded(written or [f"0 {names[0]}"]), f"  {sense} {limit}"
    if upper:
        lines += "Bounds", *(f" 0 <= {name} <= {most}" for name, most in upper.items())
        lines += "General", *_folded(list(upper))
    if binary := [name for name in names if name not in upper]:
        lines += "Binary", *_folded(binary)
    return as_lines([*_notice("\\", lines), *lines, "End"])


def as_mps(bids: Bids, losses: Losses) -> bytes:
    """Free MPS. It always minimises, since no way to say otherwise is read by all solvers."""
    names, worths, constraints, upper = _model(bids, losses)
    objective, lines = "cost" if bids.tender else "negated_revenue", []
    if not bids.tender:
        losses.notes.append("an MPS file minimises, so its objective is the revenue negated")
        lines.append("* The objective is the revenue negated, and is to be minimised.")
    lines += "NAME auction", "ROWS", f" N  {objective}"
    entries: list[list[str]] = [[f"{objective}  {bids.money(-worth):f}"] for worth in worths]
    for name, terms, sense, _ in constraints:
        lines.append(f" {'LEG'[('<=', '=', '>=').index(sense)]}  {name}")
        for column, entry in terms.items():
            entries[column].append(f"{name}  {entry}")
    lines += "COLUMNS", "    M1  'MARKER'  'INTORG'"
    lines += (
        f"    {name}  {cell}" for name, own in zip(names, entries, strict=True) for cell in own
    )
    lines += "    M2  'MARKER'  'INTEND'", "RHS"
    lines += [*(f"    RHS  {row.name}  {row.limit}" for row in constraints), "BOUNDS"]
    name_line = lines.index("NAME auction")
    lines[name_line:name_line] = _notice("*", lines)
    lines += (f" UP BND  {n}  {upper[n]}" if n in upper else f" BV BND  {n}" for n in names)
    return as_lines([*lines, "ENDATA"])


def _notice(comment_mark: str, lines: Sequence[str]) -> list[str]:
    """Without it, a long number would be read back as a double."""
    has_long = re.search(rf"[\d.]{{{DOUBLE_DIGITS.start}}}", "\n".join(lines))
    return [f"{comment_mark} {EXACT_NOTICE}"] if has_long else []


def _model(bids: Bids, losses: Losses) -> _Model:
    """GLPK needs at least one column and one row."""
    programme = formulate(bids)
    if bids.reserves:
        losses.notes.append(
            "the reserves are part of the objective, in which a bid under them is 0"
        )
    if bids.is_packing:  # where a bid that pays nothing does no harm
        programme.prices = [max(0, worth) for worth in programme.prices]
        programme.rows = [row for row in programme.rows if row.name != "barred"]
    names = [f"x{column + 1}" for column in range(len(programme.prices))] or ["x0"]
    for column in programme.indicators:
        names[column] = f"wins{column + 1}"
    if programme.constant is not None:
        names[programme.constant] = "constant"
    for good, columns in programme.fallbacks.items():
        for column in columns:
            names[column] = f"fallback{good + 1}"
    rows = [*programme.rows, *tight_links(programme)] or [Row({0: 1}, 1, name="always")]
    rows = (
        [row._replace(name=f"r{at}") for at, row in enumerate(rows, 1)] if bids.programme else rows
    )
    upper = {names[column]: most for column, most in sorted(programme.upper.items())}
    return _Model(names, programme.prices or [0], list(map(_constraint, rows)), upper)


def _constraint(row: Row) -> _Constraint:
    if row.is_equation:
        return _Constraint(row.name, row.terms, "=", row.limit)
    if row.limit < 0 or max(row.terms.values(), default=0) < 0:
        return _Constraint(row.name, negated(row.terms), ">=", -row.limit)
    return _Constraint(row.name, row.terms, "<=", row.limit)


def _term(entry: Decimal, name: str) -> str:
    return f"{'-' if entry < 0 else '+'} {entry.copy_abs():f} {name}"


def _folded(terms: Sequence[str]) -> Iterator[str]:
    for at in range(0, len(terms), TERMS_PER_LINE):
        yield "  " + " ".join(terms[at : at + TERMS_PER_LINE])
