"""The largest auction that is read. Each limit is checked before memory is spent on it."""

from nagnet import InputError

MOST_FILE_BYTES = 2 << 30  # as `nagnet.read_input` has it
MOST_BIDS = 5_000_000
MOST_ITEMS = 2_000_000
MOST_UNITS = 1_000_000_000  # of one item; and the times that one bid may win
MOST_UNITS_WON = 10**12  # of one item by one bid, if it wins as often as it may
MOST_LINES = 20_000_000
MOST_NAME_LENGTH = 1000
MOST_GRAPH_BIDS = 10_000  # every pair that is not listed conflicts, so a short file can say much
MOST_UNPACKED_BYTES = 512 << 20  # of a workbook
MOST_CELLS = 100_000_000
MOST_ROWS, MOST_COLUMNS = 1 << 20, 1 << 14  # of a sheet, as in Excel


def check_count(count: int, most: int, noun: str, line: int | None = None) -> None:
    if count > most:
        raise InputError(f"{count:,} {noun} are over the limit of {most:,}", line)
