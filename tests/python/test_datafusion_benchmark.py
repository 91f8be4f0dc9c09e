"""The lines with which DataFusion's benchmarks/bench.sh makes its h2o data, and the files that it then opens."""

import json
import shutil
import subprocess

import duckdb
import pytest
from datafusion import SessionContext

# By dataset, the file of each table that the benchmark registers.
FILES = {
    "groupby": {"x": "G1_{n}_{n}_100_0"},
    "join": {"x": "J1_{n}_NA_0", "small": "J1_{n}_{small}_0", "medium": "J1_{n}_{medium}_0", "large": "J1_{n}_{n}_NA"},
}
SIZES = {
    "SMALL": {"n": "1e7", "small": "1e1", "medium": "1e4"},
    "MEDIUM": {"n": "1e8", "small": "1e2", "medium": "1e5"},
    "BIG": {"n": "1e9", "small": "1e3", "medium": "1e6"},
}
GROUPBY_QUERY = """
    select count(*) as groups, sum(v1) as v1, sum(v3) as v3
    from (select sum(v1) as v1, avg(v3) as v3 from x group by id3) as answer
"""
JOIN_QUERY = "select count(*) as matches, sum(v1) as v1, sum(v2) as v2 from x join {} as y using ({})"
QUERIES = {
    "groupby": [GROUPBY_QUERY],
    "join": [JOIN_QUERY.format(*pair) for pair in [("small", "id1"), ("medium", "id5"), ("large", "id3")]],
}


def generate(installed, folder, dataset, size, form, *more):
    line = ["falsa", dataset, f"--path-prefix={folder}", "--size", size, "--data-format", form, *more]
    return subprocess.check_output(line, env={"PATH": str(installed.falsa.parent)})


def expected_files(folder, dataset, size, form):
    return {table: folder / f"{name.format(**SIZES[size])}.{form.lower()}" for table, name in FILES[dataset].items()}


@pytest.mark.parametrize(
    ("dataset", "form"),
    [
        ("groupby", "CSV"),
        ("join", "PARQUET"),
        pytest.param("groupby", "PARQUET", marks=pytest.mark.slow),
        pytest.param("join", "CSV", marks=pytest.mark.slow),
    ],
)
def test_datafusion_queries_the_files(installed, tmp_path, dataset, form):
    generate(installed, tmp_path, dataset, "SMALL", form)
    files = expected_files(tmp_path, dataset, "SMALL", form)
    assert set(tmp_path.iterdir()) == set(files.values())
    context, duck = SessionContext(), duckdb.connect()
    for table, path in files.items():
        getattr(context, f"register_{form.lower()}")(table, str(path))
        getattr(duck, f"read_{form.lower()}")(str(path)).create_view(table)
    for query in QUERIES[dataset]:
        [answer] = context.sql(query).to_pylist()
        assert tuple(answer.values()) == pytest.approx(duck.sql(query).fetchall()[0], rel=1e-9)
    # Every id3 occurs, and nine in ten of a join's keys match.
    assert next(iter(answer.values())) == {"groupby": 100_000, "join": 9_000_000}[dataset]
    shutil.rmtree(tmp_path)


@pytest.mark.parametrize("form", ["CSV", "PARQUET"])
@pytest.mark.parametrize("size", SIZES)
@pytest.mark.parametrize("dataset", FILES)
def test_every_size_has_the_expected_names(installed, tmp_path, dataset, size, form):
    plan = json.loads(generate(installed, tmp_path, dataset, size, form, "--dry-run", "--json"))
    expected = expected_files(tmp_path, dataset, size, form).values()
    assert [output["path"] for output in plan["outputs"]] == [str(path) for path in expected]
