"""Each reader turns a list of files, or a folder, into an Arrow table with the rows in file order."""

import contextlib
import io

import chdb
import datafusion
import duckdb
import fastparquet
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.csv
import pyarrow.dataset as ds
from deltalake import DeltaTable, QueryBuilder

SQL_TYPES = {pa.int64(): "BIGINT", pa.int32(): "INTEGER", pa.string(): "VARCHAR", pa.float64(): "DOUBLE"}


def major_version(package):
    return int(package.__version__.split(".")[0])


def files_of(path):
    return [str(file) for file in sorted(path.glob("part-*"))] if path.is_dir() else [str(path)]


def suffix_of(path):
    return "." + files_of(path)[0].rsplit("/", 1)[1].split(".", 1)[1]


def read_pyarrow(path, form, schema):
    if form == "DELTA":
        return DeltaTable(path).to_pyarrow_dataset().to_table()
    if form != "CSV":
        return ds.dataset(path, format=form.lower()).to_table()
    options = pa.csv.ConvertOptions(column_types=schema, strings_can_be_null=True)
    return pa.concat_tables(pa.csv.read_csv(file, convert_options=options) for file in files_of(path))


def read_duckdb(path, form, schema):
    types = {field.name: SQL_TYPES[field.type] for field in schema}
    files = files_of(path)
    relation = duckdb.read_csv(files, header=True, dtype=types) if form == "CSV" else duckdb.read_parquet(files)
    return pa.table(relation)


def read_polars(path, form, schema):
    if form == "DELTA":
        return pl.read_delta(str(path)).to_arrow()
    if form == "CSV":
        return pl.scan_csv(files_of(path), schema=pl.from_arrow(schema.empty_table()).schema).collect().to_arrow()
    return {"PARQUET": pl.scan_parquet, "ARROW": pl.scan_ipc}[form](files_of(path)).collect().to_arrow()


def read_datafusion(path, form, schema):
    context = datafusion.SessionContext()
    if form == "DELTA":
        # delta-rs's own DataFusion.
        return pa.table(QueryBuilder().register("t", DeltaTable(path)).execute("select * from t").read_all())
    suffix = suffix_of(path)
    if form == "CSV":
        codec = {".csv": None, ".csv.gz": "gzip", ".csv.zst": "zstd"}[suffix]
        frame = context.read_csv(str(path), schema=schema, file_extension=suffix, file_compression_type=codec)
    elif form == "PARQUET":
        if major_version(pa) < 18:  # It cannot cast string views.
            context.sql("set datafusion.execution.parquet.schema_force_view_types = false")
        frame = context.read_parquet(str(path), skip_metadata=False)
    elif hasattr(context, "read_arrow"):
        frame = context.read_arrow(path)
    else:
        context.sql(f"create external table t stored as arrow location '{path}{'/' * path.is_dir()}'")
        frame = context.table("t")
    return pa.Table.from_batches(frame.collect())


def read_chdb(path, form, schema):
    source = f"file('{path}/part-*'" if path.is_dir() else f"file('{path}'"
    selection = "*"
    if form == "DELTA":
        source = f"deltaLakeLocal('{path}')"
    elif form == "CSV":
        columns = ", ".join(f"{field.name} Nullable({SQL_TYPES[field.type]})" for field in schema)
        if major_version(chdb) < 4:  # Only its casts parse a float to the last bit.
            columns = columns.replace("DOUBLE", "VARCHAR")
            casts = [f"toFloat64({field.name}) as {field.name}" for field in schema if field.type == pa.float64()]
            selection = f"* replace ({', '.join(casts)})"
        source += f", CSVWithNames, '{columns}')"
    else:
        source += f", {form.title()})"
    # It reads Delta tables only below the current folder.
    with contextlib.chdir(path.parent):
        result = chdb.query(f"select {selection} from {source} settings precise_float_parsing = 1", "Arrow")
    return pa.ipc.open_file(io.BytesIO(result.bytes())).read_all()


def read_fastparquet(path, form, schema):
    return pa.Table.from_pandas(fastparquet.ParquetFile(files_of(path)).to_pandas(), preserve_index=False)


def read_pandas(path, form, schema):
    frames = [pd.read_csv(file, float_precision="round_trip") for file in files_of(path)]
    return pa.Table.from_pandas(pd.concat([frame for frame in frames if len(frame)]), preserve_index=False)


ALL = ["CSV", "PARQUET", "DELTA", "ARROW"]
READERS = {
    "pyarrow": (read_pyarrow, ALL),
    "polars": (read_polars, ALL),
    "datafusion": (read_datafusion, ALL),
    "chdb": (read_chdb, ALL),
    "duckdb": (read_duckdb, ["CSV", "PARQUET", "DELTA"]),
    "fastparquet": (read_fastparquet, ["PARQUET", "DELTA"]),
    "pandas": (read_pandas, ["CSV"]),
}


def assert_same_set_of_rows(actual, expected):
    """Engines read the files of a folder in any order."""
    assert actual.column_names == expected.column_names
    order = [(name, "ascending") for name in expected.column_names]
    actual = pa.table([actual[field.name].cast(field.type) for field in expected.schema], schema=expected.schema)
    assert actual.sort_by(order).equals(expected.sort_by(order))
