"""The certified method's loop: find tolls, dive for a plan, then raise the plan and lower the bound in turns."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from lngkit.methods.certified import diving, master, plans, pool
from lngkit.methods.certified.network import Ints
from lngkit.methods.certified.pricing import Pricer
from lngkit.methods.certified.relaxation import Relaxation
from lngkit.methods.certified.tree import Tree

FEW_VESSELS = 6  # up to here, branching and a MILP solver are of use
FEW_NODES = 120  # that a vessel sweeps in no time
CLOSED_USD = 10.0  # a gap this small counts as none


class Search:
    """Holds the best routes and the best bound at every moment, so that it can be stopped at any."""

    def __init__(self, pricer: Pricer, gap: float, seed: int) -> None:
        self.pricer, self.network, self.gap = pricer, pricer.network, gap
        self.routes: plans.Routes = {}
        self.tree: Tree | None = None
        self._rng, self._dives = np.random.default_rng(seed), 0
        self._limit_s = pricer.clock.limit_s
        self._few = len(self.network.hulls) <= FEW_VESSELS
        self._floor_usd, ceiling_usd = self.network.extremes_usd()
        teams, cargo_usd = pool.teams_of(self.network), self.network.cargo_usd
        lowest, tolls = plans.bonus(self.network), np.zeros(len(self.network.required))
        self.root = Relaxation(pricer, teams, lowest, tolls, tolls + 0.3 * cargo_usd, 0.02 * cargo_usd, ceiling_usd)
        self._largest = max(int(team.mask.sum()) for team in teams)

    @property
    def missed(self) -> Ints:
        """The required contracts that the best routes leave out."""
        return plans.missed(self.network, self.routes)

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
            return not len(plans.missed(self.network, routes)), plans.score(self.network, routes)

        if rank(routes) > rank(self.routes):
            self.routes = routes

    def run(self) -> Iterator[str]:
        """Name each step once it is done, until the gap is closed or the clock raises Stopped."""
        for note in self._steps():
            yield note
            if self.done:
                return

    def _steps(self) -> Iterator[str]:
        self.offer(plans.polish(self.pricer, self.root.teams, {}, FEW_NODES, self._rng))
        yield "first plan"
        for _ in range(3):
            self._round(full=self._largest <= FEW_NODES)
            yield "finding tolls"
        self._deal(FEW_NODES)
        yield "finding tolls"
        cheap = self._largest <= FEW_NODES or self.pricer.effort_s(self.root.teams) < 0.08 * self._limit_s
        yield from self._open_small() if cheap else self._open_large()
        yield from self._close()

    def _open_small(self) -> Iterator[str]:
        """Where sweeps of every node are cheap, they alternate with partial ones until the tolls settle."""
        root = self.root
        for _ in range(15):
            self._round(full=True, cooling=0.8)
            if root.bound_usd - root.pooled_usd < 0.002 * abs(root.bound_usd):
                self._finish(plans.round_off(root), FEW_NODES)
            else:
                self._deal(FEW_NODES)
            yield "finding tolls"
            if self._converged(max(0.3 * self.gap, 1e-4)):
                break
            self._round(full=self._largest <= FEW_NODES, cooling=0.8)
        if self._few:
            self._round_whole()
            yield "rounding"
        self._dive(root)
        yield "diving"

    def _open_large(self) -> Iterator[str]:
        """Where they are dear, tolls and a plan come from partial sweeps, and bounds follow as time allows."""
        root, pricer = self.root, self.pricer
        for _ in range(13):
            if pricer.work_s > 0.45 * self._limit_s:
                break
            if pricer.clock.seconds > 0.6 * self._limit_s:
                self.gap = 0.0  # the clock has changed the search, so it may not stop on its gap as if repeatable
                break
            self._round(full=False)
            yield "finding tolls"
        self._deal(2 * self._count // 3)
        yield "finding tolls"
        while not self._converged(max(0.1 * self.gap, 3e-4)):
            if pricer.work_s + 1.2 * pricer.effort_s(root.teams) > 0.9 * self._limit_s:
                break
            self._round(full=True)
            yield "bounding"
            for _ in range(4):
                self._round(full=False)
                yield "finding tolls"
            if root.bound_usd - root.pooled_usd < max(self.gap, 0.01) * abs(root.bound_usd):
                self._dive(root)
            else:
                self._deal(2 * self._count // 3)
            yield "diving"
        if not self._dives:
            self._dive(root)
            yield "diving"

    def _close(self) -> Iterator[str]:
        """Share the work between branching, which lowers the bound, and two ways to a better plan."""
        root, pricer = self.root, self.pricer
        self.tree = Tree(root, self.cutoff_usd, self.offer, self._dive)
        spent_s = {"branching": 0.0, "diving": 0.3 * pricer.work_s, "replanning": 0.0}
        while True:
            # Branching pays when the gap is nearly closed, or when only it can show that there is no plan.
            near = self.profit_usd is None or self.bound_usd - self.cutoff_usd() < 0.003 * abs(self.bound_usd)
            shares = {"branching": 0.1, "diving": 0.3, "replanning": 1.0}
            if self._few:
                shares |= {"branching": 5.0 if near else 1.0, "diving": 1.0}
            ahead_s = spent_s | {"branching": spent_s["branching"] + pricer.effort_s(self.tree.next.teams)}
            task, before_s = min(shares, key=lambda task: ahead_s[task] / shares[task]), pricer.work_s
            if task == "branching":
                self.tree.step()
            elif task == "diving":
                self._dive(root)
            else:
                self.offer(diving.replan(root, self.routes, self._rng))
            spent_s[task] += pricer.work_s - before_s
            yield task

    def _converged(self, share: float) -> bool:
        return self.root.settled and self.root.bound_usd - self.root.pooled_usd <= share * abs(self.root.bound_usd)

    @property
    def _count(self) -> int:
        """How many nodes a vessel sweeps in a partial round: as many as lets some dozens fit in the time limit."""
        affordable = self.pricer.affordable(min(self._limit_s, 120) / (27 * len(self.root.teams)))
        return max(FEW_NODES, min(affordable, self._largest // 3))

    def _round(self, full: bool, cooling: float = 1.0) -> None:
        """Sweep every node or some. Then move the tolls, and cool as far as is safe but at least by `cooling`."""
        root, cargo_usd, count = self.root, self.network.cargo_usd, self._count
        masks = None if full else [plans.likeliest(team, team.mask, count, self._rng, 0.6) for team in root.teams]
        root.sweep(max(100 * root.warmth_usd, 0.2 * cargo_usd), masks)
        surprise_usd = root.swept_usd - root.pooled_usd
        root.balance(150 if self._few else 110)
        root.learn()
        # Tolls finer than the pools' error per call would only chase that error.
        factor = float(np.clip(0.6 * surprise_usd / root.flow.sum() / root.warmth_usd, 0.5, cooling))
        root.warmth_usd = max(factor * root.warmth_usd, (2e-4 if self._few else 5e-4) * cargo_usd)
        root.step_usd = np.clip(factor**0.5 * root.step_usd, 0.03 * cargo_usd, 0.5 * cargo_usd)

    def _deal(self, count: int) -> None:
        """A quick plan: vessel after vessel takes its best route, under nearly the full tolls and then under less."""
        routes: plans.Routes = {}
        for share in (0.97, 0.5):
            tolls = np.where(self.network.required, self.root.lowest, share * self.root.tolls)
            routes = plans.polish(self.pricer, self.root.teams, routes, count, self._rng, tolls)
        self._finish(routes, count)

    def _round_whole(self) -> None:
        """Ask a MILP solver for whole routes on the likeliest edges."""
        root = self.root
        graph = root.graph.only(pool.least(root.graph.regrets(root.tolls)[0], 200 * len(root.teams)))
        whole = root.within(root.teams, 0.0, 0.0)
        whole.graph, whole.flow = graph, master.integer(graph, root.lowest, self.network.cargo_usd, self.pricer.clock)
        self._finish(plans.round_off(whole), self._count)

    def _dive(self, start: Relaxation) -> None:
        """In a small fleet, a dive gives up where it cannot beat the plan. Every third runs back in time."""
        enough_usd = self.profit_usd if self._few and self.profit_usd is not None else -np.inf
        self._dives += 1
        way, work_s = 1 if self._dives % 3 else -1, max(0.22 * self._limit_s, 1.0)
        if (routes := diving.dive(start, self._rng, way, enough_usd, work_s)) is not None:
            routes = self._finish(routes, self._count)
            for _ in range(0 if self._few else 20):  # a long dive is worth mending
                if len(plans.missed(self.network, routes)):
                    routes = diving.replan(self.root, routes, self._rng)
                    self.offer(routes)

    def _finish(self, routes: plans.Routes, count: int) -> plans.Routes:
        self.offer(routes)
        routes = plans.polish(self.pricer, self.root.teams, routes, count, self._rng)
        self.offer(routes)
        return routes
