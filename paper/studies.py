"""What the long studies found."""

from __future__ import annotations

from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd

from paper.comparing import NOISE, at_most, count, gain, listed, percent, shortfall, span, steps
from paper.runs import HEURISTICS, Run

LEVEL = 0.05  # of the search study's tests, all together


def duels(run: Run) -> pd.Series:
    """For each rival search, 1 if the tensor train beats it, -1 if it loses, and 0 if the test cannot tell."""
    trails = pd.read_csv(run.studies / "search.csv")
    final = trails[trails.evaluations == trails.evaluations.max()].pivot(index="seed", columns="search").profit_usd
    p = pd.read_csv(run.studies / "search_summary.csv", index_col="search").p.drop("tensor train")
    lead = {rival: np.sign(np.subtract.outer(*final[["tensor train", rival]].to_numpy().T)).sum() for rival in p.index}
    return np.sign(pd.Series(lead)).where(p < LEVEL / len(p), 0)


def search(run: Run) -> dict[str, Any]:
    outcome = duels(run)
    if (outcome > 0).all():
        moral = "So the tensor train earns its place here."
    elif outcome["random"] > 0:
        moral = "So it does better than chance here, but not better than every simpler search."
    else:
        moral = "So we find no evidence that the tensor train does better here than points drawn at random."
    return {
        "level": percent(LEVEL, 0),
        "sentence": (run.studies / "search.txt").read_text(encoding="utf-8").strip(),
        "moral": moral,
    }


def freedoms(run: Run) -> dict[str, Any]:
    table = pd.read_csv(run.studies / "freedoms.csv")
    bound = table.bound_usd.clip(lower=1)
    table = table.assign(low=table.worth_low_usd / bound, high=table.worth_high_usd / bound)
    groups = table.groupby("freedom", sort=False)
    ahead = {name: rows.profit_without_usd > rows.multistart_usd * (1 + NOISE) for name, rows in groups}
    worth = groups.low.mean()
    idle = [name for name, wins in ahead.items() if wins.all()]
    sentence = (
        f"On {listed(table.instance.unique())}, multistart is {span(table.shortfall_usd / bound)} short of the bound. "
        f"The greatest proven worth is that of {worth.idxmax()}, {percent(worth.max())} of the bound on average, "
        f"and the least that of {worth.idxmin()}, {percent(worth.min())}. "
    )
    if idle:
        sentence += (
            f"Without {' or without '.join(idle)}, certified still earns more on every instance than multistart "
            "does on the full book. So the lack of such a freedom cannot be the whole cause of the shortfall."
        )
    else:
        sentence += "Whichever freedom is removed, certified loses its lead over multistart on some instance."
    rows = [[name, span(pd.concat([rows.low, rows.high])), count(ahead[name])] for name, rows in groups]
    return {"sentence": sentence, "table": rows}


def samples(run: Run) -> dict[str, Any]:
    wide = pd.read_csv(run.studies / "samples.csv").pivot(index=["instance", "sample_seed"], columns="method")
    profit, bound = wide["profit_usd"], wide["bound_usd"]["certified"]
    gains = {pair: gain(profit, pair[1], pair[0]) for pair in pairwise([*HEURISTICS, "certified"])}
    wins = [
        f"{richer} earns more than {simpler.replace('-', ' ')} on {count(values > NOISE)} ({span(values, sign='+')})"
        for (simpler, richer), values in gains.items()
    ]
    same = all((values > NOISE).all() for values in gains.values())
    sentence = (
        f"Over {len(profit)} further books, of the sizes of {listed(profit.index.unique('instance'))}, {listed(wins)}. "
        f"So this order of the methods {'holds' if same else 'does not hold'} on every draw. Multistart is "
        f"{span(shortfall(profit['multistart'], bound))} short of the bound, and certified at most "
        f"{at_most(shortfall(profit['certified'], bound))}."
    )
    changes = pd.concat([steps(draw.droplevel("sample_seed")) for _, draw in profit.groupby("sample_seed")])
    if len(changes):
        sentence += f" A method earns more on the more flexible variant in {count(changes > NOISE)} comparisons."
    return {"sentence": sentence}


STUDIES = {"search": search, "freedoms": freedoms, "samples": samples}
