"""The certified method's loop: find tolls, dive for a plan, then raise the plan and lower the bound in turns."""

from __future__ import annotations

import os
from collections.abc import Callable

import numpy as np

from lngkit.methods.certified import master, plans, pool
from lngkit.methods.certified.pricing import Pricer, effort
from lngkit.methods.certified.relaxation import Relaxation
from lngkit.methods.certified.tree import Tree

P = plans.P
CLOSED_USD = 10.0  # a gap this small counts as none


class Search:
    """Holds the best routes and the best bound at every moment, so that it can be stopped at any."""

    def __init__(self, pricer: Pricer, gap: float, seed: int, tell: Callable[[Search, str], None]) -> None:
        self.pricer, self.network, self.gap, self._tell = pricer, pricer.network, gap, tell
        self._rng = np.random.default_rng(seed)
        self.routes: plans.Routes = {}
        self._floor_usd, ceiling_usd = self.network.extremes_usd()
        cargo_usd, tolls = self.network.cargo_usd, np.zeros(len(self.network.required))
        teams = pool.teams_of(self.network)
        steps = np.full(len(tolls), 0.3 * cargo_usd)
        self.root = Relaxation(pricer, teams, plans.bonus(self.network), tolls, steps, 0.02 * cargo_usd, ceiling_usd)
        self.tree: Tree | None = None
        # As many nodes a vessel as lets the first rounds fit in a fraction of the time limit.
        budget_s = pricer.clock.limit_s / (P("budget", 50) * max(len(teams), 1))
        self._count = int(np.clip((budget_s / 7e-7) ** (1 / 1.75), 120, P("hot", 600)))

    @property
    def missed(self) -> np.ndarray:
        """The required contracts that the best routes leave out."""
        return np.flatnonzero(self.network.required & ~plans.taken(self.network, self.routes))

    @property
    def profit_usd(self) -> float | None:
        return None if len(self.missed) else sum(route.cash_usd for route in self.routes.values())

    @property
    def bound_usd(self) -> float:
        return min(self.root.bound_usd, self.tree.bound_usd if self.tree else np.inf)

    def cutoff_usd(self) -> float:
        """A bound this low ends the search. With no plan in hand, it proves that there is none."""
        profit_usd = self.profit_usd
        if profit_usd is None:
            return self._floor_usd - CLOSED_USD
        return profit_usd + max(self.gap * abs(profit_usd) - CLOSED_USD, CLOSED_USD)

    @property
    def done(self) -> bool:
        return self.bound_usd <= self.cutoff_usd()

    def offer(self, routes: plans.Routes) -> None:
        def rank(routes: plans.Routes) -> tuple[bool, float]:
            return plans.taken(self.network, routes)[self.network.required].all(), plans.score(self.network, routes)

        if rank(routes) > rank(self.routes):
            self.routes = routes

    def run(self) -> None:
        """Returns when the gap is closed; the clock may stop it sooner."""
        for note in self._steps():
            self._tell(self, note)
            if self.done:
                return

    def _steps(self):  # type: ignore[no-untyped-def]
        root, pricer, rng = self.root, self.pricer, self._rng
        limit_s = pricer.clock.limit_s
        full_s = sum(effort(team.mask) for team in root.teams)
        largest = max(team.mask.sum() for team in root.teams)
        self.offer(plans.polish(pricer, root.teams, {}, 120, rng))
        yield "first plan"
        for number in range(4 if full_s < 0.03 * limit_s else P("warm", 12)):
            self._round(min(self._count, max(120, largest // 2)))
            if number == 3:
                self._finish(plans.round_off(root), 120)
            yield "finding tolls"
        dived, converged = False, False
        for _ in range(12):
            if full_s > 0.03 * limit_s and not dived:
                self._dive()
                dived = True
                yield "diving"
            if pricer.work + 1.3 * full_s > 1.5 * limit_s:
                break
            self._round(None)
            yield "bounding"
            room_usd = max(root.bound_usd - self.cutoff_usd(), 0) if dived else 0.0
            converged = root.settled and root.bound_usd - root.pooled_usd < max(0.15 * room_usd, 0.2 * self.gap * abs(root.bound_usd), 1e-4 * abs(root.bound_usd))
            if converged:
                break
            for _ in range(2 if full_s < 0.03 * limit_s else 5):
                self._round(min(self._count, max(120, largest // 3)))
                yield "finding tolls"

        if len(root.teams) <= 6:
            self._round_whole()
            yield "rounding"
        self._dive()
        yield "diving"

        self.tree = Tree(root, self.offer, self.cutoff_usd)
        share = P("share", 1.0 if len(self.network.hulls) <= 6 else 0.1)
        planning_s = bounding_s = 0.0
        while True:
            before = pricer.work
            next_s = sum(effort(team.mask) for team in self.tree.top.teams)
            if bounding_s + next_s <= share * planning_s + 0.1:
                self.tree.step()
                bounding_s += pricer.work - before
                yield "branching"
            else:
                self.offer(plans.replan(root, self.routes, rng))
                planning_s += pricer.work - before
                yield "replanning"

    def _round(self, count: int | None) -> None:
        """Sweep every node, or `count` for each team; move the tolls; and cool as far as the pools allow."""
        root, cargo_usd = self.root, self.network.cargo_usd
        masks = [plans.likeliest(team, team.mask, count, self._rng, P("fresh", 0.4)) for team in root.teams] if count else None
        root.sweep(max(100 * root.warmth_usd, 0.2 * cargo_usd), masks)
        surprise = root.swept_usd - root.pooled_usd
        root.balance(200)
        root.learn()
        if os.environ.get("V"):
            print("root", count, [round(x / 1e6, 2) for x in (root.bound_usd, root.swept_usd, surprise, root.pooled_usd, root.estimate_usd)], round(root.warmth_usd), len(root.flow), np.count_nonzero(root.pushed), round(self.pricer.work, 1))
        fitting_usd = np.clip(0.3 * surprise / root.flow.sum(), 0.6 * root.warmth_usd, 0.85 * root.warmth_usd)
        root.warmth_usd = max(fitting_usd, (P("cold", 0.0002) if len(root.teams) <= 6 else P("cold", 0.0005)) * cargo_usd)
        root.step_usd = np.maximum(0.8 * root.step_usd, 0.03 * cargo_usd)

    def _round_whole(self) -> None:
        """Ask a MILP solver for whole routes on the likeliest edges."""
        root = self.root
        graph = root.graph.only(pool.least(root.graph.regrets(root.tolls)[0], 400 * len(root.teams)))
        whole = root.within(root.teams, 0.0, 0.0)
        whole.graph, whole.flow = graph, master.integer(graph, root.lowest, self.network.cargo_usd, self.pricer.clock)
        self._finish(plans.round_off(whole), 200)

    def _dive(self) -> None:
        routes = plans.dive(self.root, min(self._count, P("dcount", 250)), P("pace", 0.2), self._rng)
        self._finish(routes or {}, self._count)

    def _finish(self, routes: plans.Routes, count: int) -> None:
        self.offer(routes)
        self.offer(plans.polish(self.pricer, self.root.teams, routes, count, self._rng))
