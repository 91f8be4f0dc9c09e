"""`falsa_ts.check`, on what Polars, pandas and DuckDB compute and save."""

import re

import duckdb
import polars as pl
import pyarrow as pa
import pytest

from dataframe_queries import in_pandas, in_polars
from support import ROOT

FLOAT32_TOLERANCE = 1e-6
SIZES = [30_000, pytest.param(10_000_000, marks=pytest.mark.slow)]


def save_polars(tables, query, sql, path):
    form = ["parquet", "arrow", "csv"][int(query[1:]) % 3]
    result = in_polars(tables, query)
    {"parquet": result.write_parquet, "arrow": result.write_ipc, "csv": result.write_csv}[form](f"{path}.{form}")


def save_pandas(tables, query, sql, path):
    result = in_pandas(tables, query)
    # Its CSV writer takes a minute for 1e7 rows.
    if int(query[1:]) % 2 and len(result) < 1e6:
        result.to_csv(f"{path}.csv")
    else:
        result.to_parquet(f"{path}.parquet")


def save_duckdb(tables, query, sql, path):
    connection = duckdb.connect()
    for role, table in tables.items():
        connection.register("x" if role in ("groupby", "lhs") else role, table)
    connection.sql(f"COPY ({sql}) TO '{path}.{'csv' if int(query[1:]) % 4 == 0 else 'parquet'}'")


def save_float32(tables, query, sql, path):
    in_polars(tables, query, pl.Float32).write_ipc(f"{path}.arrow")


@pytest.mark.parametrize("rows", SIZES)
@pytest.mark.parametrize("nas", [0, 5])
@pytest.mark.parametrize("benchmark_name", ["groupby", "join"])
def test_right_results_are_ok(falsa_ts, benchmark_name, nas, rows, tmp_path):
    if benchmark_name == "groupby":
        dataset = {"groupby": falsa_ts.groupby(rows=rows, nas=nas, k=100 if rows > 1e6 else 20)}
    else:
        dataset = falsa_ts.join(rows=rows, nas=nas)
    loaded = {role: pa.table(table) for role, table in dataset.items()}
    queries = falsa_ts.queries(benchmark_name)
    for save in (save_polars, save_pandas, save_duckdb, save_float32):
        for query, sql in queries.items():
            save(loaded, query, sql, tmp_path / query)
        checks = falsa_ts.check(dataset, tmp_path, tolerance=FLOAT32_TOLERANCE if save is save_float32 else None)
        assert checks, save
        assert list(checks) == list(queries)
        for path in tmp_path.iterdir():
            path.unlink()


@pytest.fixture(scope="module")
def x(falsa_ts):
    return falsa_ts.groupby(rows=100_000, nas=5)


def test_streams_and_paths(falsa_ts, x, tmp_path):
    tables = {"groupby": pa.table(x)}
    in_polars(tables, "q4").write_csv(tmp_path / "means.txt")
    results = {
        "q1": duckdb.sql("SELECT id1, sum(v1) FROM x GROUP BY id1"),
        "q3": in_pandas(tables, "q3"),
        "q4": tmp_path / "means.txt",
        "q10": in_polars(tables, "q10").cast({"id1": pl.Categorical}),
    }
    checks = falsa_ts.check(x, results)
    assert checks and repr(checks) == "q1 ok, q3 ok, q4 ok, q10 ok"


def test_a_wrong_result_is_false_and_says_why(falsa_ts, x):
    tables = {"groupby": pa.table(x)}
    checks = falsa_ts.check(x, {"q1": in_polars(tables, "q1"), "q5": in_polars(tables, "q5", pl.Float32)})
    assert checks["q1"] and checks["q5"].verdict == "WRONG"
    with pytest.raises(AssertionError, match=r"q5 WRONG \(v3: off by a relative .*32-bit floats.*\), q1 ok"):
        assert checks


def test_windows(falsa_ts):
    large = falsa_ts.join(rows=5000)["big"]
    [sql] = falsa_ts.queries("window", query="q11", table_name={"big": "large"}).values()
    assert falsa_ts.check(large, {"q11": duckdb.sql(sql)}, benchmark="window")
    assert falsa_ts.answers(large, benchmark="window", query="q2")["q2"].sums["row_number_order_by"] == 5000 * 5001 / 2


def test_what_cannot_be_read_is_no_verdict(falsa_ts, x):
    right = pa.table(in_polars({"groupby": x}, "q1"))

    def failing():
        yield from right.to_batches()
        raise OSError("the engine failed")

    with pytest.raises(OSError, match="the engine failed"):
        falsa_ts.check(x, {"q1": pa.RecordBatchReader.from_batches(right.schema, failing())})
    with pytest.raises(falsa_ts.FalsaError, match="column"):
        falsa_ts.check(x, {"q10": pa.table(x).select(["id1"])})
    for results in ({}, {"q1": pl.LazyFrame()}, {"q11": right}):
        with pytest.raises(falsa_ts.UsageError):
            falsa_ts.check(x, results)


@pytest.mark.parametrize("page", ["README.md", "docs/checking.md"])
def test_the_examples_run(falsa_ts, page):
    example = re.search(r"```python\n(.*?)```", (ROOT / page).read_text(), re.DOTALL)[1]
    assert "assert falsa_ts.check(" in example
    exec(example, {"falsa_ts": falsa_ts, "polars": pl})
