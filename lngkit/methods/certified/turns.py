"""Which of the search's tasks runs next: fair queueing, on counted work."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping

from lngkit.methods.certified.settings import SETTINGS

SCHEDULE = SETTINGS.schedule


class Turns:
    """Each turn goes to the task that is furthest behind its share. That share shrinks while the task gains nothing."""

    def __init__(self) -> None:
        self._now_s = 0.0
        self._due_s = defaultdict[str, float](float)
        self._fruitless_s = defaultdict[str, float](float)

    def choose(self, shares: Mapping[str, float]) -> str:
        task = min(shares, key=lambda name: max(self._due_s[name], self._now_s))
        self._now_s = max(self._due_s[task], self._now_s)
        return task

    def charge(self, task: str, shares: Mapping[str, float], work_s: float, gained: bool) -> None:
        """Note a turn that has ended. One for which no other task waited costs nothing."""
        self._fruitless_s[task] = 0.0 if gained else self._fruitless_s[task] + work_s
        kept = max(1 / (1 + self._fruitless_s[task] / SCHEDULE.fruitless_s), SCHEDULE.least_share)
        self._due_s[task] = self._now_s + (work_s / (kept * shares[task]) if len(shares) > 1 else 0.0)
