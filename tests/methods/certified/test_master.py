"""The master problem and the dual search: the smoothed master against the LP, and the bound against the optimum."""

from dataclasses import replace

import numpy as np
import pytest
from helpers import DESK_REFERENCE, OPERATIONS_REFERENCE, REFERENCE, worked
from parts import NEAR_USD, root_of

from lngkit.methods.certified.master import first_duals, pool
from lngkit.methods.certified.settings import SETTINGS

pytestmark = pytest.mark.filterwarnings("ignore::lngkit.BookWarning")

OPTIMA_USD = {name: plan_usd for name, (plan_usd, _) in (REFERENCE | DESK_REFERENCE | OPERATIONS_REFERENCE).items()}


@pytest.fixture(scope="module", params=["small", "desk_3", "morning_2", "tanks_1"])
def solved(request):
    return root_of(worked(request.param)), OPTIMA_USD[request.param]


def copy_of(root, **changes):
    return root.within([replace(team) for team in root.teams], root.pricer.problem.cargo_usd, **changes)


def test_the_smoothed_master_comes_close_to_the_lp(solved):
    root, _ = solved
    smoothed, exact = copy_of(root), copy_of(root)
    smoothed.solve_master(1000)
    exact.solve_master(0, exact=True)
    assert exact.pooled_usd == pytest.approx(exact.estimate_usd, abs=NEAR_USD)
    assert exact.pooled_usd - NEAR_USD <= smoothed.pooled_usd <= exact.pooled_usd + 0.01 * root.pricer.problem.cargo_usd


def test_the_flow_sends_every_vessel_and_takes_no_contract_twice(solved):
    root, _ = solved
    leaving = np.isin(root.graph.tail, root.graph.source)
    assert root.flow[leaving].sum() == pytest.approx(len(root.pricer.network.hulls))
    assert root.shares().sum(axis=0).max() <= 1 + 2 * SETTINGS.master.unmet


def test_any_duals_in_their_range_give_a_bound_and_the_search_finds_better_ones(solved):
    root, optimum_usd = solved
    rng, optimum_usd = np.random.default_rng(0), optimum_usd - root.pricer.network.constant_usd
    for _ in range(5):
        duals = root.duals + 0.1 * root.pricer.problem.cargo_usd * rng.normal(size=len(root.duals))
        other = copy_of(root, duals=np.clip(duals, root.lowest, root.highest), bound_usd=np.inf)
        other.prove()
        assert optimum_usd - NEAR_USD <= root.bound_usd < other.bound_usd


def test_stored_duals_come_back(solved):
    root, _ = solved
    stored = first_duals.stored(root.pricer.coupling, root.duals)
    assert len(stored) == len(root.duals)
    assert first_duals.recalled(root.pricer.coupling, stored) == pytest.approx(root.duals, abs=0.5)


def test_closing_nodes_removes_their_edges_but_not_staying_at_home(solved):
    root, _ = solved
    network = root.pricer.network
    closed = root.teams[0].within(network.mask(np.empty(0, int)))
    graph = pool.graph_of(network, [closed], root.pricer.ng_sets, root.pricer.closes[1])
    assert graph.node.tolist() == [network.end]
    assert len(root.teams[0].edges) > 1
