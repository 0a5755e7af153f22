"""The translation to CUDF, against a plain statement of Debian's rules that shares no code with it."""

import random
from itertools import combinations, product

import pytest

from resolver import resolve
from resolver.plans.checker import Checker
from tests.resolver.debian.scenarios import old, outcome, package, scenario

VERSIONS = ["1~rc", "1", "1-1", "1.10", "1:0"]
SIGNS = {"<<": [-1], "<=": [-1, 0], "=": [0], ">=": [0, 1], ">>": [1]}


def random_relation(rng, qualifiers=("", "", "", "", ":any", ":i386", ":amd64"), ops=tuple(SIGNS)):
    bound = f" ({rng.choice(ops)} {rng.choice(VERSIONS)})" if rng.random() < 0.4 else ""
    return rng.choice("abcv") + rng.choice(qualifiers) + bound


def random_problem(rng):
    def sometimes(chance, make, joint=", "):
        return joint.join(make() for _ in range(rng.randint(1, 2))) if rng.random() < chance else ""

    def clause():
        return sometimes(1, lambda: random_relation(rng), " | ")

    packages = []
    slots = rng.sample(list(product("abc", ["amd64", "i386"])), rng.randint(2, 4))
    usual = {name: rng.choice(["", "same", "same", "foreign", "allowed"]) for name in "abc"}
    for name, architecture in slots:
        versions = rng.sample(VERSIONS[1:4], rng.randint(1, 2))
        installed, candidate = rng.choice([None, *versions]), rng.choice(versions)
        held, essential = rng.random() < 0.1, rng.random() < 0.1
        packages += [
            package(
                name,
                version,
                "all" if architecture == "amd64" and rng.random() < 0.2 else architecture,
                Installed=version == installed,
                APT_Candidate=version == candidate,
                APT_Pin=rng.choice(["500", "500", "100", "-1"]),
                Hold=held,
                Essential=essential,
                Multi_Arch=usual[name] if rng.random() < 0.8 else "",
                Depends=sometimes(0.35, clause),
                Pre_Depends=sometimes(0.1, clause),
                Recommends=sometimes(0.3, clause),
                Conflicts=sometimes(0.25, lambda: random_relation(rng)),
                Breaks=sometimes(0.1, lambda: random_relation(rng)),
                Provides=sometimes(0.4, lambda: random_relation(rng, [""], ["="])),
            )
            for version in versions
        ]
    asked = [f"{name}:{architecture}" for name, architecture in rng.sample(slots, 2)]
    request = {
        "Install": asked[0] if rng.random() < 0.4 else "",
        "Remove": asked[1] if rng.random() < 0.15 else "",
        "Strict_Pinning": rng.choice(["yes", "no"]),
        "Forbid_Remove": rng.random() < 0.1,
        "Forbid_New_Install": rng.random() < 0.1,
    }
    return packages, request


def arch(p):
    return "amd64" if p["Architecture"] == "all" else p["Architecture"]


def slot(p):
    return f"{p['Package']}:{arch(p)}"


def items(p, *fields):
    return [item for field in fields for item in p[field].split(", ") if item]


def parts(relation):
    target, op, version = (*relation.replace("(", "").replace(")", "").split(), "", "")[:3]
    name, _, qualifier = target.partition(":")
    return name, qualifier, op, version


def answers_to(p, relation):
    name, _, op, bound = parts(relation)
    offered = [(p["Package"], p["Version"])] + [parts(item)[::3] for item in items(p, "Provides")]
    for offered_name, version in offered:
        if offered_name == name and not op:
            return True
        if offered_name == name and version:
            distance = VERSIONS.index(version) - VERSIONS.index(bound)
            if (distance > 0) - (distance < 0) in SIGNS[op]:
                return True
    return False


def meets(p, relation, owner):
    qualifier = parts(relation)[1]
    if qualifier == "any":
        fits = p["Multi_Arch"] == "allowed"
    elif qualifier:
        fits = arch(p) == qualifier
    else:
        fits = arch(p) == arch(owner) or p["Multi_Arch"] == "foreign"
    return fits and answers_to(p, relation)


def unmet(chosen, *fields):
    return sum(
        not any(meets(p, relation, owner) for relation in clause.split(" | ") for p in chosen)
        for owner in chosen
        for clause in items(owner, *fields)
    )


def clash(one, other):
    if one["Package"] == other["Package"]:
        both_same = one["Multi_Arch"] == other["Multi_Arch"] == "same"
        return not both_same or one["Version"] != other["Version"]
    return any(
        parts(relation)[1] in ("", "any", arch(target)) and answers_to(target, relation)
        for owner, target in ((one, other), (other, one))
        for relation in items(owner, "Conflicts", "Breaks")
    )


def may_end_as(versions, after, request):
    """Whether one name and architecture may end up at a version, or at none."""
    before = next((p for p in versions if p["Installed"]), None)
    name, held = slot(versions[0]), versions[0]["Hold"]
    if name == request["Remove"] or (name == request["Install"] and held and not before):
        return after is None
    if name == request["Install"]:
        return after is not None and after["APT_Candidate"]
    if after is before:
        return True
    if held:
        return False
    if after is None:
        return not before["Essential"] and not request["Forbid_Remove"]
    if before is None and request["Forbid_New_Install"]:
        return False
    return after["APT_Candidate"] or (request["Strict_Pinning"] == "no" and after["APT_Pin"] != "-1")


def valid_installations(packages, request):
    groups = [[p for p in packages if slot(p) == name] for name in sorted(set(map(slot, packages)))]
    ends = [[after for after in (None, *group) if may_end_as(group, after, request)] for group in groups]
    for choice in product(*ends):
        chosen = [p for p in choice if p]
        if not unmet(chosen, "Depends", "Pre_Depends") and not any(
            clash(*two) for two in combinations(chosen, 2)
        ):
            yield chosen


def words(chosen):
    return frozenset(f"{slot(p).removesuffix(':amd64')}={p['Version']}" for p in chosen)


def five_measures(packages, chosen):
    before = {slot(p): p for p in packages if p["Installed"]}
    after = {slot(p): p for p in chosen}
    return (
        len(before.keys() - after.keys()),
        sum(not p["APT_Candidate"] for p in chosen),
        sum(before.get(name) is not after.get(name) for name in before | after),
        unmet(chosen, "Recommends"),
        len(after.keys() - before.keys()),
    )


def test_the_checker_accepts_exactly_what_debian_allows():
    for seed in range(600):
        packages, request = random_problem(random.Random(seed))
        problem = scenario(packages, **request)
        universe = problem.universe
        checker, everything = Checker(universe, problem.request), list(universe)
        accepted = {
            frozenset(f"{p.name}={universe.spell_version(p)}" for p in subset)
            for size in range(len(everything) + 1)
            for subset in combinations(everything, size)
            if not checker.violations(frozenset(subset))
        }
        assert accepted == set(map(words, valid_installations(packages, request))), seed


def test_offers_are_what_the_packages_provide():
    for seed in range(200):
        packages, request = random_problem(random.Random(seed))
        universe = scenario(packages, **request).universe
        everything = sorted(universe, key=lambda p: (p.name, p.version))
        for name in {
            atom.name for p in everything for atom in (*p.conflicts, *p.provides, *sum(p.depends, ()))
        }:
            stated = [
                (p, atom.version or None) for p in everything for atom in p.provides if atom.name == name
            ]
            assert list(universe.offers(name)) == stated, seed


@pytest.mark.parametrize(
    ("criteria", "rank"),
    [
        ("lex:removed,notuptodate,changed,unsat_recommends,new", tuple),
        ("lex:notuptodate,unsat_recommends,removed,new,changed", lambda v: (v[1], v[3], v[0], v[4], v[2])),
        ("leximax", lambda values: tuple(sorted(values, reverse=True))),
    ],
)
def test_the_best_plan_is_the_best_that_debian_allows(criteria, rank):
    for seed in range(150):
        packages, request = random_problem(random.Random(seed))
        ranks = {words(c): rank(five_measures(packages, c)) for c in valid_installations(packages, request)}
        problem = scenario(packages, **request)
        if ranks:
            assert ranks[frozenset(outcome(problem, criteria, keep_installed=False))] == min(
                ranks.values()
            ), seed
        else:
            assert resolve(problem.universe, problem.request, criteria).status == "unsatisfiable", seed


def test_a_library_that_excludes_what_it_provides_coexists_with_its_other_architecture():
    fields = {"Multi_Arch": "same", "Provides": "libgl", "Conflicts": "libgl"}
    packages = [
        package("mesa", Installed=True, **fields),
        package("mesa", "1", "i386", **fields),
        package("other", "1", "i386", Installed=True, Provides="libgl"),
    ]
    assert outcome(scenario(packages, Install="mesa:i386")) == {"mesa=1", "mesa:i386=1"}


def test_provides_may_name_an_architecture():
    packages = [
        package("app", Depends="tool:any, lib:i386, base:native"),
        package("shim", Provides="tool:any, lib:i386"),
        package("base"),
    ]
    assert outcome(scenario(packages, Install="app:amd64")) == {"app=1", "shim=1", "base=1"}


def test_another_build_of_the_installed_version_is_an_upgrade_that_meets_the_same_relations():
    packages = [
        old("a", "1.0"),
        package("a", "1.00", Depends="b"),
        package("b"),
        package("c", Depends="a (= 1.0)"),
    ]
    assert outcome(scenario(packages, Install="c:amd64")) == {"a=1.0", "c=1"}
    assert outcome(scenario(packages, Install="c:amd64", Upgrade_All=True)) == {"a=1.00", "b=1", "c=1"}


def test_a_candidate_below_the_installed_version_is_a_downgrade_and_up_to_date():
    problem = scenario([old("a", "2"), package("a", "1")])
    assert [problem.universe.spell_version(p) for p in problem.universe.versions("a")] == ["1", "2"]
    assert outcome(problem, "-removed,-notuptodate") == {"a=1"}
    assert outcome(problem, "-removed,-notuptodate(solution)") == {"a=1"}
    assert outcome(problem, "-removed,-count(down),-notuptodate") == {"a=2"}


def test_relations_keep_their_debian_spelling():
    universe = scenario(
        [package("a", "1", "i386", Depends="b (>= 1:2~) | c:any"), package("b", "3")]
    ).universe
    (clause,) = universe.versions("a:i386")[0].depends
    assert list(map(universe.spell_atom, clause)) == ["b:i386 (>= 1:2~)", "c:any"]
