"""The workflow's jobs. Snakemake runs this file for every rule, and `params.job` names the function."""

import json
import sys
from pathlib import Path
from typing import Any

sys.path.insert(0, str(Path.cwd()))

import lngkit
from workflow import notebooks


def instances(job: Any) -> None:
    from lngkit.synthetic.instances import PAPER, instance, shorten
    from lngkit.synthetic.reference import reference_book
    from lngkit.synthetic.sampling import Sampler

    settings = job.params.settings
    sampler = Sampler(lngkit.read_book(settings["source_book"]) if settings["source_book"] else reference_book())
    for name in PAPER:
        book = shorten(instance(sampler, name, settings["sample_seed"]), settings["horizon_days"])
        lngkit.write_book(book, Path(job.params.folder, name))
    Path(job.output.record).write_text(json.dumps(settings) + "\n", encoding="utf-8")


def compile_certified(job: Any) -> None:
    """Fill Numba's cache once, before jobs that would each compile the same code."""
    Path(job.output[0]).write_text(f"{lngkit.solve(lngkit.example_book(), 'certified')}\n", encoding="utf-8")


def notebook(job: Any) -> None:
    parameters = job.params.parameters
    notebooks.execute(Path(job.params.notebook), Path(job.output.notebook), parameters, job.threads, Path(job.log[0]))
    if settings := job.output.get("settings"):
        Path(settings).write_text(json.dumps(parameters, indent=2) + "\n", encoding="utf-8")


def refresh(job: Any) -> None:
    notebooks.refresh(Path(job.params.notebook), Path(job.input[0]))


def collect(job: Any) -> None:
    """One row for each run. Each plan is read back from its file and priced again by the checker."""
    from lngkit.views.tables import results_table

    books = {name: lngkit.read_book(folder) for name, folder in job.params.books.items()}
    runs = [(name, seed, lngkit.read_result(books[name], folder)) for name, seed, folder in job.params.runs]
    results_table(runs).to_csv(job.output[0], index=False, lineterminator="\n")


def verify(job: Any) -> None:
    import pandas as pd

    from workflow.claims import broken_claims

    if broken := broken_claims(pd.read_csv(job.input[0])):
        sys.exit("\n".join(["The results cannot be right:", *broken]))


def snapshot(job: Any) -> None:
    from lngkit.views.style import save_figure

    book = lngkit.read_book(job.params.book)
    result = lngkit.read_result(book, Path(job.input.result).parent)
    save_figure(lngkit.draw_map(result), job.output[0])


snakemake = globals()["snakemake"]
globals()[snakemake.params.job](snakemake)
