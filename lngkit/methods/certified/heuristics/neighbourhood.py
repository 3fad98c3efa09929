"""Large neighbourhood search: plan a few vessels anew in a window of time, with duals of their own."""

from __future__ import annotations

import numpy as np

from lngkit.methods.certified.arrays import Ints, Mask
from lngkit.methods.certified.heuristics import diving, plans, rounding, volumes
from lngkit.methods.certified.heuristics.dispatch import dispatch
from lngkit.methods.certified.heuristics.plans import Candidate
from lngkit.methods.certified.master import pool
from lngkit.methods.certified.master.pool import Team
from lngkit.methods.certified.master.relaxation import Relaxation
from lngkit.methods.certified.settings import SETTINGS

NEIGHBOURHOOD = SETTINGS.neighbourhood


def replan(root: Relaxation, plan: Candidate, rng: np.random.Generator, dives: bool) -> Candidate | None:
    """The plan with new routes for some vessels, by a dive or a beam search; or None if there is nothing to gain."""
    problem, teams = root.pricer.problem, pool.singles(root.teams)
    count = min(int(rng.integers(*NEIGHBOURHOOD.vessels, endpoint=True)), len(teams))
    window = _window(root.pricer.network.day, plan, count, rng)
    vessels = _related(teams, plan, window, count, NEIGHBOURHOOD.likely * problem.cargo_usd, rng)
    part = _relaxation(root, [teams[vessel] for vessel in vessels], plan, window)
    for _ in range(NEIGHBOURHOOD.rounds):
        part.solve_master(NEIGHBOURHOOD.master_steps)
        part.learn()
        masks = [_likeliest(team, plan, rng) for team in part.teams]
        part.price(NEIGHBOURHOOD.reach * problem.cargo_usd, masks, exact=False)
    part.solve_master(NEIGHBOURHOOD.master_steps)

    others = {vessel: route for vessel, route in plan.routes.items() if vessel not in vessels}
    gap_usd = part.pooled_usd + plans.cash_usd(others) - plan.profit_usd
    if gap_usd < NEIGHBOURHOOD.least_gap * problem.cargo_usd:
        return None
    if dives:
        steps = diving.dive(part, rng, int(rng.choice([1, -1])), part.pooled_usd - gap_usd, others)
        return next(filter(None, steps), None)
    routes = plan.routes | dispatch(part, NEIGHBOURHOOD.width, gap_usd, rng)[0]
    return plans.assess(problem, volumes.settle(root.pricer, routes))


def _window(day: Ints, plan: Candidate, vessels: int, rng: np.random.Generator) -> Mask:
    """[node] those in a random period, which is the shorter the more vessels are planned anew."""
    calls = vessels * np.mean([len(route.nodes) for route in plan.routes.values()])
    span_days = day[-2] - day[1]
    days = span_days * min(NEIGHBOURHOOD.calls / max(calls, 1), 1.0)
    first = day[1] + np.clip(rng.uniform(-days / 2, span_days - days / 2), 0, span_days - days)
    window = (first <= day) & (day <= first + days)
    window[[0, -1]] = False
    return window


def _related(
    teams: list[Team], plan: Candidate, window: Mask, count: int, likely_usd: float, rng: np.random.Generator
) -> list[int]:
    """A random vessel; and others, the likelier the more calls in the window they could exchange with those chosen."""
    inside = [route.nodes[window[route.nodes]] for route in plan.routes.values()]

    def could_take(taker: int, giver: int) -> float:
        return float(np.exp(-teams[taker].reduced_cost_usd[inside[giver]] / likely_usd).sum())

    chosen, exchanges = [int(rng.integers(len(teams)))], np.zeros(len(teams))
    while len(chosen) < count:
        exchanges += [could_take(v, chosen[-1]) + could_take(chosen[-1], v) for v in range(len(teams))]
        odds = exchanges**NEIGHBOURHOOD.power + NEIGHBOURHOOD.least_odds
        odds[chosen] = 0.0
        chosen.append(int(rng.choice(len(teams), p=odds / odds.sum())))
    return sorted(chosen)


def _relaxation(root: Relaxation, teams: list[Team], plan: Candidate, window: Mask) -> Relaxation:
    """These vessels, in what the others leave of the limits. Outside the window they have only their present calls."""
    problem, network, vessels = root.pricer.problem, root.pricer.network, [team.vessels[0] for team in teams]
    pricer = root.pricer.beside(plans.use(problem, [each for each in plan.routes.items() if each[0] not in vessels]))
    held = np.concatenate([route.nodes[~window[route.nodes] | (v not in vessels)] for v, route in plan.routes.items()])
    free = window & ~np.isin(network.contract, network.contract[held])
    teams = [team.within(free | network.mask(plan.routes[team.vessels[0]].nodes)) for team in teams]
    for vessel, team in zip(vessels, teams, strict=True):
        team.add(plans.edges(problem, vessel, plan.routes[vessel]))
    fine_usd = rounding.fine_usd(pricer)
    return root.within(
        teams,
        NEIGHBOURHOOD.step * problem.cargo_usd,
        pricer=pricer,
        lowest=np.maximum(root.lowest, -fine_usd),
        highest=np.minimum(root.highest, fine_usd),
        temperature_usd=NEIGHBOURHOOD.temperature * problem.cargo_usd,
    )


def _likeliest(team: Team, plan: Candidate, rng: np.random.Generator) -> Mask:
    mask = team.likeliest(NEIGHBOURHOOD.nodes, SETTINGS.pricing.fresh_share, rng.random(), rng)
    mask[plan.routes[team.vessels[0]].nodes] = True
    return mask
