"""Finds falsa on the driver, and ships it to the executors."""

from __future__ import annotations

import atexit
import os
import shutil
import subprocess
import tarfile
import tempfile
import uuid
import weakref
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from pyspark import SparkContext

from falsa_task import FalsaError, Launcher, read_message

DENO_FROM_NPM = ["npx", "-y", "deno@2.9.6"]

# A checkout or a binary to ship, or a command that every node has.
FalsaLocation = str | os.PathLike[str] | Sequence[str] | None


@dataclass(frozen=True)
class Runtime:
    launcher: Launcher
    # The driver's own copy of what was shipped.
    folder: str | None = None

    def output(self, arguments: Sequence[str]) -> bytes:
        """Runs falsa on the driver."""
        with tempfile.TemporaryFile() as stderr:
            with self.launcher.start(arguments, stderr, self.folder) as child:
                stdout, _ = child.communicate()
            if child.returncode != 0:
                raise FalsaError(read_message(stderr) or f"falsa ended with exit status {child.returncode}")
            return stdout


def _run(command: Sequence[str], folder: Path) -> str:
    try:
        return subprocess.run(command, cwd=folder, check=True, capture_output=True, text=True).stdout.strip()
    except FileNotFoundError as error:
        raise FalsaError("shipping a checkout needs Deno or Node on the driver; or pass a falsa binary") from error
    except subprocess.CalledProcessError as error:
        raise FalsaError(f"cannot prepare falsa for the executors: {error.stderr.strip()}") from error


def _pack_checkout(checkout: Path, kit: Path) -> tuple[str, ...]:
    """The source, its packages and the runtime: executors need neither Deno nor a network."""
    deno = ["deno"] if shutil.which("deno") else DENO_FROM_NPM
    shutil.copy(_run([*deno, "eval", "console.log(Deno.execPath())"], kit), kit / "deno")
    shutil.copytree(checkout / "src", kit / "src")
    for name in ("cli.ts", "deno.json", "deno.lock", "package.json"):
        shutil.copy(checkout / name, kit)
    _run([str(kit / "deno"), "install", "--frozen", "--node-modules-dir=manual", "--node-modules-linker=hoisted"], kit)
    return ("deno", "run", "--no-lock", "--no-prompt", "--node-modules-dir=manual", "--allow-read=.", "cli.ts")


def _ship(context: SparkContext, source: Path) -> Runtime:
    if not (source.is_file() or (source / "cli.ts").is_file()):
        raise FalsaError(f"{str(source)!r} is neither a falsa binary nor a falsa checkout")
    workspace = Path(tempfile.mkdtemp(prefix="falsa-spark-"))
    atexit.register(shutil.rmtree, workspace, ignore_errors=True)
    kit = workspace / "kit"
    kit.mkdir()
    command: tuple[str, ...] = ("falsa",)
    if source.is_dir():
        command = _pack_checkout(source, kit)
    else:
        shutil.copy(source, kit / "falsa")

    name = f"falsa-{uuid.uuid4().hex}"
    archive = workspace / f"{name}.tar"
    with tarfile.open(archive, "w", dereference=True) as tar:
        for entry in kit.iterdir():
            tar.add(entry, arcname=entry.name)
    context.addArchive(f"{archive.as_uri()}#{name}")
    return Runtime(Launcher(command, name), str(kit))


_shipped: weakref.WeakKeyDictionary[SparkContext, dict[Path, Runtime]] = weakref.WeakKeyDictionary()


def find_runtime(context: SparkContext, falsa: FalsaLocation) -> Runtime:
    """Ships a checkout or binary once for each context. The default is the checkout that holds this file."""
    if falsa is not None and not isinstance(falsa, str | os.PathLike):
        return Runtime(Launcher(tuple(falsa)))
    source = (Path(__file__) / "../../.." if falsa is None else Path(falsa).expanduser()).resolve()
    shipped = _shipped.setdefault(context, {})
    if source not in shipped:
        shipped[source] = _ship(context, source)
    return shipped[source]
