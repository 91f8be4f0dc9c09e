"""Each way to install gives a working command. Builds find neither Node nor Deno on the PATH."""

import json
import re
import shutil
import subprocess
import sys
import zipfile

import pytest

from installing import GOLDEN, UV, Environment, assert_golden, copy_checkout
from support import FALSA, ROOT


def test_the_wheel_gives_every_golden_value(installed, tmp_path):
    assert_golden([installed.falsa], tmp_path, GOLDEN, env={})


@pytest.mark.parametrize(
    "flags",
    [
        "--data-format=ARROW",
        "--data-format=PARQUET",
        "--data-format=PARQUET --compression=zstd",
        "--data-format=PARQUET --parquet-writer=wasm",
    ],
)
def test_the_bundle_writes_the_bytes_of_the_source(installed, flags):
    arguments = ["groupby", "--rows=1e5", "--nas=5", "--batch-size=3e4", "--threads=2", "--stdout", *flags.split()]
    assert subprocess.check_output([installed.falsa, *arguments]) == subprocess.check_output([*FALSA, *arguments])


def test_pip_install_of_a_folder(tmp_path, build_variables):
    source = copy_checkout(tmp_path / "source")
    environment = Environment(tmp_path / "environment")
    environment.pip_install(".", cwd=source, env=build_variables)
    shutil.rmtree(source)
    assert_golden([environment.falsa], tmp_path, env={})


@pytest.mark.slow
def test_pip_install_of_a_git_url(tmp_path, build_variables):
    source = copy_checkout(tmp_path / "source")
    git = ["git", "-c", "user.name=test", "-c", "user.email=test@example.com", "-c", "core.hooksPath=/dev/null"]
    for step in (["init"], ["add", "."], ["commit", "--no-gpg-sign", "--message=test"]):
        subprocess.run([*git, *step], cwd=source, check=True, stdout=subprocess.DEVNULL)
    environment = Environment(tmp_path / "environment")
    environment.pip_install(f"git+{source.as_uri()}", env=build_variables)
    shutil.rmtree(source)
    assert_golden([environment.falsa], tmp_path, env={})


def test_uvx(tmp_path, build_variables):
    source = copy_checkout(tmp_path / "source")
    uvx = [UV.with_name("uvx"), f"--python={sys.executable}", "--from", source, "falsa"]
    assert_golden(uvx, tmp_path, env=build_variables)
    assert subprocess.run([*uvx, "groupby", "--k=0"], env=build_variables).returncode == 2


@pytest.mark.slow
def test_an_editable_install(tmp_path, build_variables):
    source = copy_checkout(tmp_path / "source")
    environment = Environment(tmp_path / "environment")
    install = [UV, "pip", "install", f"--python={environment.python}", "--editable", source]
    subprocess.run(install, check=True, env=build_variables)
    assert_golden([environment.python, "-m", "falsa_ts"], tmp_path, env={})


def test_what_the_wheel_holds(wheel):
    version = json.loads((ROOT / "deno.json").read_text())["version"]
    package = json.loads((ROOT / "package.json").read_text())
    assert wheel.name == f"falsa_ts-{version}-py3-none-any.whl"
    with zipfile.ZipFile(wheel) as archive:
        files = {name: archive.read(name).decode() for name in archive.namelist()}
    assert "falsa_ts/py.typed" in files
    needs = re.findall(r"^Requires-Dist: ([^;\n]+)$", files[f"falsa_ts-{version}.dist-info/METADATA"], re.MULTILINE)
    assert needs == [f"deno=={package['optionalDependencies']['deno']}"]
    for name in package["dependencies"]:
        assert f"==== {name} " in files["falsa_ts/program/THIRD_PARTY_LICENSES.txt"]
    code = "".join(text for name, text in files.items() if name.endswith(".js"))
    assert "falsa-build-" not in code, "a path of the build is in the program"
    assert "Uint8Array.from(atob(" not in code, "WebAssembly is decoded slowly"


def test_without_pyarrow_a_table_describes_itself_and_names_the_extra(installed):
    script = "import falsa_ts; t = falsa_ts.groupby(rows=1e3); print(t.num_rows); t.__arrow_c_stream__()"
    result = subprocess.run([installed.python, "-I", "-c", script], capture_output=True, text=True)
    assert result.stdout == "1000\n"
    assert result.stderr.endswith("ModuleNotFoundError: reading rows needs pyarrow: install falsa-ts[pyarrow]\n")


def test_type_checkers_see_the_types(installed, tmp_path):
    (tmp_path / "use.py").write_text("import falsa_ts\n\nname: int = falsa_ts.join(rows=1e3)['lhs'].part(1, 2).name\n")
    mypy = [sys.executable, "-m", "mypy", "--strict", f"--python-executable={installed.python}", "use.py"]
    report = subprocess.run(mypy, cwd=tmp_path, capture_output=True, text=True).stdout
    assert 'expression has type "str", variable has type "int"' in report
    assert "Found 1 error" in report
