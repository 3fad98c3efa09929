"""What a vessel can do next from a state: every leg to a later state of its team's pool, and not only the pooled legs.

A state's options are worked out, in compiled code, when a vessel first gets there.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from lngkit.methods.certified.arrays import Floats, Ints, Records, joined, records
from lngkit.methods.certified.jit import inlined, inner
from lngkit.methods.certified.master import pool
from lngkit.methods.certified.master.pool import LITRE_M3
from lngkit.methods.certified.master.relaxation import Relaxation
from lngkit.methods.certified.network import sailing
from lngkit.methods.certified.network.nodes import ANY, NODE
from lngkit.methods.certified.network.ships import BALLAST, LADEN, WARM, Chart, Ships, ship_of, stacked
from lngkit.methods.certified.pricing.labels import NEVER
from lngkit.methods.certified.pricing.routes import level_of, node_of
from lngkit.methods.certified.settings import SETTINGS

DISPATCH = SETTINGS.dispatch
UNKNOWN = -1
STATE = np.dtype(
    [
        ("call", np.int64),
        ("level_m3", np.float64),  # after the trade
        ("warm", np.bool_),
        ("onward_usd", np.float64),  # the most that the pool's routes earn from here, less duals
        ("end", np.int64),  # the last state of its team
        ("options", np.int64),  # the first of them, or UNKNOWN
        ("key", np.int64),  # random, but the same for the same size of vessel, port, day and level
    ],
    align=True,
)
# A state's options are in order of day. Its last is to end the route, and has the day NEVER.
OPTION = np.dtype(
    [
        ("day", np.int64),
        ("state", np.int64),
        ("volume_m3", np.float64),
        ("cash_usd", np.float64),  # of the leg, its top-up, and the call that it reaches
        ("best_usd", np.float64),  # the most that this option or a later one earns from here on, less duals
    ]
)


class Options(NamedTuple):
    """Its vessels are numbered team by team."""

    chart: Chart
    ships: Ships
    calls: Records  # team by team
    call_usd: Floats  # [column] the duals' charges
    usd_m3: Floats
    states: Records  # team by team, in order of day
    starts: Ints  # [vessel] its first state
    home_usd: Floats  # [vessel]
    made: Records  # the options so far
    stored: Ints  # one number: how many those are
    waiting_days: int  # after its best option, up to which a state has others
    reach_usd: float  # an option that falls further short of its state's best is left out
    stranded_usd: float  # the value of ending a route that cannot end


def build_options(source: Relaxation, reach_usd: float, grain: float) -> Options:
    """Levels within a share `grain` of a vessel's size can have the same key."""
    pricer, network, problem = source.pricer, source.pricer.network, source.pricer.problem
    charges = pricer.coupling.charge(source.duals)
    graph = pool.graph_of(network, source.teams, pricer.ng_sets, pricer.closes[1])
    reduced_cost_usd, onward_usd = graph.reduced_costs(charges)[0], graph.onward(charges)
    calls, states, starts = list[Records](), list[Records](), list[int]()
    teams = [team for team in source.teams for _ in team.vessels]
    for number, team in enumerate(source.teams):
        edges = np.flatnonzero((graph.team == number) & (reduced_cost_usd <= reach_usd))
        heads = team.edges["head"][graph.pooled[edges]]
        names = np.unique(np.concatenate([[0, team.edges["head"].max()], heads]))
        own = network.calls(team.hull, network.mask(node_of(names)))
        call, first = np.searchsorted(own["id"], node_of(names)), sum(map(len, states))
        level_m3, warm = level_of(names)
        level_m3[0] = team.hull.ship.aboard_m3
        size_m3 = np.full(len(names), team.hull.ship.zones["high_m3"].max())
        made = records(STATE, len(names), level_m3=level_m3, warm=warm, onward_usd=-np.inf, options=UNKNOWN)
        made["call"], made["end"] = call + sum(map(len, calls)), first + len(names) - 1
        made["key"] = _keys(size_m3, own["port"][call], own["day"][call], level_m3 // (grain * size_m3))
        np.maximum.at(made["onward_usd"], np.searchsorted(names, heads), onward_usd[graph.head[edges]])
        made["onward_usd"][[0, -1]] = onward_usd[graph.source[number]], 0.0
        calls.append(own)
        states.append(made)
        starts += [first] * len(team.vessels)
    return Options(
        network.chart,
        stacked([team.hull.ship for team in teams]),
        joined(calls, NODE),
        *charges,
        joined(states, STATE),
        np.array(starts),
        np.array([team.home_usd for team in teams]),
        np.empty(DISPATCH.options, OPTION),
        np.zeros(1, np.int64),
        DISPATCH.waiting_days,
        reach_usd,
        -SETTINGS.local.fine * problem.cargo_usd,
    )


def _keys(*features: Floats) -> Ints:
    keys = np.zeros(len(features[0]), np.uint64)
    for feature in features:
        keys = (keys + feature.astype(np.int64).view(np.uint64)) * np.uint64(0x9E3779B97F4A7C15)
        keys ^= keys >> np.uint64(29)
    return keys.view(np.int64)


@inner
def first_option(s: Options, vessel: int, number: int) -> tuple[int, int]:
    """Of a state, and the work that it took to find them. Once the store is full, a new state can only end."""
    state, origin, ship = s.states[number], s.calls[s.states[number].call], ship_of(s.ships, vessel)
    if state.options != UNKNOWN:
        return state.options, 0
    first = count = s.stored[0]
    last_day, work = NEVER, 0
    for later in range(number + 1, state.end):
        other = s.states[later]
        to = s.calls[other.call]
        if to.day > last_day or count + len(s.states) >= len(s.made):
            break
        if to.day < origin.day + origin.days or to.contract == origin.contract or ANY != to.after != origin.contract:
            continue
        cash_usd, volume_m3, steps = _leg(s, ship, origin, state, to, other)
        value_usd = cash_usd - s.call_usd[to.column] - s.usd_m3[to.column] * volume_m3 + other.onward_usd
        work += steps
        if value_usd >= state.onward_usd - s.reach_usd / 100:
            last_day = min(last_day, to.day + s.waiting_days)
        if value_usd >= state.onward_usd - s.reach_usd:
            _put(s.made[count], to.day, later, volume_m3, cash_usd, value_usd)
            count += 1

    end = s.states[state.end]
    ends_usd = _leg(s, ship, origin, state, s.calls[end.call], end)[0] if origin.days else s.home_usd[vessel]
    ends_usd = max(ends_usd, state.onward_usd + s.stranded_usd)
    _put(s.made[count], NEVER, state.end, 0.0, ends_usd, ends_usd)
    for k in range(count - 1, first - 1, -1):
        s.made[k].best_usd = max(s.made[k].best_usd, s.made[k + 1].best_usd)
    state.options, s.stored[0] = first, count + 1
    return first, work


@inlined
def _put(option: Any, day: int, state: int, volume_m3: float, cash_usd: float, best_usd: float) -> None:
    option.day, option.state, option.volume_m3 = day, state, volume_m3
    option.cash_usd, option.best_usd = cash_usd, best_usd


@inner
def _leg(s: Options, ship: Any, origin: Any, state: Any, to: Any, other: Any) -> tuple[float, float, int]:
    """The cash and the volume of the best way from one state to another, at the duals; and the work."""
    chart, pair = s.chart, origin.port * len(s.chart.longest_nm) + to.port
    least_m3, most_m3 = sailing.loads(to)
    usd_m3 = to.trade_usd_m3 + to.side * s.usd_m3[to.column]  # of what the trade adds to the level
    best_usd, cash_usd, volume_m3, work = -np.inf, -np.inf, 0.0, 1
    for zone in range(len(ship.zones)):
        if not sailing.may_follow(origin, zone, zone) if origin.id == 0 else state.warm != (zone == WARM):
            continue
        lowest, highest = sailing.arrival_levels(ship, zone, 0.0)
        if to.days:
            lowest, highest = max(lowest, other.level_m3 - most_m3), min(highest, other.level_m3 - least_m3)
        follows = sailing.may_follow(to, zone, WARM if other.warm else BALLAST) if to.days else zone != LADEN
        if not follows or lowest > min(highest, state.level_m3) + LITRE_M3:
            continue
        for way in range(chart.first[pair], chart.first[pair + 1]):
            speed_kn = sailing.needed_kn(ship, chart, origin, to, way)
            for row in range(ship.rates.shape[1] if speed_kn <= ship.fastest_kn else 0):
                rate = ship.rates[zone, row]
                if not rate.rival_kn < speed_kn <= rate.speed_kn < np.inf:
                    continue
                loss_m3, cost_usd = sailing.leg(ship, chart, origin, to, zone, way, row)
                least, most, gain, cash = sailing.level_change(ship, origin, to, zone, loss_m3, cost_usd)
                low = max(lowest, state.level_m3 + least)
                high = min(highest, state.level_m3 + most, sailing.arrival_levels(ship, zone, loss_m3)[1])
                work += 4
                if low > high + LITRE_M3:
                    continue
                arrives_m3 = high if gain + usd_m3 > 0 else low
                loaded_m3 = other.level_m3 - arrives_m3 if to.days else 0.0
                cash += gain * (arrives_m3 - state.level_m3) - (sailing.fees_usd(to, zone) if to.days else 0.0)
                if cash - usd_m3 * loaded_m3 > best_usd:
                    best_usd, volume_m3 = cash - usd_m3 * loaded_m3, abs(loaded_m3)
                    cash_usd = cash - to.trade_usd_m3 * loaded_m3
    return cash_usd, volume_m3, work
