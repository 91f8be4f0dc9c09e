import pyarrow as pa
import pyarrow.compute as pc
import pytest
from deltalake import DeltaTable, QueryBuilder

from support import assert_same_rows, falsa, reference

SORTED = ["groupby", "--rows=80000", "--k=1500", "--nas=20", "--sort"]


def write_delta(folder, *arguments):
    falsa(*arguments, "--data-format=DELTA", "--path-prefix", folder)
    return DeltaTable(next(folder.iterdir()))


def in_file_order(table, condition=None):
    fragments = sorted(table.to_pyarrow_dataset().get_fragments(condition), key=lambda fragment: fragment.path)
    return len(fragments), pa.concat_tables(fragment.to_table(filter=condition) for fragment in fragments)


@pytest.mark.parametrize("writer", ["fast", "wasm"])
def test_rows_protocol_and_statistics(writer, tmp_path):
    table = write_delta(tmp_path, *SORTED, "--parts=8", f"--parquet-writer={writer}")
    expected = reference(*SORTED)
    assert (table.protocol().min_reader_version, table.protocol().min_writer_version) == (1, 2)
    assert [(f.name, f.nullable) for f in table.schema().fields] == [(f.name, f.nullable) for f in expected.schema]
    assert_same_rows(in_file_order(table)[1], expected)

    files = sorted(pa.table(table.get_add_actions(flatten=True)).to_pylist(), key=lambda file: file["path"])
    assert len(files) == 8
    for index, file in enumerate(files):
        rows = expected.slice(index * 10000, 10000)
        assert file["num_records"] == 10000
        assert file["size_bytes"] == next(tmp_path.glob(f"*/{file['path']}")).stat().st_size
        for name in rows.column_names:
            assert file[f"null_count.{name}"] == rows[name].null_count
            assert {"min": file[f"min.{name}"], "max": file[f"max.{name}"]} == pc.min_max(rows[name]).as_py()


def test_filters_skip_files(tmp_path):
    table = write_delta(tmp_path, *SORTED, "--parts=8")
    everything = reference(*SORTED)
    for condition in [pc.field("id1") > "id990", pc.field("id1") < "id1000"]:
        files, rows = in_file_order(table, condition)
        assert files <= 3
        assert rows.num_rows > 0
        assert_same_rows(rows, everything.filter(condition))


@pytest.mark.parametrize("arguments", [["join", "--rows=5000", "--tables=big"], ["groupby", "--rows=500", "--nas=100"]])
def test_sql_engine_counts_the_same(arguments, tmp_path):
    query = QueryBuilder().register("t", write_delta(tmp_path, *arguments))
    (found,) = pa.table(
        query.execute("select count(*) n, count(id4) keys from t where id4 is null or id4 is not null").read_all()
    ).to_pylist()
    expected = reference(*arguments)
    assert found == {"n": expected.num_rows, "keys": expected.num_rows - expected["id4"].null_count}
