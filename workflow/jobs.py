"""The workflow's jobs. A rule runs `python -m workflow.jobs FUNCTION ARGUMENTS`, with the arguments as JSON.

Each function imports what it needs itself, so that `sources.of_job` can tell what it depends on.
"""

import json
import sys
from contextlib import suppress
from pathlib import Path
from typing import Any

import lngkit
from workflow import notebooks


def instances(folder: str, source_book: str | None, sample_seed: int, horizon_days: int | None) -> None:
    from lngkit.experiment.instances import PAPER, instance, shorten
    from lngkit.experiment.sampling import Sampler
    from lngkit.synthetic.reference import reference_book

    sampler = Sampler(lngkit.read_book(source_book) if source_book else reference_book())
    for name in PAPER:
        lngkit.write_book(shorten(instance(sampler, name, sample_seed), horizon_days), Path(folder, name))


def compile_certified() -> None:
    """Fill Numba's cache once, before jobs that would each compile the same code."""
    lngkit.solve(lngkit.example_book(), "certified")


def notebook(path: str, copy: str, log: str, parameters: dict[str, Any], record: str | None) -> None:
    """Execute a notebook. One that runs model cells may `record` their fingerprint."""
    model = notebooks.model_fingerprint(Path(path))
    notebooks.execute(Path(path), Path(copy), parameters, Path(log))
    if record:
        Path(record).write_text(json.dumps({"model": model}) + "\n", encoding="utf-8")


def solve(path: str, folder: str, log: str, book: str, parameters: dict[str, Any], brief: bool, own: bool) -> None:
    """Run a method's notebook, and record what made its result.

    On a user's `own` book a method may refuse a term or find no plan. That leaves a gap in the tables, with its cause.
    """
    from papermill import PapermillExecutionError

    from lngkit.experiment.runs import fingerprint, is_busy, machine

    source, results = Path(path), [Path(folder, name) for name in ("plan.csv", "summary.json", "plan.xlsx")]
    settings = notebooks.defaults(source) | parameters
    model = notebooks.model_fingerprint(source)
    provenance: dict[str, Any] = {"model": model, "book": fingerprint(lngkit.read_book(book)), "machine": machine()}
    for result in results:
        result.unlink(missing_ok=True)
    try:
        notebooks.execute(source, Path(folder, "notebook.ipynb"), parameters, Path(log), brief)
    except PapermillExecutionError as error:
        if not (own and error.ename in ("InputError", "NoPlanError")):
            raise
        if not results[0].exists():
            provenance["no_result"] = error.evalue
            print(f"{source.stem} has no result for {book}: {error.evalue}", file=sys.stderr)
    if not (results[0].exists() or "no_result" in provenance):
        sys.exit(f"{source} wrote no plan: it must call lngkit.write_result(result, out_dir)")
    text = json.dumps(settings | {"provenance": provenance | {"busy": is_busy()}}, indent=2, default=str)
    Path(folder, "settings.json").write_text(text + "\n", encoding="utf-8")


def refresh(path: str, copy: str) -> None:
    notebooks.refresh(Path(path), Path(copy))


def collect(output: str, models: dict[str, str]) -> None:
    """Gather every stored run, whichever this run renewed. Each plan is read back and priced again by the checker."""
    import pandas as pd

    from lngkit.experiment.instances import count
    from lngkit.experiment.runs import book_path, gather
    from lngkit.experiment.tables import first_seeds, instance_table

    results, left_out = gather(Path(output), models)
    for run in left_out.itertuples():
        print(f"{run.method} on {run.instance}, seed {run.seed}, is left out: {run.cause}", file=sys.stderr)
    if results.empty:
        sys.exit(f"{Path(output, 'results')} holds no result that can be used: ./run computes them")
    names = results.instance.unique()
    counts = pd.DataFrame([count(lngkit.read_book(book_path(Path(output), name))) for name in names], index=names)
    machines = "; ".join(results.pop("machine").unique())
    if slowed := ", ".join(first_seeds(results).query("busy").method.unique()):
        machines += f". Its load was well above its cores during some runs of {slowed}"
    Path(output, "results/machine.txt").write_text(f"{machines}\n", encoding="utf-8")
    tables = {
        "results": results.drop(columns="busy"),
        "instances": instance_table(counts).reset_index(),
        "left_out": left_out,
    }
    for name, table in tables.items():
        table.to_csv(Path(output, "results", f"{name}.csv"), index=False, lineterminator="\n")


def verify(results: str) -> None:
    from lngkit.experiment.tables import read
    from workflow.claims import broken_claims

    if broken := broken_claims(read(Path(results))):
        sys.exit("\n".join(["The results cannot be right:", *broken, "./run figures draws them all the same."]))


def price_paths(book: str, first: int, last: int, table: str, prices: dict[str, Any], **settings: Any) -> None:
    import pandas as pd

    from lngkit.experiment.uncertainty.paths import PriceModel
    from lngkit.experiment.uncertainty.policies import Study

    study = Study(lngkit.read_book(book), PriceModel(**prices), **settings)
    rows = pd.DataFrame(map(study.outcome, range(first, last + 1)))
    rows.assign(instance=Path(book).name.removesuffix(".xlsx")).to_csv(table, index=False)


def join_paths(parts: list[str], results: str, settings: dict[str, Any]) -> None:
    import pandas as pd

    from lngkit.experiment.tables import read
    from lngkit.experiment.uncertainty.figures import FILES

    table = pd.concat(read(Path(part)) for part in parts)
    is_first = table.instance == table.instance.iloc[0]
    for name, rows in zip(FILES, (table[is_first], table[~is_first]), strict=True):
        rows.to_csv(Path(results, name), index=False, lineterminator="\n")
    Path(results, "studies/uncertainty.json").write_text(json.dumps(settings) + "\n", encoding="utf-8")


def figure(name: str, output: str, shown: str) -> None:
    """Draw one figure from the numbers that are stored for it."""
    import pandas as pd

    from lngkit.experiment import charts, runs, search, tables
    from lngkit.experiment.uncertainty import figures as uncertainty
    from lngkit.views.style import save_figure, subplots

    folder = Path(output)

    def stored(table: str) -> pd.DataFrame:
        return tables.read(folder / "results" / f"{table}.csv")

    def snapshot() -> Any:
        """Of the instance `shown`, or else of the first that has a plan to draw."""
        for run in sorted(runs.stored_runs(folder, ["certified"]), key=lambda run: run.instance != shown):
            with suppress(lngkit.InputError):
                return lngkit.draw_map(run.result(lngkit.read_book(runs.book_path(folder, run.instance))))
        blank, ax = subplots(size=(7, 1))
        ax.set_axis_off()
        ax.set_title("No plan of certified can be drawn on a map.")
        return blank

    drawings = {
        "snapshot": snapshot,
        "what_if": lambda: charts.draw_what_if(stored("what_if")),
        "search": lambda: search.draw_search(stored("studies/search"), stored("studies/search_landscape")),
        "freedoms": lambda: charts.draw_freedoms(stored("studies/freedoms")),
        "samples": lambda: charts.draw_samples(stored("studies/samples")),
        "uncertainty": lambda: uncertainty.draw_uncertainty(uncertainty.stored(folder / "results")),
    }
    save_figure(drawings[name](), folder / "figures" / name)
    if name == "samples":
        table = tables.markdown(tables.conclusion_table(stored("studies/samples")))
        page = f"# Do the conclusions hold on other samples?\n\nFrom `./run samples`.\n\n{table}\n"
        (folder / "results/studies/samples.md").write_text(page, encoding="utf-8")


if __name__ == "__main__":
    try:
        globals()[sys.argv[1]](**json.loads(sys.argv[2]))
    except lngkit.InputError as error:
        sys.exit(str(error))
