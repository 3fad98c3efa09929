"""Read routes out of labels, compiled: the best route, and the edges of the best route through each call."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from lngkit.methods.certified.arrays import Floats, Ints, Mask, Records
from lngkit.methods.certified.jit import compiled, inlined
from lngkit.methods.certified.network import sailing
from lngkit.methods.certified.network.coupling import Charges
from lngkit.methods.certified.network.ships import WARM, Chart, Ship
from lngkit.methods.certified.pricing.envelopes import NEAR_M3, joined

LEVEL_BITS = 36  # a state is a node and, in these low bits, the level after its trade in litres and whether it is warm
EDGE = np.dtype(
    [
        ("tail", np.int64),
        ("head", np.int64),
        ("cash_usd", np.float64),  # of the leg, its top-up, and the call that it reaches
        ("volume_m3", np.float64),  # of that call
    ]
)
STEP = np.dtype(
    [
        ("node", np.int64),
        ("volume_m3", np.float64),
        ("top_up_m3", np.float64),  # this and the rest belong to the leg that leaves the node
        ("leaves_m3", np.float64),
        ("loss_m3", np.float64),  # these two as `sailing.leg` gives them
        ("cost_usd", np.float64),
        ("zone", np.int64),
        ("way", np.int64),
        ("row", np.int64),
        ("real", np.bool_),  # false if it burns LNG as no single row does
    ],
    align=True,
)


@dataclass(frozen=True, eq=False)
class Route:
    """One vessel's steps, from its start to its end. With none, it stays at home."""

    cash_usd: float
    steps: Records

    @property
    def nodes(self) -> Ints:
        """Of its calls."""
        return self.steps["node"][1:-1]

    @property
    def volumes_m3(self) -> Floats:
        return self.steps["volume_m3"][1:-1]


Routes = dict[int, Route]  # of every vessel


def node_of(states: Ints) -> Ints:
    return states >> LEVEL_BITS


def level_of(states: Ints) -> tuple[Floats, Mask]:
    """In m³, and whether it is warm."""
    litres, warm = np.divmod(states % 2**LEVEL_BITS, 2)
    return litres / 1000, warm == 1


@inlined
def _real(piece: Any, level: float) -> bool:
    return level >= piece.real_from - NEAR_M3


@compiled
def best(direction: int, pieces: Records, spans: Records) -> tuple[float, int, float]:
    """The value, piece and level of the best route of a sweep."""
    found, span = (-np.inf, -1, 0.0), spans[len(spans) - 1 if direction > 0 else 0]
    for p in range(span.first, span.traded):
        piece = pieces[p]
        level = piece.high if piece.slope >= 0 else piece.low
        if piece.base + piece.slope * level > found[0]:
            found = piece.base + piece.slope * level, p, level
    return found


@compiled
def trace(calls: Records, chart: Chart, ship: Ship, pieces: Records, p: int, level: float) -> Records:
    """The steps of the route that reaches the end by a forward piece, at a level."""
    steps, k = np.zeros(len(calls), STEP), len(calls) - 1
    steps[k].node, steps[k].real = calls[-1].id, True
    while p >= 0:
        arrival, k = pieces[p], k - 1
        traded, step = pieces[arrival.parent], steps[k]
        origin, to, left_m3 = calls[traded.call], calls[arrival.call], arrival.anchor + arrival.follows * level
        step.node, step.real = origin.id, _real(arrival, level)
        step.zone, step.way, step.row = arrival.zone, arrival.way, arrival.row
        step.loss_m3, step.cost_usd = sailing.leg(ship, chart, origin, to, step.zone, step.way, step.row)
        step.leaves_m3 = left_m3 if step.zone == WARM else level + step.loss_m3
        step.top_up_m3 = step.leaves_m3 - left_m3
        p, level = traded.parent, traded.anchor + traded.follows * left_m3
        step.volume_m3 = abs(left_m3 - level) if p >= 0 else 0.0
    return steps[k:].copy()


@compiled
def meet(
    calls: Records,
    charges: Charges,
    ahead: Records,
    ahead_spans: Records,
    behind: Records,
    behind_spans: Records,
    floor_usd: float,
) -> tuple[Floats, Records]:
    """The value of the best route through each call, and the real edges of those routes that reach `floor_usd`."""
    through, end = np.full(len(calls), -np.inf), len(calls) - 1
    seen_ahead, seen_behind = np.full(ahead_spans[end].last, np.inf), np.full(behind_spans[0].last, np.inf)
    edges, count = np.empty(8 * len(calls), EDGE), 0
    for k in range(len(calls)):
        level, before, after = 0.0, -1, -1
        for p in range(ahead_spans[k].traded, ahead_spans[k].last):
            for q in range(behind_spans[k].first, behind_spans[k].traded if k < end else behind_spans[k].last):
                value, at = joined(ahead[p], behind[q])
                if value > through[k]:
                    through[k], level, before, after = value, at, p, q
        if through[k] < floor_usd:
            continue
        if count + 2 * len(calls) > len(edges):
            larger = np.empty(2 * len(edges), EDGE)
            for edge in range(count):
                larger[edge] = edges[edge]
            edges = larger
        count = _walk(calls, charges, ahead, before, level, seen_ahead, edges, count, 1.0)
        count = _walk(calls, charges, behind, after, -level, seen_behind, edges, count, -1.0)
    return through, edges[:count]


@inlined
def _state(call: Any, level: float, zone: int) -> np.int64:
    """The start and the end have one state each."""
    return (np.int64(call.id) << LEVEL_BITS) + (2 * round(abs(level) * 1000) + (zone == WARM) if call.days else 0)


@inlined
def _walk(
    calls: Records,
    charges: Charges,
    pieces: Records,
    p: int,
    x: float,
    seen: Floats,
    edges: Records,
    count: int,
    direction: float,
) -> int:
    """Add the edges from a piece, at level `x` after a trade, to where its sweep began. Returns how many there are."""
    while p >= 0 and pieces[p].parent >= 0 and abs(seen[p] - x) > NEAR_M3:
        seen[p], here = x, pieces[p]
        between, middle = pieces[here.parent], here.anchor + here.follows * x
        q, y = between.parent, between.anchor + between.follows * middle
        value, other = here.base + here.slope * x, between  # the end, if nothing lies beyond it
        if q >= 0:
            value, other = value - pieces[q].base - pieces[q].slope * y, pieces[q]
        near, far = _state(calls[here.call], x, here.zone), _state(calls[other.call], y, other.zone)
        edge, column = edges[count], calls[max(here.call, other.call)].column
        edge.tail, edge.head = (far, near) if direction > 0 else (near, far)
        edge.volume_m3 = abs(middle - (x if direction > 0 else y)) if q >= 0 else 0.0
        edge.cash_usd = value + charges.call_usd[column] + charges.usd_m3[column] * edge.volume_m3
        count += _real(between, middle) if direction > 0 else _real(here, x)
        p, x = q, y
    return count
