"""The restricted master problem as an exact LP, or as a MILP."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from lngkit.methods.certified.arrays import Floats, Ints
from lngkit.methods.certified.highs import Programme
from lngkit.methods.certified.master.pool import Graph
from lngkit.methods.certified.network.coupling import NONE, Coupling
from lngkit.methods.certified.pricing.pricer import Pricer
from lngkit.methods.certified.settings import SETTINGS

UNITS = 1000  # of the objective in a cargo's worth, which suits the solver's tolerances


class Answer(NamedTuple):
    """Of a master problem."""

    duals: Floats
    flow: Floats  # [edge]
    slack: Floats  # [row] its limit less its use


def solve(pricer: Pricer, graph: Graph, lower: Floats, upper: Floats, whole: bool = False) -> Answer | None:
    """The best flow, or the best `whole` one that a short search finds.

    A row may be left short, which earns its `lower` dual, or be passed, which costs its `upper` one.
    """
    coupling, unit_usd, programme = pricer.coupling, pricer.problem.cargo_usd / UNITS, Programme()
    supply = np.zeros(graph.states)
    supply[graph.source] = graph.vessels
    states, rows = programme.add_rows(supply, supply), programme.add_rows(coupling.limit, coupling.limit)

    edges = programme.add_columns(graph.cash_usd / unit_usd, whole=whole)
    onward = graph.head != graph.source[graph.team] + 1
    programme.set(states[graph.tail], edges, 1.0)
    programme.set(states[graph.head[onward]], edges[onward], -1.0)
    terms, edge = coupling.terms_at(graph.column)
    programme.set(rows[terms["row"]], edges[edge], terms["per_call"] + terms["per_m3"] * graph.volume_m3[edge])
    add_variables(programme, coupling, rows, 1.0, unit_usd)
    short, passed = add_slacks(programme, rows, lower / unit_usd, upper / unit_usd)

    found = programme.maximise(pricer.clock, mip_rel_gap=1e-7, mip_max_nodes=SETTINGS.master.milp_nodes)
    work, size = SETTINGS.work, len(edges) + len(coupling.variables)
    pricer.spend(work.milp + work.milp_column * size if whole else work.lp + work.lp_column * size)
    if found is None:
        return None
    duals = lower if whole else np.clip(unit_usd * found.duals[rows], lower, upper)
    return Answer(duals, found.values[edges], found.values[short] - found.values[passed])


def add_variables(programme: Programme, coupling: Coupling, rows: Ints, scale: float, unit_usd: float) -> None:
    """The coupling's continuous variables, in a programme whose `rows` are the coupling's times `scale`."""
    variables = coupling.variables
    gain = variables["gain_usd"] / scale / unit_usd
    columns = programme.add_columns(gain, scale * variables["low"], scale * variables["high"])
    for row, sign in ((variables["row"], 1.0), (variables["from_row"], -1.0)):
        programme.set(rows[row[row != NONE]], columns[row != NONE], sign)


def add_slacks(programme: Programme, rows: Ints, lower: Floats, upper: Floats) -> tuple[Ints, Ints]:
    """Columns that leave each row short, and that pass it. They keep its dual from `lower` to `upper`."""
    short, passed = (
        programme.add_columns(np.nan_to_num(gain, neginf=0.0), high=np.where(gain > -np.inf, np.inf, 0))
        for gain in (lower, -upper)
    )
    programme.set(rows, short, 1.0)
    programme.set(rows, passed, -1.0)
    return short, passed
