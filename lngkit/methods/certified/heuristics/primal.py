"""The best plan so far, and the heuristics that the main thread runs on a relaxation to better it."""

from __future__ import annotations

from collections.abc import Callable, Iterator

import numpy as np

from lngkit.methods.certified.heuristics import diving, neighbourhood, plans, rounding, volumes
from lngkit.methods.certified.heuristics.crossover import cross
from lngkit.methods.certified.heuristics.dispatch import dispatch
from lngkit.methods.certified.heuristics.local_search import LocalSearch
from lngkit.methods.certified.heuristics.plans import Candidate
from lngkit.methods.certified.master.dual_search import DualSearch
from lngkit.methods.certified.master.relaxation import Relaxation
from lngkit.methods.certified.settings import SETTINGS

DISPATCH, DIVING, LOCAL = SETTINGS.dispatch, SETTINGS.diving, SETTINGS.local


class Primal:
    """`near_end` tells whether so little of the gap is left that mending a plan should be brief."""

    def __init__(self, duals: DualSearch, rng: np.random.Generator, seed: int, near_end: Callable[[], bool]) -> None:
        self._duals, self._root, self._rng, self._near_end = duals, duals.root, rng, near_end
        self._pricer, self._problem = duals.root.pricer, duals.root.pricer.problem
        self._mender = LocalSearch(self._pricer, seed)
        self._diving: Iterator[bool] | None = None
        self.best = plans.assess(self._problem, plans.at_home(self._problem))
        self.gains = 0  # how often a heuristic of this thread has bettered it
        self.dives = 0  # that have ended
        self.width = DISPATCH.widths[0]  # of the next beam, or 0 once one has had room for every entry

    def take(self, candidate: Candidate) -> bool:
        """Keep the best parts of this plan and the best one. Returns whether that is a gain."""
        before, self.best = self.best, cross(self._pricer, self.best, candidate)
        return self.best is not before

    def round_off(self, part: Relaxation) -> None:
        self._offer(plans.assess(self._problem, rounding.round_off(part)))

    def search_beam(self) -> None:
        """Each beam is wider than the last."""
        gap_usd = self._root.pooled_usd - self.best.profit_usd if self.best.valid else np.inf
        began_s = self._pricer.work_s
        routes, full = dispatch(self._root, self.width, gap_usd, self._rng)
        self.width = min(int(self.width * DISPATCH.growth), DISPATCH.widths[1]) if full else 0
        found = plans.assess(self._problem, volumes.settle(self._pricer, dict(sorted(routes.items()))))
        self._mend(found, self._pricer.work_s - began_s)

    def replan(self, dives: bool) -> None:
        if found := neighbourhood.replan(self._root, self.best, self._rng, dives):
            self._offer(found)

    def dive_on(self) -> None:
        """One step of a dive from the root. All but the first give up where they cannot come near the plan."""
        self._diving = self._diving or self._steps(self._root, DIVING.leeway if self.dives else 0.0)
        if not next(self._diving, False):
            self._diving = None

    def dive_in(self, part: Relaxation) -> None:
        """A whole dive in a part of the tree. It gives up where it cannot beat the plan."""
        for _ in self._steps(part, 0.0):
            pass

    def _steps(self, source: Relaxation, leeway: float) -> Iterator[bool]:
        enough_usd = self.best.profit_usd - leeway * abs(self.best.profit_usd) if self.best.valid else -np.inf
        direction = 1 if (self.dives + 1) % DIVING.backward_every else -1
        began_s = self._pricer.work_s
        for found in diving.dive(source, self._rng, direction, enough_usd):
            if found:
                self._mend(found, self._pricer.work_s - began_s)
            else:
                yield True
        self.dives += 1

    def _offer(self, candidate: Candidate) -> None:
        self.gains += self.take(candidate)

    def _mend(self, found: Candidate, spent_s: float) -> None:
        """Offer a plan from a flow, and what the local search makes of it with up to as much work again."""
        self._offer(found)
        spent_s = 0.0 if self._near_end() else min(spent_s, LOCAL.most_mending_s)
        work_s = max(spent_s, LOCAL.mending_s * len(found.routes))
        self._pricer.on_work()  # which ends the search if that has closed the gap
        self._mender.guide(self._root.duals, self._duals.reduced_cost_usd)
        self._mender.restart(found, work_s)
        self._offer(self._mender.anneal(work_s))
        self._offer(self._mender.polish())
