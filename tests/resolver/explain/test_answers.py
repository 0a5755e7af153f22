"""The wording of reasons, and of the answers to why and why not."""

import re
from pathlib import Path

from hypothesis import given

import resolver
from resolver import reasons, why, why_not
from resolver.explain.wording import reason_text
from resolver.explain.wording.answers import why_json, why_lines, why_not_lines
from tests.resolver.explain.worded import PLANNED, check, problem
from tests.universes import problems


def test_reasons_and_answers():
    universe, request = PLANNED
    result = resolver.resolve(universe, request, "trendy")
    found = reasons(universe, request, result.best)
    sections = {"reasons": [f"{name}: {reason_text(universe, found[name])}" for name in sorted(found)]}
    for name in ["codec", "manual", "lib", "plugin", "dash", "orphan", "editor", "base", "game"]:
        sections[f"why {name}"] = why_lines(universe, why(universe, result, name))
    for name in ["game", "engine", "plugin", "wreck", "manual"]:
        sections[f"why-not {name}"] = why_not_lines(universe, why_not(universe, result, name))
    sections["no time"] = why_not_lines(universe, why_not(universe, result, "game", timeout=0))
    check("answers", sections)


def test_the_manual_shows_what_prints(resolve):
    manual = (Path(__file__).parents[3] / "docs/explanations.md").read_text()
    screens = re.findall(r"^\$ resolve (.*)\n((?:[^$`].*\n)+)", manual, re.MULTILINE)
    assert len(screens) == manual.count("$ resolve")
    for line, shown in screens:
        assert resolve(line).out == shown


def test_the_json_of_an_answer():
    universe, request = problem("install: a", "a 1; depends: b < 2", "b 1; conflicts: b", "b 2")
    data = why_json(why(universe, resolver.resolve(universe, request, "-new"), "b"))
    a, b = {"package": "a", "version": 1}, {"package": "b", "version": 1}
    assert data.pop("held_back") == {
        "relation": "b = 2",
        "status": "unsatisfiable",
        "measures": ["new"],
        "baseline": {"values": [2], "proven": True, "install": [a, b], "remove": []},
        "plans": [],
        "conflict": [
            {"kind": "install", "relation": "b = 2"},
            {"kind": "install", "relation": "a"},
            {"kind": "depends", "relation": "b < 2", "package": "a", "versions": [1]},
            {"kind": "conflicts", "relation": "b", "package": "b", "versions": [1]},
        ],
        "remedies": [[{"kind": "install", "relation": "a"}]],
    }
    assert data == {
        "package": "b",
        "before": [],
        "after": [1],
        "chain": [
            {"reason": "requested", **a, "cause": None, "relation": "a", "text": "requested"},
            {"reason": "needed", **b, "cause": a, "relation": "b < 2", "text": "needed by a"},
        ],
        "needed_by": [],
    }


@given(problems(max_packages=6))
def test_every_answer_can_be_worded(case):
    universe, request = case
    result = resolver.resolve(universe, request, "-removed,-sum(size)")
    for name in universe.names() if result.plans else ():
        lines = why_lines(universe, why(universe, result, name))
        lines += why_not_lines(universe, why_not(universe, result, name))
        assert all(re.fullmatch(r" *\w(\S| (?=[^ ,.]))*[.:]", line) for line in lines), lines
