"""A caller's own measure: quick if it adds up in parts, and named if its penalties are not its count."""

import pytest

from resolver import (
    InputError,
    Measure,
    PackageSum,
    Release,
    Request,
    Status,
    build_universe,
    lazy_universe,
    resolve,
)
from tests.resolver.catalogues import Provider, labels_of

RELEASES = [Release("app", 1, ["lib"]), *(Release("lib", version) for version in range(1, 13))]


class Distance(Measure):
    """How far `lib` is from 7. Its penalties are off by `errors`."""

    name = "distance"

    def __init__(self, part, errors):
        self.part, self.errors = part, errors

    def adds_up_by(self, universe):
        return self.part

    def seeds(self, scene, sign):
        return ()

    def count(self, scene, installation):
        return sum(abs(package.version - 7) for package in installation if package.name == "lib")

    def penalties(self, scene, cone):
        for package in cone.get("lib", ()):
            yield abs(package.version - 7) + self.errors.get(package.version, 0), [((package,), ())]


def universes():
    return build_universe(RELEASES), lazy_universe(Provider(RELEASES))


@pytest.mark.parametrize("part", [None, "name", "release"])
@pytest.mark.parametrize("criteria", ["distance", "leximax:distance,new", "pareto:distance,new"])
def test_an_honest_measure_steers_the_plan(part, criteria):
    for universe in universes():
        result = resolve(universe, Request(["app"]), criteria, measures=[Distance(part, {})])
        assert (result.status, labels_of(result.best.install)["lib"]) == (Status.OPTIMAL, 7)


@pytest.mark.parametrize("part", [None, "name", "release"])
@pytest.mark.parametrize("errors", [{7: 5}, {12: -5, 7: 1}, dict.fromkeys(range(13), 1)])
@pytest.mark.parametrize(
    "options",
    [
        {"criteria": "distance"},
        {"criteria": "pareto:distance,new"},
        {"criteria": "distance", "algorithm": "linear"},
        {"criteria": "new", "at_most": {"distance": 0}},
    ],
)
def test_penalties_that_are_off_name_their_measure_even_on_a_plan_that_was_passed_over(part, errors, options):
    for universe in universes():
        with pytest.raises(InputError, match=r"'distance' counts \d+, but its penalties add up to \d+.*lib"):
            resolve(universe, Request(["app"]), measures=[Distance(part, errors)], **options)


def test_a_measure_that_adds_up_by_name_fetches_only_its_plan():
    provider = Provider(RELEASES)
    resolve(lazy_universe(provider), Request(["app"]), "distance", measures=[Distance("name", {})])
    assert provider.fetched == {("app", 1), ("lib", 7)}


def test_a_sum_of_listed_weights_fetches_only_its_plan():
    provider = Provider(RELEASES)
    near = PackageSum("near", lambda package: abs(package.properties["label"] - 7), signed=False, listed=True)
    resolve(lazy_universe(provider), Request(["app"]), "near", measures=[near])
    assert provider.fetched == {("app", 1), ("lib", 7)}


class Fixed(Distance):
    """Counts 1 while `lib` is installed, and states that whatever cone it is given."""

    def count(self, scene, installation):
        return int(any(package.name == "lib" for package in installation))

    def penalties(self, scene, cone):
        yield 1, [([package], []) for package in scene.universe.versions("lib")]


class Constant(Distance):
    def count(self, scene, installation):
        return 1

    def penalties(self, scene, cone):
        return [(1, [([], [])])]


@pytest.mark.parametrize("kind", [Fixed, Constant])
@pytest.mark.parametrize("part", ["name", "release"])
@pytest.mark.parametrize("criteria", ["distance", "pareto:distance,new"])
def test_a_measure_that_adds_up_in_parts_but_ignores_its_cone_is_named(kind, part, criteria):
    for universe in (*universes(), build_universe(RELEASES[:3])):
        with pytest.raises(InputError, match=f"'distance' counts .* it adds up by {part}, so"):
            resolve(universe, Request(["app"]), criteria, measures=[kind(part, {})])
        assert resolve(universe, Request(["app"]), "distance", measures=[kind(None, {})]).best.values == (1,)


@pytest.mark.parametrize("collect", [iter, set, list])
def test_cases_and_their_packages_may_come_in_any_iterable(collect):
    class Names(Measure):
        name = "names"

        def count(self, scene, installation):
            return len({package.name for package in installation})

        def penalties(self, scene, cone):
            for versions in cone.values():
                yield 1, ((collect([package]), collect([])) for package in versions)

        def seeds(self, scene, sign):
            return ()

    universe = build_universe([Release("app", 1), Release("app", 2, ["lib"]), Release("lib", 1)])
    assert resolve(universe, Request(["app"]), "names", measures=[Names()]).best.values == (1,)


@pytest.mark.parametrize("part", [None, "name", "release"])
@pytest.mark.parametrize(
    "slip",
    [
        lambda package: [(1, ([package], []))],
        lambda package: [(1, [(package, [])])],
        lambda package: [(1, [([package.name], [])])],
        lambda package: [(0.5, [([package], [])])],
        lambda package: (1, [([package], [])]),
        lambda package: None,
    ],
)
def test_a_penalty_of_the_wrong_shape_names_its_measure(part, slip):
    class Misshapen(Distance):
        def penalties(self, scene, cone):
            return slip(cone["lib"][0]) if "lib" in cone else []

    for universe in universes():
        with pytest.raises(InputError, match=r"'distance' gives the penalty .*, but a penalty is \(weight, "):
            resolve(universe, Request(["app"]), "distance", measures=[Misshapen(part, {})])
