"""Solve and check, for any book: read from files, or built in Python."""

from __future__ import annotations

from collections.abc import Callable
from importlib import import_module

from lngkit import checker
from lngkit.book import Book
from lngkit.errors import InputError
from lngkit.methods import DEFAULT_METHOD, METHODS
from lngkit.plan import Plan
from lngkit.report import Report
from lngkit.result import DEFAULT_EVALUATIONS, DEFAULT_GAP, Limits, Progress, Result


def solve(
    book: Book,
    method: str = DEFAULT_METHOD,
    *,
    time_limit: float | None = None,
    gap: float = DEFAULT_GAP,
    seed: int = 0,
    evaluations: int = DEFAULT_EVALUATIONS,
    progress: Callable[[Progress], None] | None = None,
) -> Result:
    """Plan the book. Raises InputError if it cannot be used, and NoPlanError if no valid plan is found."""
    if method not in METHODS:
        raise InputError(f"unknown method {method!r}: choose from {', '.join(METHODS)}")
    module = import_module(f"lngkit.methods.{method.replace('-', '_')}")
    return module.solve(book, Limits(time_limit, gap, seed, evaluations, progress or Limits.progress))


def check(book: Book, plan: Plan) -> Report:
    """Price the plan and list every rule that it breaks."""
    return checker.check(book, plan)
