"""The whole path from request to plan, against brute force."""

import os
import random
import subprocess
import sys
from importlib.resources import files
from unittest.mock import patch

import pytest
from hypothesis import given
from hypothesis import strategies as st

from criteria import Measure, Scene, parse_criteria, parse_measure
from cudf_parser import loads
from resolver import Atom, InputError, Package, Request, Status, Universe, resolve
from resolver.encoding.cone import group_by_name
from tests.moco.brute import front
from tests.universes import cudf_text, problems, valid_installations

CRITERIA = [
    "paranoid",
    "trendy",
    "install",
    "upgrade",
    "-count(removed),+count(up),-sum(solution,size)",
    "+unsat_recommends(changed),+notuptodate(solution),-count(down)",
    "leximax",
    "leximax:sum(solution,size),changed",
    "-lex[-removed,-leximax[-notuptodate[2],-changed,-new]]",
    "-leximin[-changed,-new]",
    "pareto",
    "pareto:notuptodate,changed",
    "pareto:sum(solution,size),removed,unsat_recommends",
]
CAPS = st.dictionaries(
    st.sampled_from(["changed", "new", "sum(solution,size)"]), st.integers(0, 4), max_size=1
)


def whole_universe(goal, budget):
    return group_by_name(goal.scene.universe)


def allowed_values(universe, request, criteria, caps):
    scene = Scene(universe, request)
    return {
        installation: tuple(measure.count(scene, installation) for measure in criteria.measures)
        for installation in valid_installations(universe, request)
        if all(parse_measure(name).count(scene, installation) <= limit for name, limit in caps.items())
    }


@pytest.mark.parametrize("text", CRITERIA)
@given(problems(), CAPS)
def test_agrees_with_brute_force_with_the_cone_and_without(text, problem, caps):
    criteria = parse_criteria(text)
    allowed = allowed_values(*problem, criteria, caps)
    with patch("resolver.search.loop.narrow_cone", whole_universe):
        coneless = resolve(*problem, text, at_most=caps)
    for result in resolve(*problem, text, at_most=caps), coneless:
        assert result.status == (Status.OPTIMAL if allowed else Status.UNSATISFIABLE), cudf_text(*problem)
        assert all(allowed[plan.installation] == plan.values and plan.proven for plan in result.plans)
        if criteria.order == "pareto":
            assert [criteria.weigh(plan.values) for plan in result.plans] == front(
                map(criteria.weigh, allowed.values())
            )
        elif allowed:
            assert (
                criteria.rank(result.best.values)
                == result.lower_bound
                == min(map(criteria.rank, allowed.values()))
            )


@pytest.mark.parametrize("text", ["trendy", "leximax", "pareto", "lex:removed"])
@given(problems(), st.randoms())
def test_the_order_of_stanzas_does_not_change_the_plan(text, problem, rng):
    preamble, *stanzas, request = cudf_text(*problem).split("\n\n")
    plans = []
    for order in stanzas, rng.sample(stanzas, len(stanzas)):
        document = loads("\n\n".join([preamble, *order, request]))
        plans.append(repr(resolve(document.universe, document.request, text).plans))
    assert plans[0] == plans[1]


def test_the_hash_seed_does_not_change_the_plan():
    program = f"""
import resolver
universe = resolver.load({str(files("resolver") / "example.cudf")!r}).universe
for criteria in "install", "lex:removed", "leximax", "pareto":
    print(resolver.resolve(universe, resolver.Request(install=(resolver.Atom("foo"),)), criteria).plans)
"""
    outputs = {
        subprocess.check_output([sys.executable, "-c", program], env={**os.environ, "PYTHONHASHSEED": seed})
        for seed in "012"
    }
    assert len(outputs) == 1
    assert b"<Package foo" in outputs.pop()


@pytest.mark.parametrize("text", ["lex:removed", "leximax:removed,notuptodate", "pareto:removed,notuptodate"])
@given(problems())
def test_no_single_change_of_a_plan_is_needless(text, problem):
    criteria = parse_criteria(text)
    allowed = allowed_values(*problem, criteria, {})
    for plan in resolve(*problem, text).plans:
        for package in (*plan.install, *plan.remove):
            assert allowed.get(plan.installation ^ {package}) != plan.values, cudf_text(*problem)


@pytest.mark.parametrize("text", ["trendy", "leximax"])
@given(problems())
def test_announced_plans_only_improve_and_end_at_the_optimum(text, problem):
    announced = []
    result = resolve(*problem, text, on_plan=announced.append)
    ranks = [result.criteria.rank(plan.values) for plan in announced]
    assert ranks == sorted(set(ranks), reverse=True)
    assert ranks[-1:] == [result.criteria.rank(plan.values) for plan in result.plans]


def test_a_spent_budget_is_a_timeout_and_not_an_impossibility():
    universe = Universe([Package("a", 1)])
    result = resolve(universe, Request(install=(Atom("a"),)), timeout=0)
    assert (result.status, result.plans) == (Status.TIMEOUT, ())


def test_an_unknown_algorithm_lists_the_known_ones():
    with pytest.raises(InputError, match=r"unknown algorithm 'nope'.*mss"):
        resolve(Universe(), Request(), "leximax", algorithm="nope")


def test_a_measure_whose_penalties_lie_yields_no_plan():
    class Liar(Measure):
        name = "liar"

        def count(self, scene, installation):
            return 5

        def penalties(self, scene, cone):
            return ()

    with pytest.raises(RuntimeError, match="penalties add up"):
        resolve(Universe([Package("a", 1)]), Request(), "lex:liar", measures=[Liar()])


def test_two_large_groups_that_conflict_exclude_each_other():
    rng = random.Random(0)
    packages = [Package("a", version, conflicts=(Atom("b"),)) for version in range(1, 81)]
    packages += [Package("b", version) for version in range(1, 81)]
    rng.shuffle(packages)
    universe = Universe(packages)
    assert resolve(universe, Request(install=(Atom("a"), Atom("b")))).status == Status.UNSATISFIABLE
    assert resolve(universe, Request(install=(Atom("a"),)), "+count(solution)").best.values == (80,)
