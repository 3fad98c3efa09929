"""Column generation at the root: rough rounds on some of the nodes, then exact rounds on them all."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from lngkit.methods.certified.arrays import Floats
from lngkit.methods.certified.master import first_duals, pool
from lngkit.methods.certified.master.relaxation import Relaxation
from lngkit.methods.certified.network.nodes import ANY
from lngkit.methods.certified.pricing.pricer import Pricer
from lngkit.methods.certified.settings import SETTINGS

DUALS = SETTINGS.duals
GOLDEN = 0.618  # steps of the golden section spread any number of phases evenly


class DualSearch:
    """Moves the duals of `root`, a round at a time.

    They have `converged` once more rounds would gain little. The search is `finished` then, or after many rounds.
    """

    def __init__(
        self, pricer: Pricer, gap: float, earlier: Mapping[str, float] | None, rng: np.random.Generator
    ) -> None:
        problem, teams = pricer.problem, pool.teams_of(pricer.problem)
        self.few = len(teams) <= SETTINGS.schedule.few_teams
        self._pricer, self._gap, self._rng = pricer, gap, rng
        pace = DUALS.small_fleet if self.few else DUALS.large_fleet
        self._recalled = first_duals.recalled(problem.coupling, earlier or {})
        duals = np.nan_to_num(self._recalled)
        scale_usd = problem.cargo_usd * (DUALS.warm_start if earlier else 1.0)
        self.root = Relaxation(
            pricer,
            teams,
            *problem.coupling.dual_range,
            duals,
            step_usd=np.full(len(duals), pace.step * scale_usd),
            temperature_usd=DUALS.temperature * scale_usd,
            edges=DUALS.edges * max(len(problem.network.hulls), DUALS.pooled_vessels),
            bound_usd=problem.extremes_usd[1],
            pace=pace,
        )
        self.taking_usd = np.full(len(problem.network.book.contracts) + 1, np.inf)  # bounds on plans with each contract
        self.reduced_cost_usd: Floats | None = None  # [vessel, node] after the last round
        self.converged = self.finished = False
        self._rounds, self._phase, self._nodes = 0, 0.0, float(pace.nodes)
        ordered = bool(
            (problem.network.nodes["after"] != ANY).any()
        )  # rough sweeps would lose the few routes there are
        self._exact, self._near = ordered or (bool(earlier) and self.few), False
        self._rough_s, self._exact_s = 0.0, 0.0  # the work of the last round of each kind
        self._unproven_s = 0.0  # that of all rough rounds since the bound was last renewed
        self._exact_doubt_usd = np.inf
        self._patience_s = np.inf  # after which it is renewed again

    @property
    def open_usd(self) -> float:
        """By how much better duals might lower the bound. That is unknown while the bound is the coarse one."""
        root = self.root
        proven = root.bound_usd < self._pricer.problem.extremes_usd[1]
        return abs(root.bound_usd - root.pooled_usd) + float(root.step_usd @ np.abs(root.pushed)) if proven else np.inf

    @property
    def nearly_converged(self) -> bool:
        return self.open_usd < DUALS.nearly * abs(self.root.bound_usd + self._pricer.network.constant_usd)

    def step(self) -> None:
        """A round; or, where rough rounds have long gone on without a bound, a pass that only gives one."""
        pricer, began_s = self._pricer, self._pricer.work_s
        if not self._rounds and np.isnan(self._recalled).any():
            estimated = first_duals.estimate(pricer, self.root.pace.margin)
            self.root.duals = np.where(np.isnan(self._recalled), estimated, self._recalled)
        if not self._exact and self._unproven_s > max(self._patience_s, DUALS.least_patience_s):
            self.root.prove()
            self._unproven_s = -(pricer.work_s - began_s)
        else:
            self._round()

    def _round(self) -> None:
        """Price, move the duals, and lower the temperature."""
        root, pricer, exact, began_s = self.root, self._pricer, self._exact, self._pricer.work_s
        falling_usd = np.max(root.step_usd * (root.pushed < 0 if self._rounds else 1.0), initial=0.0)
        reach_usd = max(
            DUALS.reach * pricer.problem.cargo_usd,
            DUALS.reach_temperatures * root.temperature_usd,
            DUALS.reach_steps * falling_usd,
        )
        if exact:
            self._price_all(reach_usd)
        else:
            self._price_some(reach_usd)
        missed_usd, priced_s = root.priced_usd - root.pooled_usd, pricer.work_s  # what the pools lacked
        root.solve_master(DUALS.master_steps)
        root.learn()
        self.reduced_cost_usd = np.array([team.reduced_cost_usd for team in pool.singles(root.teams)])
        self._cool(max(missed_usd, root.priced_usd - root.pooled_usd))
        brief = priced_s - began_s < pricer.work_s - priced_s
        self._nodes = min(self._nodes * DUALS.node_growth[int(brief)], len(pricer.network.nodes))
        self._rounds += 1

        scale_usd = abs(root.pooled_usd + pricer.network.constant_usd)
        doubt_usd = missed_usd + float(root.step_usd @ np.abs(root.pushed)) / 2
        close = root.bound_usd - root.pooled_usd <= max(self._gap / 3, DUALS.close) * scale_usd
        self._near |= doubt_usd < DUALS.near * scale_usd
        self.converged = exact and root.settled and close
        self.finished |= self.converged or self._rounds >= DUALS.rounds
        if exact:
            self._exact_s, self._unproven_s, self._exact_doubt_usd = pricer.work_s - began_s, 0.0, doubt_usd
            self._exact = self._exact_s < DUALS.cheap_exact * self._rough_s or not self._rough_s
        else:
            self._rough_s = pricer.work_s - began_s
            self._unproven_s += self._rough_s
            self._exact = self._rough_is_spent(doubt_usd, root.pace.trust * scale_usd)
            if self._exact and DUALS.dear_s < self._patience_s and root.pooled_usd > pricer.problem.extremes_usd[0]:
                self._exact, self._patience_s = False, 0.0  # a pass for the bound alone takes half the time

    def _rough_is_spent(self, doubt_usd: float, trusted_usd: float) -> bool:
        """Whether the next round is exact. After the first such, rough ones go on while they gain and cost less."""
        if self.root.pooled_usd < self._pricer.problem.extremes_usd[0]:
            return True  # the pools lack routes that every plan needs, or there is no plan
        if not self._exact_s:
            return doubt_usd < trusted_usd or self._rounds + 1 >= DUALS.rounds
        return doubt_usd < DUALS.rough_gain * self._exact_doubt_usd or self._unproven_s > self._exact_s

    def _price_all(self, reach_usd: float) -> None:
        root = self.root
        root.price(reach_usd)
        reduced_cost_usd = np.min([np.where(team.mask, team.reduced_cost_usd, np.inf) for team in root.teams], axis=0)
        taking_usd = np.full(len(self.taking_usd), -np.inf)
        np.maximum.at(taking_usd, self._pricer.network.contract, root.priced_usd - reduced_cost_usd)
        self.taking_usd = np.minimum(self.taking_usd, taking_usd)

    def _price_some(self, reach_usd: float) -> None:
        root, began_s = self.root, self._pricer.work_s
        fresh_share = DUALS.fresh_share if self._rounds else 0.0
        masks = [
            team.likeliest(int(self._nodes) * len(team.vessels), fresh_share, (self._phase + k * GOLDEN) % 1, self._rng)
            for k, team in enumerate(root.teams)
        ]
        self._phase += fresh_share * self._nodes / len(masks[0])
        root.price(reach_usd, masks, exact=False)
        swept_share = np.sum(masks) / np.sum([team.mask for team in root.teams])
        self._patience_s = DUALS.patience * (self._pricer.work_s - began_s) / float(swept_share)

    def _cool(self, missed_usd: float) -> None:
        """The temperature falls as pricing finds fewer improving routes, but not while the duals still move far."""
        root, cargo_usd = self.root, self._pricer.problem.cargo_usd
        fitting = DUALS.error_share * missed_usd / root.flow.sum() / root.temperature_usd
        factor = float(np.clip(fitting, DUALS.fastest_cooling, root.pace.cooling))
        moving_usd = float(np.sum(root.step_usd * np.abs(root.pushed))) / max(len(root.duals), 1)
        least_usd = max(DUALS.least_temperature * cargo_usd, DUALS.moving_share * moving_usd)
        root.temperature_usd = max(factor * root.temperature_usd, least_usd)
        shrunk_usd = np.where(self._near & (root.moved != 0), 1.0, factor**0.5) * root.step_usd
        root.step_usd = np.maximum(shrunk_usd, DUALS.least_step * cargo_usd)
