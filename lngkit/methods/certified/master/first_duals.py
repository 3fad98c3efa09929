"""The duals from which a search begins: an earlier result's, or those that the prices alone suggest."""

from __future__ import annotations

from collections.abc import Mapping
from datetime import date

import numpy as np

from lngkit.methods.certified.arrays import Floats
from lngkit.methods.certified.highs import Programme
from lngkit.methods.certified.master import linear
from lngkit.methods.certified.network.coupling import Coupling
from lngkit.methods.certified.network.nodes import Network
from lngkit.methods.certified.network.problem import Problem
from lngkit.methods.certified.network.ships import LADEN
from lngkit.methods.certified.pricing.labels import NEVER
from lngkit.methods.certified.pricing.pricer import Pricer
from lngkit.methods.certified.settings import SETTINGS

DUALS = SETTINGS.duals
WORTHS = 64  # tried for LNG in each season


def stored(coupling: Coupling, duals: Floats) -> dict[str, int]:
    """The duals as a result keeps them. That of a lower limit alone has its sign turned."""
    return dict(zip(_names(coupling), np.round(duals * _signs(coupling)).astype(int).tolist(), strict=True))


def recalled(coupling: Coupling, earlier: Mapping[str, float]) -> Floats:
    """The duals that a result has stored, and NaN for the rows that it lacks."""
    given = np.array([earlier.get(name, np.nan) for name in _names(coupling)], dtype=float) * _signs(coupling)
    return np.clip(np.where(np.isfinite(given), given, np.nan), *coupling.dual_range)


def estimate(pricer: Pricer, share: float) -> Floats:
    """The duals of the book with no shipping, in which an optional contract gets a `share` of its margin."""
    problem, coupling, count = pricer.problem, pricer.coupling, len(pricer.network.book.contracts)
    duals = _of_shared_rows(pricer) if len(coupling.rows) > count else np.zeros(count)
    duals[:count] = 0.0
    duals[:count] = _of_contracts(problem, duals, share)
    return np.clip(duals, *coupling.dual_range)


def _names(coupling: Coupling) -> list[str]:
    """[row] a period is named by its day, so that it is found again in a book that begins later."""
    names = []
    for row, (constraint, first) in enumerate(coupling.rows[["constraint", "first"]].tolist()):
        kind, name, limit, first_day = coupling.labels[constraint]
        which = date.fromordinal(first_day + row - first) if first_day else limit
        names.append(name if kind == "contract" else f"{kind} {name}: {which}")
    return names


def _signs(coupling: Coupling) -> Floats:
    return np.where(coupling.rows["high"] < np.inf, 1.0, -1.0)


def _of_shared_rows(pricer: Pricer) -> Floats:
    """[row] the duals of an LP in which the fleet is one store of LNG, at every port at once, balanced each season."""
    problem, network, coupling, programme = pricer.problem, pricer.network, pricer.coupling, Programme()
    scale_usd, nodes = problem.cargo_usd, network.nodes[1:-1]
    chosen = np.diff(coupling.first_term)[nodes["id"]] > 1
    chosen[np.unique(nodes["contract"], return_index=True)[1]] = True
    calls = nodes[chosen]
    season = (calls["day"] - calls["day"].min(initial=NEVER)) // DUALS.season_days

    rows = programme.add_rows(coupling.limit, coupling.limit)
    linear.add_variables(programme, coupling, rows, 1.0, scale_usd)
    fine_usd = SETTINGS.local.fine * scale_usd
    linear.add_slacks(programme, rows, *np.clip(coupling.dual_range, -fine_usd, fine_usd) / scale_usd)
    seasons = programme.add_rows(0.0, np.full(season.max(initial=0) + 1, np.inf))
    held = programme.add_columns(np.full(len(seasons) - 1, -DUALS.holding_cost), 0.0, len(network.hulls))
    programme.set(seasons[:-1], held, -1.0)
    programme.set(seasons[1:], held, 1.0)
    programme.set(seasons, programme.add_columns(np.full(len(seasons), -DUALS.dearest)), 1.0)

    terms, call = coupling.terms_at(calls["column"])
    for volume_m3 in (
        calls["least_m3"],
        np.maximum(np.minimum(calls["most_m3"], _cargo_m3(network)), calls["least_m3"]),
    ):
        loaded_m3 = calls["side"] * volume_m3
        made = programme.add_columns(-(loaded_m3 * calls["trade_usd_m3"] + calls["fee_usd"]) / scale_usd)
        programme.set(rows[terms["row"]], made[call], terms["per_call"] + terms["per_m3"] * volume_m3[call])
        programme.set(seasons[season], made, loaded_m3 / network.cargo_m3)
    found = programme.maximise(pricer.clock)
    pricer.spend(SETTINGS.work.lp + SETTINGS.work.lp_column * (len(calls) + len(coupling.variables)))
    return scale_usd * found.duals[rows] if found else np.zeros(len(rows))


def _cargo_m3(network: Network) -> float:
    """What a middling vessel holds."""
    return float(np.median([hull.ship.zones["high_m3"][LADEN] for hull in network.hulls]))


def _of_contracts(problem: Problem, others: Floats, share: float) -> Floats:
    """A `share` of each contract's margin over the worth of LNG at which its season's buys and sells clear."""
    network, count = problem.network, len(problem.network.book.contracts)
    contracts, first = np.unique(network.contract[1:-1], return_index=True)
    calls, required = network.nodes[first + 1], problem.coupling.rows["low"][:count] > 0
    prices = calls["trade_usd_m3"] + calls["side"] * problem.coupling.charge(others).usd_m3[calls["column"]]
    loaded_m3, worths = calls["side"] * np.minimum(calls["most_m3"], _cargo_m3(network)), np.unique(prices)
    worths = worths[:: len(worths) // WORTHS + 1]
    margins = loaded_m3[:, None] * (worths - prices[:, None]) - calls["fee_usd"][:, None]  # [contract, worth]
    margins = np.where(required[contracts, None], margins, np.maximum(margins, 0.0))

    duals, season = np.zeros(count), calls["day"] // DUALS.season_days
    for number in np.unique(season):
        near = np.abs(season - number) <= 1
        # With nearly all contracts required, nothing clears: the sum of their margins is linear in the worth.
        clears = len(worths) // 2 if required[contracts].mean() > 0.9 else margins[near].sum(axis=0).argmin()
        duals[contracts[season == number]] = margins[season == number, clears]
    return np.where(required, duals - DUALS.reaching_cost * problem.cargo_usd, share * duals)
