"""Runs steps side by side on this machine."""

from __future__ import annotations

import threading
from collections.abc import Callable, Sequence
from concurrent.futures import Future, wait
from typing import TypeVar

# After an interrupt: enough to abort an upload and remove temporary files, unless the store is stuck.
SECONDS_TO_CLEAN_UP = 3

Item = TypeVar("Item")
Result = TypeVar("Result")


def in_threads(
    at_once: int, function: Callable[[Item], Result], items: Sequence[Item], stop: Callable[[], None] = lambda: None
) -> list[Result]:
    """After a failure, calls that have begun end as they would, and no other begins. An interrupt also calls `stop`.

    A call into obstore cannot be interrupted. So even a single call gets a thread, and unlike those of a
    `ThreadPoolExecutor`, it does not keep Python from exiting.
    """
    queue, lock = enumerate(items), threading.Lock()
    results: dict[int, Result] = {}
    errors: list[BaseException] = []

    def take() -> tuple[int, Item] | None:
        with lock:
            return None if errors else next(queue, None)

    def work(ended: Future[None]) -> None:
        try:
            for index, item in iter(take, None):
                results[index] = function(item)
        except BaseException as error:
            errors.append(error)
        ended.set_result(None)

    endings: list[Future[None]] = [Future() for _ in range(min(at_once, len(items)))]
    try:
        for ended in endings:
            threading.Thread(target=work, args=[ended], daemon=True).start()
        while wait(endings, timeout=0.2).not_done:  # On Windows, only a wait that ends lets Ctrl-C through.
            pass
    except BaseException as interrupt:
        errors.append(interrupt)
        stop()
        wait(endings, timeout=SECONDS_TO_CLEAN_UP)
        raise
    if errors:
        raise errors[0]
    return [results[index] for index in range(len(items))]
