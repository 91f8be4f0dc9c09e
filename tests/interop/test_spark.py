"""Real Spark: a driver and two executor processes, on loopback."""

import os
import shutil
import signal
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pyarrow as pa
import pyarrow.csv as csv
import pyarrow.parquet as pq
import pyspark
import pytest
from delta import configure_spark_with_delta_pip
from deltalake import DeltaTable
from pyspark.sql import SparkSession

import falsa_spark
from support import FALSA, ROOT, assert_same_rows, falsa, reference

SETTINGS = {
    "spark.driver.host": "127.0.0.1",
    "spark.driver.bindAddress": "127.0.0.1",
    "spark.ui.enabled": "false",
    "spark.jars.ivySettings": str(ROOT / "tests/interop/ivysettings.xml"),
    "spark.ui.showConsoleProgress": "false",
    "spark.sql.shuffle.partitions": "2",
    "spark.databricks.delta.snapshotPartitions": "2",
    "spark.sql.extensions": "io.delta.sql.DeltaSparkSessionExtension",
    "spark.sql.catalog.spark_catalog": "org.apache.spark.sql.delta.catalog.DeltaCatalog",
}


@pytest.fixture(scope="module")
def spark(tmp_path_factory):
    home = tmp_path_factory.mktemp("spark")
    os.environ.update(SPARK_LOCAL_IP="127.0.0.1", SPARK_LOCAL_HOSTNAME="localhost", PYSPARK_PYTHON=sys.executable)
    os.environ.update(SPARK_HOME=pyspark.__path__[0], SPARK_SCALA_VERSION="2.13")
    builder = SparkSession.builder.master("local-cluster[2,1,1024]").config(map=SETTINGS)
    builder = builder.config("spark.sql.warehouse.dir", str(home)).config("spark.task.maxFailures", "2")
    # Executors find no Deno, so only what is shipped can work.
    without_deno = [folder for folder in os.environ["PATH"].split(":") if not shutil.which("deno", path=folder)]
    builder = builder.config("spark.executorEnv.PATH", ":".join(without_deno))
    session = configure_spark_with_delta_pip(builder).getOrCreate()
    yield session
    session.stop()
    shutil.rmtree(Path(pyspark.__path__[0], "work"), ignore_errors=True)


def descendants(pid):
    children = [int(child) for path in Path(f"/proc/{pid}/task").glob("*/children") for child in read(path).split()]
    return [process for child in children for process in [child, *descendants(child)]]


def read(path):
    try:
        return Path(path).read_text()
    except OSError:  # The process has just ended.
        return ""


def running(below, text):
    return [pid for pid in descendants(below) if text in read(f"/proc/{pid}/cmdline")]


def executors():
    return running(os.getpid(), "CoarseGrainedExecutorBackend")


def test_groupby_equals_one_machine(spark):
    frame = falsa_spark.groupby(spark, rows=200_001, k=1500, nas=5, seed=2**63 - 1, parts=5)
    expected = reference("groupby", "--rows=200001", "--k=1500", "--nas=5", f"--seed={2**63 - 1}")
    assert frame.toArrow().equals(expected)
    assert frame.rdd.getNumPartitions() == 5
    assert len(executors()) == 2


def test_join_equals_one_machine(spark):
    frames = falsa_spark.join(spark, rows="50k", nas=10, parts=3)
    assert list(frames) == ["lhs", "small", "medium", "big"]
    for role, frame in frames.items():
        assert frame.toArrow().equals(reference("join", "--rows=50k", "--nas=10", f"--tables={role}"))


def test_a_trillion_rows_are_lazy(spark):
    frame = falsa_spark.groupby(spark, rows=1e12, parts=1000)
    expected = reference("groupby", "--rows=1e12", "--parts=1e7", "--part=1")[:5]
    assert [row.asDict() for row in frame.take(5)] == expected.to_pylist()


def test_rows_survive_a_killed_executor(spark, tmp_path):
    frame = falsa_spark.groupby(spark, rows=3_000_000, parts=6)
    with ThreadPoolExecutor() as pool:
        job = pool.submit(frame.write.parquet, str(tmp_path / "table"))
        # By part 3, an executor has finished one task and is in the middle of another.
        while not (busy := [pid for pid in executors() if running(pid, "--part=3")]):
            assert not job.done(), "the job ended before an executor could be killed"
            time.sleep(0.01)
        os.kill(busy[0], signal.SIGKILL)
        job.result()
    assert busy[0] not in executors()
    files = sorted((tmp_path / "table").glob("part-*.parquet"))
    assert_same_rows(pa.concat_tables(map(pq.read_table, files)), reference("groupby", "--rows=3e6"))


def faulty_falsa(folder, on_executor):
    """An executable to ship, which is falsa on the driver and runs `on_executor` for a task."""
    script = folder / "falsa"
    command = [shutil.which(FALSA[0]), *FALSA[1:]]
    script.write_text(
        f"#!{sys.executable}\nimport subprocess, sys\ncommand = {command!r} + sys.argv[1:]\n"
        f"if '--threads=1' in command:\n    {on_executor}\nelse:\n    sys.exit(subprocess.call(command))\n"
    )
    return script


@pytest.mark.parametrize(
    ("fault", "message"),
    [
        ("sys.exit(subprocess.call(command + ['--nas=101']))", "--nas 101: expected"),
        ("subprocess.call(command + ['--rows=1000'])", "gave 1000 of 50000 rows"),
        ("sys.stdout.buffer.write(subprocess.check_output(command)[:2_000_000])", "gave 16384 of 50000 rows"),
    ],
    ids=["fails", "ends between batches", "ends within a batch"],
)
def test_a_faulty_child_fails_the_task(spark, tmp_path, fault, message):
    frame = falsa_spark.groupby(spark, rows=50_000, parts=1, falsa=faulty_falsa(tmp_path, fault))
    with pytest.raises(Exception, match=message):
        frame.count()


def test_wrong_arguments_fail_on_the_driver(spark):
    with pytest.raises(falsa_spark.FalsaError, match="--k 0: expected"):
        falsa_spark.groupby(spark, k=0, falsa=FALSA)


def test_delta_spark_reads_and_appends(spark, tmp_path):
    arguments = ["groupby", "--rows=30000", "--k=1500", "--nas=5", "--sort"]
    falsa(*arguments, "--data-format=DELTA", "--parts=3", "--path-prefix", tmp_path)
    path = str(next(tmp_path.iterdir()))
    expected = reference(*arguments)
    order = [(name, "ascending") for name in expected.column_names]
    table = spark.read.format("delta").load(path)
    assert_same_rows(table.toArrow().sort_by(order), expected.sort_by(order))
    last = table.where("id1 > 'id990'")
    assert len(last.inputFiles()) == 1
    assert last.count() == sum(label is not None and label > "id990" for label in expected["id1"].to_pylist())

    falsa_spark.groupby(spark, rows=1000, parts=1).write.format("delta").mode("append").save(path)
    assert spark.read.format("delta").load(path).count() == 31000
    assert DeltaTable(path).version() == 1
    # The table now holds rows that falsa did not write, so falsa must leave it alone.
    again = subprocess.run([*FALSA, *arguments, "--data-format=DELTA", "--path-prefix", tmp_path], capture_output=True)
    assert (again.returncode, b"falsa did not write" in again.stderr) == (1, True)


@pytest.mark.parametrize("form", ["parquet", "CSV", "delta"])
def test_spark_submit(spark, tmp_path, form):
    settings = SETTINGS | {"spark.jars.packages": spark.conf.get("spark.jars.packages")} if form == "delta" else {}
    options = [f"--conf={key}={value}" for key, value in (settings | {"spark.ui.enabled": "false"}).items()]
    arguments = ["join", "--rows=20k", "--nas=5", "--tables=lhs"]
    entry = [ROOT / "scripts/spark/write_dataset.py", *arguments, "--parts=1", f"--data-format={form}"]
    submit = ["spark-submit", "--master=local[2]", *options, *entry, "--path-prefix", tmp_path / "out dir"]
    subprocess.run(submit, check=True, cwd=tmp_path)

    folder = tmp_path / "out dir/J1_2e4_NA_5"
    if form == "CSV":
        nulls = csv.ConvertOptions(strings_can_be_null=True)
        written = csv.read_csv(next(folder.glob("*.csv")), convert_options=nulls)
    else:
        written = DeltaTable(folder).to_pyarrow_table() if form == "delta" else pq.read_table(folder)
    assert_same_rows(written, reference(*arguments))
