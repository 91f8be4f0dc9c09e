"""The `falsa` command."""

from __future__ import annotations

import os
import signal
import subprocess
import sys
from collections.abc import Sequence
from typing import NoReturn

from falsa_ts._address_space import address_space_warning
from falsa_ts._errors import FalsaError
from falsa_ts._process import WATCH_PARENT, WATCH_STDIN, Command
from falsa_ts._program import installed_command


def become(command: Command, arguments: Sequence[str]) -> NoReturn:
    """No Python is left, so signals, `nohup` and the exit status are falsa's own."""
    os.execve(command.words[0], [*command.words, *arguments], {**os.environ, **command.environment})


def run_as_child(command: Command, arguments: Sequence[str]) -> int:
    """For Windows, which has no exec."""
    # The console tells the child of Ctrl-C and Ctrl-Break too, and the child needs time to clean up.
    for name in ("SIGINT", "SIGBREAK"):
        if hasattr(signal, name):
            signal.signal(getattr(signal, name), lambda *_: None)
    # `check` may read its results from standard input.
    watch, stdin = (WATCH_PARENT, None) if list(arguments[:1]) == ["check"] else (WATCH_STDIN, subprocess.PIPE)
    words = [*command.words, watch, *arguments]
    with subprocess.Popen(words, env={**os.environ, **command.environment}, stdin=stdin) as child:
        return child.wait()


def main() -> NoReturn:
    try:
        command = installed_command()
        if warning := address_space_warning():
            print(f"warning: {warning}", file=sys.stderr, flush=True)
        if sys.platform == "win32":
            sys.exit(run_as_child(command, sys.argv[1:]))
        become(command, sys.argv[1:])
    except FalsaError as error:
        sys.exit(f"falsa: {error}")
    except OSError as error:
        sys.exit(f"falsa: cannot start Deno: {error}")
