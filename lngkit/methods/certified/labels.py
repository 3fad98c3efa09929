"""One vessel's exact dynamic programme, compiled. docs/certified.md explains it.

A label is the best value as a function of the tank level: a set of straight pieces, of which only the upper envelope
matters. A leg and a trade are the same operation on a piece, `_spread`. A backward sweep is the forward one in a
mirror: time and level both change sign.
"""

from __future__ import annotations

from typing import Any

import numpy as np
from numba import njit

from lngkit.legs import ON_TIME_H, Floats
from lngkit.methods.certified.network import Ints, Records

PIECE = np.dtype(
    [
        ("low", np.float64),  # the value is base + slope * level, for levels from low to high
        ("high", np.float64),
        ("base", np.float64),
        ("slope", np.float64),
        ("anchor", np.float64),  # the level on the parent piece is anchor + follows * level
        ("follows", np.int8),
        ("mode", np.int8),
        ("zone", np.int8),
        ("memory", np.uint8),  # which of the contracts that this call recalls have been taken
        ("parent", np.int32),
        ("call", np.int32),
        ("older", np.int32),  # the next older source at the same port and zone
        ("beaten_from", np.int32),  # the day from which a newer source at the same port is better for good
    ],
    align=True,
)
RECALL = 6  # contracts that a call can recall, each a bit of `memory`
MEMORIES = 1 << RECALL
NEVER = 2**30
NEAR_M3 = 1e-4  # an interval that is empty by less than this is a point
TIE_M3 = 1e-5  # levels and values this close count as equal, or rounding would breed slivers without end
TIE_USD = 1e-2

FULL, STOPPED = -1, -2

Line = tuple[float, float, float, float, float, int]  # low, high, base, slope, anchor, follows

_OPTIONS: dict[str, Any] = {"nogil": True, "error_model": "numpy"}
_UNCOUNTED: dict[str, Any] = {**_OPTIONS, "_nrt": False}  # code that allocates nothing needs no reference counts
compiled: Any = njit(cache=True, **_OPTIONS)
helper: Any = njit(forceinline=True, **_UNCOUNTED)


@helper
def _spread(piece: Any, low: float, least: float, most: float, gain: float, cash: float, half: int) -> Line:
    """One half of y -> max over d in [least, most] of piece(y - d) + gain * d + cash, with the piece cut at `low`.

    In half 0, d rests on its better limit. In half 1, the piece rests on its better end.
    """
    d, x = (most, low) if gain > piece.slope else (least, piece.high)
    if half == 0:
        return low + d, piece.high + d, piece.base + (gain - piece.slope) * d + cash, piece.slope, -d, 1
    return x + least, x + most, piece.base + (piece.slope - gain) * x + cash, gain, x, 0


@helper
def _uncovered(low: float, high: float, base: float, slope: float, by: Any) -> tuple[float, float]:
    """Trim from either end of a line what the piece `by` beats. Nothing is left if low > high."""
    if by.low > high + TIE_M3 or by.high < low - TIE_M3:
        return low, high
    left, right = max(low, by.low), min(high, by.high)
    lead_left = by.base - base + (by.slope - slope) * left
    lead_right = by.base - base + (by.slope - slope) * right
    if lead_left < -TIE_USD and lead_right < -TIE_USD:
        return low, high
    if lead_left < -TIE_USD:
        left += (right - left) * lead_left / (lead_left - max(lead_right, 0.0))
    elif lead_right < -TIE_USD:
        right += (left - right) * lead_right / (lead_right - max(lead_left, 0.0))
    if left <= low + TIE_M3:
        return (np.inf, -np.inf) if right >= high - TIE_M3 else (max(low, right), high)
    return (low, min(high, left)) if right >= high - TIE_M3 else (low, high)


@helper
def _showing(envelopes: Records, sizes: Ints, slot: int, line: Line) -> Line:
    """What is left of a line after an envelope, which is sorted by `low`, has trimmed it."""
    low, high, base, slope, anchor, follows = line
    for k in range(sizes[slot]):
        if envelopes[slot, k].low > high + TIE_M3:
            break
        low, high = _uncovered(low, high, base, slope, envelopes[slot, k])
    return low, high, base, slope, anchor, follows


@helper
def _clip(line: Line, lowest: float, highest: float) -> Line:
    low, high = max(line[0], lowest), min(line[1], highest)
    if high < low <= high + NEAR_M3:
        low = high = min(low, highest)
    return low, high, line[2], line[3], line[4], line[5]


@njit(**_UNCOUNTED)
def _insert(envelopes: Records, sizes: Ints, slot: int, line: Line, parent: int, mode: int) -> None:
    """Add a line to an envelope, and trim the others by it. A full envelope is flagged in the last of `sizes`."""
    row, size = envelopes[slot], sizes[slot]
    if size + 2 > len(row):
        sizes[-1] = 1
        return
    new, spare = row[size], row[size + 1]
    new.low, new.high, new.base, new.slope, new.anchor, new.follows = line
    new.parent, new.mode = parent, mode
    kept = 0
    for k in range(size + 1):
        piece = row[k]
        if k < size:
            piece.low, piece.high = _uncovered(piece.low, piece.high, piece.base, piece.slope, new)
        if piece.low <= piece.high:
            row[size + 1] = piece
            at = kept
            while at > 0 and row[at - 1].low > spare.low:
                row[at] = row[at - 1]
                at -= 1
            row[at] = spare
            kept += 1
    sizes[slot] = kept


@helper
def _offer(envelopes: Records, sizes: Ints, zone: int, memory: int, line: Line, parent: int, mode: int) -> None:
    """Keep what no piece beats that has the same memory or less. A piece that stays needlessly costs only time."""
    less = 0
    while line[0] <= line[1]:
        line = _showing(envelopes, sizes, zone * MEMORIES + less, line)
        if less == memory:
            if line[0] <= line[1]:
                _insert(envelopes, sizes, zone * MEMORIES + memory, line, parent, mode)
            return
        less = (less - memory) & memory  # the next subset


@helper
def _flatten(envelopes: Records, sizes: Ints, slot: int, front: Floats) -> int:
    """Lay an envelope out as intervals (low, high, base, slope) that tile the whole axis, for `_pokes`."""
    count, reached = 0, -np.inf
    for k in range(sizes[slot] + 1):
        piece = envelopes[slot, k]
        low = piece.low - TIE_M3 if k < sizes[slot] else np.inf
        if low > reached:
            front[count, 0], front[count, 1], front[count, 2], front[count, 3] = reached, low, -1e30, 0.0
            count, reached = count + 1, low
        if k < sizes[slot] and piece.high + TIE_M3 > reached:
            front[count, 0], front[count, 1] = reached, piece.high + TIE_M3
            front[count, 2], front[count, 3] = piece.base + TIE_USD, piece.slope
            count, reached = count + 1, piece.high + TIE_M3
    return count


@helper
def _pokes(fronts: Floats, zone: int, count: int, line: Line) -> bool:
    """Whether a line rises above a flattened envelope. Most do not, so this loop has no branch to mispredict."""
    above = False
    for k in range(count):
        left, right = max(line[0], fronts[zone, k, 0]), min(line[1], fronts[zone, k, 1])
        base, slope = line[2] - fronts[zone, k, 2], line[3] - fronts[zone, k, 3]
        above |= (left <= right) & (max(slope * left, slope * right) > -base)
    return above


@helper
def _store(envelopes: Records, sizes: Ints, pieces: Records, count: int, call: int) -> int:
    """Copy a finished label to the end of `pieces`."""
    for slot in range(2 * MEMORIES):
        for k in range(sizes[slot]):
            if count == len(pieces):
                sizes[-1] = 1
                return count
            pieces[count] = envelopes[slot, k]
            piece = pieces[count]
            piece.zone, piece.memory, piece.call, piece.beaten_from = slot // MEMORIES, slot % MEMORIES, call, NEVER
            count += 1
    return count


@helper
def remembered(recall: Ints, closes: Ints, contract: int, memory: int, to_contract: int, clock: int) -> int:
    """The memory on reaching `to_contract` from `contract`, or -1 if it is known to have been taken already."""
    after = 0
    for bit in range(-1, RECALL):
        if bit >= 0 and memory >> bit == 0:
            break
        if bit < 0 or (memory >> bit) & 1:
            taken = contract if bit < 0 else recall[contract, bit]
            if closes[taken] >= clock:
                if taken == to_contract:
                    return -1
                for to_bit in range(RECALL):
                    if recall[to_contract, to_bit] == taken:
                        after |= 1 << to_bit
    return after


@helper
def joined(before: Any, after: Any) -> tuple[float, float]:
    """The best value of a forward piece and a backward piece at one call, and the level at which they give it."""
    low, high = max(before.low, -after.high), min(before.high, -after.low)
    if low > high + NEAR_M3 or before.zone != after.zone or before.memory & after.memory:
        return -np.inf, 0.0
    level = high if before.slope > after.slope else low
    return before.base + after.base + (before.slope - after.slope) * level, level


@helper
def _sailings(rates: Floats, zone: int, nm: float, open_h: float, idle_m3_h: float, out: Floats) -> int:
    """Fill `out` with (loss_m3 beyond idling, fuel_t, mode) for each mode that arrives in time, and count them."""
    if nm == 0:
        out[0, 0], out[0, 1], out[0, 2] = 0.0, 0.0, 0
        return 1
    count, needed_kn = 0, nm / (open_h + ON_TIME_H)
    for mode in range(rates.shape[1]):
        row = 0
        for faster in range(rates.shape[2]):
            row += rates[zone, mode, faster, 0] < needed_kn
        if rates[zone, mode, row, 0] < np.inf:
            hours = nm / rates[zone, mode, row, 0]
            out[count, 0] = hours * (rates[zone, mode, row, 1] - idle_m3_h)
            out[count, 1], out[count, 2] = hours * rates[zone, mode, row, 2], mode
            count += 1
    return count


@compiled
def sweep(
    way: int,
    calls: Records,
    nm: Floats,
    zones_m3: Floats,
    idle_m3_h: Floats,
    rates: Floats,
    aboard_m3: float,
    recall: Ints,
    closes: Ints,
    envelopes: Records,
    pieces: Records,
    spans: Ints,
    guide: Records,
    guide_spans: Ints,
    floor_usd: float,
    stop: Ints,
) -> int:
    """Label every call, forward (`way` 1) or backward (-1). Returns a count of the work done, FULL or STOPPED.

    The pieces of call k are pieces[spans[k, 0]:spans[k, 1]] before its trade, in the order of the sweep, and
    pieces[spans[k, 1]:spans[k, 2]] after it. `closes` is each contract's last day on the sweep's clock.
    A backward sweep is guided by the forward one: it drops pieces that are on no route worth `floor_usd`.
    """
    forward, end = way > 0, len(calls) - 1
    zones = zones_m3 if forward else -zones_m3[:, ::-1].copy()
    sizes = np.zeros(2 * MEMORIES + 1, np.int64)
    newest = np.full((len(nm), 2), -1, np.int64)
    fronts, tiles = np.zeros((2, 2 * envelopes.shape[1] + 1, 4)), np.zeros(2, np.int64)
    options, useful = np.zeros((rates.shape[1], 3)), np.zeros((2, 2))

    # After `slow_days_nm` * nm days, every mode is at its slowest speed, so that one more day is one more idle day.
    slow_days_nm = most_fuel_t_nm = longest_nm = fastest_kn = 0.0
    for zone in range(2):
        for mode in range(rates.shape[1]):
            if rates[zone, mode, 0, 0] < np.inf:
                slow_days_nm = max(slow_days_nm, 1 / (24 * rates[zone, mode, 0, 0]))
                most_fuel_t_nm = max(most_fuel_t_nm, rates[zone, mode, 0, 2] / rates[zone, mode, 0, 0])
            for speed_kn in rates[zone, mode, :, 0]:
                fastest_kn = max(fastest_kn, speed_kn if speed_kn < np.inf else 0.0)
    for distance in nm.flat:
        if distance < np.inf:
            longest_nm = max(longest_nm, distance)
    cheapest_usd_m3 = np.empty(end + 1)  # the cheapest top-up before each call
    cheapest, longest_call = np.inf, 0
    for k in range(end + 1):
        cheapest_usd_m3[k] = cheapest
        cheapest, longest_call = min(cheapest, calls[k].top_up_usd_m3), max(longest_call, calls[k].days)
    forget_days = longest_nm * slow_days_nm + (0 if forward else longest_call)

    count = work = 0
    for step in range(end + 1):
        if stop[0]:
            return STOPPED
        k = step if forward else end - step
        call = calls[k]
        clock = way * call.day
        ready = clock if forward else clock - call.days

        if forward and k == end:  # the last leg has no idle days, so sources that were beaten count again
            newest[:] = -1
            for source in range(end):
                for p in range(spans[source, 1], spans[source, 2]):
                    if pieces[p].zone == 0:
                        pieces[p].beaten_from, pieces[p].older = NEVER, newest[calls[source].port, 0]
                        newest[calls[source].port, 0] = p

        # Only some levels are of use to this call's trade.
        least = min(call.side * call.least_m3, call.side * call.most_m3)
        most = max(call.side * call.least_m3, call.side * call.most_m3)
        for zone in range(2):
            useful[zone, 0], useful[zone, 1] = np.inf, -np.inf
            for after in range(2):
                low, high = max(zones[zone, 0], zones[after, 0] - most), min(zones[zone, 1], zones[after, 1] - least)
                leaves_laden = after if forward else zone
                if low <= high + NEAR_M3 and not (leaves_laden and call.side == 0 and k > 0):
                    useful[zone, 0], useful[zone, 1] = min(useful[zone, 0], low), max(useful[zone, 1], high)

        # The legs into this call, from every source that still counts.
        sizes[:-1] = 0
        for zone in range(2):
            tiles[zone] = _flatten(envelopes, sizes, zone * MEMORIES, fronts[zone])
        for port in range(len(nm)):
            distance = nm[port, call.port] if forward else nm[call.port, port]
            if distance == np.inf:
                continue
            slow_days = distance * slow_days_nm
            for zone in range(2):
                if useful[zone, 0] == np.inf:
                    continue
                p, newer, source, ways = newest[port, zone], -1, -1, 0
                top_up_usd_m3 = fuel_usd_t = most_loss_m3 = least_loss_m3 = best_cash = idled_m3 = 0.0
                slow_idle = -1.0  # the idle rate for which `options` holds the slowest sailings, if it does
                while p >= 0:
                    piece, here = pieces[p], p
                    p = piece.older
                    if clock - piece.beaten_from >= forget_days:
                        if newer < 0:
                            newest[port, zone] = p
                        else:
                            pieces[newer].older = p
                        continue
                    newer, work = here, work + 1
                    if ready - piece.beaten_from >= slow_days:
                        continue
                    if piece.call != source:
                        leaves, reaches = (piece.call, k) if forward else (k, piece.call)
                        open_days = calls[reaches].day - calls[leaves].day - calls[leaves].days
                        if open_days < 0 or (24.0 * open_days + 2 * ON_TIME_H) * fastest_kn < distance:
                            continue
                        source = piece.call
                        idle = 0.0 if reaches == end else idle_m3_h[zone]  # the last leg ends on arrival
                        if open_days < slow_days or idle != slow_idle:
                            ways = _sailings(rates, zone, distance, 24.0 * open_days, idle, options)
                            slow_idle = idle if open_days >= slow_days else -1.0
                        idled_m3 = 24.0 * (calls[leaves].days * idle_m3_h[zone] + open_days * idle)
                        top_up_usd_m3, fuel_usd_t = calls[leaves].top_up_usd_m3, calls[leaves].fuel_usd_t
                        most_loss_m3, least_loss_m3, best_cash = 0.0, np.inf, -np.inf
                        for option in range(ways):
                            loss_m3 = idled_m3 + options[option, 0]
                            most_loss_m3, least_loss_m3 = max(most_loss_m3, loss_m3), min(least_loss_m3, loss_m3)
                            best_cash = max(best_cash, -top_up_usd_m3 * loss_m3 - fuel_usd_t * options[option, 1])
                    if ways == 0:
                        continue
                    highest = min(useful[zone, 1], zones[zone, 1] - least_loss_m3) if forward else useful[zone, 1]
                    work += 12
                    first = _spread(piece, piece.low, -most_loss_m3, 0.0, -top_up_usd_m3, best_cash, 0)
                    second = _spread(piece, piece.low, -most_loss_m3, 0.0, -top_up_usd_m3, best_cash, 1)
                    if not (
                        _pokes(fronts, zone, tiles[zone], _clip(first, useful[zone, 0], highest))
                        | _pokes(fronts, zone, tiles[zone], _clip(second, useful[zone, 0], highest))
                    ):
                        continue
                    memory = remembered(recall, closes, calls[source].contract, piece.memory, call.contract, clock)
                    if memory < 0:
                        continue
                    for option in range(ways):
                        loss_m3, mode = max(idled_m3 + options[option, 0], 0.0), int(options[option, 2])
                        cash = -top_up_usd_m3 * loss_m3 - fuel_usd_t * options[option, 1]
                        low = piece.low if forward else max(piece.low, zones[zone, 0] + loss_m3)
                        if low > piece.high + NEAR_M3:
                            continue
                        highest = min(useful[zone, 1], zones[zone, 1] - loss_m3) if forward else useful[zone, 1]
                        for half in range(2):
                            line = _spread(piece, min(low, piece.high), -loss_m3, 0.0, -top_up_usd_m3, cash, half)
                            _offer(envelopes, sizes, zone, memory, _clip(line, useful[zone, 0], highest), here, mode)
                    tiles[zone] = _flatten(envelopes, sizes, zone * MEMORIES, fronts[zone])
        spans[k, 0] = count
        spans[k, 1] = count = _store(envelopes, sizes, pieces, count, k)

        # The trade at this call, or the label with which the sweep begins.
        sizes[:-1] = 0
        if step == 0:
            for zone in range(2 if forward else 1):
                low, high = (aboard_m3, aboard_m3) if forward else (zones[0, 0], zones[0, 1])
                line = _clip((low, high, 0.0, 0.0, 0.0, 0), zones[zone, 0], zones[zone, 1])
                _offer(envelopes, sizes, zone, 0, line, -1, 0)
        elif step < end:
            for p in range(spans[k, 0], spans[k, 1]):
                piece = pieces[p]
                wanted = forward
                if not forward:
                    for q in range(guide_spans[k, 1], guide_spans[k, 2]):
                        wanted |= joined(guide[q], piece)[0] >= floor_usd
                for half in range(2 if wanted else 0):
                    line = _spread(piece, piece.low, least, most, -call.trade_usd_m3, -call.fee_usd, half)
                    for zone in range(1 if forward and call.side == 0 else 2):
                        _offer(envelopes, sizes, zone, piece.memory, _clip(line, zones[zone, 0], zones[zone, 1]), p, 0)
        spans[k, 2] = count = _store(envelopes, sizes, pieces, count, k)
        if sizes[-1]:
            return FULL

        # An older source at this port is beaten for good if idling until today leaves it under today's label, by
        # more than a dearer top-up and dearer fuel could ever cost.
        for zone in range(2):
            p = newest[call.port, zone] if 0 < step < end else -1
            while p >= 0:
                piece = pieces[p]
                p = piece.older
                old = calls[piece.call]
                if piece.beaten_from < NEVER or piece.call == end:
                    continue
                idle_m3 = 24.0 * abs(call.day - old.day) * idle_m3_h[zone]
                if forward:
                    price, low, highest = old.top_up_usd_m3, piece.low, zones[zone, 1] - idle_m3
                    margin = max(call.top_up_usd_m3 - price, 0.0) * (zones[zone, 1] - zones[zone, 0])
                    margin += max(call.fuel_usd_t - old.fuel_usd_t, 0.0) * most_fuel_t_nm * longest_nm
                    day = max(call.day + call.days, old.day + old.days)
                else:
                    price, low, highest = cheapest_usd_m3[k], max(piece.low, zones[zone, 0] + idle_m3), zones[zone, 1]
                    margin, day = 0.0, clock
                beaten = True
                for half in range(2 if low <= piece.high + NEAR_M3 else 0):
                    line = _spread(piece, min(low, piece.high), -idle_m3, 0.0, -price, margin - price * idle_m3, half)
                    line = _showing(envelopes, sizes, zone * MEMORIES, _clip(line, zones[zone, 0], highest))
                    beaten = beaten and line[0] > line[1]
                if beaten:  # today's source cannot go on to its own contract while that is open
                    piece.beaten_from = day if old.contract == call.contract else max(day, closes[call.contract] + 1)
        for p in range(spans[k, 1], spans[k, 2]):
            pieces[p].older = newest[call.port, pieces[p].zone]
            newest[call.port, pieces[p].zone] = p
    return work + 300 * len(calls)
