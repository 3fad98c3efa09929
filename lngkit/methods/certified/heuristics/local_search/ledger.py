"""The local search's account of the coupling constraints, compiled: their use, their fines, and the price of more use.

A plain row is priced as in an augmented Lagrangian: at its dual, plus a penalty above its limit or minus one below. A
running constraint's best value is concave in a row's use, and comes from two curves: the value of the total before that
row, and after it. Both are kept, and renewed only as far as a change reaches.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from lngkit.methods.certified.arrays import Ints, Records
from lngkit.methods.certified.heuristics.plans import HOPELESS
from lngkit.methods.certified.jit import inlined, inner
from lngkit.methods.certified.network import curves
from lngkit.methods.certified.network.coupling import TOLERANCE

POINTS = 24  # that a running total's curve keeps
FIRMNESS = 10.0  # at true prices, passing a firm limit costs so many fines: more than a call can save in others
ACCOUNT = np.dtype(
    [
        ("use", np.float64),
        ("excess", np.float64),
        ("dual_usd", np.float64),
        ("bump_usd", np.float64),  # what the present move has added to the dual; or to a running constraint's penalty
        ("weight", np.float64),  # of its fine; of a running constraint, in its first row
        ("first_day", np.int64),  # of the calls that it counts
        ("last_day", np.int64),
        # The rest concerns running rows.
        ("least_flow", np.float64),  # the sum of its variables
        ("most_flow", np.float64),
        ("least_wanted", np.float64),  # the same, with those that the duals clearly want at one end held there
        ("most_wanted", np.float64),
        ("wanted_usd", np.float64),  # for each unit by which those give way
        ("strain", np.float64),  # by how much they must
        ("kept_strain", np.float64),  # in the kept plan
        ("room_above", np.float64),  # how much more use, and how much less, this row could take with no strain
        ("room_below", np.float64),
        ("touched", np.int64),  # the last move that touched a call in a period near this one
        ("spilled", np.float64),  # how much the upper limits so far have cut from the highest total that is possible
        ("lacked", np.float64),  # and the lower limits have added to the lowest
        ("version", np.int64),  # of the constraint, when this row's value curve was made
    ]
)
RUN = np.dtype(
    [
        ("version", np.int64),  # counts changes
        ("scanned", np.int64),  # the version of `excess` and `breaches`
        ("before_to", np.int64),  # the last row whose curve `before` is up to date
        ("after_from", np.int64),  # the first row whose curve `after` is
        ("excess", np.float64),
        ("breaches", np.int64),
    ]
)
TOTALS = np.dtype([("fine_usd", np.float64), ("broken", np.int64), ("breaches", np.int64), ("work", np.int64)])


class Ledger(NamedTuple):
    rows: Records  # these four are the coupling's
    terms: Records
    first_term: Ints
    variable_curves: Records
    accounts: Records  # [row]
    runs: Records  # [constraint], of which the running ones are used
    running: Ints  # the first row of each running constraint
    before: Records  # [row] the best value so far, as a curve of the total at which the row begins
    after: Records  # [row] the best value from then on, as a curve of minus the total at which it ends
    values: Records  # [row] the constraint's best value, as a curve of minus the row's use. The last is a spare
    totals: Records  # one record, for the plain rows
    fine_usd: float  # for each unit of excess
    breach_usd: float  # for any excess
    stiffness: float  # by which a running row multiplies a penalty


class Prices(NamedTuple):
    """What a rerouting pays."""

    dual_share: float
    penalty_usd: float
    noise_usd: float


@inner
def post(ledger: Ledger, column: int, volume_m3: float, sign: float) -> None:
    """Add a call (`sign` 1) or take it away (-1)."""
    for t in range(ledger.first_term[column], ledger.first_term[column + 1]):
        term = ledger.terms[t]
        row, account = ledger.rows[term.row], ledger.accounts[term.row]
        used = sign * (term.per_call + term.per_m3 * volume_m3)
        if row.running:
            run = ledger.runs[row.constraint]
            run.before_to, run.after_from = min(run.before_to, term.row), max(run.after_from, term.row)
            account.use += used
            run.version += 1
        else:
            _count(ledger.totals[0], row, account, ledger.fine_usd, ledger.breach_usd, -1)
            account.use += used
            _count(ledger.totals[0], row, account, ledger.fine_usd, ledger.breach_usd, 1)


@inlined
def _count(totals: Any, row: Any, account: Any, fine_usd: float, breach_usd: float, sign: int) -> None:
    """Add a plain row's fine to the totals, or take it out."""
    excess = max(account.use - row.high, row.low - account.use)
    account.excess = excess if excess > TOLERANCE else 0.0
    if account.excess:
        totals.fine_usd += sign * account.weight * (fine_usd * excess + breach_usd)
        totals.broken += sign
        totals.breaches += 0 if row.implied else sign * (HOPELESS if row.firm and account.use > row.high else 1)


@inner
def recount(ledger: Ledger) -> None:
    """Make the totals afresh, after weights have changed or the uses have been set."""
    totals = ledger.totals[0]
    totals.fine_usd, totals.broken, totals.breaches = 0.0, 0, 0
    for r in range(len(ledger.rows)):
        if not ledger.rows[r].running:
            _count(totals, ledger.rows[r], ledger.accounts[r], ledger.fine_usd, ledger.breach_usd, 1)
    totals.work += len(ledger.rows) // 4


@inner
def standing(ledger: Ledger) -> tuple[float, float, int, int]:
    """What the variables earn, the weighted fines, how many limits are broken, and the checker's count of breaches."""
    totals = ledger.totals[0]
    earned_usd, fine_usd = 0.0, totals.fine_usd if totals.broken else 0.0
    broken, breaches = totals.broken, totals.breaches
    for first in ledger.running:
        run = ledger.runs[ledger.rows[first].constraint]
        r = min(run.before_to, ledger.rows[first].last)
        prepare(ledger, r)
        earned_usd += curves.value_at(ledger.values[r], -ledger.accounts[r].use, ledger.fine_usd)
        earned_usd += ledger.fine_usd * run.excess
        fine_usd += ledger.accounts[first].weight * (ledger.fine_usd * run.excess + ledger.breach_usd * run.breaches)
        broken, breaches = broken + run.breaches, breaches + run.breaches
    return earned_usd, fine_usd, broken, breaches


@inner
def prepare(ledger: Ledger, r: int) -> None:
    """Bring a running row's value curve, and its constraint's excesses, up to date."""
    rows, accounts, flows = ledger.rows, ledger.accounts, ledger.variable_curves
    run, spare = ledger.runs[rows[r].constraint], ledger.values[-1]
    scan(ledger, r)
    if accounts[r].version == run.version:
        return
    ledger.totals[0].work += 16 * (3 + max(r - run.before_to, 0) + max(run.after_from - r, 0))
    while run.before_to < r:
        t = run.before_to
        out = ledger.before[t + 1]
        missed = curves.convolve(ledger.before[t], flows[t], accounts[t].use, rows[t].low, rows[t].high, out)
        out[0].y -= ledger.fine_usd * abs(missed)
        curves.thin(out, POINTS)
        run.before_to = t + 1
    while run.after_from > r:
        t = run.after_from
        out = ledger.after[t - 1]
        missed = curves.convolve(ledger.after[t], flows[t], accounts[t].use, -rows[t - 1].high, -rows[t - 1].low, out)
        out[0].y -= ledger.fine_usd * abs(missed)
        curves.thin(out, POINTS)
        run.after_from = t - 1
    curves.convolve(ledger.before[r], flows[r], 0.0, -np.inf, np.inf, spare)
    curves.convolve(spare, ledger.after[r], 0.0, -np.inf, np.inf, ledger.values[r])
    accounts[r].version = run.version


@inner
def scan(ledger: Ledger, r: int) -> None:
    """Bring the excesses and strains of a running row's constraint up to date.

    That follows the lowest and the highest total that the variables allow: at all, and as the duals want them.
    """
    run, first, last = ledger.runs[ledger.rows[r].constraint], ledger.rows[r].first, ledger.rows[r].last
    if run.scanned == run.version:
        return
    lowest = highest = low_wanted = high_wanted = spilled = lacked = 0.0
    run.scanned, run.excess, run.breaches = run.version, 0.0, 0
    for r in range(first, last + 1):
        row, account = ledger.rows[r], ledger.accounts[r]
        lowest, highest = lowest + account.least_flow + account.use, highest + account.most_flow + account.use
        excess = max(lowest - row.high, row.low - highest)
        account.excess = excess if excess > TOLERANCE else 0.0
        account.spilled, account.lacked = spilled, lacked
        run.excess += account.excess
        run.breaches += account.excess > 0 and (r == first or ledger.accounts[r - 1].excess == 0)
        spilled, lacked = spilled + max(highest - row.high, 0.0), lacked + max(row.low - lowest, 0.0)
        lowest, highest = min(max(lowest, row.low), row.high), min(max(highest, row.low), row.high)

        low_wanted += account.least_wanted + account.use
        high_wanted += account.most_wanted + account.use
        account.strain = max(low_wanted - row.high, row.low - high_wanted, 0.0)
        account.room_above, account.room_below = row.high - low_wanted, high_wanted - row.low
        low_wanted, high_wanted = min(max(low_wanted, row.low), row.high), min(max(high_wanted, row.low), row.high)
    ledger.totals[0].work += (last - first) // 2


@inlined
def limit_of(row: Any) -> float:
    return row.high if row.high < np.inf else row.low


@inlined
def plain_usd(row: Any, account: Any, prices: Prices, more: float) -> float:
    """The value of a plain row with so much more use, up to a constant."""
    if row.low == -np.inf and row.high == np.inf:
        return 0.0
    over, dual_usd = account.use + more - limit_of(row), prices.dual_share * (account.dual_usd + account.bump_usd)
    penalty_usd = prices.penalty_usd * account.weight
    if over > 0:
        penalty_usd *= FIRMNESS if row.firm and not prices.dual_share else 1.0
        price_usd = max(dual_usd, 0.0) if row.low == -np.inf else dual_usd
        return -over * (price_usd + penalty_usd if row.high < np.inf else min(price_usd + penalty_usd, 0.0))
    price_usd = min(dual_usd, 0.0) if row.high == np.inf else dual_usd
    return -over * (price_usd - penalty_usd if row.low > -np.inf else max(price_usd - penalty_usd, 0.0))


@inlined
def value_usd(ledger: Ledger, r: int, prices: Prices, more: float) -> float:
    """The same for any row. A running one must be prepared.

    Its value curve holds where its slope is within the penalty of the dual, and goes on straight from there.
    """
    row, account = ledger.rows[r], ledger.accounts[r]
    if not row.running:
        return plain_usd(row, account, prices, more)
    curve, x, dual_usd = ledger.values[r], -account.use - more, prices.dual_share * account.dual_usd
    first = ledger.accounts[row.first]
    penalty_usd = prices.penalty_usd * first.weight + prices.dual_share * first.bump_usd
    penalty_usd = min(ledger.stiffness * penalty_usd, ledger.fine_usd)
    for sign in (1.0, -1.0):
        slope = dual_usd + sign * penalty_usd
        height, tangent = curves.peak(curve, -slope)
        if sign * (tangent - x) >= 0:
            return height + slope * x
    return curves.value_at(curve, x, 0.0)


@inlined
def likely_use(row: Any, term: Any, call: Any) -> float:
    """Of a call whose volume is yet to be chosen: the one that suits a plain row best, or else the middle."""
    least, most = term.per_call + term.per_m3 * call.least_m3, term.per_call + term.per_m3 * call.most_m3
    if row.running:
        return (least + most) / 2
    return min(least, most) if row.high < np.inf else max(least, most)


@inner
def price_trade(ledger: Ledger, call: Any, prices: Prices, bonus_usd: float, out: Records) -> None:
    """Make `out` a call's value as a curve of what it adds to the vessel's level, with every row's price in it."""
    first, last = ledger.first_term[call.column], ledger.first_term[call.column + 1]
    out[0].x, count = call.least_m3, 1
    for t in range(first, last):  # `out` first collects the volumes at which a row's price changes
        term = ledger.terms[t]
        row, use = ledger.rows[term.row], ledger.accounts[term.row].use + term.per_call
        if row.running:
            prepare(ledger, term.row)
        kinks = 0 if term.per_m3 == 0 else curves.length(ledger.values[term.row]) if row.running else 1
        for k in range(kinks):
            volume_m3 = ((-ledger.values[term.row, k].x if row.running else limit_of(row)) - use) / term.per_m3
            if call.least_m3 < volume_m3 < call.most_m3 and count < len(out) - 1:
                out[count].x, count = volume_m3, count + 1
    out[count].x, count = call.most_m3, count + 1

    for k in range(count):
        volume_m3 = out[k].x
        worth_usd = bonus_usd - call.fee_usd - call.side * call.trade_usd_m3 * volume_m3
        for t in range(first, last):
            term = ledger.terms[t]
            worth_usd += value_usd(ledger, term.row, prices, term.per_call + term.per_m3 * volume_m3)
            worth_usd -= value_usd(ledger, term.row, prices, 0.0)
        out[k].x, out[k].y = call.side * volume_m3, worth_usd
    ledger.totals[0].work += 4 * count * (last - first)
    curves.connect(out, count)
