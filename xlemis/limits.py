"""Sizes past which input is refused at once. The streaming record reader has none."""

MAX_FILE_BYTES = 500_000_000
MAX_UNPACKED_BYTES = 1_000_000_000
MAX_ROWS = 2_000_000
MAX_COLUMNS = 1_000
MAX_RANGE_CELLS = 5_000_000

# Excel's own.
SHEET_ROWS = 1_048_576
CELL_CHARACTERS = 32_767
