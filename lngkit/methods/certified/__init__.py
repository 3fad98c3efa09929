"""`certified`: a plan, and a proven upper bound on every plan of the book. docs/certified.md explains the method."""

from __future__ import annotations

from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import replace

from lngkit.methods import machine
from lngkit.methods.certified import infeasibility, reporting, start, warm_up
from lngkit.methods.certified.clock import Clock, Stopped
from lngkit.methods.certified.infeasibility import Refutation
from lngkit.methods.certified.network.problem import build_problem
from lngkit.methods.certified.pricing.pricer import Pricer
from lngkit.methods.certified.search import Search
from lngkit.methods.certified.settings import SETTINGS
from lngkit.model.book import Book
from lngkit.model.limits import Limits
from lngkit.rules.result import Result


def solve(book: Book, limits: Limits) -> Result:
    """Maximise the profit plus `limits.rewards`, under the book's rules and `limits.constraints`."""
    clock = Clock(SETTINGS.schedule.time_limit_s if limits.time_limit is None else limits.time_limit, limits.spent_s)
    log = reporting.Log(book, limits, clock)
    if not book.vessels:
        return log.without_vessels()
    asked = _with_order_required(book, limits)
    problem = build_problem(asked, limits)
    with ThreadPoolExecutor(machine.cores()) as threads, machine.one_blas_thread():
        built_s = clock.seconds
        compiled = warm_up.load(problem, threads, limits)
        clock.skip(clock.seconds - built_s, charged=not compiled)  # like an import, it is no part of the method's time
        with clock.running():
            search, refutation = _search(Pricer(problem, clock, threads), limits, log)
            if search.done and not search.best.valid:  # there may be one that leans on what the checker forgives
                lenient, log = (
                    build_problem(asked, limits, SETTINGS.explaining.leeway_m3),
                    reporting.Log(book, limits, clock),
                )
                second = _search(Pricer(lenient, clock, threads), limits, log)
                search, refutation = second if second[0].best.valid else (search, refutation)
            if not search.best.valid:
                raise infeasibility.explain(search, refutation, limits)
        stopped = "gap" if search.done else clock.reason
        clock.stop()  # of sweeps that are still under way
        if limits.start:
            last = Clock(clock.left_s if search.done else 0.0)
            with last.running():
                search.primal.best = start.familiar(Pricer(search.problem, last, threads), search.best, limits.start)
    return log.result(search, stopped)


def _search(pricer: Pricer, limits: Limits, log: reporting.Log) -> tuple[Search, Refutation]:
    search, refutation = Search(pricer, limits, log.add), Refutation()
    with suppress(Stopped):
        search.run(while_planless=refutation)
    return search, refutation


def _with_order_required(book: Book, limits: Limits) -> Book:
    names = {name for names in (limits.order or {}).values() for name in names}
    return replace(book, contracts=tuple(replace(c, required=True) if c.name in names else c for c in book.contracts))
