"""The parts of a screen that compute something: bounds, the shortlist of a front, long plans, the history."""

from threading import Event

import pytest
from hypothesis import given
from hypothesis import strategies as st

from cli.process import clock
from cli.process.allowance import Allowance
from cli.screens.front import Front, front_lines, shortlist
from cli.screens.live import Watch
from cli.screens.plan import Remarks, plan_lines
from cli.screens.verdict import Place, gap, rank_places
from criteria import parse_criteria
from resolver import Package, Plan, Universe


def plain(lines):
    return [(line if isinstance(line, str) else "".join(text for text, _ in line)).rstrip() for line in lines]


@pytest.mark.parametrize(
    ("text", "values", "bound", "expected"),
    [
        ("leximax:removed,changed", (7, 451), (449,), "the largest count is 451, and could be as low as 449"),
        (
            "leximax:removed,changed",
            (7, 451),
            (451, 5),
            "the second largest count is 7, and could be as low as 5",
        ),
        (
            "leximax:removed,changed",
            (7, 451),
            (451,),
            "the largest count, 451, is the best possible, but the rest might be improved",
        ),
        ("paranoid", (3, 40), (3, 38), "the count of packages changed is 40, and could be as low as 38"),
        ("paranoid", (3, 40), (), ""),
        ("+count(solution)", (90,), (-95,), "is 90, and could be as high as 95"),
        (
            "-lex[-removed,-leximax[-new,-changed]]",
            (0, 4, 9),
            (0, 8),
            "the largest count is 9, and could be as low as 8",
        ),
        ("-agregate[-new[2],-changed]", (4, 9), (15,), "cost#1 is 17, and could be as low as 15"),
    ],
)
def test_gap(text, values, bound, expected):
    criteria = parse_criteria(text)
    said = gap(rank_places(criteria), criteria.rank(values), bound)
    assert said.endswith(expected) if expected else not said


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
    assert front.costs[front.balanced] in listed
    assert max(map(len, plain(front_lines(front, True, Allowance(0, Event()))))) <= 80


def test_a_long_plan_leads_with_what_is_lost_and_fits_the_page():
    old = [Package("zap", 1, installed=True), Package("yak", 2, installed=True)]
    new = [
        Package("yak", 1),
        *(Package("a" * n, 1, properties={"number": "1." * (n // 2)}) for n in range(2, 70)),
    ]
    plan = Plan((), True, tuple(new), tuple(old), Universe(old + new))
    lines = plain(
        plan_lines(plan, {package.name: "needed by " + package.name[:50] for package in new}, Remarks())
    )
    assert lines[0] == lines[-1] == "Plan: 1 to remove, 1 to downgrade, 68 to install."
    assert [line.split()[0] for line in lines[1:8] if line] == ["Remove", "zap", "Downgrade", "yak"]
    assert max(map(len, lines)) <= 80


@given(
    st.lists(st.tuples(st.integers(1, 45), st.integers(1, 34), st.integers(1, 40)), min_size=1, max_size=40)
)
def test_cells_start_in_the_same_columns_and_none_is_lost(lengths):
    names = [f"n{n:02}".ljust(name, "n") for n, (name, _, _) in enumerate(lengths)]
    packages = [
        Package(name, version, installed=version == 1, properties={"number": mark * size})
        for name, (_, size, _) in zip(names, lengths, strict=True)
        for version, mark in ((1, "O"), (2, "N"))
    ]
    reasons = {name: "R" * size + name[1:3] for name, (_, _, size) in zip(names, lengths, strict=True)}
    plan = Plan((), True, tuple(packages[1::2]), tuple(packages[::2]), Universe(packages))
    lines = [line for line in plain(plan_lines(plan, reasons, Remarks())) if line.startswith(" ")]
    versions, because = ({line.index(mark) for line in lines if mark in line} for mark in "OR")
    assert len(versions) == len(because) == 1
    assert max(map(len, lines)) <= 80
    assert "".join(lines).count("R") == sum(size for _, _, size in lengths)
    assert "".join(lines).count("N") == sum(size for _, size, _ in lengths)


def test_balance_does_not_depend_on_the_size_of_a_measure():
    costs = [(768, 100), (800, 70), (880, 45), (950, 20), (1022, 0)]
    front = Front("plan", [Place("new"), Place("unsat_recommends")], costs, [True] * 5, complete=True)
    [marked] = [
        line for line in plain(front_lines(front, False, Allowance(0, Event()))) if "balanced" in line
    ]
    assert marked.split()[:3] == ["3", "880", "45"]


def test_the_history_keeps_its_ends_and_stays_short(monkeypatch):
    watch = Watch(Allowance(0, Event()), lambda points, bound: [])
    for step in range(1, 2001):
        monkeypatch.setattr(clock, "elapsed", lambda step=step: 0.2 + step / 200)
        watch.update([(-step,)], ())
    assert [watch.history[n]["points"] for n in (0, -1)] == [[(-1,)], [(-2000,)]]
    assert 20 < len(watch.history) < 40
