"""A local search that finds, mends and improves plans under any coupling constraints. It needs no duals, but uses them.

`moves` is the search, `rerouting` its one operator, and `ledger` prices the constraints. This file drives them.
"""

from __future__ import annotations

import numpy as np

from lngkit.methods.certified.arrays import Floats, sums
from lngkit.methods.certified.heuristics import plans, rounding, volumes
from lngkit.methods.certified.heuristics.crossover import cross
from lngkit.methods.certified.heuristics.local_search import moves
from lngkit.methods.certified.heuristics.local_search.workspace import Plan, build_workspace
from lngkit.methods.certified.heuristics.plans import Candidate
from lngkit.methods.certified.master import pool
from lngkit.methods.certified.network.nodes import ANY
from lngkit.methods.certified.pricing.pricer import Pricer
from lngkit.methods.certified.pricing.routes import Route, Routes
from lngkit.methods.certified.settings import SETTINGS

LOCAL, WORK = SETTINGS.local, SETTINGS.work


class LocalSearch:
    """Anneals in cycles of growing length, each from the best plan so far. Only its pricer's thread may use it."""

    def __init__(self, pricer: Pricer, seed: int) -> None:
        self._pricer, self._problem = pricer, pricer.problem
        self._space = build_workspace(pricer.problem, LOCAL, seed)
        self._rng = np.random.default_rng(seed)
        self._teams = pool.singles(pool.teams_of(pricer.problem))
        self._cycle_s = LOCAL.cycle_s * len(self._teams)
        self._left_s, self._temperature = self._cycle_s, LOCAL.temperature  # of the present cycle
        self.best = plans.assess(pricer.problem, plans.at_home(pricer.problem))
        self._polished = self.best.routes
        self.restart(self.best)

    def guide(self, duals: Floats, reduced_cost_usd: Floats | None = None) -> None:
        """Take new duals, and reduced costs by [vessel, node]."""
        book = self._space.ledger
        book.accounts["dual_usd"] = np.clip(duals, -book.fine_usd, book.fine_usd)
        self._want(duals)
        if reduced_cost_usd is not None:
            np.minimum(
                reduced_cost_usd,
                LOCAL.unlikely * self._space.state[0]["scale_usd"],
                out=self._space.fleet.reduced_cost_usd,
            )

    def _want(self, duals: Floats) -> None:
        """Tell each running row which of its variables the duals clearly want at one end, and how much."""
        book, own = self._space.ledger, self._problem.coupling.own_variables
        gain_usd, rows = own["gain_usd"] - duals[own["row"]], len(duals)
        clear = np.abs(gain_usd) > LOCAL.clear * self._problem.cargo_usd
        book.accounts["least_wanted"] = sums(
            own["row"], np.where(clear & (gain_usd > 0), own["high"], own["low"]), rows
        )
        book.accounts["most_wanted"] = sums(own["row"], np.where(clear & (gain_usd < 0), own["low"], own["high"]), rows)
        book.accounts["wanted_usd"] = 0.0
        np.maximum.at(book.accounts["wanted_usd"], own["row"][clear], np.abs(gain_usd[clear]))
        book.runs["scanned"] = -1

    def restart(self, candidate: Candidate, cycle_s: float | None = None) -> None:
        """Go on from this plan, and forget the best one. With `cycle_s`, begin a cycle of that length."""
        if cycle_s:
            self._cycle_s = self._left_s = cycle_s
            self._temperature = LOCAL.temperature * 3 ** self._rng.uniform(-1, 1)
        self._mended_s, self._crossed_s = 0.0, self._pricer.work_s
        self._set_best(candidate)
        calls = sum(len(route.nodes) for route in candidate.routes.values())
        days = sum(int(np.ptp(team.hull.ends["day"])) for team in self._teams)
        self._space.state["reach_days"] = min(days / max(calls, 1), LOCAL.building_days[0])
        self._space.state["scale_usd"] = self._scale_usd(candidate, calls)
        self._weigh_rows(candidate)
        self._run(moves.RESTART)

    def _weigh_rows(self, candidate: Candidate) -> None:
        """Let fines grow with the distance in time from one of the breaches, so that the others move towards it.

        A move mostly shifts a breach to another contract. A buy and a sell that are left over cancel when they meet.
        """
        accounts = self._space.ledger.accounts
        dated = accounts["last_day"] > 0
        days, broken = (accounts["first_day"] + accounts["last_day"]) / 2, (candidate.excess > 0) & dated
        accounts["weight"] = 1.0
        if broken.any():
            distance_days = np.abs(days - self._rng.choice(days[broken])) * dated
            accounts["weight"] += LOCAL.pull * distance_days / self._space.state[0]["reach_days"]

    def _scale_usd(self, candidate: Candidate, calls: int) -> float:
        """A cargo's worth; or less, where the plan's calls earn far less than that and its legs cost far less."""
        if not calls:
            return self._problem.cargo_usd
        legs_usd = sum(float(route.steps["cost_usd"].sum()) for route in candidate.routes.values())
        scale_usd = max(LOCAL.scale_calls * abs(candidate.profit_usd), LOCAL.scale_legs * legs_usd) / calls
        return min(scale_usd, self._problem.cargo_usd) or self._problem.cargo_usd

    def build(self) -> None:
        """A first plan, on a rolling horizon. In a given order of calls no part of a route stands alone."""
        network, (step, ahead) = self._problem.network, LOCAL.building_days
        days = network.day[1:-1]
        whole = not len(days) or any(hull.ends["after"][1] != ANY for hull in network.hulls)
        windows = (
            [(-moves.NEVER, moves.NEVER)] if whole else [(d, d + ahead) for d in range(days[0], days[-1] + 1, step)]
        )
        for window in windows:
            if not self._pricer.clock.flag[0]:
                self._run(moves.BUILD, days=window)
        self.restart(plans.assess(self._problem, self._read(self._space.plan)))

    def anneal(self, work_s: float) -> Candidate:
        """Go on for so much work, and return the best plan. If the clock stops it, that is what it had until then."""
        pricer, state, until_s = self._pricer, self._space.state[0], self._pricer.work_s + work_s
        while pricer.work_s < until_s and not pricer.clock.flag[0]:
            began_s, mending = pricer.work_s, state["kept_broken"] > 0
            temperature_usd = self._temperature * state["scale_usd"] * self._left_s / self._cycle_s
            self._run(moves.ANNEAL, min(until_s - began_s, self._cycle_s / LOCAL.cycle_steps), temperature_usd)
            if mending:
                self._mended_s += pricer.work_s - began_s
            else:
                self._left_s -= pricer.work_s - began_s
            if self._left_s <= 0:
                self._collect()
                self.restart(self.polish(), self._cycle_s * LOCAL.cycle_growth)
            elif self._mended_s > LOCAL.mending_cycle_s * len(self._teams):
                self._refocus()
            elif not mending and pricer.work_s > self._crossed_s + LOCAL.crossing_s:
                self._cross()
            pricer.on_work()
        self._collect()
        return self.best

    def _refocus(self) -> None:
        """Weigh the rows anew. Mending goes on from where it is, since its progress does not show in the profit."""
        self._collect()
        best = self.best
        self.restart(plans.assess(self._problem, self._read(self._space.kept)))
        self._set_best(best)

    def _cross(self) -> None:
        """In a large fleet the present plan is mostly worse than the best, and yet better in some places."""
        self._collect()
        self._set_best(cross(self._pricer, self.best, plans.assess(self._problem, self._read(self._space.kept))))
        self._crossed_s = self._pricer.work_s

    def _collect(self) -> None:
        """Take over the compiled search's best plan, if that is new."""
        if self._space.state[0]["improved"]:
            found = plans.assess(self._problem, self._read(self._space.best))
            self._set_best(found if found.beats(self.best) else self.best)

    def polish(self) -> Candidate:
        """Give the best plan's calls their best speeds and volumes, which the compiled search only approaches."""
        routes = dict(self.best.routes)
        for vessel, team in enumerate(self._teams if self.best.valid else ()):
            route, before = routes[vessel], self._polished[vessel]
            if len(route.steps) and not np.array_equal(route.steps, before.steps):
                exact = rounding.through(self._pricer, team, route.nodes, volumes_m3=route.volumes_m3)
                if len(exact.steps) == len(route.steps) and exact.cash_usd > route.cash_usd:
                    routes[vessel] = exact
        polished = plans.assess(self._problem, volumes.settle(self._pricer, routes))
        if polished.beats(self.best):
            self._set_best(polished)
        self._polished = self.best.routes if self.best.valid else self._polished
        return self.best

    def _set_best(self, candidate: Candidate) -> None:
        self.best, best, state = candidate, self._space.best, self._space.state[0]
        for vessel, route in candidate.routes.items():
            best.routes[vessel] = len(route.steps), route.cash_usd, False
            best.steps[vessel, : len(route.steps)] = route.steps
        state["best_usd"], state["best_breaches"], state["improved"] = candidate.profit_usd, candidate.breaches, False

    @staticmethod
    def _read(plan: Plan) -> Routes:
        routes = plan.routes[["count", "cash_usd"]].tolist()
        return {v: Route(cash_usd, plan.steps[v, :count].copy()) for v, (count, cash_usd) in enumerate(routes)}

    def _run(
        self, task: int, work_s: float = 0.0, temperature_usd: float = 0.0, days: tuple[int, int] = (0, 0)
    ) -> None:
        totals, pricer = self._space.ledger.totals[0], self._pricer
        before = int(totals["work"])
        moves.run(self._space, task, int(work_s / WORK.local) + 1, np.array(days), temperature_usd, pricer.clock.flag)
        pricer.work_s += WORK.sweep + WORK.local * (int(totals["work"]) - before)
