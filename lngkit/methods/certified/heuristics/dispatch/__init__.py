"""From duals to a plan, by a beam search in order of time. It follows every coupling constraint exactly as it goes.

`options` has what one vessel can do next, and `beam` is the search. This file drives them.
"""

from __future__ import annotations

import heapq

import numpy as np

from lngkit.methods.certified.arrays import Ints, Records, records
from lngkit.methods.certified.heuristics import rounding
from lngkit.methods.certified.heuristics.dispatch import beam as search
from lngkit.methods.certified.heuristics.dispatch.beam import NONE, Beam
from lngkit.methods.certified.heuristics.dispatch.options import Options, build_options
from lngkit.methods.certified.master.relaxation import Relaxation
from lngkit.methods.certified.network.curves import POINT
from lngkit.methods.certified.pricing.labels import NEVER
from lngkit.methods.certified.pricing.routes import Routes
from lngkit.methods.certified.settings import SETTINGS

DISPATCH = SETTINGS.dispatch


def dispatch(source: Relaxation, width: int, gap_usd: float, rng: np.random.Generator) -> tuple[Routes, bool]:
    """Routes from the source's duals and pools, and whether a beam of this `width` ever had to drop an entry.

    `gap_usd` is how far the best plan so far is under the source's value. Each run draws its own settings.
    """
    pricer, cargo_usd = source.pricer, source.pricer.problem.cargo_usd
    grains = DISPATCH.running_grains if len(pricer.coupling.first_running) else DISPATCH.grains
    grain, centring = (np.exp(rng.uniform(*np.log(limits))) for limits in (grains, DISPATCH.centrings))
    reach_usd = np.clip(DISPATCH.gap_share * gap_usd, DISPATCH.reach[0] * cargo_usd, DISPATCH.reach[1] * cargo_usd)
    options = build_options(source, float(reach_usd), grain)
    centring_usd = min(centring * max(gap_usd, 0.0) / source.flow.sum(), DISPATCH.most_centring * cargo_usd)
    beam, full = _empty_beam(source, _periods(source, centring_usd), width, grain), False
    room = width * len(options.starts)  # for one day's calls
    for day in [*np.unique(options.calls["day"]).tolist(), NEVER - 1]:
        counts = beam.counts[0]
        if counts["calls"] + room >= len(beam.calls):
            search.forget_calls(beam)
            beam = beam._replace(calls=np.resize(beam.calls, 2 * (counts["calls"] + room)))
        search.advance(beam, options, day)
        full |= bool(counts["alive"] == width)
        work, counts["work"] = counts["work"], 0
        pricer.spend(SETTINGS.work.dispatch_day + SETTINGS.work.dispatch * work)
    alive = beam.entries[beam.order[: beam.counts[0]["alive"]]]
    return _routes(source, options, beam.calls, alive["last_call"][alive["score_usd"].argmax()]), full


def _empty_beam(source: Relaxation, periods: Records, width: int, grain: float) -> Beam:
    coupling, vessels, size = source.pricer.coupling, sum(len(team.vessels) for team in source.teams), 2 * width
    flows, first = coupling.variable_curves, coupling.first_running
    totals = np.empty((size, len(first), max(search.POINTS, flows.shape[1])), POINT)
    totals[0, :, : flows.shape[1]] = flows[first]
    counted = np.flatnonzero(periods["slot"] != NONE)
    return Beam(
        coupling.rows,
        coupling.terms,
        coupling.first_term,
        flows,
        periods,
        closing=counted[np.argsort(periods["closes"][counted], kind="stable")],
        grain=float(grain),
        fine_usd=rounding.fine_usd(source.pricer),
        entries=records(search.ENTRY, size, last_call=NONE),
        places=np.empty((size, vessels), search.PLACE),
        uses=np.zeros((size, periods["slot"].max(initial=0) + 1)),
        totals=totals,
        open_rows=first.copy(),
        order=np.arange(size),
        children=np.empty(DISPATCH.children * width, search.CHILD),
        scores_usd=np.empty(DISPATCH.children * width),
        seen=np.zeros(2 ** (DISPATCH.children * width).bit_length(), np.int32),
        calls=np.empty(0, search.CALL),
        spare=np.empty((2, 2 * totals.shape[2] + 2), POINT),
        counts=np.zeros(1, search.COUNTS),
    )


def _routes(source: Relaxation, options: Options, calls: Records, last: int) -> Routes:
    """Exact routes over the calls that lead back from the `last`."""
    pricer, made = source.pricer, []
    while last != NONE:
        made.append(last)
        last = calls["before"][last]
    taken = calls[made[::-1]]
    chosen = options.made[taken["option"]]
    nodes = options.calls["id"][options.states["call"][chosen["state"]]].astype(np.int64)
    routes, fleet = {}, [(team, vessel) for team in source.teams for vessel in team.vessels]
    for number, (team, vessel) in enumerate(fleet):
        own = taken["vessel"] == number
        routes[vessel] = rounding.through(pricer, team, nodes[own], volumes_m3=chosen["volume_m3"][own])
        if len(routes[vessel].nodes) < own.sum():  # the options' levels are rounded to litres
            routes[vessel] = rounding.through(pricer, team, nodes[own], source.duals)
    return routes


def _periods(source: Relaxation, centring_usd: float) -> Records:
    coupling, rows, (opens, closes) = source.pricer.coupling, source.pricer.coupling.rows, source.pricer.coupling.days
    periods = records(search.PERIOD, len(rows), slot=NONE, closes=closes, dual_usd=source.duals)
    for slot, first in enumerate(coupling.first_running):
        own = periods[first : rows["last"][first] + 1]
        own["slot"], own["closes"] = slot, np.maximum.accumulate(own["closes"])
        own["dual_usd"], own["centring_usd"][:-1] = np.append(own["dual_usd"][1:], 0.0), centring_usd
    plain = np.flatnonzero(~rows["running"] & (opens <= closes))
    periods["slot"][plain] = len(coupling.first_running) + _colours(opens[plain], closes[plain])
    return periods


def _colours(opens: Ints, closes: Ints) -> Ints:
    """As few numbers as can be given to intervals so that those which overlap have different ones."""
    colours, taken = np.zeros(len(opens), np.int64), list[tuple[int, int]]()
    for k in np.argsort(opens, kind="stable"):
        colours[k] = heapq.heappop(taken)[1] if taken and taken[0][0] < opens[k] else len(taken)
        heapq.heappush(taken, (closes[k], colours[k]))
    return colours
