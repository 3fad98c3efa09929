"""The constraints that couple vessels, in one form, and the matrix that the solver makes of them.

A constraint has one or more periods. In each, a running total changes by terms that are linear in calls and their
volumes, and by bounded continuous variables that have a price. The total must lie within each period's limits. A period
is a row of the matrix, scaled so that the largest call uses about 1 of it.
"""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from lngkit.methods.certified.arrays import Floats, Ints, Mask, Records, joined, records, sums
from lngkit.methods.certified.jit import compiled
from lngkit.methods.certified.network import curves
from lngkit.methods.certified.network.nodes import Network

NONE = -1
TOLERANCE = 1e-7  # by which a row may be passed: some litres, where it limits a volume
NOISE_M3 = 1e-6  # of the arithmetic
TERM = np.dtype([("row", np.int64), ("column", np.int64), ("per_call", np.float64), ("per_m3", np.float64)])
VARIABLE = np.dtype(
    [
        ("row", np.int64),  # to which it adds
        ("from_row", np.int64),  # from which it is subtracted, or NONE
        ("low", np.float64),
        ("high", np.float64),
        ("gain_usd", np.float64),
    ]
)
ROW = np.dtype(
    [
        ("low", np.float64),  # of the running total
        ("high", np.float64),
        ("constraint", np.int64),
        ("first", np.int64),  # of its constraint's rows
        ("last", np.int64),
        ("running", np.bool_),  # its constraint has several periods, variables or two different limits
        ("firm", np.bool_),  # not even a plan that breaks constraints may pass its upper limit
        ("implied", np.bool_),  # other rows imply it, and it is there to tighten the bound
    ],
    align=True,
)


class Label(NamedTuple):
    """What messages call a constraint: ("group", "Japan 2027", "max_m3"), say. The search never reads it."""

    kind: str
    name: str
    limit: str = ""
    first_day: int = 0  # an ordinal, where its periods are days


@dataclass(frozen=True, eq=False)
class CouplingConstraint:
    """In its terms and variables, `row` is the period."""

    label: Label
    terms: Records
    low: Floats  # [period]
    high: Floats
    variables: Records = field(default_factory=lambda: np.empty(0, VARIABLE))
    firm: bool = False
    implied: bool = False


class Charges(NamedTuple):
    """[column] what the duals charge for a call, and for each m³ that it trades."""

    call_usd: Floats
    usd_m3: Floats


@dataclass(frozen=True, eq=False)
class Coupling:
    """The matrix. A row's dual is positive where its upper limit binds, and negative where its lower limit does."""

    labels: list[Label]  # [constraint]
    units: Floats  # [constraint] how much of its own unit counts as 1 in its rows
    rows: Records
    terms: Records  # in order of column
    own_variables: Records  # in order of row, and within one of falling gain
    columns: Records  # the network's

    @cached_property
    def limit(self) -> Floats:
        """[row] the right-hand side. A running row is an equation with 0 there, whose totals are `variables`."""
        low, high = self.rows["low"], self.rows["high"]
        return np.where(self.rows["running"], 0.0, np.where(high < np.inf, high, np.where(low > -np.inf, low, 0.0)))

    @cached_property
    def dual_range(self) -> tuple[Floats, Floats]:
        """[row] the lowest and highest dual that gives a valid bound."""
        return np.where(self.rows["low"] > -np.inf, -np.inf, 0.0), np.where(self.rows["high"] < np.inf, np.inf, 0.0)

    @cached_property
    def variables(self) -> Records:
        """The constraints' own variables, and each running total, which one row hands to the next."""
        running = np.flatnonzero(self.rows["running"])
        rows = self.rows[running]
        onward = np.where(running < rows["last"], running + 1, NONE)
        totals = records(VARIABLE, len(running), row=onward, from_row=running, low=rows["low"], high=rows["high"])
        return joined([self.own_variables, totals], VARIABLE)

    @cached_property
    def first_running(self) -> Ints:
        """The first row of each running constraint."""
        return np.unique(self.rows["first"][self.rows["running"]])

    @cached_property
    def first_term(self) -> Ints:
        """The terms of column c are terms[first_term[c]:first_term[c + 1]]."""
        return np.searchsorted(self.terms["column"], np.arange(len(self.columns) + 1))

    @cached_property
    def of_volume(self) -> Mask:
        """[row] whether it depends on anything continuous."""
        return (sums(self._row, self._per_m3 != 0, len(self.rows)) > 0) | self.rows["running"]

    @cached_property
    def metered(self) -> Mask:
        """[column] whether its volume counts in a row."""
        return sums(self._column, self._per_m3 != 0, len(self.columns)) > 0

    @cached_property
    def days(self) -> tuple[Ints, Ints]:
        """[row] the first and the last day of the calls that count in it. With none, the last is 0."""
        first, last = np.full(len(self.rows), np.iinfo(np.int32).max), np.zeros(len(self.rows), np.int64)
        np.minimum.at(first, self._row, self.columns["day"][self._column])
        np.maximum.at(last, self._row, self.columns["day"][self._column])
        return first, last

    def charge(self, duals: Floats) -> Charges:
        of_term, size = duals[self._row], len(self.columns)
        return Charges(
            sums(self._column, self._per_call * of_term, size), sums(self._column, self._per_m3 * of_term, size)
        )

    def dual_value(self, duals: Floats) -> float:
        """The part of the Lagrangian bound that is not the vessels': the limits, and each variable at its best."""
        variables, padded = self.variables, np.append(duals, 0.0)
        gain_usd = variables["gain_usd"] - padded[variables["row"]] + padded[variables["from_row"]]
        return float(duals @ self.limit + np.maximum(gain_usd * variables["low"], gain_usd * variables["high"]).sum())

    def use(self, calls: Floats, volume_m3: Floats) -> Floats:
        """[row] the sum of its terms, for so many calls and so much volume at each column."""
        used = self._per_call * calls[self._column] + self._per_m3 * volume_m3[self._column]
        return sums(self._row, used, len(self.rows))

    def settle(self, use: Floats) -> tuple[Floats, float]:
        """[row] by how much this use breaks it; and what the best values of the variables earn."""
        excess = np.maximum(use - self.rows["high"], self.rows["low"] - use)
        earned_usd = run_totals(self.rows, self.variable_curves, use, excess) if len(self.variables) else 0.0
        return np.where(excess > TOLERANCE, excess, 0.0), earned_usd

    def rows_of(self, columns: Mask) -> Mask:
        """[row] whether it has a term in one of these columns."""
        return sums(self._row, columns[self._column], len(self.rows)) > 0

    def closed(self, use: Floats) -> Mask:
        """[column] where one call more would pass an upper limit on a count."""
        room = np.where(self.of_volume, np.inf, self.rows["high"] - use)[self._row]
        return sums(self._column, (self._per_call > 0) & (self._per_call > room + TOLERANCE), len(self.columns)) > 0

    def terms_at(self, columns: Ints) -> tuple[Records, Ints]:
        """The terms of these columns, and for each the position of its column among them."""
        sizes = np.diff(self.first_term)[columns]
        position = np.repeat(np.arange(len(columns)), sizes)
        within = np.arange(len(position)) - (np.cumsum(sizes) - sizes)[position]
        return self.terms.take(self.first_term[columns][position] + within), position

    def without(self, dropped: Mask) -> Coupling:
        """The same rows, with the limits and variables of some whole constraints dropped. Firm limits stay."""
        rows = self.rows.copy()
        rows["low"][dropped], rows["high"][dropped & ~rows["firm"]], rows["running"][dropped] = -np.inf, np.inf, False
        return replace(self, rows=rows, own_variables=self.own_variables[~dropped[self.own_variables["row"]]])

    def less(self, use: Floats) -> Coupling:
        """What this use leaves of the limits."""
        rows, total = self.rows.copy(), np.cumsum(use)
        total -= (total - use)[rows["first"]]
        total = np.where(rows["running"], total, use)
        rows["low"] -= total
        rows["high"] -= total
        return replace(self, rows=rows)

    def rows_labelled(self, names: Collection[tuple[str, str]]) -> Mask:
        """[row] whether its constraint's kind and name are among these."""
        return np.array([label[:2] in names for label in self.labels], dtype=bool)[self.rows["constraint"]]

    @cached_property
    def volumes_m3(self) -> tuple[Floats, Floats]:
        """[column] the least and the most that a call can trade, with all else in each row at its most helpful."""
        least_m3, most_m3 = np.zeros(len(self.columns)), np.full(len(self.columns), np.inf)
        terms, rows = self.terms[self.of_volume[self._row]], self.rows
        calls, flows = self.columns[terms["column"]], self.variable_curves["x"]
        later = rows["running"] & (np.arange(len(rows)) > rows["first"])
        low = rows["low"] - np.where(later, np.roll(rows["high"], 1), 0.0) - flows[:, -1]  # limits of a row's terms
        high = rows["high"] - np.where(later, np.roll(rows["low"], 1), 0.0) - flows[:, 0]
        pairs, pair = np.unique(terms["row"] * 2**32 + calls["contract"], return_inverse=True)
        for sign, limit in ((1.0, high), (-1.0, -low)):
            per_call, per_m3 = sign * terms["per_call"], sign * terms["per_m3"]
            lowest = np.zeros(len(pairs))  # that a contract can add to the row
            np.minimum.at(lowest, pair, per_call + np.minimum(per_m3 * calls["most_m3"], 0.0))
            others = sums(pairs >> 32, lowest, len(rows))[terms["row"]] - lowest[pair]
            room = limit[terms["row"]] - others - per_call
            np.minimum.at(most_m3, terms["column"][per_m3 > 0], room[per_m3 > 0] / per_m3[per_m3 > 0])
            np.maximum.at(least_m3, terms["column"][per_m3 < 0], room[per_m3 < 0] / per_m3[per_m3 < 0])
        return np.minimum(least_m3, self.columns["most_m3"]), most_m3 + NOISE_M3

    @cached_property
    def variable_curves(self) -> Records:
        """[row] what its own variables earn at best, as a concave curve of their sum."""
        own, size = self.own_variables, len(self.rows)
        start_x, start_y = sums(own["row"], own["low"], size), sums(own["row"], own["low"] * own["gain_usd"], size)
        own = own[own["high"] > own["low"]]
        place = np.arange(len(own)) - np.searchsorted(own["row"], own["row"])
        width, gain_usd = np.zeros((2, size, place.max(initial=0) + 2))
        width[own["row"], place + 1] = own["high"] - own["low"]
        gain_usd[own["row"], place + 1] = own["gain_usd"] * (own["high"] - own["low"])
        made = np.zeros(width.shape, curves.POINT)
        made["x"], made["y"] = start_x[:, None] + width.cumsum(axis=1), start_y[:, None] + gain_usd.cumsum(axis=1)
        made["slope"] = curves.END
        made["slope"][own["row"], place] = own["gain_usd"]
        return made

    # Contiguous copies of the terms' fields, on which NumPy is faster.
    _row = cached_property(lambda self: self.terms["row"].copy())
    _column = cached_property(lambda self: self.terms["column"].copy())
    _per_call = cached_property(lambda self: self.terms["per_call"].copy())
    _per_m3 = cached_property(lambda self: self.terms["per_m3"].copy())


def build_coupling(network: Network, constraints: list[CouplingConstraint]) -> Coupling:
    periods = np.array([len(each.low) for each in constraints], dtype=np.int64)
    first, numbers = np.cumsum(periods) - periods, np.arange(len(constraints))
    terms = joined([each.terms for each in constraints], TERM)
    of_term = np.repeat(numbers, [len(each.terms) for each in constraints])
    variables = joined([each.variables for each in constraints], VARIABLE)
    of_variable = np.repeat(numbers, [len(each.variables) for each in constraints])

    units = np.zeros(len(constraints))
    np.maximum.at(units, of_term, np.abs(terms["per_call"]) + np.abs(terms["per_m3"]) * network.cargo_m3)
    units[units == 0] = 1.0
    terms["row"] += first[of_term]
    terms["per_call"] /= units[of_term]
    terms["per_m3"] /= units[of_term]
    variables["row"] += first[of_variable]
    variables["from_row"] = NONE
    variables["low"] /= units[of_variable]
    variables["high"] /= units[of_variable]
    variables["gain_usd"] *= units[of_variable]

    of_row = np.repeat(numbers, periods)
    rows = records(ROW, len(of_row), constraint=of_row, first=first[of_row], last=(first + periods - 1)[of_row])
    rows["low"] = np.concatenate([[], *(each.low for each in constraints)]) / units[of_row]
    rows["high"] = np.concatenate([[], *(each.high for each in constraints)]) / units[of_row]
    ranged = (rows["low"] > -np.inf) & (rows["high"] < np.inf) & (rows["low"] != rows["high"])
    rows["running"] = ranged | (periods > 1)[of_row] | np.isin(of_row, of_variable)
    rows["firm"] = np.array([each.firm for each in constraints], dtype=bool)[of_row]
    rows["implied"] = np.array([each.implied for each in constraints], dtype=bool)[of_row]
    return Coupling(
        [each.label for each in constraints],
        units,
        rows,
        terms[np.argsort(terms["column"], kind="stable")],
        variables[np.lexsort((-variables["gain_usd"], variables["row"]))],
        network.columns,
    )


@compiled
def run_totals(rows: Records, variable_curves: Records, use: Floats, excess: Floats) -> float:
    """Fill in the `excess` of the running rows, and return what their variables earn at best.

    The best value is concave in the total. Each row's variables add pieces to that curve, and its limits cut it.
    """
    totals, earned_usd = np.empty((2, variable_curves.size + 2), curves.POINT), 0.0
    for r in range(len(rows)):
        row, before, after = rows[r], totals[r % 2], totals[1 - r % 2]
        if not row.running:
            continue
        if r == row.first:
            curves.segment(before, 0.0, 0.0, 0.0, 0.0)
        excess[r] = abs(curves.convolve(before, variable_curves[r], use[r], row.low, row.high, after))
        if r == row.last:
            earned_usd += curves.peak(after, 0.0)[0]
    return earned_usd
