"""Simulated annealing over ejection chains, compiled.

A move reroutes one vessel in a window, and lets it break coupling constraints at a small penalty over their duals: it
may take another vessel's contract, say. While something is broken, a vessel that could mend it is rerouted, and the
penalty and that row's price rise. A contract that was dropped, and has a positive dual, is offered to another vessel.
At the end each window is rerouted at true prices. The annealing then accepts the move, or undoes it.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from lngkit.methods.certified.arrays import Ints
from lngkit.methods.certified.heuristics.local_search import ledger
from lngkit.methods.certified.heuristics.local_search.ledger import Prices
from lngkit.methods.certified.heuristics.local_search.rerouting import post_calls, reroute
from lngkit.methods.certified.heuristics.local_search.workspace import (
    Workspace,
    below,
    log_uniform,
    replace_route,
    touch,
    uniform,
)
from lngkit.methods.certified.jit import compiled, inlined, inner
from lngkit.methods.certified.pricing.labels import NEVER

RESTART, BUILD, ANNEAL = range(3)  # what Python can ask for
IDLE, BUILDING, OPENING, NEGOTIATING, POLISHING = range(5)  # the phases of a move
NO_ROW = -1


@compiled
def run(s: Workspace, task: int, work: int, days: Ints, temperature_usd: float, stop: Ints) -> None:
    """Do one of three tasks. They share an entry, and one call of `reroute`, because each would compile it again.

    RESTART from the best plan. BUILD: reroute every vessel in the window `days`, at true prices.
    ANNEAL for so much work.
    """
    state, totals, settings = s.state[0], s.ledger.totals[0], s.settings
    if task == RESTART:
        for vessel, route in enumerate(s.best.routes):
            replace_route(s, vessel, s.best.steps[vessel], route.count, route.cash_usd)
        ledger.recount(s.ledger)
    _accept_if_above(s, -np.inf)
    state.phase, state.done, until = BUILDING if task == BUILD else IDLE, 0, totals.work + work
    while state.phase != IDLE or (task == ANNEAL and totals.work < until and not stop[0]):
        k = _next_window(s, days, temperature_usd)
        if k >= 0:
            window, negotiates = s.windows[k], OPENING <= state.phase <= NEGOTIATING
            prices = (
                Prices(1.0, state.penalty_usd, state.noise_usd) if negotiates else Prices(0.0, s.ledger.fine_usd, 0.0)
            )
            kept, others = (settings.building_nodes, settings.building_nodes) if task == BUILD else _style(s).nodes
            state.moved |= reroute(s, window.vessel, window.begins, window.ends, prices, kept, others)


@inlined
def _style(s: Any) -> Any:
    return s.settings.mending if s.state[0].broken_before else s.settings.improving


@inner
def _next_window(s: Any, days: Ints, temperature_usd: float) -> int:
    """Take the move a step further. Returns which of its windows to reroute, or -1 for none."""
    state = s.state[0]
    if state.phase == IDLE:
        _begin_move(s)
    state.done += 1
    if state.phase == BUILDING:
        state.move, state.windows = state.move + 1, 0
        _add_window(s, (state.done + days[0]) % len(s.plan.routes), days[0], days[1])
        if state.done <= len(s.plan.routes):
            return 0
        state.phase = IDLE
        _accept_if_above(s, -np.inf)
        return -1
    if state.phase == OPENING and state.done <= state.windows:
        if state.done > 1:
            _post_window(s, state.done - 1, 1.0)
        return state.done - 1

    broken = _accept_if_above(s, state.kept_usd)
    if state.phase != POLISHING:
        state.phase, state.penalty_usd = NEGOTIATING, state.penalty_usd * _style(s).growth
        if state.windows < _style(s).reroutings and broken <= state.broken_before + s.settings.most_broken:
            row = _broken_row(s, state.first_row) if broken else _strained_row(s)
            if row != NO_ROW:
                _plan_repair(s, row)
            if row != NO_ROW or _plan_offer(s):
                return state.windows - 1
        promising = state.moved and broken <= state.broken_before
        state.phase, state.done = POLISHING, 1 if promising else state.windows + 1
    while state.done <= state.windows and _comes_again(s, state.done - 1):
        state.done += 1
    if state.done <= state.windows:
        return state.done - 1
    _end_move(s, s.settings.mending_temperature * state.scale_usd if state.broken_before else temperature_usd)
    return -1


@inlined
def _comes_again(s: Any, k: int) -> bool:
    again, window = False, s.windows[k]
    for later in s.windows[k + 1 : s.state[0].windows]:
        again |= later.vessel == window.vessel and later.begins == window.begins
    return again


@inner
def _begin_move(s: Any) -> None:
    """Choose its first window. At times other vessels' calls are taken out of that, and they are rerouted next."""
    state = s.state[0]
    state.move, state.phase, state.done, state.windows, state.dropped = state.move + 1, OPENING, 0, 0, 0
    state.broken_before, state.moved, state.force_usd = state.kept_broken, False, 0.0
    style, first = _style(s), s.windows[0]
    state.penalty_usd = state.scale_usd * log_uniform(state, style.penalties)
    state.noise_usd = state.scale_usd * log_uniform(state, style.noises)
    state.first_row = _broken_row(s, NO_ROW) if state.broken_before else NO_ROW
    row = _costly_row(s) if state.first_row == NO_ROW and uniform(state) < s.settings.filling else state.first_row
    if row != NO_ROW and (row == state.first_row or s.ledger.rows[row].running):
        _plan_repair(s, row)
    else:
        _plan_change(s, row)
    for _ in range(1 + below(state, style.released) if uniform(state) < style.releasing else 0):
        _add_window(s, below(state, len(s.plan.routes)), first.begins, first.ends)
        repeated = False
        for k in range(state.windows - 1):
            repeated |= s.windows[k].vessel == s.windows[state.windows - 1].vessel
        if repeated:
            state.windows -= 1
        else:
            _post_window(s, state.windows - 1, -1.0)


@inner
def _accept_if_above(s: Any, least_usd: float) -> int:
    """Keep the plan if its profit less weighted fines is above this, and note a new best. Returns what is broken."""
    state = s.state[0]
    profit_usd, fine_usd, broken, breaches = ledger.standing(s.ledger)
    home_usd = 0.0
    for route in s.plan.routes:
        profit_usd += route.cash_usd if route.count else 0.0
        home_usd += 0.0 if route.count else route.cash_usd
        breaches += route.count == 0 and route.cash_usd < 0
    if profit_usd + home_usd - fine_usd > least_usd:
        state.kept_usd, state.kept_broken = profit_usd + home_usd - fine_usd, broken
        for vessel, route in enumerate(s.plan.routes):
            if route.changed:
                _copy_route(s.plan, s.kept, vessel)
                route.changed = False
        for first in s.ledger.running:
            for account in s.ledger.accounts[first : s.ledger.rows[first].last + 1]:
                account.kept_strain = account.strain
    if breaches < state.best_breaches or (breaches == state.best_breaches and profit_usd > state.best_usd + 1.0):
        state.best_usd, state.best_breaches, state.improved = profit_usd, breaches, True
        for vessel in range(len(s.plan.routes)):
            _copy_route(s.plan, s.best, vessel)
    s.ledger.totals[0].work += 10 + len(s.plan.routes) // 2
    return broken


@inlined
def _copy_route(source: Any, target: Any, vessel: int) -> None:
    target.routes[vessel] = source.routes[vessel]
    for k in range(source.routes[vessel].count):
        target.steps[vessel, k] = source.steps[vessel, k]


@inner
def _end_move(s: Any, temperature_usd: float) -> None:
    """Accept the move or undo it. A row that it failed to mend weighs more, until nothing is broken."""
    state, book = s.state[0], s.ledger
    _accept_if_above(s, state.kept_usd + temperature_usd * np.log(1 - uniform(state)))
    for vessel, route in enumerate(s.kept.routes):
        if s.plan.routes[vessel].changed:
            replace_route(s, vessel, s.kept.steps[vessel], route.count, route.cash_usd)
            s.plan.routes[vessel].changed = False
    for account in book.accounts:
        account.bump_usd, account.weight = 0.0, account.weight if state.kept_broken else 1.0
    book.totals[0].work += len(book.accounts) // 8
    state.phase = IDLE
    if state.first_row != NO_ROW:
        ledger.standing(book)
        if book.accounts[state.first_row].excess:
            book.accounts[book.rows[state.first_row].first].weight += s.settings.weight_step
        ledger.recount(book)
        _accept_if_above(s, -np.inf)


@inner
def _post_window(s: Any, k: int, sign: float) -> None:
    window = s.windows[k]
    for position in range(1, s.plan.routes[window.vessel].count - 1):
        node = s.plan.steps[window.vessel, position].node
        if window.begins <= s.day[node] <= window.ends:
            touch(s, node)
            post_calls(s, window.vessel, position - 1, position + 1, sign)


@inlined
def _add_window(s: Any, vessel: int, begins: int, ends: int) -> None:
    window = s.windows[s.state[0].windows]
    window.vessel, window.begins, window.ends = vessel, begins, ends
    s.state[0].windows += 1


@inner
def _add_window_round(s: Any, vessel: int, day: int) -> None:
    """The move's first window if that holds the day, as a rule. Otherwise one of random length."""
    state, settings, first = s.state[0], s.settings, s.windows[0]
    if state.windows and first.begins <= day <= first.ends and uniform(state) < settings.same_window:
        _add_window(s, vessel, first.begins, first.ends)
        return
    before, after = (
        state.reach_days * log_uniform(state, settings.window_calls),
        state.reach_days * log_uniform(state, settings.window_calls),
    )
    whole = _style(s).whole_tail if s.plan.routes[vessel].count else 0.5
    begins = -NEVER if uniform(state) < whole else day - int(before) - 1
    _add_window(s, vessel, begins, NEVER if uniform(state) < whole else day + int(after) + 1)


@inner
def _plan_change(s: Any, row: int) -> None:
    """Begin a move by forcing in a call that the duals miss or that has a low reduced cost, or by forcing one out."""
    state, settings = s.state[0], s.settings
    vessel, force_usd = below(state, len(s.plan.routes)), settings.force * state.scale_usd * uniform(state)
    draw, calls = uniform(state), s.plan.routes[vessel].count - 2
    if row != NO_ROW:
        node = _node_in(s, row)
        vessel, force_usd = _likely_vessel(s, node), force_usd + s.ledger.accounts[row].dual_usd * draw
    elif draw > (1 + settings.forcing) / 2 and calls > 0:
        node, force_usd = s.plan.steps[vessel, 1 + below(state, calls)].node, -force_usd
    else:
        node, force_usd = _likely_node(s, vessel), force_usd if draw < settings.forcing else 0.0
    state.forced_vessel, state.forced_contract, state.force_usd = vessel, s.columns[node].contract, force_usd
    touch(s, node)
    _add_window_round(s, vessel, s.day[node])
    _touch_holder(s, vessel, node)


@inner
def _costly_row(s: Any) -> int:
    """A row that has room for a call or is strained, drawn in proportion to that cost at the duals; or NO_ROW."""
    state, book, chosen, total_usd = s.state[0], s.ledger, NO_ROW, 0.0
    ledger.standing(book)
    for r, account in enumerate(book.accounts):
        idle = _has_room(book.rows[r], account) and s.first_column[r + 1] > s.first_column[r]
        cost_usd = account.dual_usd if idle else account.strain * account.wanted_usd
        if cost_usd > 0:
            total_usd += cost_usd
            chosen = r if uniform(state) * total_usd <= cost_usd else chosen
    book.totals[0].work += len(book.accounts) // 4
    return chosen if total_usd > s.settings.likely * state.scale_usd * uniform(state) else NO_ROW


@inner
def _strained_row(s: Any) -> int:
    """A running row that the move has strained, drawn likewise; or NO_ROW if that costs less than the penalty."""
    state, book, chosen, total_usd = s.state[0], s.ledger, NO_ROW, 0.0
    for first in book.running:
        for r in range(first, book.rows[first].last + 1):
            cost_usd = (book.accounts[r].strain - book.accounts[r].kept_strain) * book.accounts[r].wanted_usd
            if cost_usd > 0:
                total_usd += cost_usd
                chosen = r if uniform(state) * total_usd <= cost_usd else chosen
        book.totals[0].work += (book.rows[first].last - first) // 8
    return chosen if total_usd > s.settings.straining * state.penalty_usd else NO_ROW


@inlined
def _has_room(row: Any, account: Any) -> bool:
    return not row.running and account.use + 0.5 <= row.high < np.inf


@inlined
def _node_in(s: Any, r: int) -> int:
    """One at random that counts in a row, which must have some."""
    first, last = s.first_column[r], s.first_column[r + 1]
    return s.columns[s.row_columns[first + below(s.state[0], last - first)]].id


@inner
def _likely_node(s: Any, vessel: int) -> int:
    """The best of a few by reduced cost, that is not on the vessel's route. With no nodes, it is the start."""
    best, least_usd = 0, np.inf
    for _ in range(s.settings.tournament if len(s.day) > 2 else 0):
        node = 1 + below(s.state[0], len(s.day) - 2)
        cost_usd = s.fleet.reduced_cost_usd[vessel, node] if s.fleet.open[vessel, node] else np.inf
        for k in range(1, s.plan.routes[vessel].count - 1):
            cost_usd = np.inf if s.plan.steps[vessel, k].node == node else cost_usd
        if cost_usd < least_usd or best == 0:
            best, least_usd = node, cost_usd
    return best


@inner
def _touch_holder(s: Any, vessel: int, node: int) -> None:
    """Make candidates of the calls, in the latest window, of the vessel that has this node's contract."""
    window, contract = s.windows[s.state[0].windows - 1], s.columns[node].contract
    if s.ledger.accounts[contract].use == 0 if node else True:
        return
    for holder, route in enumerate(s.plan.routes):
        for k in range(1, route.count - 1 if holder != vessel else 0):
            if s.columns[s.plan.steps[holder, k].node].contract == contract:
                for other in range(1, route.count - 1):
                    if window.begins <= s.day[s.plan.steps[holder, other].node] <= window.ends:
                        touch(s, s.plan.steps[holder, other].node)
    s.ledger.totals[0].work += 5 * len(s.plan.routes)


@inner
def _broken_row(s: Any, first_row: int) -> int:
    """A broken row at random, or NO_ROW. In a move that mends `first_row`, it is one near that move's windows."""
    state, chosen, seen = s.state[0], NO_ROW, 0
    for r, account in enumerate(s.ledger.accounts):
        if account.excess and (first_row in (NO_ROW, r) or _concerns_move(s, r)):
            seen += 1
            chosen = r if below(state, seen) == 0 else chosen
    s.ledger.totals[0].work += len(s.ledger.accounts) // 8
    return chosen


@inner
def _concerns_move(s: Any, r: int) -> bool:
    """Whether the move has touched a node in the row or, for a running one, any."""
    for k in range(s.first_column[r], s.first_column[r + 1]):
        if s.nodes[s.columns[s.row_columns[k]].id].touched == s.state[0].move:
            return True
    return s.ledger.rows[r].running and s.windows[0].begins <= _day_of(s, r) <= s.windows[0].ends + s.settings.lead_days


@inlined
def _with_calls(s: Any, r: int) -> int:
    """The latest row of a constraint, up to this one, in which calls count; or else the first such."""
    rows, accounts, at = s.ledger.rows, s.ledger.accounts, r
    while at > rows[r].first and accounts[at].last_day == 0:
        at -= 1
    while at < rows[r].last and accounts[at].last_day == 0:
        at += 1
    return at


@inlined
def _day_of(s: Any, r: int) -> int:
    """A day of the calls that count in a row, or last did before it."""
    account = s.ledger.accounts[_with_calls(s, r)]
    return account.first_day + below(s.state[0], max(account.last_day - account.first_day, 0) + 1)


@inner
def _plan_repair(s: Any, r: int) -> None:
    """Move a broken row's price, and add a window in which a vessel could mend it: round a call in it, or a column."""
    state, book = s.state[0], s.ledger
    row, account = book.rows[r], book.accounts[r]
    over = account.use > row.high
    priced = book.accounts[row.first]
    priced.bump_usd += (1 if over or row.running else -1) * max(state.penalty_usd * priced.weight, abs(priced.bump_usd))
    while r > row.first and book.accounts[r - 1].strain:  # a total must be mended by the period in which it breaks
        r -= 1
    share = s.settings.running_holder if row.running else 1.0 if over else s.settings.lower_holder
    vessel, node = _holder(s, r) if uniform(state) < share else (-1, 0)
    if vessel < 0:
        r = _with_calls(s, max(r - below(state, s.settings.lead_days), row.first))
        has_calls = s.first_column[r + 1] > s.first_column[r]
        node = _node_in(s, r) if has_calls else below(state, len(s.day) - 1)
        vessel = _likely_vessel(s, node)
    touch(s, node)
    _add_window_round(s, vessel, s.day[node])


@inner
def _holder(s: Any, r: int) -> tuple[int, int]:
    """A vessel and its call in a row, or near a running one. The vessel is -1 if there is none."""
    state, book, row = s.state[0], s.ledger, s.ledger.rows[r]
    last_vessel = s.windows[state.windows - 1].vessel if state.windows else -1
    first_day, last_day, day = book.accounts[r].first_day, book.accounts[r].last_day, _day_of(s, r)
    if row.running:
        first_day, last_day = day - 2 * s.settings.lead_days, day + s.settings.lead_days
    vessel, node, weights = -1, 0, 0.0
    for holder, route in enumerate(s.plan.routes):
        for k in range(1, route.count - 1):
            call = s.plan.steps[holder, k].node
            if first_day <= s.day[call] <= last_day and _counts_in(book, s.fleet.column[holder, call], row.constraint):
                weight = s.settings.same_vessel_again if holder == last_vessel else 1.0
                weight /= 1 + abs(s.day[call] - day) / s.settings.near_days if row.running else 1.0
                weights += weight
                if uniform(state) * weights <= weight:
                    vessel, node = holder, call
        book.totals[0].work += route.count // 4
    return vessel, node


@inlined
def _counts_in(book: Any, column: int, constraint: int) -> bool:
    found = False
    for t in range(book.first_term[column], book.first_term[column + 1]):
        found |= book.rows[book.terms[t].row].constraint == constraint
    return found


@inner
def _likely_vessel(s: Any, node: int) -> int:
    """One to which the node is open: at times one of the move, and else the best of a few by reduced cost."""
    state, vessels = s.state[0], len(s.plan.routes)
    if state.windows and uniform(state) < s.settings.same_vessel:
        vessel = s.windows[below(state, state.windows)].vessel
        if s.fleet.open[vessel, node]:
            return vessel
    best, least_usd, tried = below(state, vessels), np.inf, 0
    for _ in range(4 * vessels):
        vessel = below(state, vessels)
        if s.fleet.open[vessel, node] and tried <= vessels // 4:
            tried += 1
            if s.fleet.reduced_cost_usd[vessel, node] < least_usd:
                best, least_usd = vessel, s.fleet.reduced_cost_usd[vessel, node]
    return best


@inner
def _plan_offer(s: Any) -> bool:
    """Add a window round a dropped node that leaves room in a row with a positive price, and halve that price."""
    state, book = s.state[0], s.ledger
    while state.dropped:
        state.dropped -= 1
        node = s.dropped[state.dropped]
        for t in range(book.first_term[node], book.first_term[node + 1]):
            row, account = book.rows[book.terms[t].row], book.accounts[book.terms[t].row]
            price_usd = account.dual_usd + account.bump_usd
            if _has_room(row, account) and price_usd > state.penalty_usd:
                account.bump_usd -= price_usd / 2
                _add_window_round(s, _likely_vessel(s, node), s.day[node])
                return True
    return False
