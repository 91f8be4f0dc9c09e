import functools
import json
from pathlib import Path

import fastparquet
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from answers_engines import run_datafusion
from readers import READERS, assert_same_set_of_rows
from support import falsa, reference

GROUPBY = "groupby --rows=41000 --k=5 --nas=20"
TABLES = {
    "whole": (GROUPBY, "--batch-size=20000"),
    "parts": (GROUPBY, "--parts=3"),
    "int32": (f"{GROUPBY} --int-type=int32", ""),
    "only nulls": ("groupby --rows=100 --nas=100", ""),
    "empty parts": ("join --rows=1e4 --tables=small", "--parts=16"),
}
FORMS = ["CSV", "ARROW", "PARQUET", "DELTA", "PARQUET --parquet-writer=wasm"]
CASES = [(form, reader) for form in FORMS for reader, (_, forms) in READERS.items() if form.split()[0] in forms]


@pytest.fixture(scope="module")
def written(tmp_path_factory):
    @functools.cache
    def write(line):
        summary = falsa(*line.split(), "--json", "--path-prefix", tmp_path_factory.mktemp("data"))
        return Path(json.loads(summary)["outputs"][0]["path"])

    return write


def rows_of(line):
    return reference(*line.split())


@pytest.mark.parametrize("table", TABLES)
@pytest.mark.parametrize(("form", "reader"), CASES)
def test_every_reader_gets_the_rows(table, form, reader, written):
    data, layout = TABLES[table]
    expected = rows_of(data)
    path = written(f"{data} {layout} --data-format {form}")
    assert_same_set_of_rows(READERS[reader][0](path, form.split()[0], expected.schema), expected)


@pytest.mark.parametrize("data", ["groupby --rows=1e11", "join --rows=1e11 --tables=lhs --nas=5"])
@pytest.mark.parametrize("form", ["ARROW", "PARQUET"])
def test_a_late_part_of_a_large_table_has_the_rows_of_its_csv(data, form, written):
    part = f"{data} --parts=1e7 --part=9999999"
    schema = rows_of(part).schema
    expected = READERS["pyarrow"][0](written(part), "CSV", schema)
    assert len(expected) == 10_000
    for read in (read for read, forms in READERS.values() if form in forms):
        assert_same_set_of_rows(read(written(f"{part} --data-format={form}"), form, schema), expected)


def test_fastparquet_finds_no_false_nulls_in_a_short_last_row_group(written):
    path = written("groupby --rows=54000 --k=10 --batch-size=50000 --data-format=PARQUET")
    # Only with pandas 3 does it misread a change of encoding.
    assert not fastparquet.ParquetFile(str(path)).to_pandas().isna().any(axis=None)
    metadata = pq.read_metadata(path)
    first, last = ([metadata.row_group(group).column(index).encodings for index in range(9)] for group in (0, 1))
    assert first == last


@pytest.mark.parametrize("form", FORMS[1:])
def test_parts_have_equal_metadata(form, written):
    parts = sorted(written(f"{GROUPBY} --parts=3 --data-format {form}").glob("part-*"))
    schemas = [pa.ipc.open_file(part).schema if form == "ARROW" else pq.read_schema(part) for part in parts]
    assert len(schemas) == 3
    assert all(schema.equals(schemas[0], check_metadata=True) for schema in schemas)


def test_floats_state_that_they_have_no_nan(written):
    file = fastparquet.ParquetFile(str(written(f"{GROUPBY} --batch-size=20000 --data-format PARQUET")))
    for group in file.row_groups:
        assert [chunk.meta_data.statistics.contents.get(9) for chunk in group.columns] == [None] * 8 + [0]


def test_gzip_pages_name_no_system(written):
    data = written(f"{GROUPBY} --data-format=PARQUET --compression=gzip").read_bytes()
    headers = data.split(b"\x1f\x8b\x08\0\0\0\0\0")[1:]
    assert len(headers) > 9
    assert {header[1] for header in headers} == {255}


@pytest.mark.parametrize("form", FORMS[1:])
def test_int32_is_what_readers_see(form, written):
    path = written(f"{GROUPBY} --int-type=int32  --data-format {form}")
    for reader in ["pyarrow", "polars", "datafusion"]:
        assert READERS[reader][0](path, form.split()[0], rows_of(GROUPBY).schema).schema.field("id6").type == pa.int32()


@pytest.mark.parametrize("codec", ["gzip", "zstd"])
@pytest.mark.parametrize("reader", [reader for form, reader in CASES if form == "CSV"])
@pytest.mark.parametrize(
    ("data", "layout"), [("groupby --rows=14e4 --nas=5", ""), TABLES["empty parts"]], ids=["three chunks", "parts"]
)
def test_compressed_csv_is_read_past_its_first_member(data, layout, reader, codec, written):
    expected = rows_of(data)
    path = written(f"{data} {layout} --compression={codec}")
    assert_same_set_of_rows(READERS[reader][0](path, "CSV", expected.schema), expected)


@pytest.mark.parametrize("codec", ["none", "lz4", "zstd", "gzip", "brotli"])
@pytest.mark.parametrize("reader", [reader for form, reader in CASES if form == "PARQUET"])
def test_every_reader_has_every_parquet_codec(reader, codec, written):
    data = "join --rows=2e5 --nas=5 --tables=lhs --parts=5 --part=1"
    path = written(f"{data} --data-format=PARQUET --compression={codec}")
    assert_same_set_of_rows(READERS[reader][0](path, "PARQUET", rows_of(data).schema), rows_of(data))


@pytest.mark.parametrize("form", ["CSV", "ARROW"])
def test_datafusion_tables_are_defined_again_without_or_replace(form, written):
    """DataFusion 50 and older do not know `OR REPLACE` for an external table."""
    line = f"{GROUPBY} --parts=3 --data-format {form}"
    flags = ["--path-prefix", written(line).parent, "--query=q1", "--sql", "--dialect=datafusion"]
    script = falsa("answers", *line.split(), *flags).decode()
    assert "REPLACE EXTERNAL" not in script
    assert run_datafusion(script * 2)["verdict"].to_pylist() == ["ok"]
