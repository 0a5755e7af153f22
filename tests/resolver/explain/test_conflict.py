"""Conflicts are true, sufficient and minimal, and their remedies are the smallest."""

import random
import threading
from dataclasses import replace
from functools import cache
from itertools import combinations, count

import pytest
from hypothesis import given
from hypothesis import strategies as st

from benchmarks.conflicts import IMPOSSIBLE, load_universe, request_for
from criteria import Scene, parse_measure
from cudf_parser import Atom, InputError, Package, Request, Universe, loads
from moco.sat.oracle import Oracle
from resolver import Status, find_conflict, resolve
from resolver.explain.wording.conflict import conflict_json, conflict_lines
from resolver.plans.checker import Checker
from tests.resolver.explain.judge import problem_of, weakenings
from tests.universes import installations, random_problem

MEASURES = ["removed", "changed", "new", "notuptodate", "unsat_recommends", "sum(solution,size)"]


def possible(universe, request, caps):
    checker, scene = Checker(universe, request), Scene(universe, request)
    limits = [(parse_measure(text), limit) for text, limit in caps.items()]
    return any(
        not checker.violations(each) and all(measure.count(scene, each) <= limit for measure, limit in limits)
        for each in installations(universe)
    )


def tangled_problem(rng):
    """Many versions and tight bounds, so that the clash lies some steps from the request."""
    names = "abcd"

    def atom(pool):
        return Atom(rng.choice(pool), rng.choice(["=", "=", ">=", "<=", "!="]), rng.randint(1, 2))

    packages = [
        Package(
            name,
            version,
            depends=tuple((atom(later),) for _ in range(rng.randint(1, 2)) if later),
            conflicts=(Atom(name),) + (atom(names),) * (rng.random() < 0.2),
            installed=rng.random() < 0.2,
        )
        for name, later in zip(names, ["bc", "cd", "d", ""], strict=True)
        for version in (1, 2)
    ]
    return Universe(packages, random_problem(rng)[0].declarations), Request(install=(Atom("a"),))


def impossible_problem(rng, make, capped):
    while True:
        universe, request = make(rng)
        caps = {text: rng.randint(0, 2) for text in rng.sample(MEASURES, rng.randint(1, 2) * capped)}
        if not possible(universe, request, caps) and (not capped or possible(universe, request, {})):
            return universe, request, caps


def impossible_problems():
    kinds = st.sampled_from([(random_problem, False), (tangled_problem, False), (random_problem, True)])
    return st.builds(
        lambda rng, kind: impossible_problem(rng, *kind), st.randoms(use_true_random=True), kinds
    )


@given(impossible_problems())
def test_the_facts_suffice_and_no_fact_or_version_is_spare(problem):
    universe, request, caps = problem
    conflict = find_conflict(universe, request, at_most=caps)
    facts = conflict_json(conflict)
    assert conflict.minimal
    _, asked, capped = stripped = problem_of(universe, facts)
    assert all(set(getattr(asked, verb)) <= set(getattr(request, verb)) for verb in vars(request))
    assert capped.items() <= caps.items()
    assert not possible(*stripped)
    assert all(possible(*problem_of(universe, fewer)) for fewer in weakenings(facts))
    assert len({(fact["kind"], fact["relation"], fact.get("package")) for fact in facts}) == len(facts)
    assert all(line.endswith(".") for line in conflict_lines(universe, conflict))


@given(impossible_problems())
def test_each_remedy_works_and_nothing_smaller_does(problem):
    universe, request, caps = problem

    def works_without(dropped):
        items = {
            verb: tuple(atom for atom in atoms if (verb, str(atom), None) not in dropped)
            for verb, atoms in vars(request).items()
        }
        packages = [
            Package(**{field: getattr(package, field) for field in Package.__slots__} | {"keep": "none"})
            if ("keep", package.keep, package.name) in dropped
            else package
            for package in universe
        ]
        left = {
            text: limit for text, limit in caps.items() if ("cap", f"{text}={limit}", None) not in dropped
        }
        return possible(Universe(packages, universe.declarations), Request(**items), left)

    roots = {(verb, str(atom), None) for verb, atoms in vars(request).items() for atom in atoms}
    roots |= {
        ("keep", package.keep, package.name) for package in universe.installed if package.keep != "none"
    }
    roots |= {("cap", f"{text}={limit}", None) for text, limit in caps.items()}
    remedies = [
        {(fact.kind, fact.relation, fact.packages[0].name if fact.packages else None) for fact in remedy}
        for remedy in find_conflict(universe, request, at_most=caps).remedies
    ]
    assert remedies
    assert all(map(works_without, remedies))
    assert not any(map(works_without, combinations(roots, len(remedies[0]) - 1)))
    if len(remedies[0]) == 1:
        assert set().union(*remedies) == {root for root in roots if works_without({root})}


@given(impossible_problems(), st.randoms(use_true_random=True))
def test_the_order_of_packages_changes_nothing(problem, rng):
    universe, request, caps = problem
    copies = [Package(**{field: getattr(each, field) for field in Package.__slots__}) for each in universe]
    shuffled = Universe(rng.sample(copies, len(copies)), universe.declarations)
    first, second = (find_conflict(each, request, at_most=caps) for each in (universe, shuffled))
    assert conflict_json(first) == conflict_json(second)


def test_a_possible_request_has_no_conflict():
    with pytest.raises(LookupError, match="possible"):
        find_conflict(Universe([Package("a", 1)]), Request(install=(Atom("a"),)))


def test_an_unknown_measure_is_bad_input():
    with pytest.raises(InputError, match="nonsense"):
        find_conflict(Universe(), Request(), at_most={"nonsense": 1})


def test_the_nearer_of_two_clashes_is_reported():
    far = [Package(f"p{step}", 1, depends=((Atom(f"p{step + 1}"),),)) for step in range(4)]
    near = Package("near", 1, depends=((Atom("missing"),),))
    app = Package("app", 1, depends=((Atom("p0"),), (Atom("near"),)))
    conflict = find_conflict(Universe([app, near, *far]), Request(install=(Atom("app"),)))
    assert [fact.relation for fact in conflict.facts] == ["app", "near", "missing"]


def test_versions_share_a_fact_where_they_can():
    stanzas = [f"package: a\nversion: {version}\ndepends: only{version}, shared\n" for version in (1, 2, 3)]
    conflict = find_conflict(loads("\n".join(stanzas)).universe, Request(install=(Atom("a"),)))
    assert conflict_json(conflict) == [
        {"kind": "install", "relation": "a"},
        {"kind": "depends", "relation": "shared", "package": "a", "versions": [1, 2, 3]},
    ]


@pytest.fixture
def sat_calls(monkeypatch):
    calls, attempt = [], Oracle.attempt
    monkeypatch.setattr(Oracle, "attempt", lambda *arguments: calls.append(1) or attempt(*arguments))
    return calls


def test_a_deep_chain_needs_no_recursion_and_few_sat_calls(sat_calls):
    depth = 10_000
    universe = Universe(Package(f"p{i}", 1, depends=((Atom(f"p{i + 1}"),),)) for i in range(depth))
    conflict = find_conflict(universe, Request(install=(Atom("p0"),)), timeout=None)
    assert conflict.minimal
    assert [fact.relation for fact in conflict.facts] == [f"p{i}" for i in range(depth + 1)]
    assert len(sat_calls) < 30
    assert len(conflict_lines(universe, conflict)) < 50


def test_thousands_of_versions_merge_into_a_few_facts(sat_calls):
    versions = range(1, 2001)
    apps = [
        Package("app", v, depends=((Atom("lib", "<=", 1000),),), conflicts=(Atom("app"),)) for v in versions
    ]
    libs = [Package("lib", v, conflicts=(Atom("lib"),)) for v in versions]
    request = Request(install=(Atom("app"), Atom("lib", ">", 1000)))
    conflict = find_conflict(Universe(apps + libs), request, timeout=None)
    assert conflict.minimal
    assert [len(fact.packages) for fact in conflict.facts] == [0, 0, 2000, 1000]
    assert len(sat_calls) < 100


def test_a_cap_that_only_a_finer_count_refutes_is_explained():
    # Any two of the three choices share a package, so disjoint cores find only one of the two needed.
    x, y, z = map(Atom, "xyz")
    app = Package("app", 1, depends=((x, y), (y, z), (x, z)))
    universe = Universe([app, *(Package(name, 1) for name in "xyz")])
    conflict = find_conflict(universe, Request(install=(Atom("app"),)), at_most={"new": 2})
    assert [fact.relation for fact in conflict.facts] == ["app", "x | y", "y | z", "x | z", "new=2"]


class CancelAfter(threading.Event):
    def __init__(self, polls):
        super().__init__()
        self.polls = count(-polls)

    def is_set(self):
        return next(self.polls) >= 0


def test_whenever_it_is_cancelled_what_it_says_is_true():
    universe, request, _ = impossible_problem(random.Random(3), tangled_problem, False)
    request = replace(request, remove=(Atom("unrelated"),))
    stages = set()
    for polls in range(200):
        conflict = find_conflict(universe, request, cancel=CancelAfter(polls))
        facts = conflict_json(conflict)
        stages.add((bool(facts), conflict.minimal, bool(conflict.remedies)))
        if facts:
            assert not possible(*problem_of(universe, facts))
        if conflict.remedies:
            break
    assert stages == {(False, False, False), (True, False, False), (True, True, False), (True, True, True)}


def test_with_no_time_there_are_no_facts():
    assert find_conflict(Universe(), Request(install=(Atom("a"),)), timeout=0).facts == ()


@pytest.fixture(scope="module")
def real_universe(corpus):
    return cache(lambda problem: load_universe(corpus, problem))


@pytest.mark.parametrize(("problem", "install", "remove"), IMPOSSIBLE)
def test_real_conflicts_are_true_minimal_and_short(real_universe, problem, install, remove):
    universe = real_universe(problem)
    conflict = find_conflict(universe, request_for(universe, install, remove), timeout=None)
    names = {atom.name for fact in conflict.facts for atom in fact.atoms}
    names |= {package.name for fact in conflict.facts for package in fact.packages}
    mentioned = {package for name in names for package in universe.matching(Atom(name))}

    def status(facts):
        return resolve(*problem_of(universe, facts, mentioned)[:2], "-removed", timeout=None).status

    facts = conflict_json(conflict)
    assert conflict.minimal
    assert status(facts) is Status.UNSATISFIABLE
    assert all(status(fewer) is Status.OPTIMAL for fewer in weakenings(facts))
    assert len(conflict_lines(universe, conflict)) <= 15


def test_a_remedy_that_takes_a_real_search_is_still_listed(real_universe):
    universe = real_universe("misc/rand21")
    conflict = find_conflict(universe, request_for(universe, "gnome", "libogg0"), timeout=None)
    assert [fact.relation for (fact,) in conflict.remedies] == ["gnome", "libogg0"]
