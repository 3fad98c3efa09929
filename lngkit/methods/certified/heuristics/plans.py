"""A route for every vessel, and what they are worth together."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from lngkit.methods.certified.arrays import Floats, Records, records
from lngkit.methods.certified.network.problem import Problem
from lngkit.methods.certified.network.ships import WARM
from lngkit.methods.certified.pricing.routes import EDGE, LEVEL_BITS, STEP, Route, Routes
from lngkit.methods.certified.settings import SETTINGS

HOPELESS = 10**6  # breaches that passing a firm limit counts as


@dataclass(frozen=True, eq=False)
class Candidate:
    """Routes that can each be sailed, and that may break coupling constraints or leave a required vessel at home."""

    routes: Routes
    profit_usd: float  # with what the variables earn, and with no fine
    excess: Floats  # [row]
    homebound: tuple[int, ...]
    breaches: int  # as the checker would count them

    @property
    def valid(self) -> bool:
        return not self.homebound and not self.excess.any()

    def beats(self, other: Candidate, by_usd: float = SETTINGS.schedule.gain_usd) -> bool:
        """Fewer breaches come first, and then more profit."""
        return (self.valid, -self.breaches, self.profit_usd - by_usd) > (other.valid, -other.breaches, other.profit_usd)


def assess(problem: Problem, routes: Routes) -> Candidate:
    rows, used = problem.coupling.rows, use(problem, routes.items())
    excess, earned_usd = problem.coupling.settle(used)
    homebound = tuple(vessel for vessel in sorted(problem.required) if not len(routes[vessel].steps))
    broken = (excess > 0) & ~rows["implied"]
    continued = np.roll(broken, 1) & (np.arange(len(rows)) > rows["first"])  # a run of periods is one breach
    breaches = len(homebound) + np.sum(broken & ~continued) + HOPELESS * np.sum(rows["firm"] & (used > rows["high"]))
    return Candidate(routes, float(cash_usd(routes) + earned_usd), excess, homebound, int(breaches))


def cash_usd(routes: Routes) -> float:
    return sum(route.cash_usd for route in routes.values() if len(route.steps))


def use(problem: Problem, routes: Iterable[tuple[int, Route]]) -> Floats:
    """[row] the sum of its terms over these vessels' routes."""
    calls, volume_m3 = np.zeros((2, len(problem.network.columns)))
    for vessel, route in routes:
        columns = problem.network.hulls[vessel].column[route.nodes]
        calls[columns] += 1
        volume_m3[columns] += route.volumes_m3
    return problem.coupling.use(calls, volume_m3)


def at_home(problem: Problem) -> Routes:
    return {vessel: Route(problem.home_usd(vessel), np.empty(0, STEP)) for vessel in range(len(problem.network.hulls))}


def edges(problem: Problem, vessel: int, route: Route) -> Records:
    """A route as edges of a pool."""
    network, hull, steps = problem.network, problem.network.hulls[vessel], route.steps
    if not len(steps):
        return np.empty(0, EDGE)
    calls, legs = network.calls(hull, network.mask(route.nodes)), steps[:-1]
    warm = steps["zone"] == WARM
    litres = np.round(np.abs(steps["leaves_m3"] - steps["top_up_m3"]) * 1000).astype(np.int64)
    states = (steps["node"] << LEVEL_BITS) + np.where(calls["days"] > 0, 2 * litres + warm, 0)
    carbon_usd_m3 = hull.ship.co2_t_m3 * (calls["carbon_usd_t"][:-1] + calls["carbon_usd_t"][1:]) / 2
    cash_usd = -(calls["fee_usd"] + calls["side"] * calls["trade_usd_m3"] * steps["volume_m3"])[1:]
    cash_usd -= legs["cost_usd"] + legs["top_up_m3"] * calls["top_up_usd_m3"][:-1]
    cash_usd -= np.where(warm[:-1], legs["leaves_m3"] * carbon_usd_m3 + calls["cool_down_usd"][1:], 0.0)
    cash_usd[0] += route.cash_usd - cash_usd.sum()  # any charge for rounding in what is aboard
    volume_m3 = (steps["volume_m3"] * problem.coupling.metered[calls["column"]])[1:]
    return records(EDGE, len(legs), tail=states[:-1], head=states[1:], cash_usd=cash_usd, volume_m3=volume_m3)
