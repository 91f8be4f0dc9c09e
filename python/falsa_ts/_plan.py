"""Asks falsa what it would write. Names, row counts and schemas are known nowhere else."""

from __future__ import annotations

import json
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import PureWindowsPath

from falsa_ts._process import Command

AS_STREAM = ("--stdout", "--data-format=ARROW", "--quiet")
# Delta tables have no extension, and no limit on their size.
AS_FOLDERS = ("--data-format=DELTA",)


@dataclass(frozen=True)
class Column:
    name: str
    # Arrow's name for it: utf8, int32, int64 or float64.
    type: str
    nullable: bool


@dataclass(frozen=True)
class Output:
    role: str
    name: str
    rows: int
    columns: tuple[Column, ...]
    # Whether the run sorts on disk.
    spills: bool


def plan(command: Command, arguments: Sequence[str]) -> list[Output]:
    planned = json.loads(command.output([*arguments, "--dry-run", "--json"]))
    return [
        Output(
            role=output["table"],
            # This kind of path takes both separators.
            name=PureWindowsPath(output["path"]).name,
            rows=output["rows"],
            columns=tuple(Column(column["name"], column["type"], column["nullable"]) for column in output["columns"]),
            spills=planned["spillBytes"] > 0,
        )
        for output in planned["outputs"]
    ]
