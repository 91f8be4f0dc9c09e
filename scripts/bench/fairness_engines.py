"""Each engine reads the files anew for every run, makes the whole result, and drops it."""

from collections.abc import Callable

import chdb
import datafusion
import duckdb
import polars as pl

Files = dict[str, str]
"""Paths, by the name of their table."""

Run = Callable[[], object]


def in_duckdb(name: str, sql: str, files: Files) -> Run:
    connection = duckdb.connect(config={"preserve_insertion_order": False})
    for table, path in files.items():
        connection.read_parquet(path).create_view(table)
    return lambda: connection.execute(f"EXPLAIN ANALYZE {sql}").fetchall()


def in_datafusion(name: str, sql: str, files: Files) -> Run:
    context = datafusion.SessionContext()
    for table, path in files.items():
        context.register_parquet(table, path)
    return lambda: sum(1 for _ in context.sql(sql).execute_stream())


def in_chdb(name: str, sql: str, files: Files) -> Run:
    quoted = {table: path.replace("\\", "\\\\").replace("'", "\\'") for table, path in files.items()}
    tables = ", ".join(f"{table} AS (SELECT * FROM file('{path}'))" for table, path in quoted.items())
    return lambda: chdb.query(f"WITH {tables} SELECT * FROM ({sql})", "Null")  # type: ignore[no-untyped-call]


def in_polars(name: str, sql: str, files: Files) -> Run:
    x, small, medium, big = (pl.scan_parquet(files.get(table, "")) for table in ["x", "small", "medium", "big"])
    v1, v2, v3 = pl.col("v1"), pl.col("v2"), pl.col("v3")
    query = {
        "groupby q1": x.group_by("id1").agg(v1.sum()),
        "groupby q2": x.group_by("id1", "id2").agg(v1.sum()),
        "groupby q3": x.group_by("id3").agg(v1.sum(), v3.mean()),
        "groupby q4": x.group_by("id4").agg(v1.mean(), v2.mean(), v3.mean()),
        "groupby q5": x.group_by("id6").agg(v1.sum(), v2.sum(), v3.sum()),
        "groupby q6": x.group_by("id4", "id5").agg(median=v3.median(), deviation=v3.std()),
        "groupby q7": x.group_by("id3").agg(v1.max() - v2.min()),
        "groupby q8": x.group_by("id6").agg(v3.top_k(2)).explode("v3"),
        "groupby q9": x.group_by("id2", "id4").agg(pl.corr(v1, v2) ** 2),
        "groupby q10": x.group_by(pl.col("^id.$")).agg(v3.sum(), pl.len()),
        "join q1": x.join(small, on="id1"),
        "join q2": x.join(medium, on="id2"),
        "join q3": x.join(medium, on="id2", how="left"),
        "join q4": x.join(medium, on="id5"),
        "join q5": x.join(big, on="id3"),
    }.get(name, x)
    return query.collect


ENGINES: dict[str, tuple[str, Callable[[str, str, Files], Run]]] = {
    "DuckDB": ("duckdb", in_duckdb),
    "Polars": ("duckdb", in_polars),
    "DataFusion": ("datafusion", in_datafusion),
    "chDB": ("clickhouse", in_chdb),
}
"""With the dialect of the SQL that each is given."""
