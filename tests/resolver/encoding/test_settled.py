import random

import pytest

from criteria import Scene, parse_criteria
from cudf_parser import Atom, Package, Request, Universe
from moco.interface import Budget
from resolver import resolve
from resolver.encoding import settled
from resolver.encoding.cone import group_by_name
from resolver.goal import make_goal
from tests.universes import OPS, cudf_text

CRITERIA = [
    "paranoid",
    "-count(removed),-count(changed)",
    "-count(new),-count(down),-count(removed),-count(up)",
    "install",
    "leximax:removed,changed,new",
    "pareto:removed,new",
    "-removed,+count(up)",
    "-count(solution),-changed",
]


def sparse_problem(rng):
    """Few relations among many names, so that a request reaches only some of what is installed."""
    names = [f"p{number}" for number in range(rng.randint(6, 16))]

    def atom(ops=OPS):
        name = rng.choice([*names, "v", "w"])
        return Atom(name, rng.choice(ops), rng.randint(1, 3)) if rng.random() < 0.4 else Atom(name)

    def some(make, *counts):
        return tuple(make() for _ in range(rng.choice(counts)))

    packages = []
    for name in names:
        versions = range(1, rng.randint(2, 4))
        installed = some(lambda versions=versions: rng.choice(versions), 0, 1, 1, 1, 1, 2)
        own = some(lambda name=name: Atom(name), 0, 1, 1)
        packages += [
            Package(
                name,
                version,
                depends=some(lambda: some(atom, 1, 1, 2), 0, 0, 1, 1, 2),
                conflicts=own + some(atom, 0, 0, 0, 0, 0, 1),
                provides=some(lambda: atom(["="]), 0, 0, 0, 0, 0, 1),
                installed=version in installed,
                keep=rng.choice(["none"] * 20 + ["version", "package", "feature"]),
            )
            for version in versions
        ]
    return Universe(packages), Request(some(atom, 0, 1, 1, 2), some(atom, 0, 0, 1), some(atom, 0, 0, 1))


def cone_of(universe, request, text):
    return settled.narrow_cone(make_goal(Scene(universe, request), parse_criteria(text)), Budget())


@pytest.mark.parametrize("text", CRITERIA)
def test_leaving_the_settled_out_loses_no_optimum(text, monkeypatch):
    rng, criteria, narrowed = random.Random(text), parse_criteria(text), 0
    monkeypatch.setattr(settled, "MAX_SHARE", 100)
    for _ in range(150):
        problem, answers = sparse_problem(rng), []
        for find in lambda goal, _: group_by_name(goal.scene.universe), settled.narrow_cone:
            monkeypatch.setattr("resolver.search.loop.narrow_cone", find)
            result = resolve(*problem, text)
            measured = criteria.weigh if criteria.order == "pareto" else criteria.rank
            answers.append((result.status, [measured(plan.values) for plan in result.plans]))
        assert answers[0] == answers[1], cudf_text(*problem)
        cone = cone_of(*problem, text)
        narrowed += bool(result.plans) and any(each.name not in cone for each in problem[0].installed)
    gains_by_change = "+count" in text or "solution" in text
    assert narrowed == 0 if gains_by_change else narrowed > 30


def test_an_upgrade_is_in_play_only_if_something_calls_for_it(monkeypatch):
    monkeypatch.setattr(settled, "MAX_SHARE", 100)

    def pair(name, **fields):
        own = (Atom(name),)
        return Package(name, 1, conflicts=own, installed=True, **fields), Package(name, 2, conflicts=own)

    universe = Universe(
        [
            *(package for name in ("libc", "shell", "editor", "tls") for package in pair(name)),
            *pair("fetch", depends=((Atom("tls", "<", 2),), (Atom("libc"),))),
            Package("mail", 1, depends=((Atom("libc"),), (Atom("tls", ">=", 2),))),
        ]
    )
    assert list(cone_of(universe, Request([Atom("mail")]), "paranoid")) == ["fetch", "mail", "tls"]
    assert "libc" in cone_of(universe, Request([Atom("mail")]), "trendy")
