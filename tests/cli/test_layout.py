"""The parts of a screen that compute something: bounds, the shortlist of a front, long plans, the history."""

from threading import Event

import pytest
from hypothesis import given
from hypothesis import strategies as st

from cli.process import clock
from cli.process.allowance import Allowance
from cli.screens.front import Front, front_lines, shortlist
from cli.screens.live import Watch
from cli.screens.plan import plan_lines
from cli.screens.verdict import Place, gap, rank_places
from criteria import parse_criteria
from resolver import Package, Plan, Universe


def plain(lines):
    return [(line if isinstance(line, str) else "".join(text for text, _ in line)).rstrip() for line in lines]


@pytest.mark.parametrize(
    ("text", "values", "bound", "expected"),
    [
        ("leximax:removed,changed", (7, 451), (449,), "largest measure 451, at least 449"),
        ("leximax:removed,changed", (7, 451), (451, 5), "second largest measure 7, at least 5"),
        ("leximax:removed,changed", (7, 451), (451,), "settled only as far as largest measure 451"),
        ("paranoid", (3, 40), (3, 38), "changed 40, at least 38"),
        ("paranoid", (3, 40), (), ""),
        ("+count(solution)", (90,), (-95,), "count(solution) 90, at most 95"),
        ("-lex[-removed,-leximax[-new,-changed]]", (0, 4, 9), (0, 8), "largest measure 9, at least 8"),
        ("-agregate[-new[2],-changed]", (4, 9), (15,), "cost#1 17, at least 15"),
    ],
)
def test_gap(text, values, bound, expected):
    criteria = parse_criteria(text)
    assert gap(rank_places(criteria), criteria.rank(values), bound) == expected


@st.composite
def fronts(draw):
    size = draw(st.integers(1, 6))
    costs = sorted(draw(st.sets(st.tuples(*[st.integers(-50, 3000)] * size), min_size=1, max_size=30)))
    axes = [Place(f"sum(solution,p{n})", draw(st.sampled_from([1, -1]))) for n in range(size)]
    return Front("plan", axes, costs, [draw(st.booleans()) for _ in costs], complete=False)


@given(fronts())
def test_the_shortlist_has_each_extreme_and_the_balance_and_fits_the_page(front):
    listed = [front.costs[point] for point in shortlist(front)]
    assert len(listed) == min(9, len(front.costs))
    assert list(map(min, zip(*listed, strict=True))) == list(map(min, zip(*front.costs, strict=True)))
    assert min(map(max, listed)) == min(map(max, front.costs))
    assert max(map(len, plain(front_lines(front, True, Allowance(0, Event()))))) <= 80


def test_a_long_plan_leads_with_what_is_lost_and_fits_the_page():
    old = [Package("zap", 1, installed=True), Package("yak", 2, installed=True)]
    new = [
        Package("yak", 1),
        *(Package("a" * n, 1, properties={"number": "1." * (n // 2)}) for n in range(2, 70)),
    ]
    plan = Plan((), True, tuple(new), tuple(old), Universe(old + new))
    lines = plain(
        plan_lines(plan, "Plan", [], {package.name: "needed by " + package.name[:50] for package in new})
    )
    assert lines[0] == lines[-1] == "Plan: 1 to remove, 1 to downgrade, 68 to install."
    assert [line.split()[0] for line in lines[1:8] if line] == ["Remove", "zap", "Downgrade", "yak"]
    assert max(map(len, lines)) <= 80


def test_the_history_keeps_its_ends_and_stays_short(monkeypatch):
    watch = Watch(Allowance(0, Event()), lambda points, bound: [])
    for step in range(1, 2001):
        monkeypatch.setattr(clock, "elapsed", lambda step=step: 0.2 + step / 200)
        watch.update([(-step,)], ())
    assert [watch.history[n]["points"] for n in (0, -1)] == [[(-1,)], [(-2000,)]]
    assert 20 < len(watch.history) < 40
