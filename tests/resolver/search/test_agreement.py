"""A catalogue gives the same answers as CUDF, as a built universe and as a lazy one, under every option."""

import pickle
import random
from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cudf_parser import loads
from resolver import PackageSum, Release, Status, resolve
from tests.resolver.catalogues import cases
from tests.resolver.search.test_loop import THRESHOLDS, tuned

ALGORITHMS = {"lex": ["linear", "cores"], "leximax": ["bisection"], "pareto": ["p-minimal", "tandem"]}
CRITERIA = {
    "newest": "lex",
    "oldest": "lex",
    "trendy": "lex",
    "odd,version_lag(request),lock,sum(solution,size)": "lex",
    "leximax:version_lag,new,odd": "leximax",
    "pareto:version_lag,sum(solution,size)": "pareto",
    "pareto:moved,version_lag,removed": "pareto",
}


def odd_weight(package):
    return int(package.properties.get("label", package.version)) // 10 % 2


def as_cudf(case):
    """Labels are whole numbers, so they serve as versions. A set becomes a list of its members."""

    def atoms(relation):
        if isinstance(relation, str):
            return [relation]
        name, *bound = relation
        if len(bound) == 2:
            return [f"{name} {bound[0]} {bound[1]}"]
        return [f"{name} = {label}" for label in bound[0]] or [f"{name} = 9999"]

    def formula(items):
        choices = (item if isinstance(item, list) else [item] for item in items)
        return (
            ", ".join(" | ".join(a for each in choice for a in atoms(each)) for choice in choices) or "true!"
        )

    stanzas = ["preamble: \nproperty: size: nat = [0], recommends: vpkgformula = [true!]"]
    for each in case.releases:
        fields = {
            "package": each.name,
            "version": each.version,
            "depends": formula(each.depends),
            "conflicts": ", ".join(a for item in (each.name, *each.conflicts) for a in atoms(item)),
            "provides": ", ".join(a for item in each.provides for a in atoms(item)),
            "installed": str(case.installed.get(each.name) == each.version).lower(),
            "keep": each.keep,
            "recommends": formula(each.recommends),
            "size": each.properties["size"],
        }
        stanzas.append("\n".join(f"{key}: {value}" for key, value in fields.items()))
    return loads("\n\n".join(stanzas) + "\n").universe


def draw_options(rng, case, order):
    return {
        "keep_installed": rng.random() < 0.5,
        "prefer": {each.name: each.version for each in case.releases if rng.random() < 0.1},
        "at_most": rng.choice([{}, {}, {"new": 3}, {"sum(solution,size)": 50}, {"odd": 1}]),
        "algorithm": rng.choice(["auto"] * 4 + ALGORITHMS[order]),
        "measures": [PackageSum("odd", odd_weight, signed=False)],
        "gap": rng.choice([0, 0, 0, 0.3]),
        "cores": rng.choice([1, None]),
        "timeout": rng.choice([None, 600]),
    }


def pairs(result):
    spell = result.plans[0].universe.spell_version if result.plans else None
    return [sorted((each.name, spell(each)) for each in plan.installation) for plan in result.plans]


def costs(result):
    rate = result.criteria.weigh if result.order == "pareto" else result.criteria.rank
    return [rate(plan.values) for plan in result.plans]


def check_announced(result, announced):
    points = [result.criteria.weigh(plan.values) for plan in announced]
    if result.order == "pareto":
        for index, point in enumerate(points):
            assert not any(all(map(int.__le__, earlier, point)) for earlier in points[:index])
        assert set(costs(result)) <= set(points)
    else:
        ranks = [result.criteria.rank(plan.values) for plan in announced]
        assert ranks == sorted(set(ranks), reverse=True)
        assert ranks[-1:] == costs(result)


def check_gap(result, exact):
    assert result.gap <= 0.3
    if result.order == "pareto":
        spans = [max(max(axis) - min(axis), 1) for axis in zip(*costs(result), strict=True)]
        for point in costs(exact):
            shares = (
                [(a - b) / s for a, b, s in zip(ours, point, spans, strict=True)] for ours in costs(result)
            )
            assert min(map(max, shares)) <= result.gap + 1e-9
    else:
        assert result.lower_bound <= costs(exact)[0] <= costs(result)[0]


@pytest.mark.parametrize("text", CRITERIA)
@settings(max_examples=settings().max_examples // 2)
@given(cases(6, 9), st.integers(), THRESHOLDS)
def test_every_kind_of_universe_agrees_under_every_option(text, case, seed, thresholds):
    options = draw_options(random.Random(seed), case, CRITERIA[text])
    exact = resolve(as_cudf(case), case.request, text, **options | {"gap": 0})
    assert exact.status in (Status.OPTIMAL, Status.UNSATISFIABLE)
    unrelated = [Release("unrelated", label, properties={"size": 10**6}) for label in range(10, 400, 10)]
    larger = replace(case, releases=[*case.releases, *unrelated])
    for make in as_cudf, type(case).whole, type(case).lazy:
        announced = []
        with tuned(thresholds):
            result = resolve(make(case), case.request, text, on_plan=announced.append, **options)
            assert pairs(resolve(make(larger), case.request, text, **options)) == pairs(result)
        check_announced(result, announced)
        if options["gap"] and result.status is Status.FEASIBLE:
            check_gap(result, exact)
        else:
            assert (result.status, costs(result), result.gap) == (exact.status, costs(exact), exact.gap)


@pytest.mark.parametrize("text", CRITERIA)
@settings(max_examples=5)
@given(cases())
def test_a_result_survives_pickling(text, case):
    options = draw_options(random.Random(text), case, CRITERIA[text])
    for universe in as_cudf(case), case.whole(), case.lazy():
        result = resolve(universe, case.request, text, **options)
        copy = pickle.loads(pickle.dumps(result))
        assert (copy.status, copy.measures, copy.moved) == (result.status, result.measures, result.moved)
        assert (pairs(copy), costs(copy)) == (pairs(result), costs(result))
