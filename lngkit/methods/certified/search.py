"""The driver: lower the bound by branch and price while heuristics raise the plan, until they meet."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from lngkit.methods.certified.heuristics import plans
from lngkit.methods.certified.heuristics.improver import Guidance, Improver
from lngkit.methods.certified.heuristics.plans import Candidate
from lngkit.methods.certified.heuristics.primal import Primal
from lngkit.methods.certified.master.dual_search import DualSearch
from lngkit.methods.certified.pricing.pricer import Pricer
from lngkit.methods.certified.settings import SETTINGS
from lngkit.methods.certified.tree import Tree
from lngkit.methods.certified.turns import Turns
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
        rng = np.random.default_rng(limits.seed)
        self.duals = DualSearch(pricer, limits.gap, limits.tolls_usd, rng)
        self.root = self.duals.root
        self.tree: Tree | None = None
        self.primal = Primal(self.duals, rng, limits.seed + 1, self._within_reach)
        self._improver = Improver(pricer, limits.seed)
        self._pooled, self._most_work_s = self.best, np.inf

    @property
    def best(self) -> Candidate:
        return self.primal.best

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
        """Until the gap is closed, so much work is done, or the clock raises Stopped. `while_planless` is a task."""
        tasks: dict[str, Callable[[], None]] = {
            "dual search": self._move_duals,
            "beam search": self.primal.search_beam,
            "diving": self.primal.dive_on,
            "neighbourhood beam search": lambda: self.primal.replan(dives=False),
            "neighbourhood diving": lambda: self.primal.replan(dives=True),
            "branching": self._branch,
            "feasibility check": lambda: while_planless(self) if while_planless else None,
        }
        turns, self.pricer.on_work, self._most_work_s = Turns(), self._exchange, most_work_s
        try:
            self._improver.begin(Guidance(self.root.duals, None), self._limits.start)
            self._exchange()
            while not self.done:
                shares = self._shares() | ({"feasibility check": 1.0} if while_planless and self._overdue() else {})
                task, began_s, before = turns.choose(shares), self.pricer.work_s, self._progress()
                tasks[task]()
                self.pricer.spend(SETTINGS.work.sweep)
                gained = not self.best.valid or before != self._progress()
                turns.charge(task, shares, self.pricer.work_s - began_s, gained)
                self._report(self, task)
        except _Over:
            pass
        finally:
            unfinished = self._improver.close()
            if self.pricer.clock.flag[0]:  # otherwise what it had depends on the threads' speeds
                self.primal.take(unfinished)

    def _progress(self) -> tuple[float, ...]:
        """What changes when a task gains anything."""
        return self.primal.gains, self.bound_usd, self.root.pooled_usd

    def _shares(self) -> dict[str, float]:
        """The tasks that are of use now: first the duals, then a plan from them, and then several by turns."""
        duals, primal, running = self.duals, self.primal, len(self.problem.coupling.first_running) > 0
        if not duals.finished:
            return {"dual search": 1.0}
        beams = primal.width > 0 and (running or len(self.problem.network.hulls) <= DISPATCH.vessels)
        if beams and primal.width == DISPATCH.widths[0]:
            return {"beam search": 1.0}
        dives = not running and not self._within_reach()
        if dives and not primal.dives:
            return {"diving": 1.0} | ({} if duals.few or duals.nearly_converged else {"dual search": 1.0})
        branches = len(self.root.teams) <= SCHEDULE.branching_teams or not self.best.valid
        weak = self.best.valid and (running and beams or not duals.few)
        primal_share = SCHEDULE.late_share if self._within_reach() else 1.0
        shares = {
            "branching": branches * (SCHEDULE.weak_branching_share if weak else 1.0),
            "beam search": beams * primal_share,
            "diving": 1.0 * dives,
            "neighbourhood beam search": self.best.valid * primal_share,
            "neighbourhood diving": self.best.valid * primal_share * (not running),
            "dual search": SCHEDULE.dual_share * self._dual_part() * (not (duals.converged or duals.few)),
        }
        return {task: share for task, share in shares.items() if share}

    def _dual_part(self) -> float:
        """The part of the gap that better duals might close."""
        gap_usd = max(self.root.bound_usd - self.best.profit_usd, SCHEDULE.closed_usd)
        return min(self.duals.open_usd / gap_usd, 1.0) if self.best.valid else 1.0

    def _overdue(self) -> bool:
        """Whether a book of this size would usually have a plan by now."""
        size = len(self.problem.network.nodes) * len(self.problem.network.hulls)
        return not self.best.valid and self.pricer.work_s > min(SCHEDULE.patience_node_s * size, SCHEDULE.patience_s)

    def _within_reach(self, share: float = SCHEDULE.within_reach) -> bool:
        """Whether the fleet is small, and no more than this share of the bound is left to close."""
        return self.duals.few and self.bound_usd - self.cutoff_usd() < share * abs(self.bound_usd)

    def _move_duals(self) -> None:
        """The plan's routes join the pools first: they keep every limit, which keeps the duals from growing too far."""
        if self.best.valid and self.best is not self._pooled:
            self._pooled = self.best
            for team in self.root.teams:
                for vessel in team.vessels:
                    team.add(plans.edges(self.problem, vessel, self.best.routes[vessel]))
        self.duals.step()
        if not self.duals.few and self.best.valid:  # a large fleet's exact rounds are dear, and its plan may gain more
            self.duals.finished |= self._dual_part() < SCHEDULE.dual_part or self.duals.nearly_converged

    def _branch(self) -> None:
        self.tree = self.tree or Tree(self.root, self.cutoff_usd, self.primal.round_off, self.primal.dive_in)
        self.tree.step()

    def _exchange(self) -> None:
        """Keep the local search's slices ordered some way ahead of the main thread's work, and collect those due."""
        now_s, guidance = self.pricer.work_s, Guidance(self.root.duals, self.duals.reduced_cost_usd)
        self._improver.keep_ahead(now_s, self._local_share(), guidance, self.best)
        for candidate in self._improver.collect(now_s):
            if self.primal.take(candidate):
                self._report(self, "local search")
        if self.done or now_s > self._most_work_s:
            raise _Over

    def _local_share(self) -> float:
        """The local search's work for each second of the main thread's. It is small at first, and near the end."""
        if not self.best.valid:
            return SCHEDULE.mending_share
        if self._within_reach(SCHEDULE.nearly_closed):
            return SCHEDULE.improving_share[0]
        rising = float(np.interp(self.pricer.work_s, SCHEDULE.rising_s, SCHEDULE.improving_share))
        bound_is_behind = self.bound_usd - self.root.pooled_usd > self.root.pooled_usd - self.best.profit_usd
        return min(rising, SCHEDULE.bounding_share) if bound_is_behind and not self.duals.finished else rising
