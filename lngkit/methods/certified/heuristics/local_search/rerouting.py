"""The local search's one operator, compiled: give a vessel its best calls in a window, at the ledger's prices."""

from __future__ import annotations

from typing import Any

import numpy as np

from lngkit.methods.certified.heuristics.local_search import chain, ledger
from lngkit.methods.certified.heuristics.local_search.beam import NO_LABEL, best_path
from lngkit.methods.certified.heuristics.local_search.ledger import Prices
from lngkit.methods.certified.heuristics.local_search.workspace import (
    CHEAP,
    DEAR,
    POINTS,
    SCARCE,
    first_from,
    replace_route,
    touch,
    uniform,
)
from lngkit.methods.certified.jit import inlined, inner
from lngkit.methods.certified.network import curves
from lngkit.methods.certified.network.ships import LADEN, ship_of

SCARCE_USD_M3 = 1e9


@inner
def reroute(s: Any, vessel: int, begins: int, ends: int, prices: Prices, kept_nodes: int, other_nodes: int) -> bool:
    """Its calls outside the window stay, with their legs. Returns whether its nodes changed."""
    ship, steps, state = ship_of(s.fleet.ships, vessel), s.chain.steps, s.state[0]
    state.rerouting += 1
    count = s.plan.routes[vessel].count
    for k in range(count):
        steps[k] = s.plan.steps[vessel, k]
    if count == 0:
        steps[0].node, steps[1].node, count = 0, len(s.day) - 1, 2
    first, last = 0, count - 1  # the steps to either side of the window
    for k in range(count):
        chain.load_step(s, ship, vessel, k)
        call = s.chain.calls[k]
        if 0 < k < count - 1 and begins <= call.day <= ends:
            touch(s, call.id)
        else:
            s.contracts[call.contract].held = state.rerouting
            first = k if call.day < begins and k < count - 1 else first
            last = min(last, k) if call.day > ends and k > 0 else last
    onward = s.beam.spares[3]
    if not (chain.forward(s, ship, 0, first) and chain.backward(s, ship, last, count, onward)):
        return False

    post_calls(s, vessel, first, last, -1.0)
    calls = _gather(s, ship, vessel, first, last, begins, ends, prices, kept_nodes, other_nodes)
    value_usd = best_path(s, ship, prices, calls, first, last, onward)
    stays_home = first == 0 and last == count - 1 and value_usd <= s.fleet.home_usd[vessel]
    new_count, cash_usd = 0, s.fleet.home_usd[vessel]
    if value_usd > -np.inf and not stays_home:
        new_last = _splice(s, ship, vessel, first, last, count)
        new_count = count + new_last - last
        cash_usd = _fit_volumes(s, ship, prices, first, new_last, new_count)
    post_calls(s, vessel, first, last, 1.0)
    if value_usd == -np.inf or cash_usd == -np.inf:
        return False
    return replace_route(s, vessel, steps, new_count, cash_usd)


@inner
def post_calls(s: Any, vessel: int, first: int, last: int, sign: float) -> None:
    """Post the calls between two steps of the vessel's route to the ledger, or take them out."""
    for k in range(first + 1, last):
        step = s.plan.steps[vessel, k]
        ledger.post(s.ledger, s.fleet.column[vessel, step.node], step.volume_m3, sign)


@inner
def _gather(
    s: Any,
    ship: Any,
    vessel: int,
    first: int,
    last: int,
    begins: int,
    ends: int,
    prices: Prices,
    kept: int,
    others: int,
) -> int:
    """Fill the beam with the window's candidates, about `kept` of touched contracts and `others` of the rest.

    Returns how many calls it has, with the two at the ends.
    """
    beam, state, calls = s.beam, s.state[0], s.chain.calls
    low = first_from(s.day, max(begins, calls[first].day + calls[first].days))
    high = first_from(s.day, min(ends + 1, calls[last].day))
    kept_chance, other_scale = _weigh(s, vessel, low, high, prices, kept, others)
    beam.calls[0], beam.old_step[0] = calls[first], first if s.plan.routes[vessel].count else -1
    beam.old_row[0] = s.chain.steps[first].row
    count, old, cheapest, dearest = 1, first + 1, np.inf, 0.0
    for node in range(low, high):
        chance = kept_chance if beam.chances[node] < 0 else beam.chances[node] * other_scale
        if chance == 0 or (chance < uniform(state) and s.nodes[node].touched != state.move):
            continue
        chain.load_call(s, ship, vessel, node, beam.calls, count)
        call = beam.calls[count]
        while old < last and calls[old].id < node:
            old += 1
        beam.old_step[count], beam.old_row[count] = old if calls[old].id == node else -1, s.chain.steps[old].row
        _price_trade(s, vessel, call, prices, beam.trades[count])
        if call.side and call.trade_usd_m3 > 0:
            cheapest, dearest = min(cheapest, call.trade_usd_m3), max(dearest, call.trade_usd_m3)
        count += 1
    beam.calls[count], beam.old_step[count] = calls[last], last

    cheapest = min(cheapest, dearest) if dearest else state.scale_usd / ship.zones[LADEN].high_m3
    beam.worths_usd_m3[CHEAP], beam.worths_usd_m3[SCARCE] = cheapest, SCARCE_USD_M3
    beam.worths_usd_m3[DEAR] = max(dearest, cheapest) * s.settings.dear ** (2 * uniform(state) - 1)
    s.ledger.totals[0].work += 2 * (high - low) + 30 * count + 100
    return count + 1


@inner
def _weigh(s: Any, vessel: int, low: int, high: int, prices: Prices, kept: int, others: int) -> tuple[float, float]:
    """Fill in the beam's `chances`: -1 for a touched contract, and else the more the lower its reduced cost is now.

    Returns the chance of a touched contract's node, and by what to multiply those of the others.
    """
    book, state, chances = s.ledger, s.state[0], s.beam.chances
    likely_usd, touched, total = s.settings.likely * state.scale_usd, 0, 0.0
    for node in range(low, high):
        call, chances[node] = s.columns[s.fleet.column[vessel, node]], 0.0
        mark = s.contracts[call.contract]
        if not s.fleet.open[vessel, node] or mark.held == state.rerouting:
            continue
        cost_usd, near, blocked_usd = s.fleet.reduced_cost_usd[vessel, node], False, 0.0
        for t in range(book.first_term[call.column], book.first_term[call.column + 1]):
            term = book.terms[t]
            row, account = book.rows[term.row], book.accounts[term.row]
            use = ledger.likely_use(row, term, call)
            if row.running:
                ledger.scan(book, term.row)
                strain = max(use - account.room_above, -use - account.room_below, 0.0)
                blocked_usd += strain * s.settings.blocking * likely_usd
                near |= account.touched == state.move
            else:
                cost_usd += ledger.plain_usd(row, account, prices, 0.0) - ledger.plain_usd(row, account, prices, use)
                cost_usd -= account.dual_usd * use
        if mark.touched == state.move or near:
            chances[node], touched = -1.0, touched + 1
        elif cost_usd < book.fine_usd / 2:
            chances[node] = 1 / (1 + (max(cost_usd, 0.0) + blocked_usd) / likely_usd) ** 2
            total += chances[node]
    scale = others / total if total else 0.0
    for _ in range(2):  # a chance above 1 is wasted, so scale up the rest
        expected = 1e-9
        for node in range(low, high):
            expected += min(max(chances[node], 0.0) * scale, 1.0)
        scale *= others / expected
    return kept / max(touched, 1), scale


@inner
def _price_trade(s: Any, vessel: int, call: Any, prices: Prices, out: Any) -> None:
    state, spare = s.state[0], s.beam.spares[4]
    bonus_usd = prices.noise_usd * np.sin(call.contract * 78.233 + state.rerouting * 12.9898 * (call.contract % 97 + 1))
    if prices.dual_share and vessel == state.forced_vessel and call.contract == state.forced_contract:
        bonus_usd += state.force_usd
    ledger.price_trade(s.ledger, call, prices, bonus_usd, spare)
    curves.thin(spare, POINTS)
    curves.copy(spare, out)


@inner
def _splice(s: Any, ship: Any, vessel: int, first: int, last: int, count: int) -> int:
    """Put the beam's best path into the chain, between two of its steps. Returns where the second now stands."""
    beam, steps, old = s.beam, s.chain.steps, s.plan.steps[vessel]
    label, new_last = len(beam.labels) - 1, first
    while beam.labels[label].parent != NO_LABEL:
        label, new_last = beam.labels[label].parent, new_last + 1
    for k in range(last, count):
        steps[k + new_last - last] = old[k]
        steps[k + new_last - last].node = old[k].node if k < count - 1 else len(s.day) - 1
        chain.load_step(s, ship, vessel, k + new_last - last)
    leg = beam.labels[-1]
    for k in range(new_last - 1, first - 1, -1):
        step, parent = steps[k], beam.labels[leg.parent]
        step.zone, step.way, step.row, step.loss_m3, step.cost_usd = (
            leg.zone,
            leg.way,
            leg.row,
            leg.loss_m3,
            leg.cost_usd,
        )
        step.node, leg = beam.calls[parent.call].id, parent
        if k > first:
            s.chain.calls[k] = beam.calls[parent.call]
            curves.copy(beam.trades[parent.call], s.chain.trades[k])
    return new_last


@inner
def _fit_volumes(s: Any, ship: Any, prices: Prices, first: int, last: int, count: int) -> float:
    """Choose the chain's volumes, and return its cash; or minus infinity if it cannot be sailed.

    Each new call was priced as if alone. Those that share a constraint on volume are priced again in turn, beside the
    others' volumes, and then held.
    """
    steps, calls, book = s.chain.steps, s.chain.calls, s.ledger
    if not chain.forward(s, ship, first, count - 1):
        return -np.inf
    cash_usd = chain.trace(s, ship, count)
    for k in range(first + 1, last):
        if not _shares_volume(book, calls, k, first, last):
            continue
        for sign in (1.0, -1.0):
            for other in range(first + 1, last):
                if other != k:
                    ledger.post(book, calls[other].column, steps[other].volume_m3, sign)
            if sign > 0:
                _price_trade(s, -1, calls[k], prices, s.chain.trades[k])
        if not chain.forward(s, ship, first, count - 1):
            return -np.inf
        cash_usd = chain.trace(s, ship, count)
        loaded_m3 = calls[k].side * steps[k].volume_m3
        curves.segment(s.chain.trades[k], loaded_m3, loaded_m3, 0.0, 0.0)
    return cash_usd


@inlined
def _shares_volume(book: Any, calls: Any, k: int, first: int, last: int) -> bool:
    for t in range(book.first_term[calls[k].column], book.first_term[calls[k].column + 1]):
        term = book.terms[t]
        for other in range(first + 1, last if term.per_m3 and calls[k].least_m3 < calls[k].most_m3 else 0):
            for u in range(book.first_term[calls[other].column], book.first_term[calls[other].column + 1]):
                if other != k and book.rows[book.terms[u].row].constraint == book.rows[term.row].constraint:
                    return True
    return False
