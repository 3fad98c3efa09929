"""What a search tells others: its progress, and its result. Every profit here is the checker's."""

from __future__ import annotations

from collections import defaultdict
from typing import Any

import numpy as np

from lngkit.methods.certified import infeasibility, start
from lngkit.methods.certified.clock import Clock
from lngkit.methods.certified.heuristics import plans
from lngkit.methods.certified.heuristics.plans import Candidate
from lngkit.methods.certified.master import first_duals
from lngkit.methods.certified.master.pool import LITRE_M3
from lngkit.methods.certified.network.ships import FORGIVEN_M3
from lngkit.methods.certified.search import Search
from lngkit.model.book import Book
from lngkit.model.errors import NoPlanError
from lngkit.model.limits import Limits, Progress
from lngkit.model.plan import Plan
from lngkit.rules import checker, linear
from lngkit.rules.result import Result

METHOD = "certified"
DONE = "done"
CHECKING_ROW_S = 4e-3  # of work for each row of a plan, before the checker prices the next one for a progress report
NEAR_USD = 100.0
BINDING = 0.02  # a plain row with less room than this, in calls or cargoes, binds the plan


class Log:
    """Follows a search. With rewards, the figures that it reports are of the profit plus those."""

    def __init__(self, book: Book, limits: Limits, clock: Clock) -> None:
        self._book, self._limits, self._clock = book, limits, clock
        self._checked: Candidate | None = None
        self._plan, self._found_s = Plan(), 0.0
        self._seen_usd, self._check_s = -np.inf, 0.0
        self._objective_usd: float | None = None
        self._history: list[Progress] = []

    def add(self, search: Search, note: str) -> Progress:
        seconds, best = self._clock.seconds, search.best
        if best.valid and best.profit_usd > self._seen_usd + 1:
            self._seen_usd, self._found_s = best.profit_usd, seconds
        if best.valid and best is not self._checked and (search.pricer.work_s >= self._check_s or note == DONE):
            self._checked, self._plan = best, start.plan_of(search.problem.network, best.routes)
            profit_usd = checker.check(self._book, self._plan).profit_usd
            self._objective_usd = profit_usd + linear.total(self._limits.rewards, self._plan)
            self._check_s = search.pricer.work_s + CHECKING_ROW_S * len(self._plan.rows)
        now = Progress(seconds, self._objective_usd, self._bound_usd(search), note)
        if search.done and not search.best.valid:
            return now
        if not self._history or (self._history[-1].profit_usd, self._history[-1].bound_usd) != (
            now.profit_usd,
            now.bound_usd,
        ):
            self._history.append(now)
        self._limits.progress(now)
        return now

    def _bound_usd(self, search: Search) -> float:
        """The search's bound, raised to a plan that passes it by no more than what the checker forgives."""
        network = search.problem.network
        bound_usd = float(search.bound_usd + network.constant_usd)
        if self._objective_usd is None:
            return bound_usd
        forgiven_m3 = FORGIVEN_M3 * len(network.hulls) + LITRE_M3 * len(self._plan.rows)
        rounding_usd = forgiven_m3 * (
            network.hulls[0].ship.rounding_usd_m3 + search.problem.cargo_usd / network.cargo_m3
        )
        if self._objective_usd > bound_usd + NEAR_USD + rounding_usd:
            figures = f"{self._objective_usd:,.0f}, above the bound of {bound_usd:,.0f}"
            raise AssertionError(f"a plan earns {figures}, which is a bug")
        return max(bound_usd, self._objective_usd)

    def result(self, search: Search, stopped: str) -> Result:
        bound_usd = self.add(search, DONE).bound_usd
        network, taken = search.problem.network, self._plan.contracts
        bounds_usd = zip(self._book.contracts, (search.duals.taking_usd + network.constant_usd).tolist(), strict=False)
        details = {
            "nodes": len(network.nodes) - 2,
            "parts": search.tree.parts if search.tree else 0,
            "tolls_usd": first_duals.stored(search.problem.coupling, search.root.duals),
            "at_most_usd": {
                c.name: float(np.ceil(usd)) for c, usd in bounds_usd if c.name not in taken and np.isfinite(usd)
            },
            "shadow_prices": _shadow_prices(search) if search.duals.reduced_cost_usd is not None else [],
        }
        return self._result(bound_usd, stopped, details)

    def without_vessels(self) -> Result:
        """The empty plan is the only one."""
        report = checker.check(self._book, Plan())
        faults = [breach.message for breach in report.breaches] + linear.broken(self._limits.constraints, Plan())
        if faults:
            required = tuple(each.name for each in self._book.contracts if each.required and each.done_date is None)
            named = "; ".join(faults[: infeasibility.EXPLAINING.named])
            raise NoPlanError(f"no plan can serve the book, which has no vessel: {named}", required, Plan())
        self._objective_usd = report.profit_usd
        return self._result(report.profit_usd, "gap", {})

    def _result(self, bound_usd: float | None, stopped: str, details: dict[str, Any]) -> Result:
        if self._limits.rewards or self._limits.constraints:  # the bound is not one on the profit of every plan
            details |= {"objective_usd": self._objective_usd, "objective_bound_usd": bound_usd}
            bound_usd = None
        seconds, history = self._clock.seconds, tuple(self._history)
        return Result(METHOD, self._book, self._plan, seconds, self._found_s, bound_usd, stopped, history, details)


def _shadow_prices(search: Search) -> list[dict[str, Any]]:
    """For each limit but a contract's, what the root's duals say that one unit more room is worth, over all its days.

    A plain row counts only if the plan is at its limit. A running row's limit is priced by the step in the duals.
    """
    coupling, duals = search.problem.coupling, search.root.duals
    rows, used = coupling.rows, plans.use(search.problem, search.best.routes.items())
    last = rows["last"] == np.arange(len(rows))
    prices_usd = np.where(rows["running"] & ~last, duals - np.roll(duals, -1), duals)
    binds = rows["running"] | (np.abs(used - coupling.limit) < BINDING)
    totals: dict[tuple[str, str, str], float] = defaultdict(float)
    for row in np.flatnonzero(
        binds & ~rows["firm"] & ~rows["implied"] & (np.abs(prices_usd) > search.root.temperature_usd)
    ):
        constraint = rows["constraint"][row]
        kind, name, limit, _ = coupling.labels[constraint]
        raised_end = last[row] and row > rows["first"][row] and rows["low"][row] > rows["low"][row - 1]
        limit = limit or ("max_m3" if prices_usd[row] > 0 else "end_m3" if raised_end else "min_m3")
        totals[kind, name, limit] += abs(prices_usd[row]) / coupling.units[constraint]
    return [
        {"kind": kind, "name": name, "limit": limit, "unit": _unit(kind, limit), "usd_per_unit": round(float(usd), 2)}
        for (kind, name, limit), usd in totals.items()
    ]


def _unit(kind: str, limit: str) -> str:
    return "unit" if kind == "own" else "m3" if limit.endswith("m3") else "call"
