"""Read books and plans from clean CSV files."""

import csv
from datetime import date
from pathlib import Path
from typing import Any

from lngkit.book import Book, Consumption, Contract, Distance, Port, Price, Vessel
from lngkit.example import example_book
from lngkit.files.results import read_result, write_result
from lngkit.files.writing import write_book, write_plan
from lngkit.plan import Plan, PlanRow

__all__ = ["example_book", "read_book", "read_plan", "read_result", "write_book", "write_plan", "write_result"]

_TEXT = {"port", "market", "from_port", "to_port", "vessel", "start_port", "end_port", "mode", "contract", "side"}


def _value(column: str, text: str) -> Any:
    if column in _TEXT:
        return text
    if column.endswith("date"):
        return date.fromisoformat(text)
    if column in ("laden", "required"):
        return text == "true"
    if column == "vessels":
        return tuple(text.split("|"))
    return int(text) if column == "days" else float(text)


def _rows(path: Path) -> list[dict[str, Any]]:
    with path.open(encoding="utf-8-sig", newline="") as file:
        return [{k: _value(k, v) for k, v in row.items() if v} for row in csv.DictReader(file)]


def read_book(path: str | Path) -> Book:
    folder = Path(path)
    rates: dict[str, list[Consumption]] = {}
    for row in _rows(folder / "consumption.csv"):
        rates.setdefault(row.pop("vessel"), []).append(Consumption(**row))
    return Book(
        tuple(Port(r.pop("port"), **r) for r in _rows(folder / "ports.csv")),
        tuple(Vessel(n := r.pop("vessel"), consumption=tuple(rates[n]), **r) for r in _rows(folder / "vessels.csv")),
        tuple(Contract(r.pop("contract"), **r) for r in _rows(folder / "contracts.csv")),
        tuple(Price(**r) for r in _rows(folder / "prices.csv")),
        tuple(Distance(**r) for r in _rows(folder / "distances.csv")),
    )


def read_plan(path: str | Path) -> Plan:
    return Plan(tuple(PlanRow(**row) for row in _rows(Path(path))))
