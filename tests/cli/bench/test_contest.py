from cli.bench.answers import KnownAnswer
from cli.bench.records import Moment, Verdict
from cli.bench.reporting.contest import Contest
from cli.bench.reporting.quality import curves
from cli.bench.reporting.tables import contest_tables
from tests.cli.bench.samples import record


def test_victory_is_wins_less_losses():
    plans = {"a": [(4, 4), (0, 5)], "b": [(1, 2), (2, 1)], "c": [(9, 9), None], "d": [(3, 1), (0, 3)]}
    records = [
        record(solver, *filter(None, [plan]), case=case)
        for case, pair in plans.items()
        for solver, plan in zip("xy", pair, strict=True)
    ]
    contest = Contest([*records, record("x", (0, 0), case="e"), record("y", case="e", status="incomparable")])
    assert (contest.wins("x", "y"), contest.wins("y", "x")) == (2, 1)
    assert (contest.victory("x", "y"), contest.victory("y", "x")) == (25, -25)


def test_ranking_follows_the_competition():
    records = [
        record("wrong", status="invalid"),
        record("quitter", status="unsatisfiable"),
        record("worst", (5, 5), seconds=1),
        record("slow", (2, 1), seconds=3),
        record("fast", (1, 2), seconds=2),
        record("best", (1, 1), seconds=9),
    ]
    assert list(Contest(records).ranking().items()) == [
        ("best", (1, 9)),
        ("fast", (2, 2)),
        ("slow", (2, 3)),
        ("worst", (4, 1)),
        ("quitter", (12, 10)),
        ("wrong", (18, 10)),
    ]


def test_a_true_fail_ranks_first():
    contest = Contest([record("late"), record("right", status="unsatisfiable", seconds=1)])
    assert contest.ranking() == {"right": (1, 1), "late": (4, 10)}


def test_a_rivals_plan_refutes_a_proof():
    boast, modest = record("x", (2, 2), status="optimal"), record("y", (2, 1))
    assert list(map(Contest([boast, modest]).refutation, [boast, modest])) == ["false proof", ""]


def test_each_time_limit_is_an_entrant():
    assert list(Contest([record("x", timeout=3.0), record("x")]).entrants) == ["x (3 s)", "x (10 s)"]


def test_quality_over_time():
    history = (Moment(1, ((0, 200),)), Moment(2, ((104, 0),)), Moment(3, ((0, 100),)))
    records = [record("x", (0, 100), seconds=9, history=history), record("y", (100, 1), seconds=5)]
    records += [record("x", case="b"), record("y", (0, 0), case="b", seconds=4)]
    near, best = curves(Contest(records)).values()
    assert near == {"x": [(1, 0), (2, 0.5), (3, 0.5), (9, 0.5)], "y": [(4, 0.5), (5, 1)]}
    assert best == {"x": [(1, 0), (2, 0), (3, 0.5), (9, 0.5)], "y": [(4, 0.5), (5, 0.5)]}


def test_a_refuted_claim_is_neither_solved_nor_proven():
    records = [
        record("honest", (1, 1), status="optimal", seconds=4),
        record("quitter", status="unsatisfiable", seconds=1),
        record("boaster", (2, 2), status="optimal", seconds=2),
        record("quitter", status="unsatisfiable", criteria="leximax:removed,changed"),
        record("quitter", status="unsatisfiable", case="impossible"),
    ]
    contest = Contest(records)
    outcomes = contest_tables(contest, {})[0]
    assert [row[:6] for row in outcomes.rows] == [
        ["honest", 1, 1, 1, 0, 0],
        ["quitter", 3, 1, 1, 0, 2],
        ["boaster", 1, 1, 0, 0, 0],
    ]
    assert list(map(contest.finished, records)) == [True, False, True, False, True]


def test_a_known_answer_refutes_a_fail():
    run = record("quitter", status="unsatisfiable", seconds=1)
    known = KnownAnswer(None, run.criteria, Verdict.OPTIMAL, ((0, 1),))
    contest = Contest([run], {(run.digest, run.criteria): known})
    assert not contest.solved(run)
    assert contest.ranking() == {"quitter": (2, 10)}
