"""A diving heuristic: from a master problem's flow to a plan that is nearly as good."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from lngkit.methods.certified.arrays import Floats, Ints
from lngkit.methods.certified.heuristics import plans, rounding
from lngkit.methods.certified.heuristics.plans import Candidate
from lngkit.methods.certified.master.relaxation import NO_FLOW, Relaxation
from lngkit.methods.certified.pricing.routes import Routes
from lngkit.methods.certified.settings import SETTINGS

DIVING = SETTINGS.diving


def dive(
    start: Relaxation, rng: np.random.Generator, direction: int, enough_usd: float, others: Routes | None = None
) -> Iterator[Candidate | None]:
    """Fix the contracts that the flow shares to one team each, in order of day (`direction` 1) or against it (-1).

    A contract is only ever closed to other teams, never forced on one, and a coupling constraint may be broken for a
    fine. So a dive cannot reach a dead end. It gives up once the flow is worth less than `enough_usd`, or in a large
    fleet once its losses so far predict that.

    It yields None after each step, so that other tasks can come between, and in the end its plan. The `others` are
    the routes of any vessels that the relaxation leaves out.
    """
    network, cargo_usd, fine_usd = start.pricer.network, start.pricer.problem.cargo_usd, rounding.fine_usd(start.pricer)
    now = start.within(
        [team.within(team.mask) for team in start.teams],
        DIVING.step * cargo_usd,
        lowest=np.maximum(start.lowest, -fine_usd),
        highest=np.minimum(start.highest, fine_usd),
        temperature_usd=DIVING.temperature * cargo_usd,
        edges=DIVING.edges * max(len(start.teams), SETTINGS.duals.pooled_vessels),
    )
    now.solve_master(DIVING.master_steps)
    priced_at_usd, batch = now.pooled_usd, max(len(now.teams) // DIVING.teams_per_fixing, 1)
    first_usd, at_first = now.pooled_usd, 0  # the value of the flow, and the contracts that it shared
    many = len(now.teams) > SETTINGS.schedule.few_teams
    chances = DIVING.chances * (start.pricer.coupling.rows["low"][: len(network.book.contracts)] > 0)
    while not (now.settled and now.pooled_usd < enough_usd):
        shares = now.shares()
        use = shares.sum(axis=0)
        shared = np.flatnonzero(use - shares.max(axis=0) > DIVING.shared)
        if not len(shared):
            yield _round(now, others or {})
            return
        at_first = at_first or len(shared)
        fixed = 1 - len(shared) / at_first
        if many and fixed > DIVING.foreseen and first_usd - (first_usd - now.pooled_usd) / fixed < enough_usd:
            return
        days = (
            np.bincount(network.contract[now.graph.node], now.flow * network.day[now.graph.node])[shared] / use[shared]
        )
        order = np.argsort(direction * days + DIVING.noise_days * rng.random(len(shared)))
        first, cheap_usd = shared[order[: DIVING.choice * batch + 1]], DIVING.cheap * cargo_usd * batch
        now = _fix(now, first, shares[:, first], batch, cheap_usd)
        if now.pooled_usd < priced_at_usd - DIVING.repricing * cheap_usd or not now.settled:
            _reprice(now, many, rng)
            priced_at_usd = now.pooled_usd
            starved = np.flatnonzero((now.shares().sum(axis=0) < DIVING.starved) & (chances > 0))
            if len(starved):
                chances[starved] -= 1
                _reopen(start, now, starved)
        yield None


def _reprice(now: Relaxation, many: bool, rng: np.random.Generator) -> None:
    """The pools may lack a way round what has been closed."""
    network = now.pricer.network
    nodes = DIVING.contracts * len(network.nodes) // max(len(network.book.contracts), 1) if many else DIVING.nodes
    for _ in range(2):
        masks = [team.likeliest(nodes, SETTINGS.pricing.fresh_share, rng.random(), rng) for team in now.teams]
        now.price(DIVING.reach * now.pricer.problem.cargo_usd, masks)
        now.solve_master(DIVING.master_steps)
        if not now.learn() and now.settled:
            break


def _reopen(start: Relaxation, now: Relaxation, contracts: Ints) -> None:
    """Open contracts to every team again, with the edges and the duals that they had at the start."""
    nodes = np.isin(start.pricer.network.contract, contracts)
    for old, team in zip(start.teams, now.teams, strict=True):
        team.mask = team.mask | (old.mask & nodes)
        team.add(old.within(team.mask).edges)
    now.duals[contracts] = start.duals[contracts]
    now.solve_master(DIVING.master_steps)


def _fix(now: Relaxation, contracts: Ints, shares: Floats, batch: int, cheap_usd: float) -> Relaxation:
    """Close `batch` of the contracts to all teams but one each. If that is not cheap, other owners are tried too."""
    network, options = now.pricer.network, []
    for chosen, owners in _owners(shares, batch):
        owner = np.full(len(network.book.contracts) + 1, -1)
        owner[contracts[chosen]] = owners
        teams = [team.within(((owner < 0) | (owner == k))[network.contract]) for k, team in enumerate(now.teams)]
        options.append(now.within(teams, DIVING.step * now.pricer.problem.cargo_usd))
        options[-1].solve_master(DIVING.master_steps)
        if options[-1].pooled_usd > now.pooled_usd - cheap_usd:
            break
    return max(options, key=lambda one: one.pooled_usd - cheap_usd * np.count_nonzero(one.pushed))


def _owners(shares: Floats, batch: int) -> Iterator[tuple[Ints, Ints]]:
    """The `batch` clearest contracts of `shares` with their likeliest owners; then with their next likeliest."""
    shares = shares.copy()
    for _ in range(2):
        left = shares.copy()
        chosen: list[tuple[np.intp, np.intp]] = []
        while len(chosen) < batch and left.max() > 0:
            team, which = np.unravel_index(np.argmax(left), left.shape)
            chosen.append((which, team))
            left[team] *= DIVING.slight  # a second one only at need: it may be from a route that excludes the first
            left[:, which] = 0.0
        if not chosen:
            return
        contracts, owners = np.array(chosen).T
        yield contracts, owners
        shares[owners, contracts] = 0.0
        shares *= np.isin(np.arange(shares.shape[1]), contracts) & (shares > DIVING.slight)


def _round(now: Relaxation, others: Routes) -> Candidate:
    """Whole routes from a flow that shares no contract. Sister ships and other constraints can leave it fractional."""
    problem = now.pricer.problem
    greedy = plans.assess(problem, rounding.round_off(now) | others)
    loss_usd = now.pooled_usd + plans.cash_usd(others) - greedy.profit_usd
    if greedy.valid and loss_usd <= DIVING.rounding_loss * problem.cargo_usd:
        return greedy
    whole = plans.assess(problem, rounding.round_whole(now, now.flow > NO_FLOW) | others)
    return whole if whole.beats(greedy) else greedy
