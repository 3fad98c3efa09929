"""Settle what one cell cannot: whether 1.234 has a decimal point, and whether 03/04/2026 has the day first.

The cell's own column decides, then its table, then the other tables. If none does, the cell is a mistake.
"""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from datetime import date
from typing import Any

from lngkit.files.cells import Either, text
from lngkit.files.schema import WHOLE, Column
from lngkit.files.tables import Table

_CONVENTIONS = {False: ("a decimal point", "a decimal comma"), True: ("the day first", "the month first")}


def settle(tables: Sequence[Table]) -> None:
    """Replace every `Either` in the tables by a value."""
    columns = [(table, column, _votes(table, column)) for table in tables for column in table.columns]
    for table, column, own in columns:
        is_date = column.kind == "date"
        peers = [(other, votes) for other, peer, votes in columns if (peer.kind == "date") == is_date]
        near = {side for other, votes in peers if other is table for side in votes}
        far = {side for other, votes in peers if is_date or other.dialect == table.dialect for side in votes}
        shown = set(own) or near or far
        side = own.most_common(1)[0][0] if own else shown.pop() if len(shown) == 1 else None
        _warn_of_swapped_dates(table, column)
        for index, row in enumerate(table.rows):
            if isinstance(row[column.name], Either):
                row[column.name] = _choose(table, index, column, side)
                if is_date and side is not None and not near:
                    table.note(index, column.name, f"is read with {_CONVENTIONS[True][side]}, as in the other tables")


def _votes(table: Table, column: Column) -> Counter[int]:
    """How many of the column's cells can be read only under the first convention (0), or the second (1)."""
    values = (row[column.name] for row in table.rows)
    return Counter(int(v.first is None) for v in values if isinstance(v, Either) and None in (v.first, v.second))


def _choose(table: Table, index: int, column: Column, side: int | None) -> Any:
    either, is_date = table.rows[index][column.name], column.kind == "date"
    if side is not None:
        value = (either.first, either.second)[side]
        if value is None:
            this, others = _CONVENTIONS[is_date][1 - side], _CONVENTIONS[is_date][side]
            table.reject(index, column.name, f"has {this}, but other rows of the column have {others}; use one style")
        return value
    if is_date and re.match(r"\d+\.", text(table.typed[index][column.name])):
        table.note(index, column.name, "is read with the day first, as is usual with full stops")
        return either.first
    if is_date:
        first, second = (f"{day.day} {day:%B} {day.year}" for day in (either.first, either.second))
        fix = f"write dates as year-month-day (YYYY-MM-DD): {either.first} or {either.second}"
        table.reject(index, column.name, f"is ambiguous: {first} or {second}, and no other date settles it; {fix}")
        return None
    if table.dialect == ",":
        return either.first
    small, large = sorted((either.first, either.second), key=abs)
    if column.style == WHOLE and table.name in ("vessels", "contracts", "ports", "distances"):
        table.note(
            index, column.name, "is read with a thousands separator, as this column is not kept to three decimals"
        )
        return large
    fix = f"write {large:.0f} with no separator, or {text(table.typed[index][column.name])}0 with a fourth decimal"
    table.reject(index, column.name, f"is ambiguous: {large:.0f} or {small:g}, and no other number settles it; {fix}")
    return None


def _warn_of_swapped_dates(table: Table, column: Column) -> None:
    """A spreadsheet set to the other order converts 03/04/2026 wrongly, and leaves 25/04/2026 as text."""
    converted = [typed[column.name] for typed in table.typed if isinstance(typed.get(column.name), date)]
    if column.kind == "date" and all(d.day <= 12 for d in converted) and any(d.day != d.month for d in converted):
        for index, row in enumerate(table.rows):
            if isinstance(row[column.name], Either):
                cause = "is text among real dates; check that the spreadsheet has not swapped day and month in those"
                table.note(index, column.name, cause)
