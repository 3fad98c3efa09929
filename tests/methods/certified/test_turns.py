"""How the search shares out its work."""

from collections import Counter

import pytest

from lngkit.methods.certified.turns import Turns


def work_done(shares, lengths_s, gaining):
    turns, work_s = Turns(), Counter()
    while work_s.total() < 100:
        task = turns.choose(shares)
        turns.charge(task, shares, lengths_s[task], task in gaining)
        work_s[task] += lengths_s[task]
    return work_s


def test_tasks_that_gain_get_their_shares_of_the_work_however_long_their_turns():
    work_s = work_done({"a": 1.0, "b": 0.25}, {"a": 0.01, "b": 1.0}, gaining="ab")
    assert work_s["b"] == pytest.approx(20, abs=1)


def test_a_task_that_gains_nothing_gets_less_but_never_nothing():
    assert 9 < work_done({"a": 1.0, "b": 1.0}, {"a": 0.1, "b": 0.1}, gaining="a")["b"] < 25
