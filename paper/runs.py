"""The files of a run, and the original's figures in the same shape."""

from __future__ import annotations

import json
import tomllib
from pathlib import Path
from typing import Any

import pandas as pd

from lngkit.synthetic.instances import PAPER, Counts
from lngkit.views.tables import by_method

ORIGINAL = tomllib.loads(Path(__file__).with_name("original.toml").read_text(encoding="utf-8"))
HEURISTICS = ORIGINAL["results"]["methods"]
THEIR_PROFIT, THEIR_SECONDS = (
    pd.DataFrame(ORIGINAL["results"][key], index=HEURISTICS).T for key in ("profit_musd", "seconds")
)
STUDY_FILES = {
    "search": ["search.csv", "search_summary.csv", "search.txt"],
    "freedoms": ["freedoms.csv"],
    "samples": ["samples.csv"],
}


def study_paths(folder: Path, study: str) -> list[Path]:
    return [folder / f"figures/{study}.pdf", *(folder / "results/studies" / name for name in STUDY_FILES[study])]


class Run:
    """A workflow's output folder. The tables have a row per instance and a column per method, from the first seed."""

    def __init__(self, folder: Path) -> None:
        self.folder, self.studies = folder, folder / "results/studies"
        results = pd.read_csv(folder / "results/results.csv")
        self.methods = list(results.method.unique())
        self.profit, self.seconds, self.seconds_to_best, self.stopped = (
            by_method(results, column).reindex(columns=[*HEURISTICS, "rolling", "certified"])
            for column in ("profit_usd", "seconds", "seconds_to_best", "stopped")
        )
        self.bound = by_method(results, "bound_usd")["certified"]
        self.counts = pd.read_csv(folder / "results/instances.csv", index_col="instance")
        self.families = [name for name in ("V4", "V2") if self.profit.index.str.startswith(name).any()]
        self.paper_sized = all(tuple(row) == PAPER[name] for name, row in self.counts[list(Counts._fields)].iterrows())

    def has_study(self, study: str) -> bool:
        return all(path.exists() for path in study_paths(self.folder, study))

    def settings(self, method: str) -> dict[str, Any]:
        return self._read(self.profit[method].first_valid_index(), method, "settings.json")

    def periods(self, instance: str) -> list[dict[str, Any]]:
        return self._read(instance, "rolling", "summary.json")["details"]["periods"]

    def _read(self, *parts: str) -> dict[str, Any]:
        return json.loads(Path(self.folder, "results", *parts).read_text(encoding="utf-8"))
