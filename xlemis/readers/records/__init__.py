"""Reading remote-sensing records of any length: text, gzip, Parquet and workbooks.

The one tolerant reader makes every judgement. DuckDB only sums the stretches of a large file that
leave nothing to judge; any other stretch is read cell by cell, like a small file.
"""

from xlemis.readers.records.record_file import read_records, tally_records

__all__ = ["read_records", "tally_records"]
