"""Writes a db-benchmark dataset with Spark: spark-submit write_dataset.py groupby --rows 1e12 --path-prefix URL"""

import sys
from importlib.util import find_spec

# In cluster deploy mode, this file reaches the driver without the rest of the checkout.
if find_spec("falsa_ts") is None:
    if find_spec("falsa_spark") is None:
        sys.exit("falsa-ts is not installed where the driver runs: install it on the cluster, or use client mode")
    import falsa_spark  # noqa: F401 (This import finds the package.)

from falsa_ts.spark.write_dataset import DATA_FLAGS, main, parse_arguments

__all__ = ["DATA_FLAGS", "main", "parse_arguments"]

if __name__ == "__main__":
    sys.exit(main())
