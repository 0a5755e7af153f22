"""Every algorithm, with every value of every option and under drawn tunings, against brute force."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from moco import Status
from moco.algorithms import ALGORITHMS
from tests.moco.brute import CancelAfter, judge, levels_of, problems, solutions, tuned
from tests.moco.tunings import tunings


def values_of(kind):
    return {bool: ("on", "off"), int: ("0", "1", "1000")}.get(kind, kind)


def rows():
    for order, table in ALGORITHMS.items():
        for name, entry in table.items():
            if not entry.options:
                yield pytest.param(order, name, {}, id=f"{order}-{name}")
            for key, kind in entry.options.items():
                for word in values_of(kind) if key != "published" else ["on"]:
                    yield pytest.param(order, name, {key: word}, id=f"{order}-{name}:{key}={word}")


@pytest.mark.parametrize(("order", "name", "fixed"), list(rows()))
@settings(max_examples=settings().max_examples // 5)
@given(data=st.data())
def test_agrees_with_brute_force_wherever_it_is_cut_off(order, name, fixed, data):
    entry = ALGORITHMS[order][name]
    drawn = {key: data.draw(st.sampled_from(values_of(kind))) for key, kind in entry.options.items()}
    options = fixed if "published" in fixed else drawn | fixed
    algorithm = name + ":" + ",".join(f"{key}={word}" for key, word in options.items())
    problem = data.draw(problems(entry.objectives, priorities=True))
    levels = data.draw(levels_of(problem)) if order == "leximax" else None
    everything = solutions(problem)
    tuning = data.draw(tunings())

    def run(cancel):
        progress = []
        outcome = tuned(problem, order, algorithm, tuning, levels, cancel, progress)
        for each in [*progress, outcome]:
            judge(problem, order, each, levels, everything)
        return outcome

    polls = 10**7
    never = CancelAfter(polls)
    status = run(never).status
    assert never.polls > 0
    if not everything:
        assert status == Status.UNSATISFIABLE
    else:
        assert status == Status.OPTIMAL or (not entry.exact and status == Status.FEASIBLE)
    run(CancelAfter((polls - never.polls) * data.draw(st.integers(0, 99)) // 100))
