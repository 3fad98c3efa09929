"""Certified on books past the paper's size: to each kind's target gap, with the defaults, and beside big pairs."""

from __future__ import annotations

import argparse
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import NamedTuple

from harness import RESULTS, WORKED, Run, publish, read, record, section

import lngkit
from lngkit.synthetic.large import producer, trader

DEFAULT_LIMIT_S = 60


class Kind(NamedTuple):
    """A kind of book, made from a seed, and its targets."""

    make: Callable[[int], lngkit.Book]
    gap: float
    seconds: float
    memory_mb: float


KINDS = {
    "two_vessels": Kind(partial(trader, vessels=2, buys=50, sells=150, days=728), 0.0005, 30, 2000),
    "four_vessels": Kind(partial(trader, vessels=4, buys=52, sells=200, days=885), 0.0005, 30, 2000),
    "wide_windows": Kind(partial(trader, vessels=4, buys=40, sells=120, days=500, wide=True), 0.005, 120, 2000),
    "twelve": Kind(partial(trader, vessels=12, buys=130, sells=420, days=500), 0.005, 300, 2000),
    "tenfold": Kind(partial(trader, vessels=40, buys=520, sells=2000, days=885), 0.02, 600, 4000),
    "producer": Kind(producer, 0.02, 600, 4000),
}
CASES = (
    *("two_vessels", "four_vessels", "wide_windows", "twelve:0", "tenfold", "producer:0"),
    *("wide_windows:1", "twelve:1", "tenfold:1", "producer:1"),
)
RUNS = ("target", "default", "baseline")


def kind_of(case: str) -> Kind:
    return KINDS[case.partition(":")[0]]


def book_of(case: str) -> lngkit.Book:
    _, _, seed = case.partition(":")
    return kind_of(case).make(int(seed)) if seed else lngkit.read_book(WORKED / case)


def run_of(case: str, name: str) -> Run:
    if name == "target":
        return Run(name, "certified", kind_of(case).seconds, kind_of(case).gap)
    return Run(name, "certified" if name == "default" else "big-pairs", DEFAULT_LIMIT_S)


def checked(case: str) -> str:
    kind, colon, seed = case.partition(":")
    if kind not in KINDS or not (seed.isdecimal() if colon else (WORKED / kind).is_dir()):
        raise argparse.ArgumentTypeError(f"{case} is neither a worked book nor KIND:SEED; kinds: {', '.join(KINDS)}")
    return case


def draw(path: Path) -> None:
    runs = read(path)
    allowed_mb = runs.case.map(lambda case: kind_of(case).memory_mb)
    met = (runs.gap <= runs.target_gap) & (runs.seconds <= runs.time_limit) & (runs.memory_mb <= allowed_mb)
    runs["met"] = met.map({True: "yes", False: "**no**"})
    target, default, baseline = (runs[runs.run == name] for name in RUNS)
    memory = ", ".join(f"{name} {kind.memory_mb / 1000:g} GB" for name, kind in KINDS.items())
    sections = [
        section(
            "To the target gap",
            f"A target is met if its gap is proven within the time limit and the memory of its kind: {memory}.",
            target,
            "case vessels contracts contract_days target_gap time_limit profit_usd gap seconds memory_mb met",
        ),
        section(
            "With the default settings",
            "The best known profit is the highest of any run on this page, and of the book's reference plan.",
            default,
            "case time_limit profit_usd share gap seconds memory_mb stopped",
        ),
        section(
            "The baseline",
            "The paper's big pairs, with the same time as certified has by default.",
            baseline,
            "case time_limit profit_usd share seconds memory_mb stopped",
        ),
    ]
    series = {
        "certified, to the target gap": target,
        "certified, default settings": default,
        "big pairs, where it gives a plan": baseline.dropna(subset="profit_usd"),
    }
    publish(path, "Certified on large books", runs, sections, series)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    cases = f"a worked book, or KIND:SEED (default: {' '.join(CASES)})"
    parser.add_argument("cases", nargs="*", type=checked, metavar="CASE", help=cases)
    parser.add_argument("--runs", nargs="+", choices=RUNS, default=RUNS, metavar="RUN", help="of %(choices)s")
    parser.add_argument("--out", type=Path, default=RESULTS, help="the folder of the CSV, the page and the figure")
    parser.add_argument("--draw", action="store_true", help="run nothing; redraw the page and the figure")
    options = parser.parse_args()
    path = options.out / "scale.csv"
    if not options.draw:
        chosen = [(case, name) for case in options.cases or CASES for name in options.runs]
        record(path, [(case, partial(book_of, case), run_of(case, name)) for case, name in chosen])
    draw(path)


if __name__ == "__main__":
    main()
