"""Write and read what a method found."""

from __future__ import annotations

import json
from dataclasses import asdict
from pathlib import Path

from lngkit.book import Book
from lngkit.files.output import write_files
from lngkit.files.schema import PLAN
from lngkit.files.writing import plan_cells, plan_csv
from lngkit.result import Progress, Result
from lngkit.sea import with_sea_distances


def write_result(result: Result, folder: str | Path) -> None:
    keys = ("method", "profit_usd", "bound_usd", "gap", "seconds", "seconds_to_best", "stopped")
    summary = {key: getattr(result, key) for key in keys}
    summary |= {"details": dict(result.details), "history": [asdict(step) for step in result.history]}
    plan = plan_csv(PLAN, [plan_cells(row) for row in result.plan.rows])
    write_files({Path(folder, "plan.csv"): plan, Path(folder, "summary.json"): json.dumps(summary).encode()})


def read_result(book: Book, folder: str | Path) -> Result:
    from lngkit.files import read_plan

    summary = json.loads(Path(folder, "summary.json").read_text())
    keys = ("method", "bound_usd", "seconds", "seconds_to_best", "stopped", "details")
    history = tuple(Progress(**step) for step in summary["history"])
    plan = read_plan(Path(folder, "plan.csv"))
    return Result(book=with_sea_distances(book), plan=plan, history=history, **{key: summary[key] for key in keys})
