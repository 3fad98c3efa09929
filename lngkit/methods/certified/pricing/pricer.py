"""Run sweeps on all cores, and turn their labels into values, edges and routes."""

from __future__ import annotations

import copy
import threading
from collections.abc import Callable
from concurrent.futures import Executor
from typing import NamedTuple

import numpy as np

from lngkit.methods.certified.arrays import Floats, Ints, Mask, Records
from lngkit.methods.certified.clock import Clock, Stopped
from lngkit.methods.certified.master.pool import Team
from lngkit.methods.certified.network.coupling import Charges
from lngkit.methods.certified.network.nodes import LISTED, LUMPED, REAL, Hull
from lngkit.methods.certified.network.problem import Problem
from lngkit.methods.certified.network.ships import ZONES
from lngkit.methods.certified.pricing import labels, ng_memory, routes
from lngkit.methods.certified.pricing.envelopes import PIECE, TILE
from lngkit.methods.certified.pricing.labels import NEVER, SOURCE, SPAN, Accuracy, Space
from lngkit.methods.certified.pricing.routes import Route
from lngkit.methods.certified.settings import SETTINGS

PRICING, WORK = SETTINGS.pricing, SETTINGS.work
EXACT = Accuracy(PRICING.most_listed)
NO_FLOOR_USD = -1e20  # above the value of a level that no piece reaches


class Labels(NamedTuple):
    pieces: Records
    spans: Records


class Pricer:
    """Sweeps one problem's network, and keeps what it has learnt of where its relaxations are too loose.

    `ng_sets` lists, for each contract, the others that a route remembers there. `rigour` says into which contracts the
    dominated rows of a leg are tried one by one. `work_s` counts the work of the thread that owns the pricer, and
    `on_work` hears of it.
    """

    def __init__(self, problem: Problem, clock: Clock, threads: Executor) -> None:
        self.problem, self.network, self.coupling = problem, problem.network, problem.coupling
        self.clock, self.threads = clock, threads
        contracts = self.network.book.contracts
        self.ng_sets = np.full((len(contracts) + 1, ng_memory.NG_SIZE), -1)
        self.rigour = np.full(len(contracts) + 1, LUMPED, np.int8)
        self.closes = {
            1: np.array([contract.last_date.toordinal() + contract.late_days for contract in contracts] + [-NEVER]),
            -1: np.array([-contract.first_date.toordinal() for contract in contracts] + [-NEVER]),
        }
        self.work_s = 0.0
        self.on_work: Callable[[], None] = lambda: None
        prices = np.abs(self.network.nodes["trade_usd_m3"])
        self._worths_usd_m3 = np.quantile(prices, PRICING.worth_quantiles).tolist()
        self._scratch = _Scratch(len(self.network.book.ports))

    def spend(self, seconds: float) -> None:
        self.work_s += seconds
        self.clock.check()
        self.on_work()

    def beside(self, use: Floats) -> Pricer:
        """For some of the vessels, beside others that make this use of the rows. Its work counts as this pricer's."""
        other = copy.copy(self)
        other.coupling, other.spend = self.coupling.less(use), self.spend  # type: ignore[method-assign]
        return other

    def rough(self, overlooked_usd: float) -> Accuracy:
        least_usd = PRICING.least_overlooked * self.problem.cargo_usd
        return Accuracy(PRICING.most_listed, max(overlooked_usd, least_usd), *self._worths_usd_m3)

    def values(
        self, teams: list[Team], masks: list[Mask], duals: Floats, reach_usd: float, accuracy: Accuracy
    ) -> Floats:
        """What one vessel of each team earns on the nodes of its mask, less duals: if exact, no route earns more.

        The teams' reduced costs are renewed up to `reach_usd`, and the best routes through nodes within it are pooled.
        """
        charges = self.coupling.charge(duals)
        values, unreal = [], []
        jobs = self.threads.map(lambda team, mask: self._value(team, mask, charges, reach_usd, accuracy), teams, masks)
        for value_usd, work_s, contracts in jobs:
            values.append(value_usd)
            unreal.append(contracts)
            self.spend(work_s)
        self.rigour[np.concatenate(unreal)] = LISTED
        return np.array(values)

    def _value(
        self, team: Team, mask: Mask, charges: Charges, reach_usd: float, accuracy: Accuracy
    ) -> tuple[float, float, Ints]:
        hull, exact = team.hull, accuracy is EXACT
        self._scratch.work_s = 0.0
        calls = self.calls(team, mask, charges)
        behind = self.sweep(hull, calls, -1, accuracy)
        floor_usd = max(routes.best(-1, *behind)[0], team.home_usd) - reach_usd
        ahead = self.sweep(hull, calls, 1, accuracy, behind if exact else None, floor_usd)
        through, edges = routes.meet(calls, charges, *ahead, *behind, floor_usd)
        edges["volume_m3"] *= self.coupling.metered[hull.column[edges["head"] >> routes.LEVEL_BITS]]
        team.add(edges)
        best_usd, _, unreal = self._trace(hull, calls, ahead)
        best_usd = max(best_usd, floor_usd, team.home_usd)
        seen_usd = floor_usd if exact else best_usd - self.problem.cargo_usd  # a guided sweep sees no lower
        reduced_cost_usd = np.where(mask, np.inf, team.reduced_cost_usd)
        reduced_cost_usd[calls["id"]] = np.maximum(best_usd - np.maximum(through, seen_usd), 0.0)
        team.reduced_cost_usd = reduced_cost_usd
        return best_usd, self._scratch.work_s, unreal

    def bounds(self, teams: list[Team], duals: Floats) -> Floats:
        """The exact `values` on every open node and nothing else, in about half the time."""
        charges = self.coupling.charge(duals)

        def bound(team: Team) -> tuple[float, float]:
            self._scratch.work_s = 0.0
            behind = self.sweep(team.hull, self.calls(team, team.mask, charges), -1)
            return max(routes.best(-1, *behind)[0], team.home_usd), self._scratch.work_s

        values = []
        for value_usd, work_s in self.threads.map(bound, teams):
            values.append(value_usd)
            self.spend(work_s)
        return np.array(values)

    def calls(self, team: Team, mask: Mask, charges: Charges) -> Records:
        """What a sweep of the team reads: its columns at these nodes, with the charges in their fees and prices."""
        calls = self.network.calls(team.hull, mask)
        least_m3, most_m3 = (each[calls["column"]] for each in self.coupling.volumes_m3)
        if team.volumes_m3:
            least_m3 = np.maximum(least_m3, team.volumes_m3.least[calls["contract"]])
            most_m3 = np.minimum(most_m3, team.volumes_m3.most[calls["contract"]])
        calls["least_m3"] = np.maximum(calls["least_m3"], least_m3)
        calls["most_m3"] = np.minimum(calls["most_m3"], most_m3)
        calls["rigour"] = self.rigour[calls["contract"]]
        calls["fee_usd"] += charges.call_usd[calls["column"]]
        calls["trade_usd_m3"] += calls["side"] * charges.usd_m3[calls["column"]]
        possible = (calls["least_m3"] <= calls["most_m3"]) | (calls["days"] == 0)
        return calls if possible.all() else calls.take(np.flatnonzero(possible))

    def route(self, team: Team, calls: Records, charges: Charges, accuracy: Accuracy = EXACT) -> Route:
        """A real route over some of `calls`, with the charges taken out of its cash again.

        If exact, it is the best one, unless that would repeat a contract.
        """
        network, rigour = self.network, np.full_like(self.rigour, LUMPED)
        while True:
            self._scratch.work_s = 0.0
            if accuracy is EXACT:
                ahead = self._best_labels(team.hull, calls, rigour)
            else:
                ahead = self.sweep(team.hull, calls, 1, accuracy)
            value_usd, steps, unreal = self._trace(team.hull, calls, ahead)
            self.spend(self._scratch.work_s)
            if value_usd <= team.home_usd:
                return team.home
            route = Route(value_usd, steps)
            _, first, visits = np.unique(network.contract[route.nodes], return_index=True, return_counts=True)
            if len(first) == len(route.nodes) and not len(unreal):
                columns = team.hull.column[route.nodes]
                charged_usd = charges.call_usd[columns].sum() + charges.usd_m3[columns] @ route.volumes_m3
                return Route(value_usd + charged_usd, steps)
            rigour[unreal] = REAL
            for kept in route.nodes[first[visits > 1]]:
                calls = calls[(calls["contract"] != network.contract[kept]) | (calls["id"] == kept)]

    def _best_labels(self, hull: Hull, calls: Records, rigour: Records) -> Labels:
        """The exact forward labels of the best route, and of few others."""
        calls["rigour"] = LUMPED
        behind = self.sweep(hull, calls, -1)
        calls["rigour"], most_usd = rigour[calls["contract"]], routes.best(-1, *behind)[0]
        for shortfall in PRICING.shortfalls:
            ahead = self.sweep(hull, calls, 1, EXACT, behind, most_usd - shortfall * self.problem.cargo_usd)
            if routes.best(1, *ahead)[1] >= 0:
                break
        return ahead

    def _trace(self, hull: Hull, calls: Records, ahead: Labels) -> tuple[float, Records, Ints]:
        """The best route's value and steps, and the contracts that it reaches by a leg that is not real."""
        value_usd, piece, level = routes.best(1, *ahead)
        steps = routes.trace(calls, self.network.chart, hull.ship, ahead.pieces, piece, level)
        return value_usd, steps, self.network.contract[steps["node"][1:][~steps["real"][:-1]]]

    def sweep(
        self,
        hull: Hull,
        calls: Records,
        direction: int,
        accuracy: Accuracy = EXACT,
        guide: Labels | None = None,
        floor_usd: float = 0.0,
    ) -> Labels:
        """The labels last until this thread's next sweep in the same direction."""
        scratch, spans = self._scratch, np.zeros(len(calls), SPAN)
        guide = guide or Labels(np.empty(0, PIECE), spans[:0])
        given = direction, accuracy, calls, self.network.chart, hull.ship, self.ng_sets, self.closes[direction]
        while True:
            space = scratch.spaces[direction]
            status = labels.sweep(*given, space, spans, *guide, max(floor_usd, NO_FLOOR_USD), self.clock.flag)
            if status == labels.STOPPED:
                raise Stopped
            if status >= 0:
                crowding = max(spans["last"].max() / len(calls) / WORK.usual_pieces, 1.0) ** 0.5
                scratch.work_s += WORK.sweep + WORK.label * status * crowding
                return Labels(space.pieces, spans)
            name = Space._fields[labels.FRONTS - status]
            full = getattr(space, name)
            larger = np.empty((*full.shape[:-1], 4 * full.shape[-1]), full.dtype)
            scratch.spaces[direction] = space._replace(**{name: larger})


class _Scratch(threading.local):
    """A thread's buffers, which grow when a sweep fills them, and the work of the sweeps in its present job.

    Each job counts from zero: a difference of running totals would be rounded according to which thread took the job.
    """

    def __init__(self, ports: int) -> None:
        self.spaces = {
            direction: Space(
                fronts=np.empty((ZONES * ng_memory.MEMORIES + 1, 256), TILE),
                drafts=np.empty(2048, PIECE),
                sources=np.empty((ZONES * ports, 256), SOURCE),
                pieces=np.empty(2**18, PIECE),
            )
            for direction in (1, -1)
        }
        self.work_s = 0.0
