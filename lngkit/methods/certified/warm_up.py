"""Load the compiled code before a search's clock starts, or compile it if this is the first run."""

from __future__ import annotations

import threading
from concurrent.futures import Executor, Future, ThreadPoolExecutor, wait

import numpy as np
from numba.core import event

from lngkit.methods.certified.clock import Clock
from lngkit.methods.certified.heuristics.dispatch import dispatch
from lngkit.methods.certified.heuristics.local_search import LocalSearch
from lngkit.methods.certified.master import pool
from lngkit.methods.certified.master.relaxation import Relaxation
from lngkit.methods.certified.network import coupling
from lngkit.methods.certified.network.problem import Problem
from lngkit.methods.certified.pricing.pricer import Pricer
from lngkit.model.limits import Limits, Progress

_loaded = threading.Event()


class _Watch(event.Listener):
    """Hears of each of the compiler's passes, and ends the compilation once nobody waits for it."""

    def __init__(self) -> None:
        self.compiling = self.abandoned = False

    def on_start(self, _: event.Event) -> None:
        self.compiling = True
        if self.abandoned:
            raise KeyboardInterrupt

    def on_end(self, _: event.Event) -> None:
        pass


def load(problem: Problem, threads: Executor, limits: Limits) -> bool:
    """Returns whether the code had to be compiled. That happens in another thread, as the compiler swallows Ctrl-C."""
    if _loaded.is_set():
        return False
    watch, said = _Watch(), False
    with event.install_listener("numba:run_pass", watch):
        job: Future[None] = threads.submit(_exercise, problem)
        try:
            while not _done(job):
                if watch.compiling and not said:
                    limits.progress(
                        Progress(0.0, note="compiling the search; this happens once, and takes a minute or two")
                    )
                    said = True
        except BaseException:
            watch.abandoned = True
            job.exception()
            raise
    job.result()
    _loaded.set()
    return watch.compiling


def _done(job: Future[None]) -> bool:
    return bool(wait([job], timeout=0.1).done)


def _exercise(problem: Problem) -> None:
    """Call every compiled function once, on next to nothing."""
    with ThreadPoolExecutor(1) as thread:
        pricer = Pricer(problem, Clock(), thread)
        team = pool.teams_of(problem)[0].within(problem.network.mask(np.empty(0, int)))
        zeros = np.zeros(len(problem.coupling.rows))
        trial = Relaxation(pricer, [team], zeros, zeros, zeros, zeros, temperature_usd=1.0, edges=1)
        trial.price(1.0)
        trial.solve_master(1)
        trial.learn()
        trial.graph.only(trial.flow > 0)
        coupling.run_totals(problem.coupling.rows[:0], problem.coupling.variable_curves, zeros, zeros)
        dispatch(trial, 1, 0.0, np.random.default_rng(0))
        LocalSearch(pricer, 0)
