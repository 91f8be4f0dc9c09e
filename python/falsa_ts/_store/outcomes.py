"""The one place that decides what follows a request to a store, which has three outcomes.

Done: the store says so, or a look shows that the change is there although the request failed. That happens when a
reply is lost, and when a twin of the task was quicker.
Refused: the store would say the same again, as it does to wrong credentials. That is an error at once.
Unknown: the store is busy, or did not reply. The request is sent again after a pause, for some minutes.
"""

from __future__ import annotations

import contextlib
import logging
import math
import random
import time
from collections.abc import Callable
from dataclasses import dataclass
from datetime import timedelta
from numbers import Real
from typing import TypeVar

from falsa_ts._errors import FalsaError, UsageError
from falsa_ts._store.client import mapping_at
from falsa_ts._store.failures import Failure

SECONDS_BETWEEN_NOTICES = 30

Result = TypeVar("Result")


@dataclass
class Patience:
    """How long to wait for a store. The first fields are those of obstore's `retry_config`, which can set them."""

    init_backoff: timedelta = timedelta(seconds=1)
    max_backoff: timedelta = timedelta(seconds=30)
    base: float = 2
    # Counted from the first failure. GCS takes minutes to adapt to a new load.
    retry_timeout: timedelta = timedelta(minutes=10)
    max_retries: float = math.inf
    _next_notice: float = -math.inf

    @staticmethod
    def of(retry_config: dict[str, object]) -> Patience:
        patience = Patience()
        for name, value in (retry_config | mapping_at(retry_config, "backoff")).items():
            if hasattr(patience, name):
                kind = timedelta if isinstance(getattr(patience, name), timedelta) else Real
                if not isinstance(value, kind):
                    raise UsageError(
                        f"retry_config: expected a {'timedelta' if kind is timedelta else 'number'} for {name}"
                    )
                setattr(patience, name, value)
        return patience

    def announce(self, why: object) -> None:
        """All threads wait at the same time, so only one of them says so."""
        if (now := time.monotonic()) >= self._next_notice:
            self._next_notice = now + SECONDS_BETWEEN_NOTICES
            logging.getLogger("falsa_ts").warning("falsa is waiting for the store: %s", why)


def settle(send: Callable[[], Result], is_done: Callable[[], bool], patience: Patience) -> Result | None:
    """Returns the reply to `send`, or None if `send` failed but `is_done` then saw what it was meant to do."""
    first_failure = math.inf
    pause = patience.init_backoff.total_seconds()
    retries = 0
    while True:
        try:
            return send()
        except Failure as error:
            failure = error
        first_failure = min(first_failure, time.monotonic())
        with contextlib.suppress(Failure):
            if is_done():
                return None
        if not failure.may_pass:
            raise FalsaError(str(failure))
        waited = time.monotonic() - first_failure
        if retries >= patience.max_retries or waited >= patience.retry_timeout.total_seconds():
            raise FalsaError(f"{failure}; gave up after {waited:.0f} s, and the same call again resumes the write")
        patience.announce(failure)
        # By chance, so that a thousand tasks do not all come back at the same moment.
        time.sleep(random.uniform(pause / 2, pause))
        pause = min(pause * patience.base, patience.max_backoff.total_seconds())
        retries += 1
