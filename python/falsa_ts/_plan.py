"""Asks falsa what its tables are, and what it would write. Names, row counts and schemas are known nowhere else."""

from __future__ import annotations

import json
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import PureWindowsPath
from typing import TypedDict

from falsa_ts._errors import UsageError
from falsa_ts._process import Command

AS_STREAM = ("--stdout", "--data-format=ARROW", "--quiet")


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
    # The command line of its dataset, the same however that was spelt.
    dataset: tuple[str, ...]


class _ColumnJson(TypedDict):
    name: str
    type: str
    nullable: bool


class _OutputJson(TypedDict):
    table: str
    rows: int
    columns: list[_ColumnJson]


def _output_of(table: _OutputJson, name: str, dataset: Sequence[str]) -> Output:
    columns = tuple(Column(column["name"], column["type"], column["nullable"]) for column in table["columns"])
    return Output(table["table"], name, table["rows"], columns, tuple(dataset))


def describe(command: Command, arguments: Sequence[str]) -> list[Output]:
    """No limit applies: that waits until the rows are asked for."""
    try:
        tables = json.loads(command.output([*arguments, "--describe"]))["tables"]
    except UsageError as error:
        if "unknown option '--describe'" not in str(error):
            raise
        # Spark may be given an earlier falsa. Its Delta tables have no extension, and no limit on their size.
        outputs, _ = plan(command, [*arguments, "--data-format=DELTA"])
        return outputs
    return [_output_of(table, table["name"], table["dataset"]) for table in tables]


def plan(command: Command, arguments: Sequence[str]) -> tuple[list[Output], bool]:
    """Has falsa check a run. Returns its outputs, and whether it sorts on disk."""
    planned = json.loads(command.output([*arguments, "--dry-run", "--json"]))
    # This kind of path takes both separators.
    outputs = [_output_of(output, PureWindowsPath(output["path"]).name, ()) for output in planned["outputs"]]
    return outputs, planned["spillBytes"] > 0
