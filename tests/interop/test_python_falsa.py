"""The command lines of the Python falsa 0.0.6 give the same file names and column types here."""

import subprocess
import sys
from pathlib import Path

import pyarrow.parquet as pq
import pytest

from support import FALSA

PYTHON_FALSA = [str(Path(sys.executable).with_name("falsa"))]


def schemas_after(program, arguments, folder):
    subprocess.run([*program, *arguments, f"--path-prefix={folder}"], check=True, capture_output=True)
    schemas = {path.name: pq.read_schema(path).remove_metadata() for path in folder.iterdir()}
    for path in folder.iterdir():
        path.unlink()
    return schemas


def test_the_types_that_it_declares(tmp_path):
    from falsa.utils import Schemas

    flags = ["--rows=1e4", "--k=10", "--seed=1", "--batch-size=5000000", "--data-format=PARQUET"]
    tables = {
        "groupby": Schemas.GROUPBY,
        "join --tables=lhs": Schemas.JOIN_LHS,
        "join --tables=small": Schemas.JOIN_RHS_SMALL,
        "join --tables=medium": Schemas.JOIN_RHS_MEDIUM,
        "join --tables=big": Schemas.JOIN_RHS_BIG,
    }
    for line, theirs in tables.items():
        assert list(schemas_after(FALSA, [*line.split(), *flags], tmp_path).values()) == [theirs.value], line


@pytest.mark.slow  # Its smallest size is 1e7 rows.
@pytest.mark.parametrize(
    "line",
    [
        "groupby --size SMALL --k 10 --nas 0 --seed 1 --batch-size 5000000 --data-format PARQUET",
        "join --size SMALL --k 10 --seed 1 --batch-size 1000000 --data-format PARQUET",
    ],
)
def test_same_names_and_types(line, tmp_path):
    theirs = schemas_after(PYTHON_FALSA, line.split(), tmp_path)
    assert theirs
    assert schemas_after(FALSA, line.split(), tmp_path) == theirs


@pytest.mark.parametrize("size", ["SMALL", "MEDIUM", "BIG"])
@pytest.mark.parametrize("form", ["CSV", "PARQUET", "DELTA"])
def test_same_names_at_every_size(size, form):
    from falsa.utils import Format, Size, create_filename

    def ours(dataset):
        line = [dataset, "--size", size, "--k", "20", "--nas", "5", "--data-format", form, "--dry-run"]
        listing = subprocess.run([*FALSA, *line], check=True, capture_output=True, text=True).stdout
        return [Path(row).name for row in listing.splitlines() if not row.startswith(" ")]

    kinds = ["groupby", "join_lhs", "join_small", "join_medium", "join_big"]
    theirs = [create_filename(kind, Size(size)._to().value, 20, 5, Format(form)) for kind in kinds]
    assert ours("groupby") + ours("join") == theirs
