"""Each primal heuristic by itself. The checker must agree with the solver's own account of what it gives."""

from dataclasses import replace

import numpy as np
import pytest
from helpers import DESK_REFERENCE, OPERATIONS_REFERENCE, REFERENCE, book, buy, day, sell, vessel, worked
from parts import NEAR_USD, checked, pricer_of, root_of

import lngkit
from lngkit import Group
from lngkit.methods.certified import start
from lngkit.methods.certified.heuristics import diving, neighbourhood, plans, rounding, volumes
from lngkit.methods.certified.heuristics.crossover import cross
from lngkit.methods.certified.heuristics.dispatch import dispatch
from lngkit.methods.certified.heuristics.local_search import LocalSearch
from lngkit.methods.certified.master import pool
from lngkit.methods.certified.pricing.routes import Route
from lngkit.synthetic.fitted import fitted_book

pytestmark = pytest.mark.filterwarnings("ignore::lngkit.BookWarning")

SMALL = {"small": REFERENCE["small"], **DESK_REFERENCE, **OPERATIONS_REFERENCE}
del SMALL["desk_fleet"]


def annealed(pricer, work_s, seed=0):
    search = LocalSearch(pricer, seed)
    search.build()
    search.anneal(work_s)
    return search.polish()


@pytest.mark.parametrize("name", SMALL)
def test_the_local_search_alone_comes_near_the_optimum_with_no_duals(name):
    pricer, optimum_usd = pricer_of(worked(name)), SMALL[name][0]
    report = checked(pricer, annealed(pricer, 0.1))
    assert report.valid
    assert optimum_usd - 0.03 * pricer.problem.cargo_usd < report.profit_usd < optimum_usd + NEAR_USD


@pytest.mark.parametrize(("seed", "tanks"), [(0, False), (1, False), (2, False), (3, True)])
def test_the_local_search_mends_limits_that_are_fitted_round_a_plan(seed, tanks):
    pricer = pricer_of(fitted_book(seed, 4, tanks=tanks)[0])
    search = LocalSearch(pricer, 0)
    assert not search.best.valid
    search.build()
    while not search.best.valid and pricer.work_s < 10:
        search.anneal(0.05)
    assert checked(pricer, search.best).valid


def test_the_local_search_repeats_for_a_seed_and_varies_with_it():
    first, again, other = (annealed(pricer_of(worked("two_vessels")), 0.02, seed).profit_usd for seed in (1, 1, 2))
    assert first == again != other


def test_the_local_search_takes_a_contract_from_the_vessel_that_makes_less_of_it():
    pricer = pricer_of(book(vessels=[vessel("Small", capacity_m3=85_000), vessel("Large")]))
    teams, search = pool.teams_of(pricer.problem), LocalSearch(pricer, 0)
    routes = plans.at_home(pricer.problem) | {0: rounding.through(pricer, teams[0], np.array([1, 2]))}
    search.restart(plans.assess(pricer.problem, routes))
    assert [len(route.nodes) for route in search.best.routes.values()] == [2, 0]
    assert [len(route.nodes) for route in search.anneal(0.02).routes.values()] == [0, 2]


def test_a_route_through_given_calls_makes_them_at_a_loss():
    pricer = pricer_of(book([buy(), sell(slope=0.1)]))
    route = rounding.through(pricer, pool.teams_of(pricer.problem)[0], np.array([1, 2]))
    assert route.nodes.tolist() == [1, 2]
    assert checked(pricer, plans.assess(pricer.problem, {0: route})).profit_usd < 0


def test_settling_gives_a_groups_volume_to_the_sale_that_pays_more():
    contracts = [buy("B1"), buy("B2"), sell("Dear", groups=["G"], premium_usd_mmbtu=1.0), sell("Cheap", groups=["G"])]
    pricer = pricer_of(book(contracts, [vessel("V"), vessel("W")], groups=[Group("G", max_m3=160_000)]))
    (team,) = pool.teams_of(pricer.problem)
    routes = {v: rounding.through(pricer, team, np.array([1 + v, 3 + v])) for v in (0, 1)}
    assert not plans.assess(pricer.problem, routes).valid
    settled = volumes.settle(pricer, routes)
    assert checked(pricer, plans.assess(pricer.problem, settled)).valid
    dear_m3, cheap_m3 = (settled[v].volumes_m3[1] for v in (0, 1))
    assert dear_m3 + cheap_m3 == pytest.approx(160_000, abs=0.02)
    assert dear_m3 > cheap_m3


@pytest.fixture(scope="module")
def root():
    return root_of(worked("two_vessels"))


@pytest.mark.parametrize("direction", [1, -1])
def test_a_dive_comes_near_the_bound(root, direction):
    *_, found = diving.dive(root, np.random.default_rng(0), direction, -np.inf)
    assert checked(root.pricer, found).profit_usd > 0.99 * root.bound_usd


def test_a_dive_gives_up_on_a_profit_above_the_bound(root):
    assert not any(diving.dive(root, np.random.default_rng(0), 1, 1.01 * root.bound_usd))


@pytest.mark.parametrize("name", ["small", "two_vessels", "desk_1", "desk_3", "tanks_1", "tanks_3"])
def test_a_beam_search_keeps_the_coupling_constraints_and_comes_near_the_optimum(name):
    root = root_of(worked(name))
    routes, _ = dispatch(root, 500, 0.1 * root.pricer.problem.cargo_usd, np.random.default_rng(0))
    report = checked(root.pricer, plans.assess(root.pricer.problem, volumes.settle(root.pricer, routes)))
    assert report.valid
    assert report.profit_usd > lngkit.solve(worked(name)).bound_usd - root.pricer.problem.cargo_usd


def test_a_beam_says_whether_it_had_to_drop_entries(root):
    assert dispatch(root, 2, np.inf, np.random.default_rng(0))[1]
    assert not dispatch(root_of(book()), 500, np.inf, np.random.default_rng(0))[1]


@pytest.mark.parametrize("dives", [False, True])
def test_planning_a_few_vessels_anew_improves_a_first_plan_and_keeps_clear_of_the_others(dives):
    root, rng = root_of(fitted_book(1, 8)[0], rounds=4), np.random.default_rng(0)
    search = LocalSearch(root.pricer, 0)
    search.build()
    while not search.best.valid:
        search.anneal(0.05)
    first = best = search.best
    for _ in range(30):
        if best is first and (found := neighbourhood.replan(root, best, rng, dives)):
            checked(root.pricer, found)
            assert any(np.array_equal(route.nodes, best.routes[vessel].nodes) for vessel, route in found.routes.items())
            best = found if found.beats(best) else best
    assert best.profit_usd > first.profit_usd


def test_crossover_takes_the_better_vessel_from_each_plan():
    sales = [sell("Dear 1", slope=1.2), sell("Dear 2", slope=1.2), sell("Cheap 1"), sell("Cheap 2")]
    pricer = pricer_of(book([buy("Buy 1"), buy("Buy 2"), *sales], vessels=[vessel("One"), vessel("Two")]))
    network, teams = pricer.network, pool.singles(pool.teams_of(pricer.problem))
    node = {network.book.contracts[contract].name: k for k, contract in enumerate(network.contract[1:-1], 1)}

    def plan(*sold):
        calls = [np.array([node[f"Buy {v + 1}"], node[name]]) for v, name in enumerate(sold)]
        return plans.assess(pricer.problem, {v: rounding.through(pricer, teams[v], calls[v]) for v in (0, 1)})

    crossed = cross(pricer, plan("Dear 1", "Cheap 2"), plan("Cheap 1", "Dear 2"))
    assert checked(pricer, crossed).profit_usd == pytest.approx(plan("Dear 1", "Dear 2").profit_usd)
    rivals = plan("Dear 1", "Cheap 2"), plan("Cheap 1", "Dear 1")
    assert cross(pricer, *rivals) in rivals


def test_crossover_counts_no_work_for_routes_that_differ_only_in_their_padding_bytes():
    pricer = pricer_of(worked("two_vessels"))
    plan = annealed(pricer, 0.01)
    copies = {}
    for vessel_number, route in plan.routes.items():
        steps = np.full(route.steps.nbytes, 0xA5, np.uint8).view(route.steps.dtype)
        for name in steps.dtype.names:
            steps[name] = route.steps[name]
        assert steps.tobytes() != route.steps.tobytes()
        copies[vessel_number] = Route(route.cash_usd, steps)
    before_s = pricer.work_s
    assert plan.valid and cross(pricer, plan, plans.assess(pricer.problem, copies)) is plan
    assert pricer.work_s == before_s


def test_crossover_joins_stretches_of_one_route():
    pricer = pricer_of(worked("four_vessels"))
    search, gains = LocalSearch(pricer, 0), 0
    search.build()
    start = search.anneal(0.1)
    for seed in range(1, 4):
        parents = []
        for search in (LocalSearch(pricer, seed), LocalSearch(pricer, seed + 10)):
            search.restart(start, 0.02)
            parents.append(search.anneal(0.02))
        child = cross(pricer, *parents)
        assert checked(pricer, child).valid and not any(parent.beats(child) for parent in parents)
        gains += child not in parents
    assert gains


def test_rounding_by_a_milp_is_no_worse_than_greedy_rounding(root):
    greedy, whole = (rounding.round_off(root), rounding.round_whole(root, root.flow > 1e-6))
    greedy_usd, whole_usd = (
        checked(root.pricer, plans.assess(root.pricer.problem, each)).profit_usd for each in (greedy, whole)
    )
    assert greedy_usd - NEAR_USD <= whole_usd <= root.bound_usd + NEAR_USD


def test_a_start_plan_keeps_its_calls_when_a_window_has_moved():
    plan = lngkit.solve(book(), gap=0).plan
    pricer = pricer_of(book([buy(), replace(sell(), first_date=day(22), last_date=day(24))]))
    report = checked(pricer, plans.assess(pricer.problem, start.routes(pricer, plan)))
    assert [entry.row.contract for entry in report.entries] == [None, "B", "S", None]


def test_a_routes_edges_add_up_to_its_cash_and_join_those_of_a_sweep():
    root = root_of(worked("morning_2"))
    problem, team = root.pricer.problem, root.teams[0]
    route = rounding.round_off(root)[team.vessels[0]]
    edges = plans.edges(problem, team.vessels[0], route)
    assert edges["cash_usd"].sum() == pytest.approx(route.cash_usd)
    assert np.array_equal(edges["tail"][1:], edges["head"][:-1])
    assert np.isin(edges["head"][:-1], team.edges["head"]).any()


def test_a_beam_that_is_full_drops_labels_and_still_gives_real_routes():
    pricer = pricer_of(worked("morning_3"))
    search = LocalSearch(pricer, 0)
    beam = search._space.beam
    search._space = search._space._replace(beam=beam._replace(labels=beam.labels[:16]))
    search.build()
    assert checked(pricer, search.anneal(0.1)).entries
