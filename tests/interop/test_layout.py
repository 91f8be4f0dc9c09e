"""The fast writer's layout, beside what stock writers make of the same rows."""

import io
import re

import datafusion
import fastparquet
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq
import pytest

from readers import READERS, assert_same_set_of_rows
from support import falsa, reference


def parquet(line):
    return io.BytesIO(falsa(*line.split(), "--stdout", "--data-format=PARQUET"))


def chunks_of(file):
    group = pq.ParquetFile(file).metadata.row_group(0)
    return {group.column(index).path_in_schema: group.column(index) for index in range(group.num_columns)}


def test_row_groups_and_dictionaries_end_where_pyarrows_do():
    ours = parquet("groupby --parts=8 --part=1")
    theirs = io.BytesIO()
    pq.write_table(pq.read_table(ours), theirs)
    first_groups = [pq.ParquetFile(file).metadata.row_group(0).num_rows for file in (ours, theirs)]
    assert first_groups == [2**20, 2**20]
    for (name, chunk), stock in zip(chunks_of(ours).items(), chunks_of(theirs).values(), strict=True):
        stock_gave_up = stock.total_uncompressed_size > 4 * 2**20
        assert chunk.has_dictionary_page != stock_gave_up, name
        assert chunk.total_compressed_size == pytest.approx(stock.total_compressed_size, rel=0.15), name


@pytest.mark.parametrize(
    "line", ["join --rows=1e5 --nas=20 --tables=lhs", "join --rows=1e5 --tables=big", "groupby --rows=1e4 --nas=50"]
)
def test_dictionaries_list_only_keys_that_occur(line):
    labels = [field.name for field in pq.read_schema(parquet(line)) if field.type == pa.string()]
    table = pq.read_table(parquet(line), read_dictionary=labels)
    for name in labels:
        assert len(table[name].to_pandas().cat.categories) == pc.count_distinct(table[name].cast(pa.string())).as_py()


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        ("groupby --rows=1e4 --k=1500 --nas=5 --sort", ["id1", "id2", "id3", "id4", "id5", "id6"]),
        ("join --rows=1e4 --nas=5 --sort --tables=lhs", ["id1", "id2", "id3"]),
        ("join --rows=1e4 --sort --tables=medium", ["id2"]),
        ("groupby --rows=1e4", []),
        # R draws these nulls after sorting.
        ("official J1_1e7_NA_5_1 --tables=lhs --compression=none", []),
    ],
)
def test_sorting_columns_are_declared_where_they_hold(line, expected):
    file = pq.ParquetFile(parquet(line))
    declared = file.metadata.row_group(0).sorting_columns
    assert [file.schema.names[column.column_index] for column in declared] == expected
    if declared:
        keys, null_placement = pq.SortingColumn.to_ordering(file.schema_arrow, declared)
        table = file.read()
        assert table.sort_by([(*key, null_placement) for key in keys]).equals(table)


def test_sorted_keys_are_runs():
    line = "groupby --rows=3e5 --k=20 --nas=10 --sort"
    ours, stock = chunks_of(parquet(line)), chunks_of(parquet(f"{line} --parquet-writer=wasm"))
    for name in ["id1", "id2"]:
        assert ours[name].total_compressed_size < stock[name].total_compressed_size + 1000 < 10_000
    assert all(chunk.has_column_index and chunk.has_offset_index for chunk in ours.values())


SORTED = "groupby --rows=3e5 --k=1500 --nas=10 --sort"


@pytest.fixture(scope="module")
def sorted_file(tmp_path_factory):
    path = tmp_path_factory.mktemp("sorted") / "sorted.parquet"
    path.write_bytes(parquet(f"{SORTED} --batch-size=2e5").getvalue())
    return path, reference(*SORTED.split())


@pytest.mark.parametrize(
    ("sql", "condition"),
    [
        ("id1 = 'id1000'", pc.field("id1") == "id1000"),
        ("id1 > 'id990'", pc.field("id1") > "id990"),
        ("id1 is null", pc.field("id1").is_null()),
    ],
)
def test_a_filter_skips_pages(sql, condition, sorted_file):
    path, everything = sorted_file
    context = datafusion.SessionContext(datafusion.SessionConfig().with_target_partitions(1))
    context.register_parquet("t", str(path))
    query = f"select * from t where {sql}"
    expected = everything.filter(condition)
    assert expected.num_rows > 0
    assert_same_set_of_rows(pa.table(context.sql(query)), expected)
    plan = context.sql(f"explain analyze {query}").to_pydict()["plan"][0]
    total, matched = map(int, re.search(r"page_index_pages_pruned=(\d+) total → (\d+) matched", plan).groups())
    assert 1 <= matched <= 2 < total


@pytest.mark.parametrize("reader", [name for name, (_, forms) in READERS.items() if "PARQUET" in forms])
def test_every_reader_gets_a_sorted_file(reader, sorted_file):
    path, expected = sorted_file
    assert_same_set_of_rows(READERS[reader][0](path, "PARQUET", expected.schema), expected)


def test_the_page_index_spells_booleans_as_pyarrow_does(sorted_file):
    """Older arrow-rs reads a list of them in no other way."""

    def null_pages(data):
        """The first field of the first column's index, as bytes."""
        start = fastparquet.ParquetFile(io.BytesIO(data)).row_groups[0].columns[0].column_index_offset
        field, header = data[start : start + 2]
        assert header >> 4 < 15
        return field, header & 15, set(data[start + 2 : start + 2 + (header >> 4)])

    path, rows = sorted_file
    stock = io.BytesIO()
    pq.write_table(rows.slice(0, 200_000), stock, write_page_index=True)
    assert null_pages(path.read_bytes()) == null_pages(stock.getvalue()) == (0x19, 1, {1, 2})
