"""Vessels and sea ways, as the arrays that compiled code reads."""

from __future__ import annotations

from datetime import date
from typing import NamedTuple

import numpy as np

from lngkit.methods import legs
from lngkit.methods.certified.arrays import Floats, Ints, Records
from lngkit.methods.certified.jit import inlined
from lngkit.model.book import Book, Consumption, Vessel

BALLAST, LADEN, WARM = range(3)  # the zones of a leg. Only a book with cool-downs has the last
ZONES = 3
SPEED_BINS = 256
ROUNDING_M3 = 0.1  # a vessel under way has what a rounded plan left in it, which may miss a fixed cargo by some litres
FORGIVEN_M3 = 0.5  # by the checker, on every limit
ROUNDED_M3 = 0.03  # of that, kept for writing a route's volumes to three decimals
ZONE = np.dtype([("low_m3", np.float64), ("high_m3", np.float64), ("idle_m3_h", np.float64)])
RATE = np.dtype(
    [
        ("speed_kn", np.float64),  # made good, after the sea margin
        ("loss_m3_h", np.float64),
        ("fuel_t_h", np.float64),
        ("rival_kn", np.float64),  # the fastest row that takes no more LNG and no more fuel for a mile, or -1
    ]
)
PASSAGE = np.dtype([("ballast_usd", np.float64), ("laden_usd", np.float64), ("hours", np.float64)])


class Chart(NamedTuple):
    """The ways between ports. Those from port a to port b are first[a * ports + b] up to the next pair's first."""

    first: Ints
    nm: Floats  # [way]
    canals: Ints  # [way] its position in `Network.vias`
    longest_nm: Floats  # [from port, to port]; negative where there is no way


class Ship(NamedTuple):
    """What pricing needs to know of a vessel. All ships of a book have arrays of the same shapes."""

    zones: Records  # [zone] the levels at which it may sail
    rates: Records  # [zone, row], slowest first, padded with infinite speed
    slowest_row: Ints  # [zone, bin of speed] no earlier row is so fast
    passages: Records  # [era, canals] their tolls and hours; the hours are infinite if it cannot pass
    fastest_kn: float
    buffer_h: float
    aboard_m3: float
    rounding_m3: float  # by which `aboard_m3` may be off
    rounding_usd_m3: float  # charged for using that, and more than LNG is worth: so it is used only at need
    token_m3: float  # the least trade under a contract whose min_m3 is 0
    first_day: int
    hire_usd_h: float
    fee_usd: float
    co2_t_m3: float


class Ships(NamedTuple):
    """The fields of each vessel's Ship, with [vessel] first in every array."""

    zones: Records
    rates: Records
    slowest_row: Ints
    passages: Records
    figures: Records  # the other fields


def stacked(ships: list[Ship]) -> Ships:
    arrays = Ships._fields[:-1]
    figures = np.dtype([(name, type(value)) for name, value in ships[0]._asdict().items() if name not in arrays])
    return Ships(
        **{name: np.stack([getattr(ship, name) for ship in ships]) for name in arrays},
        figures=np.array([ship[len(arrays) :] for ship in ships], figures),
    )


@inlined
def ship_of(ships: Ships, vessel: int) -> Ship:
    own = ships.figures[vessel]
    return Ship(
        ships.zones[vessel],
        ships.rates[vessel],
        ships.slowest_row[vessel],
        ships.passages[vessel],
        own.fastest_kn,
        own.buffer_h,
        own.aboard_m3,
        own.rounding_m3,
        own.rounding_usd_m3,
        own.token_m3,
        own.first_day,
        own.hire_usd_h,
        own.fee_usd,
        own.co2_t_m3,
    )


def build_chart(book: Book) -> tuple[Chart, list[tuple[str, ...]]]:
    """The chart, and the combinations of canals that its ways pass."""
    ends, nm, way_vias = legs.ways(book)
    vias = {via: number for number, via in enumerate(dict.fromkeys(way_vias))}
    ports = len(book.ports)
    longest_nm = np.full((ports, ports), -1.0)
    np.maximum.at(longest_nm, tuple(ends.T), nm)
    first = np.searchsorted(ends @ [ports, 1], np.arange(ports * ports + 1))
    return Chart(first, nm, np.array([vias[via] for via in way_vias], dtype=np.int64), longest_nm), list(vias)


def rows_by_zone(book: Book, vessel: Vessel) -> tuple[list[Consumption], ...]:
    """[zone] the rows of the consumption table at which the vessel may sail, slowest first."""
    by_speed = sorted(vessel.consumption, key=lambda row: row.speed_kn)
    ballast, laden = ([row for row in by_speed if row.laden == zone] for zone in (False, True))
    if all(port.cool_down_usd is None for port in book.ports):
        return ballast, laden
    return ballast, laden, [row for row in ballast if row.lng_m3_h == 0]


def build_ship(
    book: Book, vessel: Vessel, eras: list[date], vias: list[tuple[str, ...]], dearest_usd_m3: float, leeway_m3: float
) -> Ship:
    """`leeway_m3` widens the cold zones at both ends."""
    rows = rows_by_zone(book, vessel)
    zones = np.zeros(len(rows), ZONE)
    zones["high_m3"] = vessel.slosh_low * vessel.capacity_m3
    for zone in (BALLAST, LADEN):
        low_m3, high_m3 = legs.zone_m3(vessel, zone == LADEN)
        zones[zone] = low_m3 - leeway_m3, high_m3 + leeway_m3, legs.idle_m3_h(vessel, zone == LADEN)

    # The checker forgives a start just outside a zone, and every later level that is off by as much.
    nearest_m3 = np.clip(vessel.aboard_m3, zones["low_m3"], zones["high_m3"])[: WARM if not vessel.warm else None]
    off_m3 = np.abs(nearest_m3 - vessel.aboard_m3)
    spare_m3 = FORGIVEN_M3 - ROUNDED_M3 - leeway_m3 - off_m3.min()
    aboard_m3 = nearest_m3[off_m3.argmin()] if spare_m3 >= 0 else vessel.aboard_m3

    most_rows = max(sum(row.laden == laden for row in v.consumption) for v in book.vessels for laden in (False, True))
    rates = np.zeros((len(rows), most_rows + 1), RATE)
    rates["speed_kn"] = np.inf
    for zone, own in enumerate(rows):
        rates[zone, : len(own)] = _rates(own, vessel.sea_margin, zones["idle_m3_h"][zone], zone == WARM)
    fastest_kn = max((row.speed_kn for row in vessel.consumption), default=1.0) / (1 + vessel.sea_margin)
    bins = np.arange(SPEED_BINS + 1) * fastest_kn / SPEED_BINS * (1 - 1e-9)
    return Ship(
        zones=zones,
        rates=rates,
        slowest_row=np.array([np.searchsorted(speeds, bins) for speeds in rates["speed_kn"]]),
        passages=_passages(book, vessel, eras, vias),
        fastest_kn=float(fastest_kn),
        buffer_h=float(vessel.buffer_h),
        aboard_m3=float(aboard_m3),
        rounding_m3=float(np.clip(spare_m3, 0.0, ROUNDING_M3)) if vessel.required else 0.0,
        rounding_usd_m3=2 * dearest_usd_m3,
        token_m3=max(24.0 * vessel.idle_laden_m3_h - leeway_m3, 0.0),
        first_day=vessel.start_date.toordinal(),
        hire_usd_h=0.0 if vessel.term else vessel.hire_usd_day / 24,
        fee_usd=float(vessel.fee_usd),
        co2_t_m3=float(vessel.co2_t_m3),
    )


def _rates(rows: list[Consumption], sea_margin: float, idle_m3_h: float, warm: bool) -> Records:
    """A warm leg's loss is the level with which it leaves, so its rows have none."""
    rates = np.zeros(len(rows), RATE)
    rates["speed_kn"] = speed_kn = np.array([row.speed_kn for row in rows]) / (1 + sea_margin)
    rates["loss_m3_h"] = [0.0 if warm else max(row.lng_m3_h, row.boil_off_m3_h) for row in rows]
    rates["fuel_t_h"] = [row.fuel_t_h for row in rows]
    loss, fuel = (rates["loss_m3_h"] - idle_m3_h) / speed_kn, rates["fuel_t_h"] / speed_kn
    matches = (loss <= loss[:, None]) & (fuel <= fuel[:, None])  # [row, rival]
    beats = matches & (~matches.T | np.tri(len(rows), k=-1, dtype=bool))  # of two equal rows, the slower
    rates["rival_kn"] = np.where(beats, speed_kn, -1.0).max(axis=1, initial=-1.0)
    return rates


def _passages(book: Book, vessel: Vessel, eras: list[date], vias: list[tuple[str, ...]]) -> Records:
    passages = np.zeros((len(eras), len(vias)), PASSAGE)
    for era, number in np.ndindex(passages.shape):
        passage = passages[era, number]
        for canal in filter(None, (book.canal(name, eras[era]) for name in dict.fromkeys(vias[number]))):
            passes = canal.open and (canal.max_capacity_m3 is None or vessel.capacity_m3 <= canal.max_capacity_m3)
            passage["ballast_usd"] += canal.ballast_usd
            passage["laden_usd"] += canal.laden_usd
            passage["hours"] += canal.hours if passes else np.inf
    return passages
