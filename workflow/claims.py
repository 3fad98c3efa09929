"""What must hold among the results, whatever the instances are."""

from __future__ import annotations

from itertools import pairwise

import pandas as pd

TOLERANCE_USD = 100.0


def broken_claims(results: pd.DataFrame) -> list[str]:
    """A sentence for each contradiction in a table with the columns of results.csv."""
    broken = []
    best = results.groupby("instance").profit_usd.max()
    bounds = results.groupby("instance").bound_usd.min().dropna()
    for run in results.itertuples():
        if run.profit_usd > bounds.get(run.instance, float("inf")) + TOLERANCE_USD:
            above = f"${run.profit_usd:,.0f}, above the bound of ${bounds[run.instance]:,.0f}"
            broken.append(f"{run.instance}, seed {run.seed}: {run.method} earns {above}")

    for (name, seed), runs in results.groupby(["instance", "seed"]):
        profit = runs.set_index("method").profit_usd
        for simpler, richer in pairwise(m for m in ("big-pairs", "insertion", "multistart") if m in profit):
            if profit[richer] < profit[simpler] - TOLERANCE_USD:
                broken.append(f"{name}, seed {seed}: {richer} earns less than {simpler}")

    # A stiffer variant's plan is a plan of the looser one. So certified's profit rises, to within its gap.
    for family in ("V2", "V4"):
        for stiff, loose in pairwise(name for name in bounds.index if name.startswith(f"{family}_")):
            if best[stiff] > bounds[loose] + TOLERANCE_USD:
                broken.append(f"{loose}: its bound is below a plan of {stiff}, though it admits all of {stiff}'s plans")
    return broken
