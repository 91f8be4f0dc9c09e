"""Forwards to the driver's side of `falsa_ts.spark`."""

from pyspark import SparkContext
from pyspark.sql import SparkSession

from falsa_spark import FalsaError  # This import finds the package.
from falsa_ts.spark import _runtime
from falsa_ts.spark._runtime import DENO_FROM_NPM, FalsaLocation, Runtime

__all__ = ["DENO_FROM_NPM", "FalsaError", "FalsaLocation", "Runtime", "find_runtime"]


def find_runtime(context: SparkContext, falsa: FalsaLocation) -> Runtime:
    return _runtime.find_runtime(SparkSession.getActiveSession() or SparkSession(context), falsa)
