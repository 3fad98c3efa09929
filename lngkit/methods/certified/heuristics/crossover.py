"""Partition crossover: take from another plan each independent change that is an improvement.

Two routes of a vessel are cut into stretches at the states that both pass. Stretches that differ are linked by the
contracts that they call at, and a connected set of them can be taken from either plan with no contract served twice.
"""

from __future__ import annotations

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from lngkit.methods.certified.arrays import Ints, joined, sums
from lngkit.methods.certified.heuristics import plans
from lngkit.methods.certified.heuristics.plans import Candidate
from lngkit.methods.certified.network.problem import Problem
from lngkit.methods.certified.pricing.pricer import Pricer
from lngkit.methods.certified.pricing.routes import STEP, Route
from lngkit.methods.certified.settings import SETTINGS

WORK = SETTINGS.work


class Stretch(NamedTuple):
    """Of a vessel's route, in the better plan and in the other. Both include the steps at their two ends."""

    vessel: int
    own: Route
    other: Route


def cross(pricer: Pricer, first: Candidate, second: Candidate) -> Candidate:
    """A plan that is at least as good as both."""
    problem = pricer.problem
    best, other = (second, first) if second.beats(first) else (first, second)
    if not (best.valid and other.valid):
        return best
    differing = [v for v, route in best.routes.items() if not np.array_equal(route.steps, other.routes[v].steps)]
    stretches = [each for v in differing for each in _cut(problem, v, best.routes[v], other.routes[v])]
    component = _components(problem, stretches)
    gains_usd = sums(component, np.array([each.other.cash_usd - each.own.cash_usd for each in stretches]), 0)
    promising = np.argsort(-gains_usd)[: np.count_nonzero(gains_usd > SETTINGS.schedule.gain_usd)]
    vessels, taken = np.array([each.vessel for each in stretches]), np.zeros(len(stretches), dtype=bool)
    for number in promising:
        trial, routes = taken | (component == number), dict(best.routes)
        for vessel in np.unique(vessels[component == number]).tolist():
            parts = [stretches[k].other if trial[k] else stretches[k].own for k in np.flatnonzero(vessels == vessel)]
            routes[vessel] = _join(parts)
        if (found := plans.assess(problem, routes)).beats(best):
            best, taken = found, trial
    pricer.work_s += WORK.crossover * (len(differing) + len(promising))
    return best


def _cut(problem: Problem, vessel: int, own: Route, other: Route) -> list[Stretch]:
    if not len(own.steps) or not len(other.steps):
        return [Stretch(vessel, own, other)]
    edges = [plans.edges(problem, vessel, route) for route in (own, other)]
    _, *cuts = np.intersect1d(edges[0]["tail"], edges[1]["tail"], return_indices=True)
    parts = [
        [Route(float(legs["cash_usd"][a:b].sum()), route.steps[a : b + 1]) for a, b in pairwise([*at, len(legs)])]
        for route, legs, at in zip((own, other), edges, cuts, strict=True)
    ]
    return [Stretch(vessel, *pair) for pair in zip(*parts, strict=True)]


def _components(problem: Problem, stretches: list[Stretch]) -> Ints:
    """[stretch] a number that it shares with those that have a contract in common with it, directly or not."""
    component, holder = np.arange(len(stretches)), dict[int, int]()
    for number, stretch in enumerate(stretches):
        for contract in problem.network.contract[np.append(stretch.own.nodes, stretch.other.nodes)].tolist():
            if (earlier := component[holder.setdefault(contract, number)]) != component[number]:
                component[component == earlier] = component[number]
    return component


def _join(parts: list[Route]) -> Route:
    """Where two meet, the volume is the earlier one's and the onward leg the later one's."""
    steps = joined([*(part.steps[:-1] for part in parts), parts[-1].steps[-1:]], STEP)
    meetings = np.cumsum([len(part.steps) - 1 for part in parts[:-1]], dtype=int)
    steps["volume_m3"][meetings] = [part.steps["volume_m3"][-1] for part in parts[:-1]]
    return Route(sum(part.cash_usd for part in parts), steps)
