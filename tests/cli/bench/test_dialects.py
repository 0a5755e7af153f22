from contextlib import suppress

import pytest
from hypothesis import given

from cli.bench.running.dialects import Incomparable, for_aspcud, for_mccs
from criteria import Scene, parse_criteria
from cudf_parser import Package, Universe, load
from tests.cli.bench.samples import EDITOR
from tests.universes import problems, valid_installations


@pytest.mark.parametrize(
    ("translate", "text", "expected"),
    [
        (for_aspcud, "-removed,+count(up)", "-count(removed),+count(up)"),
        (for_aspcud, "-count[size:,false]", "-sum(solution,size)"),
        (for_mccs, "trendy", "-lex[-removed,-notuptodate,-nunsat[recommends:,true],-new]"),
        (for_mccs, "-lexleximax[-removed,-new[2],-changed]", "-lex[-removed,-leximax[-new[2],-changed]]"),
        (for_mccs, "-count(removed),-count[size:,true]", "-lex[-removed,-count[size:,true]]"),
    ],
)
def test_translations(translate, text, expected):
    assert translate(parse_criteria(text), load(EDITOR).universe) == expected


@pytest.mark.parametrize(
    ("translate", "text", "reason"),
    [
        (for_aspcud, "-changed", "an upgrade"),
        (for_mccs, "-changed,-agregate[-removed,-new]", "weighted sum"),
        (for_mccs, "-count(changed)", "an upgrade"),
        (for_aspcud, "leximax", "no leximax"),
        (for_aspcud, "-agregate[-removed,-new]", "weighted sums"),
        (for_aspcud, "-version_lag", "cannot count"),
        (for_mccs, "-count(down)", "cannot count"),
        (for_mccs, "-unsat_recommends", "declare"),
        (for_aspcud, "-removed", "two versions"),
        (for_aspcud, "-new", "two versions"),
        (for_mccs, "-notuptodate(solution)", "two versions"),
    ],
)
def test_what_differs_is_not_comparable(translate, text, reason):
    universe = Universe([Package("kernel", 1, installed=True), Package("kernel", 2, installed=True)])
    with pytest.raises(Incomparable, match=reason):
        translate(parse_criteria(text), universe)


@given(problems())
def test_a_translation_counts_every_installation_alike(problem):
    scene = Scene(*problem)
    installations = list(valid_installations(*problem))
    words = ["removed", "new", "changed", "notuptodate", "unsat_recommends"]
    words += ["count(removed)", "count(new)", "count(changed)", "notuptodate(solution)"]
    for word in words:
        ours = parse_criteria(f"-{word}")
        for translate in (for_aspcud, for_mccs):
            with suppress(Incomparable):
                theirs = parse_criteria(translate(ours, scene.universe))
                for each in installations:
                    assert theirs.measures[0].count(scene, each) == ours.measures[0].count(scene, each)
