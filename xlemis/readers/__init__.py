"""Opening users' files: the one tolerant table reader, and readers of models' output."""

from xlemis.readers.table_file import open_grids, read_table

__all__ = ["open_grids", "read_table"]
