"""Forwards to the executors' side of `falsa_ts.spark`."""

from falsa_spark import FalsaError  # This import finds the package.
from falsa_ts.spark._task import Launcher, PartReader

__all__ = ["FalsaError", "Launcher", "PartReader"]
