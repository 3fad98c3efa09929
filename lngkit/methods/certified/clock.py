"""One flag that every long loop watches: it rises at the time limit, and on Ctrl-C."""

from __future__ import annotations

import signal
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

GRACE_S = 0.25  # for a first plan, even if setting up took all the time


class Stopped(Exception):
    """The flag is up."""


class Clock:
    """Counts from its making. `spent_s` of the limit had gone by then."""

    def __init__(self, limit_s: float, spent_s: float = 0.0) -> None:
        self.limit_s, self._ends_s = limit_s, limit_s - spent_s
        self.flag = np.zeros(1, np.int64)  # an array, so that compiled code sees it change
        self.reason = "time limit"
        self._started = time.perf_counter()

    @property
    def seconds(self) -> float:
        return time.perf_counter() - self._started

    @property
    def left_s(self) -> float:
        return max(self._ends_s - self.seconds, 0.0)

    def skip(self, seconds: float, charged: bool) -> None:
        """Leave these seconds out of the count. If they are `charged`, the limit still includes them."""
        self._started += seconds
        self._ends_s -= seconds if charged else 0.0

    def check(self) -> None:
        if self.flag[0]:
            raise Stopped

    @contextmanager
    def running(self) -> Iterator[None]:
        """Within this block, time and Ctrl-C raise the flag."""
        self._ends_s = max(self._ends_s, self.seconds + GRACE_S)

        def interrupt(*_: object) -> None:
            self.flag[0], self.reason = 1, "interrupt"

        timer = threading.Timer(min(self.left_s, threading.TIMEOUT_MAX), self.flag.fill, [1])
        in_main = threading.current_thread() is threading.main_thread()
        previous = signal.signal(signal.SIGINT, interrupt) if in_main else None
        timer.start()
        try:
            yield
        finally:
            timer.cancel()
            if in_main:
                signal.signal(signal.SIGINT, previous or signal.default_int_handler)
