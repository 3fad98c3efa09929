"""The stored runs of an output folder: which book and model made each, and the one table of them all."""

from __future__ import annotations

import dataclasses
import hashlib
import json
import os
import platform
import re
import warnings
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

import lngkit
from lngkit.experiment.instances import PAPER
from lngkit.experiment.methods import PUBLISHED
from lngkit.experiment.tables import results_table
from lngkit.model.book import Book
from lngkit.model.errors import InputError

OWN_BOOKS = Path("data/books")
RESERVED = ("logs", "notebooks", "studies")  # the folders of results/ that are no instance's
SAME_USD = 100.0


def book_path(output: Path, name: str) -> Path:
    """One of the paper's instances in the output folder, or else a book of data/books, which is only ever read."""
    own = [path for path in (OWN_BOOKS / name, OWN_BOOKS / f"{name}.xlsx") if path.exists()]
    if name in PAPER and not own:
        return output / "data/synthetic" / name
    if not own:
        raise InputError(f"{name!r} is none of {', '.join(PAPER)}, and there is no {OWN_BOOKS / name}/ or .xlsx")
    if name in PAPER or name in RESERVED:
        raise InputError(f"{own[0]}: the workflow uses the name {name} itself, so give this book another")
    if len(own) > 1:
        raise InputError(f"{own[0]} and {own[1]} have one name: rename one of them")
    return own[0]


def fingerprint(book: Book) -> str:
    """The same for the same book, however it is stored. Columns that keep their default do not count."""

    def plain(value: Any) -> Any:
        if dataclasses.is_dataclass(value):
            fields = ((field, getattr(value, field.name)) for field in dataclasses.fields(value) if field.compare)
            return {field.name: plain(item) for field, item in fields if item != field.default}
        if isinstance(value, tuple):
            return list(map(plain, value))
        return float(value) if isinstance(value, int | float) else str(value)

    return hashlib.sha256(json.dumps(plain(book), sort_keys=True).encode()).hexdigest()[:12]


def machine() -> str:
    cpuinfo = Path("/proc/cpuinfo")
    named = re.search(r"model name\s*: (.+)", cpuinfo.read_text()) if cpuinfo.exists() else None
    processor = named[1] if named else platform.machine()
    return f"{processor}, {os.cpu_count()} cores, {platform.system()}, Python {platform.python_version()}"


def is_busy() -> bool:
    """Whether the machine has had clearly more work than cores in the last minute, which stretches a run's time.

    `certified` by itself runs one thread more than there are cores.
    """
    return os.getloadavg()[0] > 1.25 * (os.cpu_count() or 1) + 1


class StoredRun(NamedTuple):
    """A folder results/INSTANCE/METHOD, or seed_N in it, with the contents of its settings.json."""

    instance: str
    method: str
    folder: Path
    settings: dict[str, Any]

    @property
    def seed(self) -> int:
        return self.settings.get("seed", 0)

    @property
    def provenance(self) -> dict[str, Any]:
        """The fingerprints `model` and `book`, the `machine`, whether it was `busy`, and the cause of `no_result`."""
        return self.settings.get("provenance", {})

    def summary(self) -> dict[str, Any]:
        return json.loads((self.folder / "summary.json").read_text(encoding="utf-8"))

    def result(self, book: Book) -> lngkit.Result:
        """The plan as the checker prices it now. Raises InputError if it is no longer the result that was stored."""
        if self.provenance.get("book", now := fingerprint(book)) != now:
            raise InputError("the book has changed since")
        if "no_result" in self.provenance:
            raise InputError(self.provenance["no_result"])
        result = lngkit.read_result(book, self.folder)
        if abs(result.profit_usd - self.summary()["profit_usd"]) > SAME_USD:
            raise InputError("the checker prices its plan otherwise now")
        return result if result.method == self.method else dataclasses.replace(result, method=self.method)


def stored_runs(output: Path, methods: list[str]) -> Iterator[StoredRun]:
    """Every finished run of the methods, once for each seed: on the paper's instances first, then on other books."""
    results = output / "results"
    others = sorted({path.name for path in results.glob("*/")} - {*PAPER, *RESERVED})
    for instance in (*PAPER, *others):
        for method in methods:
            seeds, first = set(), results / instance / method
            for folder in (first, *sorted(first.glob("seed_*"))):
                if (path := folder / "settings.json").exists():
                    run = StoredRun(instance, method, folder, json.loads(path.read_text(encoding="utf-8")))
                    if run.seed not in seeds:
                        seeds.add(run.seed)
                        yield run


def gather(output: Path, models: Mapping[str, str]) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The rows of results.csv, and the stored runs that are left out of it, each with the cause.

    `models` has the fingerprint of each method's model cells as they stand now.
    """
    books: dict[str, Book] = {}
    kept, results, left_out = [], [], []
    for run in stored_runs(output, list(models)):
        try:
            with warnings.catch_warnings(action="ignore"):  # the run itself gave them
                if run.instance not in books:
                    books[run.instance] = lngkit.read_book(book_path(output, run.instance))
                results.append((run.instance, run.seed, run.result(books[run.instance])))
            kept.append(run)
        except InputError as error:
            left_out.append((run.instance, run.method, run.seed, " ".join(str(error).split())))
    table = results_table(results).assign(
        model=[run.provenance.get("model", "") for run in kept],
        model_state=[_model_state(run, models[run.method]) for run in kept],
        machine=[run.provenance.get("machine", "not recorded") for run in kept],
        busy=[run.provenance.get("busy", False) for run in kept],
    )
    return table, pd.DataFrame(left_out, columns=["instance", "method", "seed", "cause"])


def _model_state(run: StoredRun, now: str) -> str:
    """A key of `tables.MARKS`, or nothing."""
    made = run.provenance.get("model")
    if made and run.method in PUBLISHED and made != PUBLISHED[run.method].model:
        return "changed"
    return "outdated" if made and made != now else ""
