"""Branch and price: split the plans in two until each part has a bound under the cutoff."""

from __future__ import annotations

import heapq
import os
from collections.abc import Callable
from dataclasses import replace
from itertools import count

import numpy as np

from lngkit.methods.certified import plans, pool
from lngkit.methods.certified.network import Mask
from lngkit.methods.certified.relaxation import Relaxation, singles

P = plans.P
Split = tuple[int, Mask, Mask | None]  # a contract, and the [team, node] that each half closes; None requires it


class Tree:
    """Every plan lies in a part that is open or closed, so the largest of their bounds is a bound on all plans."""

    def __init__(self, root: Relaxation, offer: Callable[[plans.Routes], None], cutoff: Callable[[], float]) -> None:
        self._offer, self._cutoff, self._order = offer, cutoff, count()
        self._closed_usd = -np.inf
        self._open: list[tuple[float, int, Relaxation]] = []
        self.parts = 0
        part = root.within([replace(team) for team in root.teams], float(np.median(root.step_usd)), root.warmth_usd)
        part.lowest = np.where(root.pricer.network.required, -np.inf, 0.0)
        self._push(part)

    @property
    def bound_usd(self) -> float:
        return max([self._closed_usd] + [-key for key, _, _ in self._open[:1]])

    @property
    def top(self) -> Relaxation:
        return self._open[0][2]

    def step(self) -> None:
        """Bound the part with the largest bound, then close it or split it. It stays open if time runs out."""
        part = self.top
        splits = self._bound(part)
        halves = self._choose(part, splits) if splits else []
        heapq.heappop(self._open)
        self.parts += 1
        if part.bound_usd <= self._cutoff():
            self._closed_usd = max(self._closed_usd, part.bound_usd)
        else:
            for half in halves or [part]:
                self._push(half)

    def _push(self, part: Relaxation) -> None:
        heapq.heappush(self._open, (-part.bound_usd, -next(self._order), part))

    def _bound(self, part: Relaxation) -> list[Split]:
        """Lower a part's bound until it can be closed, or must be split. Returns the ways to split it."""
        cargo_usd, exact = part.pricer.network.cargo_usd, False
        for done in range(12):
            if part.bound_usd <= self._cutoff():
                break
            reach_usd = max(part.bound_usd, part.pooled_usd) - self._cutoff() + 0.1 * cargo_usd
            part.sweep(reach_usd)
            if part.bound_usd <= self._cutoff():
                break
            self._close_nodes(part, reach_usd)
            part.balance(exact=exact)
            learnt = part.learn()
            if exact:
                self._offer(plans.round_off(part))
            room_usd, doubt_usd = part.bound_usd - self._cutoff(), part.bound_usd - part.estimate_usd
            if os.environ.get("V"):
                print("tree", self.parts, done, exact, [round(x / 1e6, 2) for x in (part.bound_usd, part.swept_usd, part.pooled_usd, part.estimate_usd, self._cutoff())], part.warmth_usd, [t.mask.sum() for t in part.teams], len(part.flow), part.settled, learnt)
            if part.settled and not learnt and doubt_usd < P("doubt", 0.5) * room_usd:
                if splits := self._splits(part, 1e-6 if exact else 0.05):
                    self._offer(plans.round_off(part))
                    return splits
                exact = True
            if part.settled:
                part.warmth_usd = max(min(part.warmth_usd, room_usd / part.flow.sum()), part.warmth_usd / 2)
                part.warmth_usd = max(part.warmth_usd, 2e-5 * cargo_usd)
            exact |= done >= 4
        else:
            return self._splits(part, 1e-6)
        return []

    def _close_nodes(self, part: Relaxation, reach_usd: float) -> None:
        """Close to a team the nodes whose regret alone takes the bound under the cutoff."""
        for number, team in enumerate(part.teams):
            bounds = part.swept_usd - np.minimum(team.regret_usd, reach_usd)
            hopeless = team.mask & (bounds <= self._cutoff())
            if hopeless.any():
                self._closed_usd = max(self._closed_usd, bounds[hopeless].max())
                part.teams[number] = team.within(~hopeless)

    def _splits(self, part: Relaxation, least: float) -> list[Split]:
        """Ways to cut the flow in two: a contract is taken or not, early or late, by these vessels or by those."""
        if any(len(team.vessels) > 1 for team in part.teams):
            part.teams = singles(part.teams)
            part.balance()
        contract = part.pricer.network.nodes["contract"]
        by_team, by_node = part.shares(), np.bincount(part.graph.node, part.flow, len(contract))
        everyone, found = np.ones((len(part.teams), 1), dtype=bool), []
        for number in np.flatnonzero(by_team.sum(axis=0) > least):
            share, weight = by_team[:, number], abs(part.tolls[number]) + 0.05 * part.pricer.network.cargo_usd
            its = contract == number
            if part.lowest[number] == 0:
                found.append((min(share.sum(), 1 - share.sum()), weight, number, everyone, its, None))
            so_far = np.cumsum(by_node[its])
            middle = int(np.argmax(np.minimum(so_far, so_far[-1] - so_far)))
            early = its & (np.cumsum(its) <= middle + 1)
            found.append((min(so_far[middle], so_far[-1] - so_far[middle]), weight, number, everyone, early, its & ~early))
            these = np.zeros((len(share), 1), dtype=bool)
            these[np.argsort(-share, kind="stable")[::2]] = True
            found.append((share @ ~these[:, 0], weight, number, these, its, its))
        found = sorted((split for split in found if split[0] > least), key=lambda split: -split[0] * split[1] ** 0.5)
        return [
            (number, teams & one, None if other is None else (teams if teams.all() else ~teams) & other)
            for _, _, number, teams, one, other in found[: P("tries", 8)]
        ]

    def _choose(self, part: Relaxation, splits: list[Split]) -> list[Relaxation]:
        """The two halves of the split that the pools say will lower both bounds most."""
        cargo_usd, best = part.pricer.network.cargo_usd, (-np.inf, [])
        room_usd = part.bound_usd - self._cutoff()
        for contract, *closings in splits:
            halves, falls = [], 1.0
            for closing in closings:
                teams = [team.within(team.mask if closing is None else ~closing[k]) for k, team in enumerate(part.teams)]
                half = part.within(teams, P("bstep", 0.05) * cargo_usd, part.warmth_usd)
                if closing is None:
                    half.lowest = np.where(np.arange(len(half.lowest)) == contract, -np.inf, half.lowest)
                half.balance(P("bsteps", 60))
                falls *= np.clip(part.pooled_usd - half.pooled_usd, 0.01 * room_usd, 2 * room_usd)
                del half.graph, half.flow
                halves.append(half)
            if falls > best[0]:
                best = falls, halves
        return best[1]
