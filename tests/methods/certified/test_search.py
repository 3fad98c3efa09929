"""The search as a whole, stopped by counted work instead of by a clock."""

from concurrent.futures import ThreadPoolExecutor

from lngkit.methods.certified import start
from lngkit.methods.certified.clock import Clock
from lngkit.methods.certified.network.problem import build_problem
from lngkit.methods.certified.pricing.pricer import Pricer
from lngkit.methods.certified.search import Search
from lngkit.model.limits import Limits
from lngkit.synthetic.large import trader
from lngkit.vetting import vet


def test_a_large_fleet_is_searched_alike_on_any_number_of_threads():
    problem = build_problem(vet(trader(0, vessels=8, buys=30, sells=60, days=200)), None)

    def searched(cores):
        with ThreadPoolExecutor(cores) as threads:
            search = Search(Pricer(problem, Clock(), threads), Limits(gap=0.0))
            search.run(most_work_s=1.0)
        return start.plan_of(problem.network, search.best.routes), search.bound_usd, search.pricer.work_s

    alone = searched(1)
    assert alone[0].rows
    assert searched(3) == alone
