"""`certified`: a plan, and a proven upper bound on every plan of the book. docs/certified.md explains the method."""

from __future__ import annotations

from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from datetime import date

import numpy as np
from numba.core import event
from threadpoolctl import threadpool_limits

from lngkit import checker, legs
from lngkit.book import MODES, Book, Vessel
from lngkit.errors import NoPlanError
from lngkit.methods.certified import network, pool
from lngkit.methods.certified.clock import Clock, Stopped
from lngkit.methods.certified.network import Network
from lngkit.methods.certified.pricing import CORES, Pricer, Route
from lngkit.methods.certified.relaxation import Relaxation
from lngkit.methods.certified.search import Search
from lngkit.plan import Plan, PlanRow
from lngkit.result import Limits, Progress, Result

TIME_LIMIT_S = 60.0


def solve(book: Book, limits: Limits) -> Result:
    clock = Clock(TIME_LIMIT_S if limits.time_limit is None else limits.time_limit)
    net = network.build(book)
    _refuse_unservable(net)
    if not book.vessels:
        return Result("certified", book, Plan(), clock.seconds, 0.0, 0.0, "gap")
    history: list[Progress] = []
    checked: list[tuple[object, Plan, float, float]] = [(None, Plan(), 0.0, 0.0)]

    def tell(search: Search, note: str) -> None:
        if search.profit_usd is not None and search.routes is not checked[0][0]:
            plan = _plan(net, search.routes)
            checked[0] = search.routes, plan, checker.check(book, plan).profit_usd, clock.seconds
        profit_usd = None if search.profit_usd is None else checked[0][2]
        bound_usd = search.bound_usd if profit_usd is None else _above(search.bound_usd, profit_usd)
        now = Progress(clock.seconds, profit_usd, bound_usd, note)
        if not history or (history[-1].profit_usd, history[-1].bound_usd) != (profit_usd, bound_usd):
            history.append(now)
        limits.progress(now)

    with ThreadPoolExecutor(CORES) as threads, threadpool_limits(1, user_api="blas"):
        if _compile(Pricer(net, Clock(np.inf), threads), limits):
            clock = Clock(clock.limit_s)
        search = Search(Pricer(net, clock, threads), limits.gap, limits.seed, tell)
        with clock.running(), suppress(Stopped):
            search.run()
            if search.profit_usd is None:
                raise _conflict(search, threads)
    if search.profit_usd is None:
        names = _names(book, search.missed)
        why = "before the interrupt" if clock.reason == "interrupt" else "within the time limit"
        message = f"no plan with every required contract was found {why}; the best one leaves out {', '.join(names)}"
        raise NoPlanError(message, names)
    tell(search, "done")
    _, plan, _, found_s = checked[0]
    stopped = "gap" if search.done else clock.reason
    details = {"nodes": len(net.nodes) - 2, "parts": search.tree.parts if search.tree else 0}
    return Result("certified", book, plan, clock.seconds, found_s, history[-1].bound_usd, stopped, tuple(history), details)


def _above(bound_usd: float, profit_usd: float) -> float:
    """The bound, raised by the dollars that writing volumes to three decimals can add to a plan."""
    if profit_usd > bound_usd + 100 + 1e-8 * abs(bound_usd):
        raise AssertionError(f"a plan earns {profit_usd:,.0f}, above the bound of {bound_usd:,.0f}, which is a bug")
    return float(max(bound_usd, profit_usd))


def _compile(pricer: Pricer, limits: Limits) -> bool:
    """Load the compiled code by a round over no calls. Returns whether it had to be compiled first."""

    class Announcer(event.Listener):
        said = False

        def on_start(self, _: event.Event) -> None:
            if not self.said:
                limits.progress(Progress(0.0, note="compiling the search; this happens once, and takes under a minute"))
            self.said = True

        def on_end(self, _: event.Event) -> None:
            pass

    team = pool.teams_of(pricer.network)[0].within(pricer.network.mask(np.empty(0, int)))
    zeros = np.zeros(len(pricer.network.required))
    with event.install_listener("numba:compile", Announcer()) as announcer:
        trial = Relaxation(pricer, [team], zeros, zeros, zeros, 1.0)
        trial.sweep()
        trial.balance()
        trial.learn()
    return announcer.said


def _plan(net: Network, routes: dict[int, Route]) -> Plan:
    rows = [row for vessel in sorted(routes) for row in _rows(net, net.book.vessels[vessel], routes[vessel])]
    return Plan(tuple(rows))


def _rows(net: Network, vessel: Vessel, route: Route) -> list[PlanRow]:
    """A route as a plan's rows. A top-up is what makes the level on arrival come out as the route has it."""
    rows = []
    for k, call in enumerate(route.calls):
        port = net.book.ports[call["port"]].name
        if k == len(route.calls) - 1:
            rows.append(PlanRow(vessel.name, vessel.end_date, port))
            break
        to, mode, call_h = route.calls[k + 1], MODES[route.modes[k + 1]], 24.0 * call["days"]
        nm, open_h = net.nm[call["port"], to["port"]], 24.0 * (to["day"] - call["day"]) - call_h
        leg = legs.sail(vessel, bool(route.zones[k + 1]), mode, nm, open_h, call_h, last=k == len(route.calls) - 2)
        volume_m3 = round(float(abs(route.traded_m3[k] - route.arrival_m3[k])), 3)
        top_up_m3 = round(max(0.0, float(route.arrival_m3[k + 1] + leg.loss_m3 - route.traded_m3[k])), 3)
        contract = net.book.contracts[call["contract"]].name if k else None
        sailing = (mode, float(leg.speed_kn)) if nm else (None, None)
        rows.append(PlanRow(vessel.name, date.fromordinal(call["day"]), port, contract, volume_m3, top_up_m3, *sailing))
    return rows


def _names(book: Book, contracts: np.ndarray) -> tuple[str, ...]:
    return tuple(book.contracts[number].name for number in contracts)


def _refuse_unservable(net: Network) -> None:
    unservable = net.required.copy()
    for mask in net.open:
        unservable[net.nodes["contract"][mask]] = False
    if unservable.any():
        names = _names(net.book, np.flatnonzero(unservable))
        why = "no vessel is admitted, large enough and on charter in the window"
        raise NoPlanError(f"no plan can serve the required {', '.join(names)}: {why}", names)


def _conflict(search: Search, threads: ThreadPoolExecutor) -> NoPlanError:
    """Shrink the required contracts, which are proven to conflict, to a set from which none can be spared."""
    net, clock = search.network, search.pricer.clock
    conflict = np.flatnonzero(net.required)
    with suppress(Stopped):
        size = len(conflict)
        while size > 1:
            size = (size + 1) // 2
            for spared in np.split(conflict, range(size, len(conflict), size)):
                rest = np.setdiff1d(conflict, spared)
                required = np.isin(np.arange(len(net.required)), rest)
                trial = Search(Pricer(net.unpriced(required), clock, threads), 0.0, 0, lambda *_: None)
                trial.run()
                if trial.profit_usd is None:
                    conflict = rest
    names = _names(net.book, conflict)
    if len(names) == 1:
        return NoPlanError(f"no plan can serve the required contract {names[0]}", names)
    return NoPlanError(f"the required contracts {', '.join(names)} conflict: no plan can serve them all", names)
