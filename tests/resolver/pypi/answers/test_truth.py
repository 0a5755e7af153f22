"""On seeded random indexes, brute force over the raw tables judges every claim of an explanation."""

import random
import re
from collections import Counter
from dataclasses import replace
from functools import cache
from itertools import product

import pytest
from packaging.requirements import Requirement
from packaging.version import Version

from resolver.pypi import Index, LockRequest, Target, explain, plan_lock, why, why_not
from resolver.pypi.model import Advisory, Lock, Project, Stated
from tests.resolver.pypi.server import Server, isolate

TARGET = Target("3.9.18")
VERSIONS = [1, 2, 3]
parsed = cache(Requirement)


class World:
    """Five projects, each of which needs only later ones. A version is a whole number."""

    source, age = "made up", None

    def __init__(self, seed):
        self.chance = chance = random.Random(seed)
        self.names = [f"s{seed}{letter}" for letter in "abcde"]
        self.needs = {
            (name, at): [self.wish(other) for other in self.names[place + 1 :] if chance.random() < 0.45]
            for place, name in enumerate(self.names)
            for at in VERSIONS
        }
        self.too_modern = {pin for pin in self.needs if pin[1] == 3 and chance.random() < 0.15}
        self.faults = {
            f"BUG-{n}": (
                chance.choice(self.names),
                chance.choice([{1}, {1}, {1, 2}, {1, 2}, {2}, {2, 3}, {1, 2, 3}]),
            )
            for n in range(4)
        }
        self.roots = [self.names[0], self.wish(chance.choice(self.names[1:]))]
        plans = list(self.plans())
        self.lock = min(
            chance.sample(plans, min(5, len(plans))), key=lambda pins: max(pins.values()), default={}
        )

    def wish(self, name):
        return name + self.chance.choice(["", "", ">=2", ">=3", "<2", "<3", "<3"])

    def affecting(self, name, version):
        return tuple(Advisory(key) for key in self.bugs({name: version.major}))

    def bugs(self, pins):
        return [key for key, (name, versions) in self.faults.items() if pins.get(name) in versions]

    def plans(self, more=()):
        """Every valid lock."""
        for choice in product([None, *VERSIONS], repeat=len(self.names)):
            pins = {name: at for name, at in zip(self.names, choice, strict=True) if at}
            wishes = [*self.roots, *more, *(each for pin in pins.items() for each in self.needs[pin])]
            needed = {parsed(each).name for each in wishes} == pins.keys()
            if (
                needed
                and self.too_modern.isdisjoint(pins.items())
                and all(meets(each, pins) for each in wishes)
            ):
                yield pins

    def moved(self, pins):
        return sum(self.lock.get(name, at) != at for name, at in pins.items())

    def serve(self, server):
        for (name, at), needs in self.needs.items():
            python = ">=3.10" if (name, at) in self.too_modern else ""
            server.add(name, str(at), {"requires": needs, "requires_python": python})

    def plan(self, index, request, criteria=None, caps=None):
        project = Project([Stated(parsed(text), "in.txt", line) for line, text in enumerate(self.roots, 1)])
        lock = Lock({name: Version(str(at)) for name, at in self.lock.items()})
        return plan_lock(
            project, lock, index, TARGET, request, criteria, advisories=self, at_most=caps, timeout=None
        )


def meets(text, pins):
    wish = parsed(text)
    return wish.name in pins and admits(text, pins[wish.name])


@cache
def admits(text, at):
    return str(at) in parsed(text).specifier


def numbers(plan):
    return {name: pin.release.version.major for name, pin in plan.pins.items()}


def judge_change(world, change, pins, typed, changes):
    name, old = change.name, world.lock
    assert (change.old and change.old.major, change.new and change.new.major) == (
        old.get(name),
        pins.get(name),
    )
    before, after = (set(world.bugs({name: each.get(name)})) for each in (old, pins))
    assert {each.id for each in change.fixes} == before - after
    assert ("it brings" in change.reason) == bool(after - before)
    if change.kind == "fixes":
        assert change.fixes
    elif change.kind == "requested":
        assert change.relation in (*world.roots, *typed.install, *(typed.upgrade or ()))
    elif change.kind == "needed":
        assert change.relation in world.needs[change.cause, pins[change.cause]]
        assert not meets(change.relation, old)
    elif change.kind == "allows":
        assert change.relation in world.needs[name, old[name]]
        assert not meets(change.relation, pins)
    elif change.kind == "unneeded":
        assert not any(parsed(each).name == name for pin in pins.items() for each in world.needs[pin])
        assert any(parsed(each).name == name for each in world.needs[change.cause, old[change.cause]])
    else:
        pytest.fail(f"a plan with the fewest moves has an unforced one: {change}")
    for parent in re.findall(
        r"s\d+[a-e]", "".join(re.findall(r"; ([^;]*) moves? to allow it", change.reason))
    ):
        assert pins[parent] != old[parent]
        assert any(
            parsed(each).name == name and not meets(each, pins) for each in world.needs[parent, old[parent]]
        )
    seen = set()
    while change and change.kind != "unneeded":
        assert change.name not in seen, "two changes explain each other"
        seen.add(change.name)
        change = changes.get(change.cause)


def judge_remaining(world, each, pins, typed, cap):
    name, key = each.name, each.advisory.id
    later = [at for at in VERSIONS if at > pins[name] and key not in world.bugs({name: at})]
    assert (each.kind == "no_fix") == (not later)
    assert (each.kind == "unusable_fix") == bool(
        later and all((name, at) in world.too_modern for at in later)
    )
    assert ("Python 3.9.18" in each.reason) == (each.kind == "unusable_fix")
    assert each.kind != "unknown"
    rid = [
        other
        for other in world.plans(typed.install)
        if key not in world.bugs(other) and all(at >= world.lock.get(one, at) for one, at in other.items())
    ]
    if each.kind == "held" and each.chain:
        assert not rid
        assert each.chain[0].startswith("in.txt:")
        for owner, first, last, wish in re.findall(
            r"(\w+) (\d)(?: \w+ (\d))? needs? ([\w<>=]+)\.", " ".join(each.chain)
        ):
            assert wish in world.needs[owner, int(first)]
            assert wish in world.needs[owner, int(last or first)]
    elif each.kind == "held":
        assert not any(other.get(name) in later for other in rid)
    elif each.kind == "capped":
        assert min(map(world.moved, rid)) > cap
    elif each.kind == "traded":
        score = len(world.bugs(pins)), world.moved(pins)
        others = [(len(world.bugs(other)), world.moved(other)) for other in rid]
        assert others
        assert not any(other != score and other[0] <= score[0] and other[1] <= score[1] for other in others)
    elif each.kind == "not_asked":
        assert not typed.security


def judge_questions(world, plan):
    name = world.chance.choice(world.names)
    wish = world.wish(name)
    answer = why_not(plan, wish, timeout=None)
    possible = list(world.plans([*plan.typed.install, wish]))
    assert (answer.conflict is None) == bool(possible)
    assert answer.conflict is not None or numbers(answer.supposed) in possible
    assert (why(plan, name, timeout=None).new is None) == (name not in plan.pins)


@pytest.fixture
def server(monkeypatch, tmp_path):
    isolate(monkeypatch, tmp_path)
    with Server({}) as server:
        yield server


def test_every_reason_is_true(server):
    kinds, fix = Counter(), LockRequest(upgrade=(), security=True)
    with Index(TARGET, server.url, cache=False) as index:
        for world in filter(lambda world: world.lock, map(World, range(45))):
            world.serve(server)
            requests = [
                (fix, None, None),
                (fix, None, 1),
                (fix, "pareto:advisories,moved", None),
                (LockRequest(upgrade=[world.chance.choice(sorted(world.lock))]), None, None),
                (LockRequest(install=[world.wish(world.names[-1])]), None, None),
            ]
            for typed, criteria, cap in requests:
                outcome = world.plan(index, typed, criteria, cap and {"moved": cap})
                for chosen in range(len(outcome.result.plans)):
                    plan = replace(outcome, chosen=chosen)
                    told, pins = explain(plan, timeout=None), numbers(plan)
                    changes = {change.name: change for change in told.changes}
                    assert changes.keys() == {name for name, _ in pins.items() ^ world.lock.items()}
                    assert sorted(each.advisory.id for each in told.remaining) == world.bugs(pins)
                    for change in told.changes:
                        judge_change(world, change, pins, typed, changes)
                    for each in told.remaining:
                        judge_remaining(world, each, pins, typed, cap)
                    kinds.update(each.kind for each in (*told.changes, *told.remaining))
                    kinds["chain"] += any(each.chain for each in told.remaining)
            if outcome.result.plans:
                judge_questions(world, outcome)
    expected = "fixes requested needed allows unneeded no_fix unusable_fix held chain capped traded not_asked"
    assert set(+kinds) == set(expected.split())
