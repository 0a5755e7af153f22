"""A bound means what its versions mean, in every spelling and whatever the order of preference."""

import operator
import random
from dataclasses import replace
from datetime import date
from itertools import product

import pytest
from packaging.specifiers import SpecifierSet
from packaging.version import Version

from cudf_parser import loads
from resolver import (
    InputError,
    Release,
    Request,
    build_universe,
    find_atom,
    find_conflict,
    lazy_universe,
    resolve,
)
from tests.resolver.catalogues import VirtualProvider, labels_of

OPS = {
    "=": operator.eq,
    "!=": operator.ne,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}
TEXTS = ["0.9", "1.0rc1", "1.0", "1.0.post1", "1.2", "1.10", "2.0.dev3", "2.0b2", "2.0", "10.0", "1!0.1"]
VERSIONS = [Version(text) for text in TEXTS]
BOUNDS = [*VERSIONS, *map(Version, ["0.1", "1", "1.0.0", "1.5", "2", "2.0.0", "2.0a1", "3", "2!1"])]
NAMES = ["a", "b", "c"]


def draw(rng):
    """Releases in a shuffled order of preference, and a request. Every label and bound is a Version."""

    def relation():
        return rng.choice([*NAMES, "api"]), rng.choice([*OPS]), rng.choice(BOUNDS)

    releases = [
        Release(
            name,
            version,
            depends=[relation() for _ in range(rng.choice([0, 0, 1]))],
            conflicts=[relation() for _ in range(rng.random() < 0.1)],
            constrains=[relation() for _ in range(rng.random() < 0.15)],
            provides=[
                (rng.choice(["api", "api", "c"]), "=", rng.choice(BOUNDS)) for _ in range(rng.random() < 0.3)
            ],
        )
        for name in NAMES
        for version in rng.sample(VERSIONS, rng.randint(1, 4))
    ]
    return releases, [relation() for _ in range(rng.randint(1, 2))]


def offered(name, releases):
    real = [each.version for each in releases if each.name == name]
    return real + [label for each in releases for feature, _, label in each.provides if feature == name]


def is_valid(chosen, wanted):
    def met(relation, among):
        return any(OPS[relation[1]](label, relation[2]) for label in offered(relation[0], among))

    for release in chosen:
        others = [each for each in chosen if each is not release]
        limits = [
            (op, bound, label) for name, op, bound in release.constrains for label in offered(name, others)
        ]
        limits += [
            (op, bound, release.version) for name, op, bound in release.constrains if name == release.name
        ]
        if offered(release.name, others) or any(met(each, others) for each in release.conflicts):
            return False
        if not all(met(each, chosen) for each in release.depends):
            return False
        if not all(OPS[op](label, bound) for op, bound, label in limits):
            return False
    return all(met(each, chosen) for each in wanted)


def as_text(release):
    def spelt(relations):
        return [(name, op, str(label)) for name, op, label in relations]

    fields = {
        field: spelt(getattr(release, field)) for field in ("depends", "conflicts", "constrains", "provides")
    }
    return replace(release, version=str(release.version), **fields)


def universes(releases):
    """Each with whether `key`, and not the list, gives the order of preference."""
    texts = [*map(as_text, releases)]
    yield build_universe(releases), False
    yield lazy_universe(VirtualProvider(releases)), False
    yield build_universe(texts, key=Version), True
    yield lazy_universe(VirtualProvider(texts), key=Version), True


class Admitting:
    def __init__(self, op, bound):
        self.op, self.bound = op, bound

    def __contains__(self, label):
        return OPS[self.op](Version(str(label)), self.bound)


SPELLINGS = {
    "tuple": lambda name, op, bound, text: (name, op, str(bound) if text else bound),
    "tuple with text": lambda name, op, bound, text: (name, op, str(bound)),
    "set": lambda name, op, bound, text: (name, Admitting(op, bound)),
    "typed": lambda name, op, bound, text: f"{name}{op}{bound}",
}


@pytest.mark.parametrize("seed", range(120))
def test_every_spelling_gets_the_plan_that_the_labels_call_for(seed):
    releases, wanted = draw(random.Random(seed))
    listed = {name: [each for each in releases if each.name == name] for name in NAMES}
    choices = (
        [each for each in choice if each] for choice in product(*([None, *own] for own in listed.values()))
    )
    plans = [chosen for chosen in choices if is_valid(chosen, wanted)]
    unmet = [
        each
        for each in wanted
        if not any(OPS[each[1]](label, each[2]) for label in offered(each[0], releases))
    ]

    def lag(chosen, by_key):
        if by_key:
            return sum(other.version > each.version for each in chosen for other in listed[each.name])
        return sum(listed[each.name][::-1].index(each) for each in chosen)

    for (universe, by_key), (spelling, spell) in product(universes(releases), SPELLINGS.items()):
        request = Request([spell(*each, by_key) for each in wanted])
        if spelling == "typed" and unmet:
            with pytest.raises(InputError, match=r"has no version|no package is named"):
                resolve(universe, request)
            continue
        result = resolve(universe, request, "-version_lag,-new", cores=1)
        assert result.status == ("optimal" if plans else "unsatisfiable")
        if plans:
            labels = {name: Version(str(label)) for name, label in labels_of(result.best.install).items()}
            assert [each for each in releases if labels.get(each.name) == each.version] in plans
            assert result.best.values == min((lag(chosen, by_key), len(chosen)) for chosen in plans)


def chosen(labels, item, key=None, **options):
    result = resolve(
        build_universe([Release("lib", label) for label in labels], key=key), Request([item]), **options
    )
    return labels_of(result.best.install)["lib"] if result.plans else None


@pytest.mark.parametrize(
    ("labels", "item", "label"),
    [
        ([3, 1, 2], "lib>2", 3),
        ([10, 30, 20], ("lib", "<", 15), 10),
        ([(1, 10), (1, 2)], "lib>1.9", (1, 10)),
        ([date(2021, 1, 1), date(2020, 1, 1)], "lib>2020-06-01", date(2021, 1, 1)),
        (["woody", "sarge", "etch"], "lib<etch", "sarge"),
        ([("1", "9"), ("1", "10")], ("lib", ">", ("1", "9")), ("1", "10")),
        ([9, 10], "lib<9.5", 9),
        (["1.9", "1.10", "2.0rc1"], "lib<1.11", "1.10"),
        ([frozenset("b"), frozenset("a")], ("lib", "<", frozenset("a")), frozenset("b")),
        ([Version("3b1"), Version("2")], ("lib", SpecifierSet(">2", prereleases=True)), Version("3b1")),
    ],
)
def test_labels_compare_by_their_own_order_and_otherwise_by_the_list(labels, item, label):
    assert chosen(labels, item) == label


@pytest.mark.parametrize(
    ("labels", "item", "key"),
    [
        (["1.0", "2.0"], "lib<2.0.0", None),
        (["1.0", "2.0rc1"], "lib>=2.0", None),
        (["2.0", "1.0"], "lib>=1.5", None),
        (["1.0", "2.0"], ("lib", "<", "2.0.0"), None),
        (["1.0", "2.0"], ("lib", ">", "soon"), Version),
        ([1, 2], ("lib", ">", (1, 5)), None),
        ([1, 2], ("lib", ">", float("nan")), None),
    ],
)
def test_a_bound_that_has_no_place_is_refused(labels, item, key):
    with pytest.raises(InputError, match="has no version"):
        chosen(labels, item, key)


def test_a_list_cannot_place_a_version_that_is_only_provided():
    shims = [Release(f"shim{label}", "1", provides=[("api", "=", label)]) for label in "32"]
    assert labels_of(resolve(build_universe(shims), Request([("api", "=", "2")])).best.install) == {
        "shim2": "1"
    }
    with pytest.raises(InputError, match="api 3 is only provided; pass `key`"):
        resolve(build_universe(shims), Request([("api", ">=", "3")]))


@pytest.mark.parametrize("entry", ["2.0", "2.0.0", "2", Version("2")])
@pytest.mark.parametrize(
    ("labels", "key"), [(["2.0", "3.0"], Version), ([Version("2.0"), Version("3.0")], None)]
)
def test_a_lock_and_the_installation_name_a_version_in_any_spelling(labels, key, entry):
    assert chosen(labels, "lib", key, prefer={"lib": entry}) == labels[0]
    universe = lazy_universe(
        VirtualProvider([Release("lib", label) for label in labels]), {"lib": entry}, key=key
    )
    assert labels_of(universe.installed) == {"lib": labels[0]}


@pytest.mark.parametrize(
    ("installed", "item", "label"),
    [("3.0b1", "lib", "3.0b2"), ("2.2", "lib>=3.0b1", "3.0b2"), ("2.1", "lib", "2.2")],
)
def test_an_upgrade_never_goes_down_though_pre_releases_are_listed_first(installed, item, label):
    texts = ["3.0b1", "3.0b2", "2.1", "2.2"]
    universe = build_universe([Release("lib", Version(text), installed=text == installed) for text in texts])
    assert labels_of(resolve(universe, Request(upgrade=[item])).best.install) == {"lib": Version(label)}


def test_a_converted_document_places_a_bound_as_dpkg_does():
    labels = ["1.0-5", "1.0.2-1", "1.0.10-1"]
    stanzas = [f"package: lib\nversion: {2 * n}\nnumber: {label}" for n, label in enumerate(labels, 1)]
    text = "\n\n".join(["preamble: \nproperty: number: string", *stanzas]) + "\n"
    universe = loads(text).universe
    for item in "lib<1.0.1", ("lib", "<", "1.0.1"):
        assert [each.version for each in resolve(universe, Request([item])).best.install] == [2]
    with pytest.raises(InputError, match=r"no version 1\.0\.1"):
        find_atom(loads(text + "\npackage: shim\nversion: 1\nprovides: lib = 3\n").universe, "lib<1.0.1")


@pytest.mark.parametrize(
    ("labels", "extra", "said"),
    [
        ([1, 2, 3, 5, 6], [], "there is only lib 1, 2, 3, 5 and 6"),
        (range(1, 30, 2), [], "none of the 15 versions of lib matches (oldest 1, newest 29)"),
        (
            [1],
            [Release("shim", 1, provides=[("lib", "=", 7)])],
            "neither lib itself nor shim offers that version",
        ),
    ],
)
def test_a_conflict_never_counts_the_missing_version_among_those_that_exist(labels, extra, said):
    universe = build_universe([*(Release("lib", label) for label in labels), *extra])
    for item in ("lib", {4}), ("lib", "=", 4):
        assert f", but {said}." in str(find_conflict(universe, Request([item])))
