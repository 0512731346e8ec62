"""Makes a sheet of the cells that a workbook's reader finds, whatever its format."""

from itertools import product

from nagnet import InputError
from nagnet_wdp.auction.limits import MOST_CELLS, MOST_COLUMNS, MOST_ROWS
from nagnet_wdp.formats.spreadsheets.formulas import in_array, settle_formulas
from nagnet_wdp.formats.table.cells import TICKS
from nagnet_wdp.formats.table.numbers import rough_value
from nagnet_wdp.formats.table.sheet import Area, Sheet

MOST_SPREAD_CELLS = 2_000_000


class SheetFiller:
    """Takes a sheet's rows one by one."""

    def __init__(self, name: str, is_hidden: bool) -> None:
        self.sheet = Sheet(name)
        self.sheet.is_hidden = is_hidden
        self.merges: list[Area] = []
        self.arrays: list[Area] = []  # each is filled by the formula in its first cell
        self.has_results = False  # some formula was saved with a value that is no placeholder
        self._lines: list[int] = []
        self._rows: list[list[str]] = []

    def add_row(self, line: int, cells: dict[int, str]) -> None:
        """`cells` are by column."""
        width = 1 + max((column for column, cell in cells.items() if cell), default=-1)
        if not width:
            return
        if not 0 < line <= MOST_ROWS or width > MOST_COLUMNS:
            raise InputError(f"a sheet may have {MOST_ROWS:,} rows and {MOST_CELLS:,} cells", line)
        self._lines.append(line)
        self._rows.append([cells.get(column, "") for column in range(width)])
        if len(self._rows) == 500:
            self._flush()

    def _flush(self) -> None:
        self.sheet.extend(self._lines, self._rows)
        self._lines, self._rows = [], []

    def finish(self, is_uncalculated: bool = False) -> Sheet:
        """`is_uncalculated` if the workbook shows that no spreadsheet saved it."""
        self._flush()
        self._unsettle_arrays()
        # Formulas come first, since to them a merged cell is in one place.
        settle_formulas(self.sheet, self.has_results and not is_uncalculated)
        self._spread_merges()
        return self.sheet

    def _unsettle_arrays(self) -> None:
        """The other cells of an array formula hold bare values, whose zeros are as doubtful."""
        sheet, count = self.sheet, 0
        for area in self.arrays:
            rows, columns = sheet.within(area)
            if (count := count + len(columns) * len(rows)) > MOST_SPREAD_CELLS:
                cause = f"array formulas fill over {MOST_SPREAD_CELLS:,} cells"
                raise InputError(cause, area.first_line)
            is_one_cell = (area.first_line, area.first_column) == (area.last_line, area.last_column)
            for column, row in product(columns, () if is_one_cell else rows):
                sheet.columns[column][row] = in_array(sheet.columns[column][row])

    def _spread_merges(self) -> None:
        """A merged cell counts in each of its rows. It counts in each column only if it is a
        figure or a tick, since text across columns is a title. What it covers does not count."""
        sheet, count, emptied = self.sheet, 0, set[int]()
        for area in self.merges:
            rows, columns = sheet.within(area)
            if (count := count + len(columns) * len(rows)) > MOST_SPREAD_CELLS:
                raise InputError(f"over {MOST_SPREAD_CELLS:,} cells are merged", area.first_line)
            if not (rows and columns):
                continue
            has_corner = sheet.lines[rows.start] == area.first_line
            cell = sheet.columns[columns.start][rows.start] if has_corner else ""
            spreads = cell.lower() in TICKS or rough_value(cell) is not None
            for column in columns:
                shown = [cell if spreads or column == columns.start else ""] * len(rows)
                sheet.has_merges |= sheet.columns[column][rows.start : rows.stop] != shown
                sheet.columns[column][rows.start : rows.stop] = shown
                if shown[0]:
                    sheet.merged.update((sheet.lines[at], column) for at in rows[1:])
            emptied.update(() if cell else rows)
        self.sheet = sheet.without([at for at in emptied if not sheet.row(at).cells])
