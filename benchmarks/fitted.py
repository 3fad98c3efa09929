"""Certified on one core, on generated books whose limits are fitted round a known plan. None was used in tuning."""

from __future__ import annotations

import argparse
import os
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context
from pathlib import Path

import pandas as pd
from harness import RESULTS, Run, measure_apart, publish, read, section, store

import lngkit
from lngkit.synthetic.fitted import fitted_book

SEEDS, TANK_SEEDS, LIMIT_S = range(3000, 3030), range(4000, 4006), 20


def book_of(seed: int, tanks: bool) -> lngkit.Book:
    return fitted_book(seed, tanks=tanks)[0]


def on_core(core: int, cases: list[tuple[int, bool]], limit_s: float) -> list[dict]:
    os.sched_setaffinity(0, {core})
    run = Run("", "certified", limit_s)
    return [
        measure_apart(f"seed {seed}", partial(book_of, seed, tanks), run._replace(run="tanks" if tanks else "no tanks"))
        for seed, tanks in cases
    ]


def draw(path: Path) -> None:
    runs, sections = read(path), []
    for name, rows in runs.groupby("run"):
        figures = pd.DataFrame({"first plan, s": rows.first_plan_s, "proven gap, %": 100 * rows.gap})
        summary = figures.agg(["median", "max"]).rename({"max": "worst"}).to_markdown(floatfmt=".2f")
        text = (
            f"{rows.first_plan_s.count()} of {len(rows)} books have a valid plan within {rows.time_limit.max():g} s. "
            f"A gap above 10 % is nearly always that of the coarse bound, before the first exact pricing.\n\n{summary}"
        )
        sections.append(
            section(f"With {name}", text, rows, "case vessels contracts profit_usd first_plan_s gap memory_mb")
        )
    publish(path, "Certified on fitted books", runs, sections, "first_plan_s")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=LIMIT_S, help="the time limit (default: %(default)s)")
    parser.add_argument("--out", type=Path, default=RESULTS, help="the folder of the CSV, the page and the figure")
    parser.add_argument("--draw", action="store_true", help="run nothing; redraw the page and the figure")
    options = parser.parse_args()
    path, cores = options.out / "fitted.csv", sorted(os.sched_getaffinity(0))
    if not options.draw:
        cases = [(seed, False) for seed in SEEDS] + [(seed, True) for seed in TANK_SEEDS]
        lngkit.solve(lngkit.example_book())  # compiles
        with ProcessPoolExecutor(len(cores), get_context("spawn")) as workers:
            jobs = [
                workers.submit(on_core, core, cases[k :: len(cores)], options.seconds) for k, core in enumerate(cores)
            ]
            for job in jobs:
                for row in job.result():
                    store(path, row)
    draw(path)


if __name__ == "__main__":
    main()
