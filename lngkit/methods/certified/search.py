"""The driver: lower the bound by branch and price while a local search raises the plan, until they meet."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from lngkit.methods.certified.heuristics import diving, plans, rounding
from lngkit.methods.certified.heuristics.dispatch import dispatch
from lngkit.methods.certified.heuristics.improver import Guidance, Improver
from lngkit.methods.certified.heuristics.local_search import LocalSearch
from lngkit.methods.certified.heuristics.plans import Candidate
from lngkit.methods.certified.master.dual_search import DualSearch
from lngkit.methods.certified.master.relaxation import Relaxation
from lngkit.methods.certified.pricing.pricer import Pricer
from lngkit.methods.certified.settings import SETTINGS
from lngkit.methods.certified.tree import Tree
from lngkit.model.limits import Limits

SCHEDULE, DISPATCH = SETTINGS.schedule, SETTINGS.dispatch


class _Over(Exception):
    """The gap is closed, or the work is used up, in the middle of a task."""


class Search:
    """Holds the best candidate and the best bound at every moment, so that it can be stopped at any."""

    def __init__(
        self, pricer: Pricer, limits: Limits, report: Callable[[Search, str], object] = lambda *_: None
    ) -> None:
        self.pricer, self.problem, self._limits, self._report = pricer, pricer.problem, limits, report
        self._rng = np.random.default_rng(limits.seed)
        self.duals = DualSearch(pricer, limits.gap, limits.tolls_usd, self._rng)
        self.root = self.duals.root
        self.tree: Tree | None = None
        self.best = plans.assess(self.problem, plans.at_home(self.problem))
        self._pooled = self.best
        self._improver = Improver(pricer, limits.seed)
        self._mender = LocalSearch(pricer, limits.seed + 1)
        self._dives, self._width, self._most_work_s = 0, DISPATCH.widths[0], np.inf

    @property
    def bound_usd(self) -> float:
        return min(self.root.bound_usd, self.tree.bound_usd if self.tree else np.inf)

    def cutoff_usd(self) -> float:
        """A bound this low ends the search. With no plan in hand, it proves that there is none."""
        if not self.best.valid:
            return self.problem.extremes_usd[0] - SCHEDULE.closed_usd
        gap_usd = self._limits.gap * abs(self.best.profit_usd + self.problem.network.constant_usd)
        return self.best.profit_usd + max(gap_usd - SCHEDULE.closed_usd, SCHEDULE.closed_usd)

    @property
    def done(self) -> bool:
        return self.bound_usd <= self.cutoff_usd()

    def run(self, most_work_s: float = np.inf, while_planless: Callable[[Search], None] | None = None) -> None:
        """Until the gap is closed, so much work is done, or the clock raises Stopped.

        Each turn goes to the task that is furthest behind its share of the work. `while_planless` is a further task.
        """
        tasks: dict[str, Callable[[], None]] = {
            "dual search": self._move_duals,
            "beam search": self._dispatch,
            "local search": self._anneal,
            "diving": self._dive,
            "branching": self._branch,
            "feasibility check": lambda: while_planless(self) if while_planless else None,
        }
        turns_s, now_s = dict.fromkeys(tasks, 0.0), 0.0
        self.pricer.on_work, self._most_work_s = self._exchange, most_work_s
        try:
            self._improver.begin(Guidance(self.root.duals, None), self._limits.start)
            self._exchange()
            while not self.done:
                shares = self._shares() | ({"feasibility check": 1.0} if while_planless and self._overdue() else {})
                task, began_s = min(shares, key=lambda name: max(turns_s[name], now_s)), self.pricer.work_s
                tasks[task]()
                self.pricer.spend(SETTINGS.work.sweep)
                now_s = max(turns_s[task], now_s)
                turns_s[task] = now_s + (self.pricer.work_s - began_s) / shares[task]
                self._report(self, task)
        except _Over:
            pass
        finally:
            unfinished = self._improver.close()
            if self.pricer.clock.flag[0]:  # otherwise what it had depends on the threads' speeds
                self.offer(unfinished)

    def _shares(self) -> dict[str, float]:
        """The tasks that are of use now: first the duals, then a plan from them, and then several by turns."""
        duals, running = self.duals, len(self.problem.coupling.first_running) > 0
        if not duals.finished:
            return {"dual search": 1.0}
        dispatches = 0 < self._width and len(self.problem.network.hulls) <= DISPATCH.vessels
        if dispatches and self._width == DISPATCH.widths[0]:
            return {"beam search": 1.0}
        dives = not running and not self._within(SCHEDULE.within_reach)
        if dives and not self._dives:
            return {"diving": 1.0}
        branches = len(self.root.teams) <= SCHEDULE.branching_teams or not self.best.valid
        shares = {
            "branching": branches * (SCHEDULE.running_share if running and dispatches else 1.0),
            "beam search": dispatches * (SCHEDULE.late_dispatch_share if self._within(SCHEDULE.within_reach) else 1.0),
            "diving": 1.0 * dives,
            "dual search": SCHEDULE.dual_share * (not (duals.converged or duals.few)),
            "local search": 1.0 * (not (branches or dives)),
        }
        return {task: share for task, share in shares.items() if share}

    def _overdue(self) -> bool:
        """Whether a book of this size would usually have a plan by now."""
        size = len(self.problem.network.nodes) * len(self.problem.network.hulls)
        return not self.best.valid and self.pricer.work_s > min(SCHEDULE.patience_node_s * size, SCHEDULE.patience_s)

    def _move_duals(self) -> None:
        """The plan's routes join the pools first: they keep every limit, which keeps the duals from growing too far."""
        if self.best.valid and self.best is not self._pooled:
            self._pooled = self.best
            for team in self.root.teams:
                for vessel in team.vessels:
                    team.add(plans.edges(self.problem, vessel, self.best.routes[vessel]))
        self.duals.step()
        if not self.duals.few and self.best.valid:  # a large fleet's exact rounds are dear, and a dive may gain more
            self.duals.finished |= self.duals.open_usd < SCHEDULE.dual_part * (
                self.root.bound_usd - self.best.profit_usd
            )

    def offer(self, candidate: Candidate) -> None:
        if candidate.beats(self.best):
            self.best = candidate

    def _exchange(self) -> None:
        """Keep the local search's slices ordered some way ahead of the main thread's work, and collect those due."""
        now_s = self.pricer.work_s
        self._improver.keep_ahead(now_s, self._local_share(), self._guidance(), self.best)
        for candidate in self._improver.collect(now_s):
            if candidate.beats(self.best):
                self.best = candidate
                self._report(self, "local search")
        if self.done or now_s > self._most_work_s:
            raise _Over

    def _local_share(self) -> float:
        """The local search's work for each second of the main thread's. It is small at first, and near the end."""
        if not self.best.valid:
            return SCHEDULE.mending_share
        rising = np.interp(self.pricer.work_s, SCHEDULE.rising_s, SCHEDULE.improving_share)
        return SCHEDULE.improving_share[0] if self._within(SCHEDULE.nearly_closed) else float(rising)

    def _within(self, share: float) -> bool:
        """Whether the fleet is small, and no more than this share of the bound is left to close."""
        return self.duals.few and self.bound_usd - self.cutoff_usd() < share * abs(self.bound_usd)

    def _guidance(self) -> Guidance:
        return Guidance(self.root.duals, self.duals.reduced_cost_usd)

    def _mend(self, find: Callable[[], Candidate | None]) -> None:
        """Offer a candidate from a flow, and what the local search makes of it with up to as much work again."""
        began_s = self.pricer.work_s
        if found := find():
            self.offer(found)
        if found and not self.done:
            spent_s = 0.0 if self._within(SCHEDULE.within_reach) else self.pricer.work_s - began_s
            work_s = max(spent_s, SETTINGS.local.mending_s * len(found.routes))
            self._mender.guide(*self._guidance())
            self._mender.restart(found, work_s)
            self.offer(self._mender.anneal(work_s))
            self.offer(self._mender.polish())

    def _anneal(self) -> None:
        """A second local search from the best plan, for when the main thread has nothing better to do."""
        work_s = SETTINGS.local.cycle_s * len(self.best.routes)
        self._mender.guide(*self._guidance())
        if self.best.beats(self._mender.best):
            self._mender.restart(self.best)
        self.offer(self._mender.anneal(work_s / SETTINGS.local.cycle_steps))

    def _dispatch(self) -> None:
        """Each beam is wider than the last, until one has had room for every entry."""

        def find() -> Candidate:
            gap_usd = self.root.pooled_usd - self.best.profit_usd if self.best.valid else np.inf
            found, full = dispatch(self.root, self._width, gap_usd, self._rng)
            self._width = min(int(self._width * DISPATCH.growth), DISPATCH.widths[1]) * full
            return found

        self._mend(find)

    def _dive(self, part: Relaxation | None = None) -> None:
        """A dive gives up where it cannot come near the plan, or in a part of the tree where it cannot beat it."""
        self._dives += 1
        leeway_usd = 0.0 if part or self._dives == 1 else SETTINGS.diving.leeway * abs(self.best.profit_usd)
        enough_usd = self.best.profit_usd - leeway_usd if self.best.valid else -np.inf
        direction = 1 if self._dives % SETTINGS.diving.backward_every else -1
        self._mend(lambda: diving.dive(part or self.root, self._rng, direction, enough_usd))

    def _branch(self) -> None:
        def round_off(part: Relaxation) -> None:
            self.offer(plans.assess(self.problem, rounding.round_off(part)))

        self.tree = self.tree or Tree(self.root, self.cutoff_usd, round_off, self._dive)
        self.tree.step()
