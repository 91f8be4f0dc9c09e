"""The lines of the manual, in a project like that of DataFusion's and Ballista's benchmarks."""

import re
import shutil
import subprocess
import sys

import pyarrow.parquet as pq
import pytest

from installing import UV
from support import ROOT

PROJECT = """[project]
name = "benchmarks"
version = "0.1.0"
requires-python = ">=3.11"
dependencies = ["rich", "falsa==0.0.6", "typing_extensions"]
"""


@pytest.fixture
def shell(tmp_path, build_variables, wheel):
    (tmp_path / "tools").mkdir()
    for name in ["uv", "uvx"]:
        (tmp_path / "tools" / name).symlink_to(UV.with_name(name))
    path = f"{tmp_path / 'tools'}:{build_variables['PATH']}"
    variables = {**build_variables, "PATH": path, "UV_PYTHON": sys.executable, "FALSA": str(wheel)}
    yield lambda script: subprocess.check_output(["bash", "-ec", script], cwd=tmp_path, env=variables, text=True)
    shutil.rmtree(tmp_path)


def documented(start, page="docs/migrating.md"):
    return re.search(rf"```sh\n({start}.*?)```", (ROOT / page).read_text(), re.DOTALL)[1]


@pytest.mark.slow
def test_the_python_falsa_writes_ten_rows_of_lhs(shell):
    assert shell(documented("uvx", "README.md")).endswith("\n11 old/J1_1e7_NA_0.csv\n")


@pytest.mark.slow
def test_swapping_the_package_under_uv(shell, tmp_path):
    (tmp_path / "pyproject.toml").write_text(PROJECT)
    lhs = tmp_path / "data/J1_1e7_NA_0.parquet"
    swap = documented("uv remove")
    shell(swap.splitlines()[-1])
    assert pq.read_metadata(lhs).num_rows == 10
    shell(swap)
    assert pq.read_metadata(lhs).num_rows == 10_000_000
