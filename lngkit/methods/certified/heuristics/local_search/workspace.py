"""Everything that the compiled local search reads and writes. It allocates nothing itself."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from lngkit.methods.certified.arrays import Floats, Ints, Mask, Records, records
from lngkit.methods.certified.heuristics.local_search import ledger
from lngkit.methods.certified.heuristics.local_search.ledger import Ledger, post
from lngkit.methods.certified.jit import inlined, inner
from lngkit.methods.certified.network import curves
from lngkit.methods.certified.network.curves import POINT
from lngkit.methods.certified.network.nodes import NODE
from lngkit.methods.certified.network.problem import Problem
from lngkit.methods.certified.network.ships import ZONES, Chart, Ships, stacked
from lngkit.methods.certified.pricing.routes import STEP
from lngkit.methods.certified.settings import Local

POINTS = 6  # that a curve of a vessel's level keeps
CHEAP, DEAR, SCARCE = range(3)  # worths of LNG. Labels are compared at the first two; the last picks the least loss
ROUTE = np.dtype([("count", np.int64), ("cash_usd", np.float64), ("changed", np.bool_)], align=True)
LABEL = np.dtype(
    [
        ("call", np.int64),
        ("parent", np.int64),
        ("zone", np.int64),  # this and the next four belong to the leg from the parent
        ("way", np.int64),
        ("row", np.int64),
        ("loss_m3", np.float64),
        ("cost_usd", np.float64),
        ("cheap_usd", np.float64),  # its best value with LNG at either worth
        ("dear_usd", np.float64),
        ("highest_m3", np.float64),  # of its levels
        ("contracts", np.int64),  # a Bloom filter of its path's contracts
        ("constraints", np.int64),  # and of the other constraints that they count in
    ]
)
MARK = np.dtype([("touched", np.int64), ("held", np.int64)])  # the last move that did; the last rerouting that does
WINDOW = np.dtype([("vessel", np.int64), ("begins", np.int64), ("ends", np.int64)])
STATE = np.dtype(
    [
        ("random", np.uint64),
        ("move", np.int64),  # counts them
        ("rerouting", np.int64),
        ("forced_vessel", np.int64),
        ("forced_contract", np.int64),
        ("force_usd", np.float64),
        ("dropped", np.int64),  # how many nodes the move has dropped and not yet offered to others
        ("windows", np.int64),  # that it has rerouted
        ("done", np.int64),  # how many of those it has dealt with in its present phase
        ("phase", np.int64),
        ("moved", np.bool_),  # whether it has changed any vessel's nodes
        ("first_row", np.int64),  # the broken row that it set out to mend
        ("broken_before", np.int64),
        ("penalty_usd", np.float64),
        ("noise_usd", np.float64),
        ("scale_usd", np.float64),  # the unit of the settings' money, but for fines
        ("kept_usd", np.float64),  # the kept plan's profit less weighted fines
        ("kept_broken", np.int64),
        ("best_usd", np.float64),
        ("best_breaches", np.int64),
        ("improved", np.bool_),  # whether the best plan has changed since Python last looked
        ("reach_days", np.float64),  # between two calls of a vessel, on average
    ],
    align=True,
)


class Plan(NamedTuple):
    routes: Records  # [vessel]
    steps: Records  # [vessel, step]


class Vessels(NamedTuple):
    """[vessel] first in every array."""

    ships: Ships
    ends: Records
    home_usd: Floats
    open: Mask  # [vessel, node]
    column: Ints
    reduced_cost_usd: Floats


class Chain(NamedTuple):
    """One whole route, step by step."""

    steps: Records
    calls: Records
    trades: Records  # curves
    arrived: Records
    traded: Records


class Beam(NamedTuple):
    """The labels of one rerouting."""

    calls: Records  # the last call before the window, the candidates, and the first call after it
    trades: Records  # [call] curves
    old_step: Ints  # [call] its position in the old route, or -1
    old_row: Ints  # [call] of the leg that left it there
    rows: Ints  # [call, zone, slowest row, worth] the best row of the consumption table out of it
    labels: Records
    curves: Records  # [label]
    of_zone: Ints  # [zone] the labels that leave in it
    sizes: Ints  # [zone]
    winners: Records  # [worth] the best arrivals at the present call
    arrivals: Records  # [worth] their curves
    worths_usd_m3: Floats
    chances: Floats  # [node]
    spares: Records  # curves


class Workspace(NamedTuple):
    settings: Local
    columns: Records
    day: Ints  # [node]
    chart: Chart
    fleet: Vessels
    ledger: Ledger
    plan: Plan  # as the present move has changed it
    kept: Plan  # the last that was accepted
    best: Plan
    chain: Chain
    beam: Beam
    contracts: Records  # marks
    nodes: Records  # marks
    dropped: Ints
    windows: Records
    row_columns: Ints  # those of row r are row_columns[first_column[r]:first_column[r + 1]]
    first_column: Ints
    state: Records  # one record


def build_workspace(problem: Problem, settings: Local, seed: int) -> Workspace:
    network, terms = problem.network, problem.coupling.terms
    vessels, nodes, rows = len(network.hulls), len(network.nodes), len(problem.coupling.rows)
    longest = 2 + min(len(network.book.contracts), max(int(np.ptp(hull.ends["day"])) for hull in network.hulls))
    width, labels = 2 * POINTS, 4 * nodes + 1024

    def plan() -> Plan:
        return Plan(np.zeros(vessels, ROUTE), np.zeros((vessels, longest), STEP))

    beam = Beam(
        calls=np.empty(nodes, NODE),
        trades=np.empty((nodes, POINTS), POINT),
        old_step=np.empty(nodes, np.int64),
        old_row=np.empty(nodes, np.int64),
        rows=np.empty((nodes, ZONES, network.hulls[0].ship.rates.shape[1], SCARCE + 1), np.int64),
        labels=np.empty(labels, LABEL),
        curves=np.empty((labels, width), POINT),
        of_zone=np.empty((ZONES, labels), np.int64),
        sizes=np.zeros(ZONES, np.int64),
        winners=np.empty(DEAR + 1, LABEL),
        arrivals=np.empty((DEAR + 1, width), POINT),
        worths_usd_m3=np.empty(SCARCE + 1),
        chances=np.empty(nodes),
        spares=np.empty((5, 4 * ledger.POINTS), POINT),
    )
    by_row = np.argsort(terms["row"], kind="stable")
    return Workspace(
        settings=settings,
        columns=network.columns,
        day=network.day,
        chart=network.chart,
        fleet=_fleet(problem),
        ledger=_ledger(problem, settings),
        plan=plan(),
        kept=plan(),
        best=plan(),
        chain=Chain(np.zeros(longest, STEP), np.empty(longest, NODE), *np.empty((3, longest, width), POINT)),
        beam=beam,
        contracts=np.zeros(len(network.book.contracts) + 1, MARK),
        nodes=np.zeros(nodes, MARK),
        dropped=np.empty(longest, np.int64),
        windows=np.empty(
            max(style.reroutings + style.released for style in (settings.mending, settings.improving)) + 2, WINDOW
        ),
        row_columns=terms["column"][by_row],
        first_column=np.searchsorted(terms["row"][by_row], np.arange(rows + 1)),
        state=records(
            STATE, 1, random=np.random.SeedSequence(seed).generate_state(1, np.uint64) | np.uint64(1), move=1
        ),
    )


def _fleet(problem: Problem) -> Vessels:
    hulls = problem.network.hulls
    return Vessels(
        ships=stacked([hull.ship for hull in hulls]),
        ends=np.stack([hull.ends for hull in hulls]),
        home_usd=np.array([problem.home_usd(vessel) for vessel in range(len(hulls))]),
        open=np.stack([hull.open for hull in hulls]),
        column=np.stack([hull.column for hull in hulls]),
        reduced_cost_usd=np.zeros((len(hulls), len(problem.network.nodes))),
    )


def _ledger(problem: Problem, settings: Local) -> Ledger:
    coupling, rows, flows = problem.coupling, problem.coupling.rows, problem.coupling.variable_curves
    accounts = records(ledger.ACCOUNT, len(rows), weight=1.0, version=-1)
    accounts["first_day"], accounts["last_day"] = coupling.days
    accounts["least_flow"], accounts["most_flow"] = flows["x"][:, 0], flows["x"][:, -1]

    first = coupling.first_running
    last, width = rows["last"][first], ledger.POINTS + flows.shape[1]
    before, after = np.empty((2, len(rows), width), POINT)
    before[first, 0] = np.array((0.0, 0.0, curves.END), POINT)
    after[last, 0] = records(POINT, len(last), x=-rows["high"][last])
    after[last, 1] = records(POINT, len(last), x=-rows["low"][last], slope=curves.END)
    runs = records(ledger.RUN, len(coupling.labels), scanned=-1)
    runs["before_to"][rows["constraint"][first]], runs["after_from"][rows["constraint"][first]] = first, last
    values = np.empty((len(rows) + 1, 2 * width), POINT)
    matrix = rows, coupling.terms, coupling.first_term, flows
    fines = settings.fine * problem.cargo_usd, settings.breach * problem.cargo_usd, settings.stiffness
    return Ledger(*matrix, accounts, runs, first, before, after, values, np.zeros(1, ledger.TOTALS), *fines)


@inlined
def uniform(state: Any) -> float:
    """A number from 0 up to 1, by Marsaglia's xorshift."""
    x = state.random
    x ^= x << np.uint64(13)
    x ^= x >> np.uint64(7)
    x ^= x << np.uint64(17)
    state.random = x
    return (x >> np.uint64(11)) / 2.0**53


@inlined
def below(state: Any, count: int) -> int:
    return int(uniform(state) * count)


@inlined
def log_uniform(state: Any, limits: tuple[float, float]) -> float:
    return limits[0] * (limits[1] / limits[0]) ** uniform(state)


@inlined
def first_from(day: Ints, begins: int) -> int:
    """The first node that is a call on this day or later, or else the end."""
    low, high = 1, len(day) - 1
    while low < high:
        middle = (low + high) // 2
        low, high = (middle + 1, high) if day[middle] < begins else (low, middle)
    return low


@inner
def touch(s: Any, node: int) -> None:
    """Make candidates, for every rerouting in this move, of a node, its contract and nearby periods of its totals."""
    book, move, near = s.ledger, s.state[0].move, s.settings.near_periods
    s.nodes[node].touched = s.contracts[s.columns[node].contract].touched = move
    for t in range(book.first_term[node], book.first_term[node + 1]):
        r = book.terms[t].row
        if book.rows[r].running:
            for other in range(max(r - near, book.rows[r].first), min(r + near, book.rows[r].last) + 1):
                book.accounts[other].touched = move


@inner
def replace_route(s: Any, vessel: int, steps: Records, count: int, cash_usd: float) -> bool:
    """Give a vessel of the plan these steps, and post the difference. Returns whether its nodes changed."""
    route, old, column, state = s.plan.routes[vessel], s.plan.steps[vessel], s.fleet.column[vessel], s.state[0]
    i, j, moved, end = 1, 1, False, len(s.day) - 1
    while i < route.count - 1 or j < count - 1:
        was, now = old[i].node if i < route.count - 1 else end, steps[j].node if j < count - 1 else end
        same = was == now and old[i].volume_m3 == steps[j].volume_m3
        if was <= now and not same:
            post(s.ledger, column[was], old[i].volume_m3, -1.0)
        if now <= was and not same:
            post(s.ledger, column[now], steps[j].volume_m3, 1.0)
        if was < now and state.dropped < len(s.dropped):
            s.dropped[state.dropped] = was
            state.dropped += 1
        if was != now:
            moved = True
            touch(s, min(was, now))
        i, j = i + (was <= now), j + (now <= was)
    for k in range(count):
        old[k] = steps[k]
    route.count, route.cash_usd, route.changed = count, cash_usd, True
    return moved
