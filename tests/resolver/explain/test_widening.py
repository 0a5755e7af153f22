"""Plain bounds in a conflict are true, and still add up to a clash."""

import random
from itertools import product

import pytest

from resolver import Release, Request, build_universe, find_conflict, resolve
from resolver.explain.wording.phrases import matching
from resolver.explain.wording.widening import Widener


def test_widened_dependencies_admit_more_and_still_clash():
    def window(rng, name):
        low = rng.randint(1, 6)
        return name, range(low, low + rng.randint(1, 3))

    widened = 0
    for rng in map(random.Random, range(300)):
        releases = [
            Release(name, version, [window(rng, other) for other in needed if rng.random() < 0.9])
            for name, needed in (("a", "bc"), ("b", "c"), ("c", ""))
            for version in range(1, 8)
        ]
        universe = build_universe(releases)
        request = Request([window(rng, name) for name in rng.choice(["ab", "ac", "abc", "bc"])])
        if resolve(universe, request).plans:
            continue
        facts = find_conflict(universe, request).facts
        widener = Widener(universe, facts)
        needs = {fact: {*matching(universe, fact.atoms)} for fact in facts if fact.kind != "conflicts"}
        groups = {}
        for fact in (fact for fact in facts if fact.kind == "depends"):
            groups.setdefault((fact.packages[0].name, fact.atoms[0].name), []).append(fact)
        for group in groups.values():
            if group[1:] and (wider := {*widener.widen(group)}):
                assert all(needs[fact] <= wider for fact in group)
                needs |= dict.fromkeys(group, wider)
                widened += 1
        for chosen in map(set, product(*([None, *universe.versions(name)] for name in "abc"))):
            binding = (fact for fact in needs if not fact.packages or chosen.intersection(fact.packages))
            assert any(chosen.isdisjoint(needs[fact]) for fact in binding)
    assert widened > 20


PYTHONS = ["2.7.18", "3.6.0", "3.6.15", "3.7.0", "3.8.0", "3.9.0", "3.9.23", "3.10.0", "3.10.1", "3.11.0"]


@pytest.mark.parametrize(
    ("needed", "asked", "bound"),
    [
        (["3.6.0", "3.7.0", "3.9.0", "3.9.23"], "3.11.0", "python 3.9 or older"),
        (["3.6.0", "3.7.0", "3.8.0", "3.9.0"], "3.9.23", "python 3.9.0 or older"),
        (["3.7.0", "3.8.0", "3.9.23", "3.10.0"], "2.7.18", "python 3.7 or newer"),
        (["3.6.15", "3.8.0", "3.9.23", "3.10.0"], "3.6.0", "python 3.6.15 or newer"),
        (["3.6.0", "3.6.15", "3.10.0", "3.10.1"], "3.8.0", "python 3.6.0, 3.6.15, 3.10.0 or 3.10.1"),
    ],
)
def test_a_range_is_as_plain_as_is_true(needed, asked, bound):
    labels = ["1.7.2", "1.8.0", "1.19.0", "1.19.5"]
    releases = [Release("python", label) for label in PYTHONS]
    releases += [Release("numpy", n, [("python", "=", py)]) for n, py in zip(labels, needed, strict=True)]
    universe = build_universe([*releases, Release("numpy", "1.20.0")])
    conflict = find_conflict(universe, Request(["numpy<1.20.0", f"python={asked}"]))
    assert str(conflict).splitlines()[1] == f"numpy 1.7 to 1.19 need {bound}."


def test_a_few_builds_with_bounds_of_their_own_share_a_sentence():
    releases = [Release("curl", n) for n in range(1, 6)]
    releases += [Release("hdf", 1, [("curl", "=", n)], build=n) for n in (3, 4)]
    conflict = find_conflict(build_universe(releases), Request(["hdf", "curl<2"]))
    assert str(conflict).splitlines()[1] == "hdf needs curl 3 or newer."
