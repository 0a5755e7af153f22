"""Plans for a lock, against brute force on small seeded indexes, and the rules that choose among releases."""

import random
from itertools import product

import pytest
from packaging.requirements import Requirement
from packaging.version import Version

from resolver import InputError
from resolver.pypi import Index, LockRequest, Target, plan_lock
from resolver.pypi.index.errors import Stopped
from resolver.pypi.model import Advisory, Lock, Project, Stated
from tests.resolver.pypi.server import Server, isolate

TARGET = Target("3.11")
SECURITY = LockRequest(upgrade=(), security=True)


@pytest.fixture(autouse=True)
def _isolated(monkeypatch, tmp_path):
    isolate(monkeypatch, tmp_path)


class Faults(dict):
    """How many advisories each (name, version) has."""

    def affecting(self, name, version):
        return tuple(Advisory(f"X-{n}") for n in range(self.get((name, str(version)), 0)))


def planned(index, stated, lock=None, request=LockRequest(), criteria=None, constraints=(), **options):  # noqa: B008
    project = Project(*([Stated(Requirement(each), "in") for each in some] for some in (stated, constraints)))
    lock = None if lock is None else Lock({name: Version(text) for name, text in lock.items()})
    return plan_lock(project, lock, index, TARGET, request, criteria, **options)


def solved(projects, *arguments, **options):
    with Server(projects) as server, Index(TARGET, server.url, cache=False) as index:
        return planned(index, *arguments, **options)


def labels(plan):
    return {each.name: str(each.properties["label"]) for each in plan.install if "[" not in each.name}


def pins(*arguments, **options):
    result = solved(*arguments, **options).result
    return labels(result.best) if result.status == "optimal" else result.status


class World:
    """Four projects of four versions, and a judge that tries every set of pins."""

    def __init__(self, seed):
        draw = random.Random(seed)

        def requirement(name):
            extra = "[x]" * (draw.random() < 0.3)
            return name + extra + draw.choice(["", "", "<3", "<4", ">=2", ">=3", "!=2", "~=2.0"])

        def release(name):
            others = draw.sample([each for each in "abcd" if each != name], draw.randint(0, 2))
            requires = [requirement(each) + '; extra == "x"' * (draw.random() < 0.3) for each in others]
            python = ">=3.12" if draw.random() < 0.08 else None
            flags = {"yanked": draw.random() < 0.08, "padding": draw.randrange(900)}
            return {"requires": requires, "requires_python": python, **flags}

        self.projects = {name: {version: release(name) for version in "1234"} for name in "abcd"}
        self.stated = [requirement(name) for name in "ab"]
        self.faults = Faults({pin: draw.choice([0, 0, 1, 2]) for pin in product("abcd", "1234")})
        self.lock = {name: draw.choice("1123") for name in "abcd"}
        if seed % 3 and (valid := self.valid()):
            self.lock = min(draw.choices(valid, k=3), key=lambda each: sorted(each.values()))

    def valid(self):
        sets = (
            {n: v for n, v in zip("abcd", each, strict=True) if v != "-"}
            for each in product("-1234", repeat=4)
        )
        return list(filter(self.is_exact, sets))

    def is_exact(self, chosen):
        waiting, seen = list(map(Requirement, self.stated)), set()
        for each in waiting:
            version = chosen.get(each.name)
            if version is None or version not in each.specifier:
                return False
            release = self.projects[each.name][version]
            if release["requires_python"] or (release["yanked"] and self.lock.get(each.name) != version):
                return False
            for extra in {"", *each.extras}:
                if (each.name, extra) not in seen:
                    seen.add((each.name, extra))
                    needs = map(Requirement, release["requires"])
                    waiting += [need for need in needs if extra or not need.marker]
        return chosen.keys() == {name for name, _ in seen}

    def counts(self, chosen, sizes):
        def between(name, low, high):
            free = (
                v
                for v, each in self.projects[name].items()
                if not (each["yanked"] or each["requires_python"])
            )
            return sum(low < version < high for version in free)

        moved = {
            name: sorted((v, self.lock[name])) for name, v in chosen.items() if self.lock.get(name, v) != v
        }
        incoming = [pin for pin in chosen.items() if self.lock.get(pin[0]) != pin[1]]
        return {
            "advisories": sum(map(self.faults.get, chosen.items())),
            "moved": len(moved),
            "distance": sum(1 + between(name, *span) for name, span in moved.items()),
            "lowered": sum(chosen[name] < self.lock[name] for name in moved),
            "download_size": sum(map(sizes.get, incoming)),
            "a": between("a", chosen["a"], "9"),
            "stated": sum(between(name, chosen[name], "9") for name in "ab"),
            "lag": sum(between(*pin, "9") for pin in chosen.items()),
        }


def front(points):
    return sorted({p for p in points if not any(q != p and all(map(int.__le__, q, p)) for q in points)})


def fairest(points):
    return [min(tuple(sorted(point, reverse=True)) for point in points)]


def least(points):
    return [min(points)]


CASES = [
    (LockRequest(), None, {}, "moved", least),
    (LockRequest(upgrade=["a"]), None, {}, "a moved", least),
    (LockRequest(upgrade=["a"]), "advisories,moved", {}, "a advisories moved", least),
    (LockRequest(upgrade=()), None, {}, "stated lag", least),
    (LockRequest(upgrade=()), "version_lag", {"moved": 1, "distance": 2}, "lag", least),
    (SECURITY, None, {}, "advisories moved distance", least),
    (SECURITY, "advisories", {}, "advisories", least),
    (SECURITY, None, {"moved": 1}, "advisories moved distance", least),
    (SECURITY, "pareto", {}, "advisories moved", front),
    (SECURITY, "pareto:advisories,download_size", {}, "advisories download_size", front),
    (SECURITY, "leximax", {}, "advisories moved", fairest),
    (LockRequest(), "moved,distance", {"advisories": 1}, "moved distance", least),
]


@pytest.mark.parametrize("seed", range(20))
def test_each_request_gets_the_best_lock_of_those_that_lower_the_fewest_pins(seed):
    world = World(seed)
    valid = world.valid()
    with Server(world.projects) as server, Index(TARGET, server.url, cache=False) as index:
        sizes = {(n, v): len(server.files[f"/files/{n}-{v}-py3-none-any.whl"]) for n, v in world.faults}
        every = [world.counts(each, sizes) for each in valid]
        for request, criteria, caps, names, best in CASES:
            options = {"advisories": world.faults, "at_most": caps}
            result = planned(index, world.stated, world.lock, request, criteria, **options).result
            allowed = [each for each in every if all(each[name] <= caps[name] for name in caps)]
            assert result.status == ("optimal" if allowed else "unsatisfiable")
            if not allowed:
                continue
            assert all(labels(plan) in valid for plan in result.plans)
            found = [world.counts(labels(plan), sizes) for plan in result.plans]
            fewest = min(each["lowered"] for each in allowed)
            assert all(each in allowed and each["lowered"] == fewest for each in found)
            rivals = [each for each in allowed if each["lowered"] == fewest]
            ours, theirs = (
                [tuple(map(each.get, names.split())) for each in some] for some in (found, rivals)
            )
            assert best(ours) == best(theirs), (request, criteria, caps)
            for plan, counts in zip(result.plans, found, strict=True):
                assert all(
                    counts.get(name, n) == n for name, n in zip(result.measures, plan.values, strict=True)
                )


def test_a_valid_lock_costs_a_page_and_a_release_for_each_pin_even_with_extras():
    many = [str(n) for n in range(1, 30)]
    projects = {"app": dict.fromkeys(many, ("lib; extra == 'x'",)), "lib": dict.fromkeys(many, ())}
    with Server(projects) as server, Index(TARGET, server.url, cache=False) as index:
        kept = planned(index, ["app[x]"], {"app": "7", "lib": "9"})
        assert (kept.install, kept.remove, len(server.requests)) == ({}, {}, 4)
    assert kept.pins["lib"].needed_by == ["app"]


def test_a_pin_that_must_move_goes_to_its_newest_and_the_others_stay():
    projects = {"new": {"1": ["lib>=2"]}, "lib": {"1": [], "2": [], "3": []}, "other": {"1": [], "2": []}}
    found = pins(projects, ["lib", "other"], {"lib": "1", "other": "1"}, LockRequest(install=["new"]))
    assert found == {"new": "1", "lib": "3", "other": "1"}


def test_a_locked_version_that_the_index_has_lost_counts_as_a_move():
    plan = solved(
        {"lib": {"1": [], "3": [], "4": []}}, ["lib[x]"], {"lib": "2"}, SECURITY, advisories=Faults()
    )
    assert (plan.install, plan.plan.values[1]) == ({"lib": Version("3")}, 1)


def test_remove_drops_a_requirement_or_else_keeps_the_name_out():
    projects = {"app": {"1": ["six"], "2": []}, "six": {"1": []}, "tool": {"1": []}}
    lock = {"app": "1", "six": "1", "tool": "1"}
    assert pins(projects, ["app", "Tool"], lock, LockRequest(remove=["tool"])) == {"app": "1", "six": "1"}
    assert pins(projects, ["app"], lock, LockRequest(remove=["six"])) == {"app": "2"}


def test_an_upgrade_keeps_to_its_bound_and_to_the_constraints():
    projects = {"lib": {"1": [], "2": [], "3": [], "4": []}}
    request = LockRequest(upgrade=["lib<4"])
    assert pins(projects, ["lib"], {"lib": "1"}, request, constraints=["lib!=3", "unused<1"]) == {"lib": "2"}


def test_a_security_upgrade_of_one_name_leaves_the_others():
    projects = {name: {"1": [], "2": []} for name in "ab"}
    faults, request = Faults({("a", "1"): 1, ("b", "1"): 1}), LockRequest(upgrade=["a"], security=True)
    assert pins(projects, "ab", {"a": "1", "b": "1"}, request, advisories=faults) == {"a": "2", "b": "1"}


@pytest.mark.parametrize(
    ("stated", "expected"),
    [
        (["lib"], {"lib": "1"}),
        (["lib>=1a1"], {"lib": "2b2"}),
        (["lib>1"], {"lib": "2b2"}),
        (["early"], {"early": "1a2"}),
        (["app"], {"app": "2", "lib": "2b1"}),  # not the old app
        (["app", "lib<=1"], {"app": "1", "lib": "1"}),
        (["broken"], {"broken": "1", "lib": "1"}),  # what admitted the pre-release is not in the plan
        (["lib!=1", "lib!=0.9"], {"lib": "2b2"}),
    ],
)
def test_a_prerelease_is_taken_only_as_pep_440_says(stated, expected):
    projects = {
        "lib": {"0.9": [], "1": [], "2b1": [], "2b2": []},
        "early": {"1a1": [], "1a2": []},
        "app": {"1": ["lib"], "2": ["lib==2b1"]},
        "broken": {"1": ["lib"], "2": ["lib>1", "absent"]},
    }
    assert pins(projects, stated) == expected


def test_a_yanked_release_is_taken_only_if_locked_or_pinned():
    projects = {"lib": {"1": [], "2": {"yanked": "oops"}}}
    assert pins(projects, ["lib"]) == {"lib": "1"}
    assert pins(projects, ["lib>1"]) == "unsatisfiable"
    assert pins(projects, ["lib==2"]) == pins(projects, ["lib"], {"lib": "2"}) == {"lib": "2"}


def test_a_release_that_cannot_be_used_is_passed_over_with_its_cause():
    hidden = "Metadata-Version: 2.1\nName: lib\nVersion: 3\nRequires-Python: >=3.12\n"
    plan = solved(
        {"lib": {"1": [], "2": ["dep @ https://example.invalid/d.whl"], "3": {"metadata": hidden}}}, ["lib"]
    )
    assert labels(plan.plan) == {"lib": "1"}
    assert [each.cause for each in plan.limits] == ["it requires dep from a URL", "it needs Python >=3.12"]


def test_the_cutoff_spares_the_lock_and_gives_way_only_to_a_fix():
    late = {"uploaded": "2024-06-01T00:00:00Z"}
    projects = {
        "app": {"1": ["lib<3"], "2": {**late, "requires": ["lib"]}},
        "lib": {"1": [], "2": [], "3": late},
    }
    lock, options = {"app": "1", "lib": "1"}, {"exclude_newer": "2024-05-31"}
    assert pins(projects, ["app"], lock, LockRequest(upgrade=()), **options) == {"app": "1", "lib": "2"}
    assert pins(projects, ["app"], {"app": "2", "lib": "3"}, **options) == {"app": "2", "lib": "3"}
    for affected, waived in ("1", []), ("12", ["app", "lib"]):
        faults = Faults({("lib", version): 1 for version in affected})
        plan = solved(projects, ["app"], lock, SECURITY, advisories=faults, **options)
        assert (plan.plan.values[0], plan.waived) == (0, waived)


def test_time_that_ends_in_a_wait_for_the_index_is_no_verdict(monkeypatch):
    def stop(*_):
        raise Stopped("the time ran out")

    monkeypatch.setattr(Index, "metadata", stop)
    assert pins({"lib": {"1": []}}, ["lib"]) == "timeout"


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"request": LockRequest(install=["lib=1"])}, "is no requirement"),
        ({"request": LockRequest(install=["lib; python_version<'3'"])}, "does not hold"),
        ({"request": LockRequest(remove=["lib>1"])}, "only a name"),
        ({"request": LockRequest(upgrade=["lbi"])}, "lbi cannot be upgraded"),
        ({"request": SECURITY}, "records"),
        ({"criteria": "paranoid"}, "removed is no measure of a Python lock"),
        ({"criteria": "+moved"}, "only be minimised"),
        ({"exclude_newer": "soon"}, "a date such as"),
    ],
)
def test_what_cannot_be_honoured_is_refused(options, cause):
    with pytest.raises(InputError, match=cause):
        solved({"lib": {"1": []}}, ["lib"], **options)
