import io

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv as csv
import pyarrow.dataset as ds
import pyarrow.parquet as pq
import pytest

from support import assert_same_rows, falsa, reference

GROUPBY = ["groupby", "--rows=100003", "--k=1500", "--nas=7"]
LHS = ["join", "--rows=100003", "--nas=7", "--tables=lhs"]
CODECS = ["none", "snappy", "zstd", "gzip", "brotli", "lz4"]


def parquet_of(*arguments):
    return pq.ParquetFile(io.BytesIO(falsa(*arguments, "--stdout", "--data-format=PARQUET")))


@pytest.mark.parametrize("table", [GROUPBY, LHS], ids=["groupby", "lhs"])
def test_csv_and_arrow_file_hold_the_streamed_rows(table, tmp_path):
    expected = reference(*table)
    expected.validate(full=True)
    options = csv.ConvertOptions(strings_can_be_null=True)
    assert_same_rows(csv.read_csv(io.BytesIO(falsa(*table, "--stdout")), convert_options=options), expected)

    falsa(*table, "--data-format=ARROW", "--batch-size=30001", "--path-prefix", tmp_path)
    file = pa.ipc.open_file(next(tmp_path.glob("*.arrow")))
    assert [file.get_batch(i).num_rows for i in range(file.num_record_batches)] == [30001, 30001, 30001, 10000]
    assert file.read_all().equals(expected)


@pytest.mark.parametrize("writer", ["fast", "wasm"])
@pytest.mark.parametrize("codec", CODECS)
def test_every_codec(writer, codec):
    file = parquet_of(*GROUPBY, f"--parquet-writer={writer}", f"--compression={codec}", "--batch-size=40000")
    assert file.read().equals(reference(*GROUPBY))
    assert file.num_row_groups == 3
    assert file.metadata.row_group(0).column(0).compression.lower().replace("uncompressed", "none").startswith(codec)


@pytest.mark.parametrize(
    "table",
    [
        GROUPBY,
        LHS,
        ["groupby", "--rows=50000", "--k=1"],
        ["groupby", "--rows=50000", "--nas=100"],
        ["groupby", "--rows=50000", "--k=2", "--nas=50", "--sort"],
        ["join", "--rows=1e13", "--tables=big", "--parts=1e7", "--part=1e7"],
    ],
    ids=" ".join,
)
def test_statistics_are_true(table):
    file = parquet_of(*table, "--batch-size=20000")
    assert file.read().equals(reference(*table))
    for index in range(file.num_row_groups):
        rows = file.read_row_group(index)
        for number, column in enumerate(rows.columns):
            statistics = file.metadata.row_group(index).column(number).statistics
            assert statistics.null_count == column.null_count
            bounds = {"min": statistics.min, "max": statistics.max}
            assert bounds == pc.min_max(column).as_py()


@pytest.mark.parametrize("writer", ["fast", "wasm"])
def test_filters_skip_row_groups(writer, tmp_path):
    table = [*GROUPBY, "--sort"]
    falsa(*table, "--data-format=PARQUET", f"--parquet-writer={writer}", "--batch-size=5000", "--path-prefix", tmp_path)
    dataset = ds.dataset(tmp_path)
    (fragment,) = dataset.get_fragments()
    everything = reference(*table)
    for condition in [pc.field("id1") < "id1000", pc.field("id1") > "id990", pc.field("id1").is_null()]:
        expected = everything.filter(condition)
        assert expected.num_rows > 0
        assert dataset.to_table(filter=condition).equals(expected)
        assert len(fragment.split_by_row_group(condition)) <= 4 < fragment.num_row_groups


@pytest.mark.parametrize("form", [["--data-format=PARQUET"], ["--data-format=PARQUET", "--parquet-writer=wasm"]])
def test_empty_parts_keep_the_schema(form, tmp_path):
    table = ["groupby", "--rows=3", "--k=1"]
    falsa(*table, *form, "--parts=5", "--path-prefix", tmp_path)
    parts = [pq.read_table(path) for path in sorted(tmp_path.glob("*/*"))]
    assert [part.num_rows for part in parts] == [0, 1, 0, 1, 1]
    assert pa.concat_tables(parts).equals(reference(*table))
