"""Every algorithm of the table, under every value of every option, against brute force."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from moco import Status, solve
from moco.algorithms import ALGORITHMS
from tests.moco.brute import CancelAfter, judge, levels_of, problems, solutions

APPROXIMATE = {"gia"}

# Limits low enough for small problems to take the paths that are meant for large and hard ones.
CRAMPED = {
    "moco.maxsat.boosting._CONFLICTS": 1,
    "moco.encodings.counter._TOTALIZER_CLAUSES": 8,
    "moco.maxsat.msu3._TOTALIZER_CLAUSES": 4,
    "moco.search.state._OPEN_CAPS": 1,
    "moco.pareto.seeds._CONFLICTS": 1,
    "moco.pareto.space._FEW_PENALTIES": 0,
}


def values_of(kind):
    return {bool: ("on", "off"), int: ("0", "1", "1000")}.get(kind, kind)


def rows():
    for order, table in ALGORITHMS.items():
        for name, entry in table.items():
            if not entry.options:
                yield pytest.param(order, name, {}, id=f"{order}-{name}")
            for key, kind in entry.options.items():
                for word in values_of(kind):
                    yield pytest.param(order, name, {key: word}, id=f"{order}-{name}:{key}={word}")


@pytest.mark.parametrize(("order", "name", "fixed"), list(rows()))
@settings(max_examples=settings().max_examples // 5)
@given(data=st.data())
def test_agrees_with_brute_force_wherever_it_is_cut_off(order, name, fixed, data):
    entry = ALGORITHMS[order][name]
    options = {
        key: data.draw(st.sampled_from(values_of(kind))) for key, kind in entry.options.items()
    } | fixed
    algorithm = name + ":" + ",".join(f"{key}={word}" for key, word in options.items())
    problem = data.draw(problems(entry.objectives))
    levels = data.draw(levels_of(problem)) if order == "leximax" else None
    everything = solutions(problem)
    limits = data.draw(st.sets(st.sampled_from(sorted(CRAMPED))))

    def run(cancel):
        progress = []
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr("moco.encodings.counter._SORTER_INPUTS", 30)
            for limit in limits:
                patch.setattr(limit, CRAMPED[limit])
            outcome = solve(
                problem, order, levels=levels, algorithm=algorithm, cancel=cancel, on_progress=progress.append
            )
        for each in [*progress, outcome]:
            judge(problem, order, each, levels, everything)
        return outcome

    polls = 100_000
    never = CancelAfter(polls)
    status = run(never).status
    assert never.polls > 0
    if not everything:
        assert status == Status.UNSATISFIABLE
    else:
        assert status == Status.OPTIMAL or (name in APPROXIMATE and status == Status.FEASIBLE)
    run(CancelAfter((polls - never.polls) * data.draw(st.integers(0, 99)) // 100))
