"""The datasets of the H2O db-benchmark as Arrow streams, row for row those that the `falsa` command writes.

The rows come from the TypeScript program in this package. `falsa_ts.spark` has them as Spark DataFrames.
"""

from falsa_ts._answers import Answer, answers, queries
from falsa_ts._check import Check, Checks, WrongRow, check
from falsa_ts._errors import FalsaError, UsageError
from falsa_ts._plan import Column
from falsa_ts._store.job import Written
from falsa_ts._tables import Table, groupby, join, official
from falsa_ts._write import write

__all__ = ["Answer", "Column", "FalsaError", "Table", "UsageError", "answers", "groupby", "join", "official", "queries"]
__all__ += ["Check", "Checks", "Written", "WrongRow", "check", "write"]
