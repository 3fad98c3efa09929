"""From tolls and flows to plans: a dive, and the re-planning of a few vessels and months at a time."""

from __future__ import annotations

import os
from collections.abc import Callable

import numpy as np

from lngkit.legs import Floats
from lngkit.methods.certified.network import Mask, Network
from lngkit.methods.certified.pool import Team
from lngkit.methods.certified.pricing import AT_HOME, Pricer, Route
from lngkit.methods.certified.relaxation import Relaxation, singles

Routes = dict[int, Route]  # by vessel
P = eval(os.environ.get("P", "{}")).get

MISS_CARGOES = 5.0


def bonus(network: Network) -> Floats:
    """Tolls under which a search that cannot serve every required contract still prefers to serve more of them."""
    return np.where(network.required, -MISS_CARGOES * network.cargo_usd, 0.0)


def taken(network: Network, routes: Routes) -> Mask:
    """[contract] whether one of the routes takes it."""
    mask = np.zeros(len(network.required), dtype=bool)
    for route in routes.values():
        mask[route.contracts] = True
    return mask


def score(network: Network, routes: Routes) -> float:
    """The routes' cash plus the bonus for the required contracts on them."""
    return sum(route.cash_usd for route in routes.values()) - float(bonus(network) @ taken(network, routes))


def likeliest(team: Team, among: Mask, count: int, rng: np.random.Generator, fresh: float = 0.3) -> Mask:
    """About `count` nodes of `among`: those of least regret, and a share `fresh` that fills one stretch of time.

    A stretch finds more than as many scattered nodes, because a good call is good only beside the right others.
    """
    nodes = rng.permutation(np.flatnonzero(among))
    best = np.argsort(team.regret_usd[nodes], kind="stable")[: round(count * (1 - fresh))]
    rest = np.sort(np.delete(nodes, best))
    stretch = np.roll(rest, rng.integers(len(rest) + 1))[: count - len(best)]
    mask = np.zeros(len(among), dtype=bool)
    mask[nodes[best]] = mask[stretch] = mask[0] = mask[-1] = True
    return mask


def polish(pricer: Pricer, teams: list[Team], routes: Routes, count: int, rng: np.random.Generator) -> Routes:
    """Give each vessel in turn its best route over its own contracts and the free ones."""
    network, routes = pricer.network, dict(routes)
    for team in singles(teams):
        vessel = team.vessels[0]
        old = routes.pop(vessel, AT_HOME)
        free = team.mask & ~taken(network, routes)[network.nodes["contract"]]
        new = pricer.route(team.hull, likeliest(team, free, count, rng) | network.mask(old.calls["id"]), bonus(network))
        routes[vessel] = max(old, new, key=lambda route: score(network, {vessel: route}))
    return routes


def round_off(relaxation: Relaxation) -> Routes:
    """Give each vessel in turn the best that it can make of its heaviest routes in the flow."""
    pricer, network, routes = relaxation.pricer, relaxation.pricer.network, {}
    for number, team in enumerate(relaxation.teams):
        paths = relaxation.paths(number, len(team.vessels))
        for vessel, (nodes, _) in zip(team.vessels, paths, strict=False):
            free = ~taken(network, routes)[network.nodes["contract"]]
            routes[vessel] = pricer.route(team.hull, network.mask(nodes) & free, bonus(network))
    return routes


def dive(
    start: Relaxation, count: int, batch: int, rng: np.random.Generator, way: int = 1, enough_usd: float = -np.inf
) -> Routes | None:
    """Hand the contracts that the flow shares between vessels to one vessel each, `batch` at a time, in order of day.

    A contract is only ever closed to other vessels, never forced on one, so a dive cannot reach a dead end.
    Gives up once the flow is worth less than `enough_usd`.
    """
    network = start.pricer.network
    contract, day, cargo_usd = network.nodes["contract"], network.nodes["day"], network.cargo_usd
    now = start.within(singles(start.teams), P("dstep", 0.05) * cargo_usd, P("dwarm", 0.001) * cargo_usd)
    now.edges = P("dedges", 3000) * len(now.teams)
    now.balance(P("dsteps", 80))
    priced_usd, cheap_usd = now.pooled_usd, P("cheap", 0.002) * cargo_usd * batch
    while not (now.settled and now.pooled_usd < enough_usd):
        shares = now.shares()
        use = shares.sum(axis=0)
        shared = np.flatnonzero(use - shares.max(axis=0) > 0.05)
        if not len(shared):
            return round_off(now)
        when = np.bincount(now.graph.contract, now.flow * day[now.graph.node])[shared] / use[shared]
        first = shared[np.argsort(way * when + 10 * rng.random(len(shared)))[: P("window", 3) * batch + 1]]
        shares, options = shares[:, first], []
        for _ in range(P("tries", 2)):
            owner, open_shares = np.full(len(now.tolls), -1), shares.copy()
            for _ in range(batch):
                team, which = np.unravel_index(np.argmax(open_shares), shares.shape)
                if open_shares[team, which] > 0.01:
                    owner[first[which]], shares[team, which] = team, 0.0
                    open_shares[team, :] *= 0.3
                    open_shares[:, which] = 0.0
            teams = [team.within(((owner < 0) | (owner == k))[contract]) for k, team in enumerate(now.teams)]
            options.append(now.within(teams, P("dstep", 0.05) * cargo_usd, now.warmth_usd))
            options[-1].balance(P("dsteps", 80))
            if options[-1].pooled_usd > now.pooled_usd - cheap_usd:
                break
            shares[:, owner[first] < 0] = 0.0
            if shares.max() <= 0.01:
                break
        now = max(options, key=lambda option: option.pooled_usd - cheap_usd * np.count_nonzero(option.pushed))
        for _ in range(P("drounds", 2) if now.pooled_usd < priced_usd - P("drop", 3) * cheap_usd or not now.settled else 0):
            now.sweep(P("dreach", 0.15) * cargo_usd, [likeliest(team, team.mask, count, rng) for team in now.teams])
            now.balance(P("dsteps", 80))
            priced_usd = now.pooled_usd
            if not now.learn() and now.settled:
                break
        if os.environ.get("V"):
            print("dive", len(shared), len(options), round(now.pooled_usd / 1e6, 1), round(now.estimate_usd / 1e6, 1), priced_usd == now.pooled_usd, len(now.flow), np.count_nonzero(now.pushed))
    return None


def replan(root: Relaxation, routes: Routes, rng: np.random.Generator) -> Routes:
    """Free the calls of a few vessels over a stretch of time, and plan those again. Returns routes no worse."""
    pricer, network = root.pricer, root.pricer.network
    contract, day, cargo_usd = network.nodes["contract"], network.nodes["day"], network.cargo_usd
    fleet = {team.vessels[0]: team for team in singles(root.teams)}
    group = _rivals(root, routes, int(rng.integers(2, P("k", 5) + 1)), rng)
    old = {vessel: routes.get(vessel, AT_HOME) for vessel in group}

    days = np.sort(np.concatenate([route.calls["day"][1:-1] for route in old.values()]))
    calls = int(rng.integers(*P("calls", (25, 70))))
    first = int(rng.integers(-calls // 2, max(len(days) - calls // 2, 1)))
    inside = np.ones(len(day), dtype=bool)
    if first > 0:
        inside &= day >= days[first]
    if first + calls < len(days):
        inside &= day <= days[first + calls]

    held = taken(network, routes)
    for route in old.values():
        held[route.contracts[inside[route.calls["id"][1:-1]]]] = False
    teams = []
    for vessel, route in old.items():
        own = network.mask(route.calls["id"])
        teams.append(fleet[vessel].within(likeliest(fleet[vessel], fleet[vessel].mask & inside & ~held[contract], P("ncount", 200), rng) | own))
        teams[-1].mask |= own
    elsewhere = taken(network, {vessel: route for vessel, route in routes.items() if vessel not in old})
    part = root.within(teams, P("nstep", 0.1) * cargo_usd, P("nwarm", 0.004) * cargo_usd)
    part.lowest = np.where(elsewhere, 0.0, bonus(network))
    part.tolls = np.where(held, part.lowest, part.tolls)
    enough_usd = score(network, old) + part.lowest.sum() + 1e-4 * cargo_usd
    for _ in range(P("nrounds", 3)):
        part.sweep(0.5 * cargo_usd)
        if part.swept_usd < enough_usd:
            return routes
        part.balance(P("nsteps", 60))
        part.warmth_usd *= 0.7
    new = dive(part, P("ncount", 200), P("nbatch", 1), rng, int(rng.choice([1, -1])), enough_usd)
    if new is None:
        return routes
    new = polish(pricer, teams, new, P("ncount", 200), rng)
    return routes | new if score(network, new) > score(network, old) else routes


def _rivals(root: Relaxation, routes: Routes, count: int, rng: np.random.Generator) -> list[int]:
    """A vessel, and others drawn by how much the flow would have them swap contracts with those drawn so far."""
    fleet, shares = len(root.pricer.network.hulls), root.shares()
    wants = np.zeros((fleet, fleet))
    for number, team in enumerate(root.teams):
        for vessel, route in routes.items():
            wants[team.vessels, vessel] = shares[number, route.contracts].sum() / len(team.vessels)
    group = [int(rng.integers(fleet))]
    while len(group) < min(count, fleet):
        weight = (wants + wants.T)[group].sum(axis=0) ** 2 + 0.01
        weight[group] = 0.0
        group.append(int(rng.choice(fleet, p=weight / weight.sum())))
    return group
