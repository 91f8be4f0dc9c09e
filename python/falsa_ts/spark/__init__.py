"""The db-benchmark datasets as Spark DataFrames, row for row those that the `falsa` command writes.

Each task streams its own part from a falsa process. No row is collected, broadcast or shuffled. `write`
sends falsa's own files to a store instead.
"""

from falsa_ts._errors import FalsaError
from falsa_ts.spark._frames import Table, groupby, join, tables
from falsa_ts.spark._write import write

__all__ = ["FalsaError", "Table", "groupby", "join", "tables", "write"]
