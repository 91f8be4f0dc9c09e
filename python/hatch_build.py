"""Builds the TypeScript program into the wheel, with the Deno from PyPI and the npm packages of deno.lock."""

from __future__ import annotations

import json
import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface
from hatchling.builders.wheel import WheelBuilderConfig

sys.path.insert(0, str(Path(__file__).parent))

from falsa_ts._program import MANIFEST, PROGRAM_FOLDER, find_deno  # noqa: E402

ROOT = Path(__file__).parents[1]
# The bundler inlines WebAssembly as base64, and decodes it with a function call for each byte.
SLOW_DECODING = re.compile(r'Uint8Array\.from\(atob\(("[^"]*")\),[\w$]+=>[\w$]+\.charCodeAt\(0\)\)')
LICENCE_FILE = re.compile("licen[cs]e|notice", re.IGNORECASE)


def run_deno(arguments: list[str], cache: Path) -> bytes:
    environment = {**os.environ, "DENO_DIR": str(cache), "DENO_NO_UPDATE_CHECK": "1"}
    return subprocess.check_output([find_deno(), *arguments], cwd=ROOT, env=environment)


def bundle(folder: Path, cache: Path) -> None:
    # As an entry of its own, a worker stays in a module whose URL starts it, and no other worker.
    workers = sorted(path.relative_to(ROOT).as_posix() for path in ROOT.glob("src/*/worker.ts"))
    flags = ["--quiet", "--frozen", "--minify", "--code-splitting", f"--outdir={folder}"]
    run_deno(["bundle", *flags, "cli.ts", *workers], cache)
    for module in folder.glob("*.js"):
        code = SLOW_DECODING.sub(r"Uint8Array.fromBase64(\1)", module.read_text("utf-8"))
        module.write_text(code, "utf-8", newline="\n")


def licence_of(package: Path) -> str:
    facts = json.loads((package / "package.json").read_bytes())
    heading = f"==== {facts['name']} {facts['version']} ({facts['license']}) ===="
    files = sorted(path for path in package.iterdir() if LICENCE_FILE.search(path.name))
    return "\n\n".join([heading, *(path.read_text("utf-8") for path in files)])


def write_licences(folder: Path, cache: Path) -> None:
    packages = json.loads(run_deno(["info", "--quiet", "--frozen", "--json", "cli.ts"], cache))["npmPackages"]
    texts = [licence_of(Path(packages[name]["localPath"])) for name in sorted(packages)]
    (folder / "THIRD_PARTY_LICENSES.txt").write_text("\n\n".join(texts), "utf-8", newline="\n")


def write_manifest(folder: Path) -> None:
    config = json.loads((ROOT / "deno.json").read_bytes())
    permissions = [word for word in config["tasks"]["falsa"].split() if word.startswith("--allow-")]
    (folder / MANIFEST).write_text(json.dumps({"version": config["version"], "permissions": permissions}))


class ProgramHook(BuildHookInterface[WheelBuilderConfig]):
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        self._workspace = tempfile.TemporaryDirectory(prefix="falsa-build-")
        folder = Path(self._workspace.name, "program")
        cache = Path(self._workspace.name, "cache")
        bundle(folder, cache)
        write_licences(folder, cache)
        write_manifest(folder)
        if version == "editable":
            shutil.rmtree(PROGRAM_FOLDER, ignore_errors=True)
            shutil.copytree(folder, PROGRAM_FOLDER)
            Path(PROGRAM_FOLDER, ".gitignore").write_text("*\n")
        else:
            build_data["force_include"][str(folder)] = "falsa_ts/program"

    def finalize(self, version: str, build_data: dict[str, Any], artifact_path: str) -> None:
        self._workspace.cleanup()
