"""Every tuning number of the certified method. None of them can make a bound false, or a plan invalid.

Money is in cargoes, that is in multiples of `Problem.cargo_usd`. Work is in seconds of one ordinary core. The search
counts its work and never reads the clock, so that a run repeats and does not depend on its time limit.
"""

from __future__ import annotations

from typing import NamedTuple


class Schedule(NamedTuple):
    """How `search.py` shares out the work."""

    time_limit_s: float = 60.0  # unless the user gives one
    grace_s: float = 0.25  # for a first plan, even if setting up took all the time
    closed_usd: float = 10.0  # a gap this small counts as none
    gain_usd: float = 0.5  # a plan must earn this much more to replace another
    lead_s: tuple[float, float] = (0.06, 1.5)  # how far the local search may run ahead of the main thread, or behind
    lead_share: float = 0.15  # between those limits, that is this share of all work so far
    slices: int = 3  # in which that much is ordered
    patience_s: float = 5.0  # without a plan, after which the search also tries to prove that there is none
    patience_node_s: float = 5e-4  # or sooner, after so much for each node and vessel
    mending_share: float = 2.0  # the local search's work for each second of the main thread's, while there is no plan
    improving_share: tuple[float, float] = (0.15, 1.0)  # the same with a plan: at first, and at most
    rising_s: tuple[float, float] = (1.0, 5.0)  # of the main thread's work, between which that share rises
    bounding_share: float = 0.4  # at most, while better duals could close more of the gap than a better plan
    dual_part: float = 0.25  # a large fleet seeks plans once better duals could close no more than this part of the gap
    dual_share: float = 4.0  # times that part, beside diving's 1, while its duals have not converged
    fruitless_s: float = 3.0  # of a task's work with no better plan or bound, which halve its share
    least_share: float = 0.1  # to which that can bring it
    late_share: float = 0.1  # of the beam and neighbourhood searches, once branching is within reach of the end
    weak_branching_share: float = 0.25  # of branching in a large fleet or on running rows, where it gains little
    branching_teams: int = 12  # with more, branching is only for proving that there is no plan
    within_reach: float = 0.006  # of the bound: with less left to close, a small fleet branches and dives no more
    nearly_closed: float = 0.002  # and with less than this, the local search gets its least share
    few_teams: int = 6  # up to here exact pricing is cheap


class Explaining(NamedTuple):
    """What `infeasibility.py` spends once it is proven that there is no plan."""

    leeway_m3: float = 0.45  # of the 0.5 m³ that the checker forgives, by which limits are then widened
    closest_s: float = 1.0  # on the local search for the fewest breaches, and as much on the best plan with those
    closest_node_s: float = 0.003  # but on that local search no more than this for each node
    conflict_s: float = 3.0  # on shrinking the conflict
    trial_s: float = 0.01  # of that, for setting up each trial
    named: int = 10  # things in a message


class Work(NamedTuple):
    """What each kind of step counts as, in seconds."""

    sweep: float = 2e-4
    label: float = 1.8e-8  # for each count of a sweep
    usual_pieces: int = 25  # of a call; with more, each count takes longer, by the root of their ratio
    master: float = 1e-3
    master_edge: float = 2e-8  # for each edge and column, in each evaluation
    lp: float = 2e-3
    lp_column: float = 2e-5
    milp: float = 1e-2
    milp_column: float = 1e-4
    dispatch_day: float = 5e-5  # for each day of the beam search
    dispatch: float = 3e-9  # for each count of the beam search
    crossover: float = 5e-4  # for each route that differs, and each change that is tried
    local: float = 1.2e-8  # for each count of the local search


class Pricing(NamedTuple):
    most_listed: int = 300  # see `labels.Accuracy`
    worth_quantiles: tuple[float, float] = (0.05, 0.95)  # of prices: LNG's cheap and dear worth in rough sweeps
    overlooked: float = 1.5  # temperatures: a rough sweep may drop gains that the smoothed master could not tell apart
    least_overlooked: float = 2e-4  # with less, a rough sweep is no faster than an exact one
    shortfalls: tuple[float, ...] = (1e-3, 0.1, float("inf"))  # floors tried in turn for the best real route
    fresh_share: float = 0.3  # of a partial sweep's nodes, that fill one period of time and ignore reduced costs


class Master(NamedTuple):
    history: int = 8  # steps from which L-BFGS estimates curvature
    negligible: float = 16.0  # temperatures: an edge so far short of the best at its state carries no flow
    balanced: float = 0.01  # a row that is out by less than this needs no further step
    balanced_running: float = 0.001  # the same for a running row, whose errors add up over its periods
    least_curvature: float = 0.02  # assumed of the calls in a running row
    largest_step: float = 30.0  # of L-BFGS, relative to the scaled gradient
    running_steps: int = 3  # times as many steps, where there are running rows
    most_sisters: int = 10  # sister ships all move at once, which needs more steps for each, up to so many
    lp_edges: int = 6000  # that HiGHS solves in a fraction of a second
    milp_nodes: int = 50
    milp_dual_leeway: float = 0.1  # in that MILP, a row of volumes may be missed at its dual, give or take this
    edge_share: float = 0.8  # a dual that moves this share of its step is near the edge of the trust region
    unmet: float = 0.02  # a row that is out by more than this pushes its dual against the trust region
    learning_paths: int = 6  # of a team, and two more for each vessel, teach the ng-sets their repeats
    learning_share: float = 0.02  # if they have this much flow


class Pace(NamedTuple):
    """How duals move. Every vessel uses a contract whose dual is too low, so a large fleet's come down from above."""

    margin: float  # the share of a contract's margin at which its dual begins
    step: float  # by which a dual may rise in the first round
    fall: float  # of its step, by which it may fall
    falling_growth: float  # of its step, while it keeps falling. While it keeps rising, the step doubles
    cooling: float  # of the smoothing temperature in a round, at its slowest
    nodes: int  # that a vessel sweeps in the first round
    trust: float  # rounds turn exact once the pools miss less than this share of the profit


class Duals(NamedTuple):
    small_fleet: Pace = Pace(0.7, 0.15, 1.0, 2.0, 0.8, 400, 0.04)
    large_fleet: Pace = Pace(1.0, 0.05, 0.5, 1.4, 0.9, 400, 0.002)
    season_days: int = 15  # the first duals clear three such periods together, which is about a round trip
    holding_cost: float = 0.03  # of a cargo for a season, in the first duals
    dearest: float = 3.0  # that a cargo can be worth there
    reaching_cost: float = 0.03  # of a required call, in the first duals
    temperature: float = 0.01
    least_temperature: float = 1e-4  # below this the smoothed master hardly converges
    fastest_cooling: float = 0.5
    error_share: float = 0.6  # the temperature follows this share of what the pools missed for each call
    moving_share: float = 0.1  # and stays above this share of the duals' mean movement
    warm_start: float = 0.05  # of the first step and temperature, when an earlier result gives the duals
    least_step: float = 0.01
    drifting_step: float = 0.1  # a step grows past this only while its row is unmet
    reach: float = 0.015  # routes with a reduced cost under this always join the pools
    reach_temperatures: float = 15.0  # and so do those within so many temperatures
    reach_steps: float = 3.0  # or steps of a falling dual
    master_steps: int = 100
    edges: int = 6000  # that the pools keep for each vessel, and at least for `pooled_vessels`
    pooled_vessels: int = 4
    fresh_share: float = 0.8  # as in Pricing. A period of time finds far more than scattered nodes do
    node_growth: tuple[float, float] = (1.05, 1.5)  # in a round; the more where the master takes most of the work
    rounds: int = 30  # after which the search goes on with the duals as they are
    close: float = 3e-4  # or sooner, once no duals could lower the bound by this share, or by a third of the gap
    nearly: float = 0.006  # a large fleet seeks plans first, once they could lower it by no more than this share
    cheap_exact: float = 4.0  # exact rounds follow one another if they take less than so many rough ones
    rough_gain: float = 0.15  # otherwise rough ones come between, while they find this share of what the exact one did
    near: float = 0.02  # and once they miss less than this share, a dual that still moves keeps its step
    patience: float = 2.5  # a pass for the bound alone is due after the work of so many rough rounds on every node
    least_patience_s: float = 5.0  # but never sooner than this
    dear_s: float = 8.0  # where that is later than this, such passes take the place of exact rounds


class Branching(NamedTuple):
    edges: int = 2500  # that the pools keep for each team
    master_steps: int = 80
    root_step: float = 0.05  # of the duals
    child_step: float = 0.1
    reach: float = 0.03  # beyond the cutoff, for routes that join the pools
    rounds: int = 12  # of pricing at a node
    smoothed_rounds: int = 5  # of those, before the exact LP takes over
    least_share: float = 0.05  # of the smoothed flow, on the smaller side of a branch
    price_every: int = 3  # levels of a plunge; the others branch on the pools alone
    tailing_off: float = 0.9  # a node branches once pricing could lower its bound by less than this share of its excess
    temperature: float = 2e-4  # at most: with more, the smoothed flow is split where the best one is not
    temperature_share: float = 3.0  # of a node's excess over the cutoff for each call
    least_temperature: float = 2e-5
    step_temperatures: float = 100.0
    first_trials: int = 16  # of strong branching, at the root; later one new branch and `retrials` known ones
    retrials: int = 2
    counted_falls: tuple[float, float] = (0.002, 1.2)  # of the excess: a child's fall counts as within these
    stalled: float = 0.05  # of the excess: if no branch gains more, a dive follows
    promise: tuple[float, float, float, float] = (10.0, 1.0, 0.3, 1.0)  # of untried branches: taken, day, team, volume
    volume_cut: float = 0.1  # a cut keeps this share of the spread of volumes from either end


class Diving(NamedTuple):
    edges: int = 3000  # that the pools keep for each team
    master_steps: int = 50
    step: float = 0.05  # of the duals
    temperature: float = 0.001
    nodes: int = 200  # that a team sweeps at least
    contracts: int = 90  # in a large fleet, it sweeps as many nodes as so many contracts have
    reach: float = 0.15  # of the sweeps, which must find ways round what has been closed
    shared: float = 0.05  # a flow this large on a second team makes a contract shared
    slight: float = 0.01  # a flow under this makes no team an owner
    starved: float = 0.7  # a required contract with less flow than this is opened to all teams again
    chances: int = 2  # at most so many times
    teams_per_fixing: int = 3  # a step fixes one contract for so many teams. Larger steps lose profit and time
    foreseen: float = 0.2  # of the shared contracts: a large fleet's loss in fixing so many predicts its loss on all
    choice: int = 3  # times as many contracts, the first in time, are candidates
    noise_days: float = 10.0  # in that order
    cheap: float = 0.002  # a contract fixed for less than this was fixed well
    repricing: float = 3.0  # times that loss, after which the pools are priced again
    rounding_loss: float = 0.02  # if greedy rounding loses more, a MILP rounds too
    leeway: float = 0.005  # of the profit: a dive that falls further short of the plan is given up
    backward_every: int = 3  # dives, one runs against time


class Dispatch(NamedTuple):
    """The beam search over the fleet. A pair of floats in the plural is the range of a log-uniform draw."""

    vessels: int = 12  # with more a dive does better, unless there are running rows
    widths: tuple[int, int] = (500, 12_000)  # of the first run, and at most
    growth: float = 2.0  # of the width, from one run to the next
    gap_share: float = 0.3  # an option's reduced cost is at most this share of the gap
    reach: tuple[float, float] = (0.03, 0.5)  # but that limit lies within these
    waiting_days: int = 40  # by which a call may come after a state's best one
    grains: tuple[float, float] = (0.002, 0.02)  # of a cargo: entries that differ by less can count as one
    running_grains: tuple[float, float] = (0.1, 1.0)  # the same with running rows, where a beam must be more varied
    centrings: tuple[float, float] = (0.15, 5.0)  # of the gap for each call: draws a running total to its middle
    most_centring: float = 0.05  # that this pull can be
    options: int = 4_000_000  # that are stored
    children: int = 16  # of an entry, on average at most


class Neighbourhood(NamedTuple):
    """Planning a few vessels anew, in a window of time."""

    vessels: tuple[int, int] = (2, 6)  # that are planned together
    calls: int = 35  # that they have in the window, about
    likely: float = 0.01  # a vessel could take another's call if its reduced cost there is about this or less
    power: int = 2  # of the count of such calls between them, to which its odds of being chosen too are proportional
    least_odds: float = 1e-3
    rounds: int = 3  # of pricing
    nodes: int = 110  # that a vessel sweeps
    reach: float = 0.1  # of the sweeps
    master_steps: int = 40
    step: float = 0.05  # of the duals
    temperature: float = 0.001
    least_gap: float = 0.002  # between the relaxation and the plan, for a dive or a beam search to follow
    width: int = 600  # of the beam


class Style(NamedTuple):
    """Of the local search's moves. A pair of floats is the range of a log-uniform draw."""

    nodes: tuple[int, int]  # that a rerouting considers: of contracts that the move has touched, and of others
    penalties: tuple[float, float]  # at the start of a move
    growth: float  # of the penalty, with each rerouting
    noises: tuple[float, float]  # on a contract's value
    reroutings: int  # in a move
    releasing: float  # the share of moves that first take out the calls of some vessels in the window
    released: int  # at most so many
    whole_tail: float  # the share of windows that reach the end of time, and of those that reach its start


class Local(NamedTuple):
    """The local search. It is passed to compiled code."""

    fine: float = 5.0  # for missing a limit by one call or one cargo: more than any call can earn
    breach: float = 0.5  # and for each limit that is missed at all
    stiffness: float = 6.0  # times the penalty, on a running row: it takes more moves to mend than a plain one
    scale_calls: float = 4.0  # other money here is in cargoes, or in so many calls' profit if that is less
    scale_legs: float = 50.0  # but not less than so many legs' cost
    improving: Style = Style((30, 30), (0.001, 0.06), 1.2, (0.001, 0.03), 24, 0.4, 3, 0.02)
    mending: Style = Style((30, 30), (0.05, 1.0), 1.2, (0.001, 0.03), 8, 0.4, 2, 0.2)
    building_nodes: int = 300  # of both kinds, in the first plan
    building_days: tuple[int, int] = (30, 80)  # it moves on by the first, and looks ahead by the second
    likely: float = 0.02  # a node with this reduced cost is considered a quarter as often as one with none
    unlikely: float = 0.15  # a higher reduced cost counts as this, since it may be out of date
    window_calls: tuple[float, float] = (0.7, 3.0)  # how far a window reaches to either side
    tournament: int = 6  # random nodes, of which a move starts from the one of least reduced cost
    filling: float = 0.2  # the share of moves that force a call into a row that has room and a dual
    forcing: float = 0.7  # the share of moves that force that node in; of the others, half force a call out
    force: float = 0.15  # the most that forcing pays
    most_broken: int = 8  # a move that breaks so many more limits than it found is given up
    same_window: float = 0.7  # the share of repairs inside a move's window that use that window
    same_vessel: float = 0.5  # the share of repairs of a lower limit that go to a vessel of the move
    same_vessel_again: float = 0.1  # the odds that a repair of an upper limit falls to the vessel rerouted last
    lower_holder: float = 0.25  # the share of repairs of a lower limit that go to a vessel with a call in that row
    running_holder: float = 0.7  # the same for a running row
    near_periods: int = 3  # to either side of a touched call in a running row, whose calls are candidates too
    blocking: float = 10.0  # times `likely`: what each cargo by which a call would strain a running row counts as
    straining: float = 2.0  # times the penalty: a move goes on to relieve running rows whose strain costs more
    clear: float = 0.1  # a flow that gains or loses more than this at the duals is wanted at one of its limits
    near_days: float = 3.0  # a call so far from a broken running row is half as likely to be chosen to repair it
    lead_days: int = 20  # a broken running row is repaired up to so many days earlier
    temperature: float = 0.005  # of the annealing at the start of a cycle, give or take a factor of 3
    mending_temperature: float = 0.1  # while a limit is broken
    cycle_s: float = 0.06  # of the first annealing cycle, for each vessel
    mending_cycle_s: float = 0.03  # for each vessel, after which mending chooses a breach anew
    crossing_s: float = 0.2  # between crossovers of the present plan with the best
    cycle_growth: float = 1.3  # from one cycle to the next
    cycle_steps: int = 20  # in which the temperature falls to 0
    mending_s: float = 0.01  # for each vessel on a plan from a flow, or as much as it took to find that plan
    most_mending_s: float = 3.0  # but no more than this
    pull: float = 0.7  # by which a fine grows for each time between two calls that it lies from the chosen breach
    weight_step: float = 0.1  # by which a limit's fine grows each time that a move fails to mend it
    dear: float = 1.5  # LNG's dear worth is the highest price in a window, times or divided by up to this


class Settings(NamedTuple):
    schedule: Schedule = Schedule()
    explaining: Explaining = Explaining()
    work: Work = Work()
    pricing: Pricing = Pricing()
    master: Master = Master()
    duals: Duals = Duals()
    branching: Branching = Branching()
    diving: Diving = Diving()
    dispatch: Dispatch = Dispatch()
    neighbourhood: Neighbourhood = Neighbourhood()
    local: Local = Local()


SETTINGS = Settings()
