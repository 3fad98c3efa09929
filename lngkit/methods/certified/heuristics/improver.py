"""The local search on a thread of its own, in slices of work, so that plans never wait for the duals.

A slice gets the main thread's latest duals and plan when it is ordered, some way ahead, and is collected when the main
thread has done a set amount of work. What either thread sees therefore depends on counted work alone, and not on which
of them is faster.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Iterator
from concurrent.futures import CancelledError, Future, ThreadPoolExecutor
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from lngkit.methods.certified import start
from lngkit.methods.certified.arrays import Floats
from lngkit.methods.certified.clock import Stopped
from lngkit.methods.certified.heuristics import plans
from lngkit.methods.certified.heuristics.crossover import cross
from lngkit.methods.certified.heuristics.local_search import LocalSearch
from lngkit.methods.certified.heuristics.plans import Candidate
from lngkit.methods.certified.pricing.pricer import Pricer
from lngkit.methods.certified.settings import SETTINGS
from lngkit.model.plan import Plan

SCHEDULE = SETTINGS.schedule


class Guidance(NamedTuple):
    duals: Floats
    reduced_cost_usd: Floats | None  # [vessel, node]


class Improver:
    def __init__(self, main: Pricer, seed: int) -> None:
        self._clock = main.clock.dependent()
        self._pricer = Pricer(main.problem, self._clock, main.threads)
        self._search = LocalSearch(self._pricer, seed)
        self._thread = ThreadPoolExecutor(1)
        self._slices = deque[tuple[float, Future[Candidate]]]()  # each with the work at which it is due
        self._incumbent = self._collected = self._search.best  # the last plans that each thread had from the other
        self._ordered_s = 0.0  # the main thread's work up to which slices are ordered

    def begin(self, guidance: Guidance, earlier: Plan | None) -> None:
        """Order the first slice: what still works of an earlier plan, or else a plan from nothing."""

        def first() -> Candidate:
            self._search.guide(*guidance)
            if earlier and earlier.rows:
                self._search.restart(plans.assess(self._pricer.problem, start.routes(self._pricer, earlier)))
            else:
                self._search.build()
            return self._search.best

        self._slices.append((0.0, self._thread.submit(first)))

    def keep_ahead(self, now_s: float, share: float, guidance: Guidance, incumbent: Candidate) -> None:
        """Order slices up to some way past the main thread's work, with `share` seconds for each second of that."""
        lead_s = float(np.clip(SCHEDULE.lead_share * now_s, *SCHEDULE.lead_s))
        slice_s, self._ordered_s = lead_s / SCHEDULE.slices, max(self._ordered_s, now_s - lead_s)

        def work() -> Candidate:
            self._search.guide(*guidance)
            if incumbent is not self._incumbent:
                self._incumbent = incumbent
                if (crossed := cross(self._pricer, self._search.best, incumbent)) is not self._search.best:
                    self._search.restart(crossed)
            return self._search.anneal(share * slice_s)

        while self._ordered_s < now_s + lead_s:
            self._ordered_s += slice_s
            self._slices.append((self._ordered_s + lead_s / 2, self._thread.submit(work)))

    def collect(self, now_s: float) -> Iterator[Candidate]:
        """Wait for the slices that are due, and give the plans that are new."""
        while self._slices and self._slices[0][0] <= now_s:
            if (found := self._slices.popleft()[1].result()) is not self._collected:
                self._collected = found
                yield found

    def close(self) -> Candidate:
        """Stop the thread. Returns the best plan that it had, also from a slice that was cut short."""
        self._clock.stop()
        self._thread.shutdown(cancel_futures=True)
        for _, job in self._slices:
            with suppress(Stopped, CancelledError):
                job.result()  # raises any other error of that thread
        return self._search.best
