"""Looks at other processes, through Linux's /proc."""

import time
from pathlib import Path


def read(path):
    try:
        return Path(path).read_text()
    except OSError:  # The process has just ended.
        return ""


def descendants(pid):
    try:
        lists = list(Path(f"/proc/{pid}/task").glob("*/children"))
    except OSError:
        lists = []
    children = [int(child) for path in lists for child in read(path).split()]
    return [process for child in children for process in [child, *descendants(child)]]


def running(below, text):
    return [pid for pid in descendants(below) if text in read(f"/proc/{pid}/cmdline")]


def has_ended(pid):
    """A process that only waits to be collected has no command line."""
    return read(f"/proc/{pid}/cmdline") == ""


def wait_for(condition, seconds=60):
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.01)
    return result
