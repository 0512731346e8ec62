"""What one solve has learnt, for a later one of a like model. None of it bears on a proof."""

from collections.abc import Iterable, Mapping

from msgspec import Struct

Numbers = Mapping[int, int]
Pseudocosts = dict[tuple[int, int], tuple[float, int]]
"""By column and side: what a branch has cost in the mean, and on how many that rests."""


class Basis(Struct, array_like=True):
    """Any other column is at zero, and any other row has its slack in the basis."""

    basic: list[int]
    at_upper: list[int]
    tight_rows: list[int]


class Hints(Struct, array_like=True):
    basis: Basis | None = None
    pseudocosts: Pseudocosts = {}
    award: Mapping[int, int] | None = None

    def renumbered(self, columns: Numbers, rows: Numbers, factor: float = 1.0) -> "Hints":
        """Without the award. What has no new number is dropped. `factor` is that of the prices."""
        pseudocosts = {
            (columns[column], side): (mean * factor, count)
            for (column, side), (mean, count) in self.pseudocosts.items()
            if column in columns
        }
        if not (old := self.basis):
            return Hints(None, pseudocosts)
        kept = _kept(old.basic, columns), _kept(old.at_upper, columns), _kept(old.tight_rows, rows)
        return Hints(Basis(*kept), pseudocosts)

    def add(self, other: "Hints") -> None:
        """Those for other columns and rows."""
        self.pseudocosts |= other.pseudocosts
        if more := other.basis:
            own = self.basis = self.basis or Basis([], [], [])
            own.basic += more.basic
            own.at_upper += more.at_upper
            own.tight_rows += more.tight_rows


def _kept(old: Iterable[int], numbers: Numbers) -> list[int]:
    return [numbers[each] for each in old if each in numbers]
