"""The beam search over the whole fleet, compiled: day by day, each vessel makes a call or sails on.

An entry of the beam is a plan up to some day. Its score is a Lagrangian bound on what it can come to: the cash so far,
plus what each vessel can still earn at the duals, plus the value of what it has left in each coupling constraint.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from lngkit.methods.certified.arrays import Floats, Ints, Records
from lngkit.methods.certified.heuristics.dispatch.options import Options, first_option
from lngkit.methods.certified.jit import compiled, inlined, inner
from lngkit.methods.certified.network import curves
from lngkit.methods.certified.network.coupling import TOLERANCE

NONE = -1
POINTS = 5  # that a running total's curve keeps
ENTRY = np.dtype([("score_usd", np.float64), ("key", np.int64), ("last_call", np.int64), ("goes_on", np.int64)])
PLACE = np.dtype([("state", np.int32), ("option", np.int32)])  # of a vessel: its first option that has not passed
CHILD = np.dtype([("parent", np.int64), ("option", np.int64), ("key", np.int64)])  # the option is NONE for sailing on
CALL = np.dtype([("before", np.int32), ("vessel", np.int32), ("option", np.int32), ("moved_to", np.int32)])
PERIOD = np.dtype(
    [
        ("slot", np.int64),  # where an entry keeps its use. Rows that are never open together share one
        ("dual_usd", np.float64),  # of a running row, that of the next period
        ("centring_usd", np.float64),  # for the square of a running total's distance from the middle of its limits
        ("closes", np.int64),  # the day after which no call counts in it
    ]
)
COUNTS = np.dtype([(name, np.int64) for name in ("alive", "closed", "calls", "work")])


class Beam(NamedTuple):
    rows: Records  # these four are the coupling's
    terms: Records
    first_term: Ints
    variable_curves: Records
    periods: Records  # [row]
    closing: Ints  # the rows in order of `closes`
    grain: float  # entries whose uses and totals differ by less than this can count as one
    fine_usd: float  # for each unit of excess
    entries: Records  # [entry], twice as many as the width
    places: Records  # [entry, vessel]
    uses: Floats  # [entry, slot]; the running constraints have the first slots
    totals: Records  # [entry, slot] the best value of the variables, as a curve of the total but for the open row's use
    open_rows: Ints  # [slot] of the running constraints
    order: Ints  # of the entries: those that are alive come first
    children: Records
    scores_usd: Floats  # [child]
    seen: Ints  # a hash table of children
    calls: Records  # all entries' calls, each linked to the one before
    spare: Records  # a curve
    counts: Records  # one record


@compiled
def advance(beam: Beam, options: Options, day: int) -> None:
    """Decide a day. The beam must have been through the days before, or be empty."""
    counts, width = beam.counts[0], len(beam.entries) // 2
    if not counts.alive:
        for vessel, state in enumerate(options.starts):
            beam.places[0, vessel].state, beam.places[0, vessel].option = state, first_option(options, vessel, state)[0]
        counts.alive = 1
    _close_rows(beam, options, day)
    for vessel in range(len(options.starts)):
        count = _branch(beam, options, day, vessel)
        if count:
            _adopt(beam, options, day, vessel, _select(beam, count, width, options.reach_usd))


@inlined
def _mixed(number: int) -> int:
    number *= -0x61C8864680B583EB
    return number ^ (number >> 29)


@inlined
def _value_usd(beam: Beam, entry: int, r: int, use: float) -> float:
    """What an open row is worth to an entry, if it has this use."""
    row, period = beam.rows[r], beam.periods[r]
    if not row.running:
        return -period.dual_usd * use - beam.fine_usd * max(use - row.high, 0.0)
    curve, low, high = beam.totals[entry, period.slot], row.low - use, row.high - use
    over, under = max(curve[0].x - high, 0.0), max(low - curve[curves.length(curve) - 1].x, 0.0)
    within_usd = curves.peak_within(curve, -period.dual_usd, low, high) - period.dual_usd * (use - over + under)
    total = min(max(curves.peak(curve, -period.dual_usd)[1] + use, row.low), row.high)
    off_centre_usd = period.centring_usd * (total - (row.low + row.high) / 2) ** 2
    return within_usd - beam.fine_usd * (over + under) - off_centre_usd


@inner
def _close_rows(beam: Beam, options: Options, day: int) -> None:
    """Put the true value in place of the dual's, for each row in which no more calls can count. Renew the keys."""
    counts, first = beam.counts[0], beam.counts[0].closed
    while counts.closed < len(beam.closing) and beam.periods[beam.closing[counts.closed]].closes < day:
        counts.closed += 1
    for r in beam.closing[first : counts.closed]:
        row, period = beam.rows[r], beam.periods[r]
        for entry in beam.order[: counts.alive]:
            use, beam.uses[entry, period.slot] = beam.uses[entry, period.slot], 0.0
            if row.running:
                beam.entries[entry].score_usd += _next_period_usd(beam, entry, r, use)
            else:
                beam.entries[entry].score_usd += period.dual_usd * use - beam.fine_usd * max(row.low - use, 0.0)
        if row.running:
            beam.open_rows[period.slot] = min(r + 1, row.last)
        counts.work += counts.alive * (40 if row.running else 1)
    for entry in beam.order[: counts.alive if counts.closed > first else 0]:
        key = 0
        for slot, use in enumerate(beam.uses[entry]):
            if slot < len(beam.open_rows):
                use += curves.peak(beam.totals[entry, slot], -beam.periods[beam.open_rows[slot]].dual_usd)[1]
            key = _mixed(key + int(use / beam.grain)) if use else key + 1
        for place in beam.places[entry]:
            key += options.states[place.state].key
        beam.entries[entry].key = key
        counts.work += beam.uses.shape[1] + beam.places.shape[1]


@inlined
def _next_period_usd(beam: Beam, entry: int, r: int, use: float) -> float:
    """Carry an entry's running total from row r into the next. Returns what that adds to its score."""
    row, period = beam.rows[r], beam.periods[r]
    if r == row.last:
        return 0.0
    curve, before_usd = beam.totals[entry, period.slot], _value_usd(beam, entry, r, use)
    curves.segment(beam.spare[0], 0.0, 0.0, 0.0, 0.0)
    missed = curves.convolve(curve, beam.spare[0], use, row.low, row.high, beam.spare[1])
    beam.spare[1, 0].y -= beam.fine_usd * abs(missed)
    curves.convolve(beam.spare[1], beam.variable_curves[r + 1], 0.0, -np.inf, np.inf, beam.spare[0])
    curves.thin(beam.spare[0], curve.shape[0])
    curves.copy(beam.spare[0], curve)
    return _value_usd(beam, entry, r + 1, 0.0) - before_usd


@inner
def _branch(beam: Beam, options: Options, day: int, vessel: int) -> int:
    """Make each entry's children: the vessel makes one of its calls of this day, or none. Returns 0 if none has any."""
    counts, count, due = beam.counts[0], 0, False
    for entry in beam.order[: counts.alive]:
        due |= options.made[beam.places[entry, vessel].option].day <= day
    counts.work += counts.alive
    if not due:
        return 0
    for entry in beam.order[: counts.alive]:
        place, parent = beam.places[entry, vessel], beam.entries[entry]
        k, so_far_usd = place.option, parent.score_usd - options.made[place.option].best_usd
        while options.made[k].day <= day:
            state = options.states[options.made[k].state]
            if count + counts.alive < len(beam.children):
                gain_usd = _call_usd(beam, entry, options.calls[state.call].column, options.made[k].volume_m3)
                score_usd = so_far_usd + options.made[k].cash_usd + gain_usd + state.onward_usd
                key = parent.key + state.key - options.states[place.state].key
                count = _add_child(beam, count, entry, k, key, score_usd)
            k += 1
        count = _add_child(beam, count, entry, NONE, parent.key, so_far_usd + options.made[k].best_usd)
        counts.work += 4 + 12 * (k - place.option)
        parent.goes_on = NONE
    return count


@inlined
def _call_usd(beam: Beam, entry: int, column: int, volume_m3: float) -> float:
    """What a call does to the value of its rows."""
    gain_usd = 0.0
    for term in beam.terms[beam.first_term[column] : beam.first_term[column + 1]]:
        use = beam.uses[entry, beam.periods[term.row].slot]
        more = use + term.per_call + term.per_m3 * volume_m3
        if beam.rows[term.row].firm and more > beam.rows[term.row].high + TOLERANCE:
            return -np.inf
        gain_usd += _value_usd(beam, entry, term.row, more) - _value_usd(beam, entry, term.row, use)
    return gain_usd


@inlined
def _add_child(beam: Beam, count: int, parent: int, option: int, key: int, score_usd: float) -> int:
    """Of two children with the same key, only the better is kept. Returns how many there are."""
    cell = key & (len(beam.seen) - 1)
    number = beam.seen[cell]
    if number >= count or beam.children[number].key != key:
        number = beam.seen[cell] = count
    elif score_usd <= beam.scores_usd[number]:
        return count
    child, beam.scores_usd[number] = beam.children[number], score_usd
    child.parent, child.option, child.key = parent, option, key
    return max(count, number + 1)


@inner
def _select(beam: Beam, count: int, width: int, reach_usd: float) -> int:
    """Move the best children to the front, and return how many. Bisection finds the least score that is kept."""
    scores_usd, high_usd = beam.scores_usd, -np.inf
    for k in range(count):
        high_usd = max(high_usd, scores_usd[k])
    low_usd, high_usd, above = high_usd - 4 * reach_usd, high_usd + 1.0, 0
    for _ in range(16 if count > width else 0):
        middle_usd, found = (low_usd + high_usd) / 2, 0
        for k in range(count):
            found += scores_usd[k] >= middle_usd
        low_usd, high_usd, above = (middle_usd, high_usd, above) if found > width else (low_usd, middle_usd, found)
    kept, ties = 0, width - above
    for k in range(count):
        if scores_usd[k] >= high_usd or (scores_usd[k] >= low_usd and ties > 0):
            ties -= scores_usd[k] < high_usd
            beam.children[kept], scores_usd[kept] = beam.children[k], scores_usd[k]
            kept += 1
    beam.counts[0].work += 5 * count
    return kept


@inner
def _adopt(beam: Beam, options: Options, day: int, vessel: int, count: int) -> None:
    """Make the first children the entries. One child of each parent takes its place, and the others are copies."""
    counts, order = beam.counts[0], beam.order
    for k in range(count):
        beam.entries[beam.children[k].parent].goes_on = k
    alive = 0
    for position in range(counts.alive):
        if beam.entries[order[position]].goes_on != NONE:
            order[alive], order[position] = order[position], order[alive]
            alive += 1
    for k in range(count):
        child = beam.children[k]
        if beam.entries[child.parent].goes_on != k:
            _copy(beam, child.parent, order[alive])
            child.parent, alive = order[alive], alive + 1
    counts.alive = alive

    for k in range(count):
        child = beam.children[k]
        entry, place = beam.entries[child.parent], beam.places[child.parent, vessel]
        entry.score_usd, entry.key = beam.scores_usd[k], child.key
        if child.option == NONE:
            while options.made[place.option].day <= day:
                place.option += 1
            continue
        option, call = options.made[child.option], beam.calls[counts.calls]
        column = options.calls[options.states[option.state].call].column
        for term in beam.terms[beam.first_term[column] : beam.first_term[column + 1]]:
            beam.uses[child.parent, beam.periods[term.row].slot] += term.per_call + term.per_m3 * option.volume_m3
        first, work = first_option(options, vessel, option.state)
        entry.score_usd += options.made[first].best_usd - options.states[option.state].onward_usd
        place.state, place.option = option.state, first
        call.before, call.vessel, call.option = entry.last_call, vessel, child.option
        entry.last_call, counts.calls, counts.work = counts.calls, counts.calls + 1, counts.work + work + 10


@inlined
def _copy(beam: Beam, entry: int, to: int) -> None:
    beam.entries[to] = beam.entries[entry]
    for vessel in range(beam.places.shape[1]):
        beam.places[to, vessel] = beam.places[entry, vessel]
    for slot in range(beam.uses.shape[1]):
        beam.uses[to, slot] = beam.uses[entry, slot]
    for slot in range(beam.totals.shape[1]):
        curves.copy(beam.totals[entry, slot], beam.totals[to, slot])
    beam.counts[0].work += 5 + (beam.places.shape[1] + beam.uses.shape[1]) // 4 + 3 * beam.totals.shape[1]


@compiled
def forget_calls(beam: Beam) -> None:
    """Make room, by dropping the calls of entries that have died."""
    calls, counts, kept = beam.calls, beam.counts[0], 0
    for k in range(counts.calls):
        calls[k].moved_to = NONE
    for entry in beam.order[: counts.alive]:
        k = beam.entries[entry].last_call
        while k != NONE and calls[k].moved_to == NONE:
            calls[k].moved_to, k = 0, calls[k].before
    for k in range(counts.calls):
        if calls[k].moved_to != NONE:
            calls[k].moved_to, kept = kept, kept + 1
            calls[k].before = calls[calls[k].before].moved_to if calls[k].before != NONE else NONE
    for entry in beam.order[: counts.alive]:
        last = beam.entries[entry].last_call
        beam.entries[entry].last_call = calls[last].moved_to if last != NONE else NONE
    for k in range(counts.calls):
        if calls[k].moved_to != NONE:
            calls[calls[k].moved_to] = calls[k]
    counts.calls, counts.work = kept, counts.work + counts.calls
