"""The solver's parts, set up on a small book."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np

import lngkit
from lngkit.methods.certified import start
from lngkit.methods.certified.clock import Clock
from lngkit.methods.certified.master.dual_search import DualSearch
from lngkit.methods.certified.network.problem import build_problem
from lngkit.methods.certified.pricing.pricer import Pricer
from lngkit.vetting import vet

NEAR_USD = 100
THREADS = ThreadPoolExecutor(1)


def pricer_of(book, limits=None):
    return Pricer(build_problem(vet(book), limits), Clock(), THREADS)


def root_of(book, rounds=100):
    """The root's relaxation, once its dual search has finished or has had so many rounds."""
    search = DualSearch(pricer_of(book), 0.0, None, np.random.default_rng(0))
    for _ in range(rounds):
        if not search.finished:
            search.step()
    return search.root


def checked(pricer, candidate):
    """The checker's report on a candidate, which must agree with the solver's own account of it."""
    report = lngkit.check(pricer.network.book, start.plan_of(pricer.network, candidate.routes))
    assert report.valid == candidate.valid
    if report.valid:
        assert abs(report.profit_usd - candidate.profit_usd - pricer.network.constant_usd) < NEAR_USD
    return report
