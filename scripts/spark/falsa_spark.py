"""`falsa_ts.spark` under its first name: the installed package, or else the one in this checkout."""

import sys
from importlib.util import find_spec
from pathlib import Path

if find_spec("falsa_ts") is None:
    sys.path.append(str((Path(__file__).resolve().parent / "../../python").resolve()))

from falsa_ts._arguments import Count
from falsa_ts.spark import FalsaError, Table, groupby, join, tables
from falsa_ts.spark._frames import BATCH_ROWS, MIN_ROWS_PER_PART, ROWS_PER_PART

__all__ = ["BATCH_ROWS", "MIN_ROWS_PER_PART", "ROWS_PER_PART"]
__all__ += ["Count", "FalsaError", "Table", "groupby", "join", "tables"]
