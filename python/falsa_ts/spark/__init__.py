"""The db-benchmark datasets as Spark DataFrames, row for row those that the `falsa` command writes.

Each task streams its own part from a falsa process. No row is collected, broadcast or shuffled.
"""

from falsa_ts._errors import FalsaError
from falsa_ts.spark._frames import Table, groupby, join, tables

__all__ = ["FalsaError", "Table", "groupby", "join", "tables"]
