"""Universes that are large in one direction, and the generator of large ones."""

from benchmarks.generate import generate
from cudf_parser import Request, loads
from resolver import Status, resolve
from resolver.plans.checker import Checker


def test_a_chain_100_000_deep_solves():
    links = "".join(f"package: p{n}\nversion: 1\ndepends: p{n + 1}\n\n" for n in range(100_000))
    document = loads(links + "package: p100000\nversion: 1\n\nrequest: r\ninstall: p0\n")
    result = resolve(document.universe, document.request, "paranoid", timeout=None)
    assert (result.status, len(result.best.installation)) == (Status.OPTIMAL, 100_001)


def test_names_with_2000_versions_solve():
    stanzas = "package: a\nversion: {0}\ndepends: b > {0}\nconflicts: a\n\n"
    stanzas += "package: b\nversion: {0}\nconflicts: b\n\n"
    document = loads("".join(map(stanzas.format, range(1, 2001))) + "request: r\ninstall: a >= 1999\n")
    result = resolve(document.universe, document.request, "paranoid", timeout=None)
    assert {(package.name, package.version) for package in result.best.installation} == {
        ("a", 1999),
        ("b", 2000),
    }


def test_a_generated_problem_is_seeded_well_formed_and_solvable():
    text = "".join(generate(2000, seed=1))
    assert text == "".join(generate(2000, seed=1)) != "".join(generate(2000, seed=2))
    document = loads(text, strict=True)
    universe = document.universe
    assert len(list(universe)) == 2000
    assert universe.installed
    assert Checker(universe, Request()).violations(frozenset(universe.installed)) == []
    assert (
        Checker(universe, document.request).violations(frozenset(map(universe.newest, universe.names())))
        == []
    )
