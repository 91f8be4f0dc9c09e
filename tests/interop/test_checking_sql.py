"""The queries, and the script of `falsa answers --sql`, in real engines."""

import json
import multiprocessing
import shutil
import subprocess
from concurrent.futures import ProcessPoolExecutor

import pyarrow.parquet as pq
import pytest

from answers_engines import run_clickhouse, run_datafusion, run_duckdb, run_spark, statements
from support import falsa

# Groups of none, one, two and many values, so that each undefined value occurs.
GROUPBY = ["groupby", "--rows=20000", "--k=70"]
JOIN = ["join", "--rows=5000"]
COUNTS = {"groupby": 10, "join": 5}


class Engine:
    def __init__(self, dialect, run):
        self.dialect = dialect
        self.run = run

    def script(self, *arguments):
        return falsa("answers", *arguments, "--sql", "--dialect", self.dialect).decode()

    def verdicts(self, script):
        table = self.run(script)
        assert table.column_names == ["query", "verdict", "expected", "actual"]
        return table.to_pylist()

    def wrong(self, script):
        return [row["query"] for row in self.verdicts(script) if row["verdict"] == "WRONG"]

    def assert_all_ok(self, script, count):
        rows = self.verdicts(script)
        assert [row for row in rows if row["verdict"] != "ok"] == []
        assert [row["query"] for row in rows] == names(count)


def names(count):
    return [f"q{number + 1}" for number in range(count)]


@pytest.fixture(
    scope="module", params=["duckdb", "datafusion", "clickhouse", pytest.param("spark", marks=pytest.mark.slow)]
)
def engine(request):
    runners = {"duckdb": run_duckdb, "datafusion": run_datafusion, "clickhouse": run_clickhouse}
    if request.param in runners:
        yield Engine(request.param, runners[request.param])
        return
    with ProcessPoolExecutor(1, mp_context=multiprocessing.get_context("spawn")) as process:
        yield Engine("spark", lambda script: process.submit(run_spark, script).result())


def write(*arguments):
    return {output["table"]: output["path"] for output in json.loads(falsa(*arguments, "--json"))["outputs"]}


@pytest.mark.parametrize("form", ["CSV", "PARQUET"])
@pytest.mark.parametrize("nas", [0, 30])
@pytest.mark.parametrize("dataset", [GROUPBY, JOIN], ids=["groupby", "join"])
def test_all_ok(engine, dataset, nas, form, tmp_path):
    arguments = [*dataset, "--nas", nas, "--data-format", form, "--path-prefix", tmp_path]
    write(*arguments)
    engine.assert_all_ok(engine.script(*arguments), COUNTS[dataset[0]])


@pytest.mark.parametrize("engine", ["spark"], indirect=True)
@pytest.mark.parametrize(("dataset", "form"), [(GROUPBY, "CSV"), (JOIN, "PARQUET")], ids=["groupby", "join"])
def test_spark_outside_the_slow_tests(engine, dataset, form, tmp_path):
    test_all_ok(engine, dataset, 30, form, tmp_path)


@pytest.mark.parametrize(
    "line",
    [
        "groupby --rows=1 --k=1",
        "groupby --rows=500 --k=5 --nas=100 --data-format=PARQUET --parts=3 --naming=h2o --int-type=int32",
        "groupby --rows=500 --k=500 --sort --data-format=DELTA",
        "join --rows=1000 --nas=100 --parts=12",
    ],
)
def test_edge_cases_and_layouts(engine, line, tmp_path):
    arguments = [*line.split(), "--path-prefix", tmp_path]
    write(*arguments)
    engine.assert_all_ok(engine.script(*arguments), COUNTS[arguments[0]])


@pytest.mark.parametrize("layout", [[], ["--parts=2", "--int-type=int32"]], ids=["file", "parts"])
@pytest.mark.parametrize("codec", ["gzip", "zstd"])
def test_compressed_csv(engine, codec, layout, tmp_path):
    arguments = [*GROUPBY, "--nas=5", "--compression", codec, *layout, "--path-prefix", tmp_path]
    write(*arguments)
    engine.assert_all_ok(engine.script(*arguments, "--query=q1"), 1)


def test_arrow_files(engine, tmp_path):
    if engine.dialect not in ("datafusion", "clickhouse"):
        pytest.skip("it has no Arrow reader of its own")
    arguments = [*GROUPBY, "--nas=5", "--data-format=ARROW", "--path-prefix", tmp_path]
    write(*arguments)
    engine.assert_all_ok(engine.script(*arguments), 10)


SPECIAL_IN_SQL = 'it\'s; --a "b" $x ${y} %41 #é :: id1=7'


@pytest.mark.parametrize("layout", [[], ["--parts=2", "--data-format=PARQUET"]], ids=["file", "parts"])
def test_a_path_is_text(engine, layout, tmp_path):
    dataset = ["groupby", "--rows=100", "--k=5", *layout]
    write(*dataset, "--path-prefix", tmp_path / "original")
    # What the names below would match as patterns.
    write(*dataset, "--seed=1", "--path-prefix", tmp_path / "a")
    for decoy in ["ab", "$a"]:
        shutil.copytree(tmp_path / "a", tmp_path / decoy)
    refused = {
        "clickhouse": [SPECIAL_IN_SQL, "a*", "a?", "${a,b}"],
        "duckdb": ["a\\b"] if layout else [],
        "spark": [SPECIAL_IN_SQL],
    }.get(engine.dialect, [])
    for name in [SPECIAL_IN_SQL, SPECIAL_IN_SQL.replace("{y}", ""), "a*", "a?", "[ab]", "${a,b}", "a\\b"]:
        arguments = [*dataset, "--path-prefix", shutil.copytree(tmp_path / "original", tmp_path / name), "--query=q1"]
        if name in refused:
            with pytest.raises(subprocess.CalledProcessError, match="status 2"):
                engine.script(*arguments)
        else:
            engine.assert_all_ok(engine.script(*arguments), 1)


def drop_last_row(path):
    if path.endswith(".parquet"):
        table = pq.read_table(path)
        pq.write_table(table.slice(0, len(table) - 1), path)
        return
    with open(path, "r+b") as file:
        file.truncate(file.read()[:-1].rindex(b"\n") + 1)


@pytest.mark.parametrize(
    "dataset, form, table, wrong",
    [(GROUPBY, "CSV", "groupby", names(10)), (JOIN, "PARQUET", "big", ["q5"])],
    ids=["groupby", "join"],
)
def test_a_lost_row_is_wrong(engine, dataset, form, table, wrong, tmp_path):
    arguments = [*dataset, "--data-format", form, "--path-prefix", tmp_path]
    drop_last_row(write(*arguments)[table])
    assert engine.wrong(engine.script(*arguments)) == wrong


@pytest.mark.parametrize("dataset", [["groupby", "--rows=20000", "--k=2"], JOIN], ids=["groupby", "join"])
def test_another_seed_is_wrong(engine, dataset, tmp_path):
    write(*dataset, "--path-prefix", tmp_path, "--seed=43")
    assert engine.wrong(engine.script(*dataset, "--path-prefix", tmp_path)) == names(COUNTS[dataset[0]])


@pytest.mark.parametrize("value", ["CAST('NaN' AS DOUBLE)", "-CAST('NaN' AS DOUBLE)", "nullif(max(v3), max(v3))"])
def test_nan_and_null_are_wrong(engine, value, tmp_path):
    arguments = [*GROUPBY, "--path-prefix", tmp_path]
    write(*arguments)
    script = engine.script(*arguments, "--query=q4,q6")
    for column in ["v3", "sd_v3"]:
        start = script.index(f"(v3) AS {column} FROM")
        script = f"{script[:start]}(v3 * 1) + {value}{script[start + 4 :]}"
    assert engine.wrong(script) == ["q4", "q6"]


def test_joins_return_all_columns(engine, tmp_path):
    arguments = [*JOIN, "--path-prefix", tmp_path]
    write(*arguments)
    tables = engine.script(*arguments).split("SELECT query, verdict")[0]
    printed = falsa("queries", "join", "--dialect", engine.dialect).decode()
    assert [engine.run(tables + query).num_columns for query in statements(printed)] == [9, 11, 11, 11, 13]
