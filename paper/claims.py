"""Each claim of the original, with the cases that test it."""

from __future__ import annotations

from collections import Counter
from typing import NamedTuple

import pandas as pd

from paper.comparing import NOISE, SPACE, count, gain, listed, span, steps
from paper.runs import HEURISTICS, ORIGINAL, THEIR_PROFIT, THEIR_SECONDS, Run
from paper.studies import duels

YES, PARTLY, NO, UNTESTED = "yes", "in part", "no", "not tested"
PRODUCTION = ORIGINAL["production"]


class Claim(NamedTuple):
    claim: str
    theirs: str
    ours: str
    verdict: str


def judge(claim: str, theirs: str, ours: str, holds: pd.Series) -> Claim:
    """A claim replicates if it holds in every case, and in part if it holds in some."""
    if holds.empty:
        return Claim(claim, theirs, "This run has no such case.", UNTESTED)
    return Claim(claim, theirs, ours, YES if holds.all() else PARTLY if holds.any() else NO)


def claims(run: Run) -> list[Claim]:
    return [
        _earns_more("Insertion earns more than big pairs.", run.profit, "insertion", "big-pairs"),
        _earns_more("Restarts earn more than a single insertion.", run.profit, "multistart", "insertion"),
        *_size_of_the_gain(run),
        _overhead(run),
        *_flexibility(run),
        *_rolling(run),
        _tensor_train(run),
    ]


def tally(judged: list[Claim]) -> str:
    counts = Counter(claim.verdict for claim in judged)
    words = {YES: "replicated", PARTLY: "replicated in part", NO: "not replicated", UNTESTED: "not tested"}
    return listed(f"{counts[key]} {'is' if counts[key] == 1 else 'are'} {words[key]}" for key in words if counts[key])


def _wins(gains: pd.Series) -> str:
    return f"On {count(gains > NOISE)}: {span(gains, sign='+')}."


def _earns_more(claim: str, profit: pd.DataFrame, method: str, over: str) -> Claim:
    ours = gain(profit, method, over)
    return judge(claim, _wins(gain(THEIR_PROFIT, method, over)), _wins(ours), ours > NOISE)


def _size_of_the_gain(run: Run) -> list[Claim]:
    theirs, ours = gain(THEIR_PROFIT, "multistart"), gain(run.profit, "multistart")
    their_pct, our_pct = (100 * theirs).round(), (100 * ours).round()
    (low, high), headline = ORIGINAL["artificial_gain_pct"], ORIGINAL["abstract_gain_pct"]
    inside = our_pct.between(low, high)
    return [
        judge(
            f"Multistart gains {low} to {high}{SPACE}% over big pairs on artificial data (its conclusion).",
            f"{span(theirs, sign='+')}.",
            f"{span(ours, sign='+')}: {count(inside)} in that range, "
            f"{(our_pct < low).sum()} below and {(our_pct > high).sum()} above.",
            inside,
        ),
        judge(
            f"It gains {headline}{SPACE}% on artificial data (its abstract).",
            f"The top of that range, reached on {count(their_pct >= headline)}.",
            f"Reached on {count(our_pct >= headline)}.",
            our_pct >= headline,
        ),
        Claim(
            f"It gains {PRODUCTION['multistart_gain_pct']}{SPACE}% on production data, "
            f"and the decomposed MIP {PRODUCTION['rolling_gain_pct']}{SPACE}%.",
            "Private data, of unstated size.",
            "We do not have the data.",
            UNTESTED,
        ),
    ]


def _overhead(run: Run) -> Claim:
    theirs = THEIR_SECONDS["multistart"] - THEIR_SECONDS["big-pairs"]
    ours = run.seconds_to_best["multistart"] - run.seconds["big-pairs"]
    return judge(
        "Multistart costs only minutes more than big pairs.",
        f"Its best plan comes at most {theirs.max():.0f}{SPACE}s later.",
        f"Within that on {count(ours <= theirs.max())}; at most {max(ours.max(), 0):.1f}{SPACE}s later.",
        ours <= theirs.max(),
    )


def _flexibility(run: Run) -> list[Claim]:
    def lead(profit: pd.DataFrame) -> pd.Series:
        variants = profit.filter(regex="^V", axis="index")
        return gain(variants.assign(rest=variants[HEURISTICS[:-1]].max(axis=1)), "multistart", "rest") > NOISE

    their_steps, our_steps = steps(THEIR_PROFIT) > NOISE, steps(run.profit[HEURISTICS]) > NOISE
    return [
        judge(
            "All three methods earn more as flexibility rises.",
            f"At {count(their_steps)} steps.",
            f"At {count(our_steps)} steps.",
            our_steps,
        ),
        judge(
            "Of the three, multistart makes the most of flexibility.",
            f"It earns the most on {count(lead(THEIR_PROFIT))} variants.",
            f"It earns the most on {count(lead(run.profit))} variants.",
            lead(run.profit),
        ),
    ]


def _rolling(run: Run) -> list[Claim]:
    over, under = gain(run.profit, "rolling"), gain(run.profit, "multistart", "rolling")
    private = "On the production data."
    return [
        judge("The decomposed MIP earns more than big pairs.*", private, _wins(over), over > NOISE),
        judge("Multistart earns more than the decomposed MIP.*", private, _wins(under), under > NOISE),
        Claim(
            "Multistart is faster than the decomposed MIP.",
            f"About {PRODUCTION['multistart_minutes']} minutes against {PRODUCTION['rolling_minutes']}.",
            "Rolling has another solver, and a time limit that we set.",
            UNTESTED,
        ),
    ]


def _tensor_train(run: Run) -> Claim:
    claim, theirs = "The tensor train is a better guide than chance (implied).", "No other search is tried."
    if not run.has_study("search"):
        return Claim(claim, theirs, "The study's files are absent.", UNTESTED)
    outcome = duels(run)[["random"]]
    relation = {1: "beats", 0: "cannot be told from", -1: "loses to"}[outcome["random"]]
    return judge(claim, theirs, f"It {relation} random search.", outcome > 0)
