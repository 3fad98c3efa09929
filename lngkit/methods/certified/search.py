"""The certified method's loop: find tolls, dive for a plan, then raise the plan and lower the bound in turns."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterator

import numpy as np

from lngkit.methods.certified import master, plans, pool
from lngkit.methods.certified.pricing import Pricer, effort
from lngkit.methods.certified.relaxation import Relaxation
from lngkit.methods.certified.tree import Tree

P = plans.P
FEW_VESSELS = 6
FEW_NODES = 120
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
        steps = np.full(len(tolls), P("step", 0.3) * cargo_usd)
        self.root = Relaxation(pricer, teams, plans.bonus(self.network), tolls, steps, 0.02 * cargo_usd, ceiling_usd)
        self.tree: Tree | None = None
        # As many nodes a vessel as lets the first rounds fit in a fraction of the time limit.
        self._limit_s, self._full_s = pricer.clock.limit_s, sum(effort(team.mask) for team in teams)
        self._dives = 0
        budget_s = pricer.clock.limit_s / (P("budget", 55) * max(len(teams), 1))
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

    def _steps(self) -> Iterator[str]:
        """Each step of the search, named once it is done."""
        root, pricer = self.root, self.pricer
        self.offer(plans.polish(pricer, root.teams, {}, FEW_NODES, self._rng))
        yield "first plan"
        yield from self._large() if self._full_s > 0.04 * self._limit_s else self._small()

        self.tree = Tree(root, self.cutoff_usd, self.offer, self._dive)
        spent = {"branching": 0.0, "diving": 0.5, "replanning": 0.0}
        few = len(self.network.hulls) <= FEW_VESSELS
        while True:
            # Branching pays when the gap is nearly closed, or when only it can show that there is no plan.
            near = self.profit_usd is None or self.bound_usd - self.cutoff_usd() < P("near", 0.003) * abs(self.bound_usd)
            shares = {"branching": (P('bshare', 5.0) if near else 0.15) if few else 0.05, "diving": P("dshare", 1.0) if few else 0.3, "replanning": 1.0}
            ahead = {"branching": sum(effort(team.mask) for team in self.tree.next.teams)}
            task = min(spent, key=lambda task: (spent[task] + ahead.get(task, 0.0)) / shares[task])
            before = pricer.work
            if task == "branching":
                self.tree.step()
            elif task == "diving":
                self._dive(root)
            else:
                self.offer(plans.replan(root, self.routes, self._rng))
            spent[task] += pricer.work - before + 1e-3
            yield task

    def _small(self) -> Iterator[str]:
        """Where sweeps of every node are cheap: alternate them with partial ones until the tolls settle."""
        root, largest = self.root, max(team.mask.sum() for team in self.root.teams)
        count = min(self._count, max(FEW_NODES, largest // 3))
        for number in range(30):
            full = number >= 3 and number % 2 == 1 or largest <= FEW_NODES
            self._round(None if full else count, P("sk", 0.8))
            if number == 2 or (full and root.bound_usd < 1.01 * root.pooled_usd):
                self._finish(plans.round_off(root), FEW_NODES)
            yield "finding tolls"
            if full and self._converged(max(0.3 * self.gap, 1e-4)):
                break
        if len(root.teams) <= FEW_VESSELS:
            self._round_whole()
            yield "rounding"
        self._dive(root)
        yield "diving"

    def _large(self) -> Iterator[str]:
        """Where they are dear: find tolls and a plan on parts of the network, and then bound as time allows."""
        root, pricer = self.root, self.pricer
        for number in range(16):
            self._round(self._count)
            if number % 4 == 3:
                self._finish(plans.round_off(root), FEW_NODES)
            yield "finding tolls"
            if pricer.work > 0.25 * self._limit_s:
                break
            if pricer.clock.seconds > 0.5 * self._limit_s:
                self.gap = 0.0  # the clock has changed the search, so it may no longer stop as if it were repeatable
                break
        self._dive(root)
        yield "diving"
        while pricer.work + 0.7 * self._full_s < self._limit_s and not self._converged(max(0.1 * self.gap, 3e-4)):
            self._round(None)
            yield "bounding"
            for _ in range(4):
                self._round(self._count)
                yield "finding tolls"
            if root.pooled_usd - self.cutoff_usd() > (root.bound_usd - root.pooled_usd) / 3 - self.gap * root.pooled_usd / 2:
                self._dive(root)
                yield "diving"

    def _converged(self, share: float) -> bool:
        return self.root.settled and self.root.bound_usd - self.root.pooled_usd <= share * abs(self.root.bound_usd)

    def _round(self, count: int | None, cooling: float = 1.0) -> None:
        """Sweep `count` nodes for each team, or all of them. Then move the tolls, and cool as far as is safe."""
        root, cargo_usd = self.root, self.network.cargo_usd
        masks = [plans.likeliest(team, team.mask, count, self._rng, 0.6) for team in root.teams] if count else None
        root.sweep(max(100 * root.warmth_usd, 0.2 * cargo_usd), masks)
        surprise_usd = root.swept_usd - root.pooled_usd
        root.balance(150)
        root.learn()
        if os.environ.get("V"):
            print("root", count, [round(float(x) / 1e6, 1) for x in (root.bound_usd, root.swept_usd, surprise_usd, root.pooled_usd, root.estimate_usd)], round(root.warmth_usd), len(root.flow), np.count_nonzero(root.pushed), round(self.pricer.work, 1), round(self.pricer.clock.seconds, 1))
        # Tolls finer than the pools' error per call would chase that error.
        factor = np.clip(0.6 * surprise_usd / root.flow.sum() / root.warmth_usd, 0.5, cooling)
        coldest_usd = (2e-4 if len(root.teams) <= FEW_VESSELS else 5e-4) * cargo_usd
        root.warmth_usd = max(factor * root.warmth_usd, coldest_usd)
        root.step_usd = np.clip(factor**0.5 * root.step_usd, 0.03 * cargo_usd, 0.5 * cargo_usd)

    def _round_whole(self) -> None:
        """Ask a MILP solver for whole routes on the likeliest edges."""
        root = self.root
        graph = root.graph.only(pool.least(root.graph.regrets(root.tolls)[0], P('whole', 200) * len(root.teams)))
        whole = root.within(root.teams, 0.0, 0.0)
        whole.graph, whole.flow = graph, master.integer(graph, root.lowest, self.network.cargo_usd, self.pricer.clock)
        self._finish(plans.round_off(whole), 200)

    def _dive(self, start: Relaxation) -> None:
        """Dive in steps as small as the time limit allows; in a small fleet, give up where it cannot beat the plan."""
        fleet, calls = len(self.network.hulls), start.flow.sum()
        batch = max(fleet // 3, round(P("bk", 0.06) * calls * fleet / self._limit_s), 1)
        enough_usd = self.profit_usd if fleet <= FEW_VESSELS and self.profit_usd is not None else -np.inf
        way = 1 if self._dives % 3 < 2 else -1
        self._dives += 1
        routes = plans.dive(start, min(self._count, P("dcount", 220)), batch, self._rng, way, enough_usd)
        if routes is not None:
            self._finish(routes, self._count)

    def _finish(self, routes: plans.Routes, count: int) -> None:
        self.offer(routes)
        self.offer(plans.polish(self.pricer, self.root.teams, routes, count, self._rng))
