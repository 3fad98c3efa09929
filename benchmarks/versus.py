"""Certified beside multistart, SCIP and HiGHS with equal time, and its time to two gaps on paper-size books."""

from __future__ import annotations

import argparse
from functools import partial
from pathlib import Path

from harness import RESULTS, ROOT, SOLVERS, WORKED, Run, publish, read, record, section

import lngkit
from lngkit.synthetic.instances import PAPER

RIVALS = ("certified", "multistart", *SOLVERS)
GAPS = {"0.05%": 0.0005, "0.01%": 0.0001}
CASES = {
    "tiny": RIVALS,
    "small": RIVALS,
    "two_vessels": (*RIVALS, *GAPS),
    "four_vessels": (*RIVALS, *GAPS),
    **dict.fromkeys(PAPER, tuple(GAPS)),
}


def book_of(case: str) -> lngkit.Book:
    return lngkit.read_book(ROOT / "data" / "synthetic" / case if case in PAPER else WORKED / case)


def run_of(name: str, seconds: float) -> Run:
    return Run(name, "certified", seconds, GAPS[name]) if name in GAPS else Run(name, name, seconds, 0.0)


def draw(path: Path) -> None:
    runs = read(path)
    equal = section(
        "Equal time",
        "Certified and the two solvers are asked for a gap of zero, and multistart for its usual evaluations. "
        "SCIP and HiGHS solve the plain arc-flow MILP of `tests/exact.py`, and building it counts towards their time. "
        "A solver that overruns the limit by both 5 % and a second is ended, and returns nothing. "
        "A blank is no plan, or no bound.",
        runs[runs.run.isin(RIVALS)],
        "case method time_limit profit_usd share bound_usd gap seconds memory_mb stopped",
    )
    gaps = section(
        "Time to a proven gap",
        "Certified, stopped at the target gap or at the limit.",
        runs[runs.run.isin(GAPS)],
        "case vessels contracts target_gap time_limit profit_usd gap seconds memory_mb stopped",
    )
    series = {f"certified to {name}" if name in GAPS else name: runs[runs.run == name] for name in (*RIVALS, *GAPS)}
    publish(path, "Certified beside other methods", runs, [equal, gaps], series)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="*", metavar="CASE", help=f"of {', '.join(CASES)} (default: all)")
    parser.add_argument("--runs", nargs="+", choices=[*RIVALS, *GAPS], metavar="RUN", help="of %(choices)s")
    parser.add_argument("--seconds", type=float, default=30, help="the time limit of each run (default: 30)")
    parser.add_argument("--out", type=Path, default=RESULTS, help="the folder of the CSV, the page and the figure")
    parser.add_argument("--draw", action="store_true", help="run nothing; redraw the page and the figure")
    options = parser.parse_args()
    if unknown := [case for case in options.cases if case not in CASES]:
        parser.error(f"unknown case {', '.join(unknown)}: choose from {', '.join(CASES)}")
    path = options.out / "versus.csv"
    if not options.draw:
        chosen = [(case, name) for case in options.cases or CASES for name in options.runs or CASES[case]]
        if not options.cases:
            chosen = [(case, name) for case, name in chosen if name in CASES[case]]
        record(path, [(case, partial(book_of, case), run_of(name, options.seconds)) for case, name in chosen])
    draw(path)


if __name__ == "__main__":
    main()
