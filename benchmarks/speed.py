"""Certified's time on books of the paper's size: beside an earlier commit, and from a start plan."""

from __future__ import annotations

import argparse
import json
import random
import time
import warnings
from collections.abc import Iterator
from dataclasses import replace
from datetime import timedelta
from pathlib import Path

import numpy as np
import pandas as pd
from harness import RELEASE, RESULTS, ROOT, WORKED, checkout, machine, output

import lngkit
from lngkit.experiment.instances import PAPER

BOOKS = {name: ROOT / "data" / "synthetic" / name for name in PAPER} | {
    name: WORKED / name for name in ("two_vessels", "four_vessels")
}
CHANGED = ("A2", "A3", "V4_026", "V2_100", "four_vessels")
LIMIT_S = 30
SEEDS = 3
TIMER = f"""
import json, lngkit, sys, time
book = lngkit.read_book(sys.argv[1])
began = time.perf_counter()
result = lngkit.solve(book, gap=0.0001, time_limit={LIMIT_S}, seed=int(sys.argv[2]))
print(json.dumps([time.perf_counter() - began, result.seconds, result.profit_usd / 1e6, 100 * result.gap]))
"""


def medians(codes: list[Path], book: Path) -> list[float]:
    """The figures of each code in turn. Their runs alternate, so that a change in the machine's speed affects all."""
    runs = [[json.loads(output(code, TIMER, book, seed)) for code in codes] for seed in range(SEEDS)]
    return np.median(runs, axis=0).ravel().tolist()


def beside(commit: str) -> str:
    with checkout(commit) as earlier:
        codes = {"release": earlier, "now": ROOT}
        for code in codes.values():
            output(code, TIMER, WORKED / "tiny", 0)  # compiles
        rows = {name: medians(list(codes.values()), book) for name, book in BOOKS.items()}
    columns = [f"{label}: {what}" for label in codes for what in ("call, s", "search, s", "profit, M$", "gap, %")]
    table = pd.DataFrame.from_dict(rows, orient="index", columns=columns).rename_axis("book")
    totals = [(table[columns[k + 4]].sum(), table[columns[k]].sum()) for k in (0, 1)]
    calls, searches = (f"{now_s:.1f} s against {before_s:.1f} s ({now_s / before_s:.0%})" for now_s, before_s in totals)
    return (
        f"## To a proven gap of 0.01 %\n\nThe calls of `solve`, each in a new process, take {calls}. Without "
        f"importing the method and loading its compiled code, the searches take {searches}. "
        f"Each figure is the median of {SEEDS} seeds, and a run stops after {LIMIT_S} s. "
        f"The release is commit {commit}.\n\n"
        f"{table.to_markdown(floatfmt=['', *['.1f', '.1f', '.2f', '.3f'] * 2])}\n"
    )


def changes(book: lngkit.Book, plan: lngkit.Plan) -> Iterator[tuple[str, lngkit.Book]]:
    lost, moved = map(book.contract, random.Random(0).sample(sorted(plan.contracts), 2))
    late = replace(moved, first_date=moved.first_date + timedelta(3), last_date=moved.last_date + timedelta(3))
    dearer = [replace(p, lng_usd_mmbtu=1.02 * p.lng_usd_mmbtu) if p.market == "TTF" else p for p in book.prices]
    yield "a planned cargo is lost", replace(book, contracts=tuple(c for c in book.contracts if c != lost))
    yield "a window is 3 days later", replace(book, contracts=tuple(late if c == moved else c for c in book.contracts))
    yield "TTF rises by 2 %", replace(book, prices=tuple(dearer))


def seconds(book: lngkit.Book, start: lngkit.Result | None) -> float:
    began = time.perf_counter()
    lngkit.solve(book, time_limit=LIMIT_S, start=start)
    return time.perf_counter() - began


def from_a_start() -> str:
    rows = []
    warnings.simplefilter("ignore", lngkit.BookWarning)  # of the lost cargo that the start plan names
    for name in CHANGED:
        old = lngkit.solve(lngkit.read_book(BOOKS[name]))
        for change, book in changes(old.book, old.plan):
            cold_s, warm_s = seconds(book, None), seconds(book, old)
            rows.append((name, change, cold_s, warm_s, cold_s / warm_s))
    table = pd.DataFrame(rows, columns=["book", "change", "cold, s", "from the start, s", "ratio"])
    return (
        "## From a start plan\n\nThe time to a proven gap of 0.05 % after a small change, from nothing and from the "
        f"result before the change. The median ratio is {table.ratio.median():.1f}. These solves share a process, so "
        f"their times leave out imports.\n\n{table.to_markdown(index=False, floatfmt='.2f')}\n"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--commit", default=RELEASE, help="the commit to compare with (default: %(default)s)")
    parser.add_argument("--out", type=Path, default=RESULTS, help="the folder of the page")
    options = parser.parse_args()
    head = f"# Speed on books of the paper's size\n\nFrom one run of `python benchmarks/speed.py` on {machine()}.\n"
    page = "\n".join([head, beside(options.commit), from_a_start()])
    options.out.mkdir(parents=True, exist_ok=True)
    (options.out / "speed.md").write_text(page, encoding="utf-8")


if __name__ == "__main__":
    main()
