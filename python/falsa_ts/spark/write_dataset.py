"""Writes a db-benchmark dataset with Spark: spark-submit write_dataset.py groupby --rows 1e12 --path-prefix URL"""

from __future__ import annotations

import argparse
import sys

from pyspark.sql import SparkSession

from falsa_ts.spark import FalsaError, tables

# These go to falsa as they are, and it checks them.
DATA_FLAGS = ("size", "rows", "k", "nas", "seed", "tables", "naming", "int-type")


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__, allow_abbrev=False)
    parser.add_argument("dataset", choices=["groupby", "join"])
    parser.add_argument("--path-prefix", required=True, help="any folder or URL that Spark can write")
    parser.add_argument("--data-format", type=str.lower, choices=["parquet", "csv", "delta"], default="parquet")
    for flag in DATA_FLAGS:
        parser.add_argument(f"--{flag}", dest=flag, help="as for the falsa command")
    parser.add_argument("--parts", type=int, help="tasks and files for each table (default: 1e7 rows each)")
    parser.add_argument("--overwrite", action="store_true", help="replace existing tables")
    parser.add_argument("--falsa", help="the checkout or binary to ship (default: this falsa)")
    return parser.parse_args()


def main() -> int:
    arguments = parse_arguments()
    flags = [f"--{flag}={value}" for flag in DATA_FLAGS if (value := getattr(arguments, flag)) is not None]
    spark = SparkSession.builder.appName(f"falsa {arguments.dataset}").getOrCreate()
    try:
        for table in tables(spark, arguments.dataset, flags, parts=arguments.parts, falsa=arguments.falsa):
            writer = table.frame.write.format(arguments.data_format)
            if arguments.data_format == "csv":
                writer = writer.option("header", True)
            path = f"{arguments.path_prefix.rstrip('/')}/{table.name}"
            writer.mode("overwrite" if arguments.overwrite else "error").save(path)
            print(f"Wrote {path}")
    except FalsaError as error:
        print(error, file=sys.stderr)
        return 2
    finally:
        spark.stop()
    return 0


if __name__ == "__main__":
    sys.exit(main())
