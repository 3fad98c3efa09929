"""Books as tables of text, to untidy and save in the ways that people do."""

import csv
import io

from helpers import BOOKS
from openpyxl import Workbook

TABLES = ("ports", "distances", "vessels", "consumption", "contracts", "prices")


def load(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.reader(file))


def tables(name="all_columns"):
    return {table: load(BOOKS / name / f"{table}.csv") for table in TABLES}


def put(rows, number, column, value):
    """Set the cell that a spreadsheet shows in row `number`."""
    rows[number - 1][rows[0].index(column)] = value


def each_cell(book, change):
    """Apply `change(column, cell)` to every filled cell under the headers."""
    return {
        table: [
            header,
            *([cell and change(name, cell) for name, cell in zip(header, row, strict=True)] for row in rows),
        ]
        for table, (header, *rows) in book.items()
    }


def save_csv(folder, book, encoding="utf-8", **dialect):
    folder.mkdir(exist_ok=True)
    for table, rows in book.items():
        text = io.StringIO()
        csv.writer(text, **dialect).writerows(rows)
        (folder / f"{table}.csv").write_bytes(text.getvalue().encode(encoding))
    return folder


def save_workbook(path, book):
    workbook = Workbook()
    for table, rows in book.items():
        sheet = workbook.create_sheet(table)
        for row in rows:
            sheet.append([None if cell == "" else cell for cell in row])
    workbook.save(path)
    return path
