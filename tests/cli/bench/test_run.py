import bz2
import gzip
import lzma

import pytest

from cli.bench.problems import identify
from cli.bench.records import Verdict
from cli.bench.running.run import Run, perform, recount
from cli.bench.running.solvers import Claim, Offered, Own, external
from criteria import Scene, parse_criteria
from cudf_parser import InputError, load
from tests.cli.bench.samples import CLASH, EDITOR, WRITE_PLAN, shell


def outcome(solver, criteria="paranoid", problem=EDITOR, timeout=60, content=None):
    run = Run(identify("p", problem), criteria, solver, timeout, 1000)
    return perform(run, content or problem.read_bytes())


@pytest.mark.parametrize(
    ("script", "status", "detail"),
    [
        (WRITE_PLAN, "feasible", ""),
        ('echo FAIL > "$2"', "unsatisfiable", ""),
        (': > "$2"', "invalid", "editor"),
        (WRITE_PLAN.replace("version: 1", "version: 2"), "invalid", "syntax"),
        (WRITE_PLAN.replace("version: 1", "version: 9"), "invalid", "no package editor version 9"),
        ('echo "what a day" > "$2"', "invalid", "line 1"),
        ("true", "crash", "no output"),
        (f"{WRITE_PLAN}; echo broken >&2; exit 3", "crash", "exit 3: broken"),
        ("kill -KILL $$", "crash", "Killed"),
    ],
)
def test_every_ending_is_a_result(script, status, detail):
    record = outcome(external(shell(script)))
    assert record.status == status
    assert detail in record.detail
    assert [plan.values for plan in record.plans] == ([(1, 2)] if status == "feasible" else [])


@pytest.mark.parametrize(
    ("on_term", "status"),
    [
        (WRITE_PLAN, "feasible"),
        ('echo FAIL > "$2"', "timeout"),
        ('echo pack > "$2"', "timeout"),
        (":", "timeout"),
    ],
)
def test_a_stopped_solver_may_hand_in_a_plan_but_proves_nothing(on_term, status):
    script = f"last() {{ {on_term}; exit 0; }}; trap 'last \"$@\"' TERM; sleep 60 & wait"
    assert outcome(external(shell(script)), timeout=0.7).status == status


@pytest.mark.parametrize("pack", [gzip.compress, bz2.compress, lzma.compress])
def test_a_solver_gets_plain_text(pack):
    solver = external(shell(f'cmp "$1" {EDITOR} && test "$3" = paranoid && {WRITE_PLAN}'))
    assert outcome(solver, content=pack(EDITOR.read_bytes())).status == "feasible"


@pytest.mark.parametrize(
    ("content", "criteria", "detail"),
    [
        (b"package: a\nversion: 1\n", "paranoid", "no request"),
        (b"package: a\nversion: one\n\nrequest: r\ninstall: a\n", "paranoid", "line 2"),
        (None, "-sum(solution,weight)", "weight"),
    ],
)
def test_a_bad_problem_is_recorded(content, criteria, detail):
    record = outcome(Own("auto"), criteria, content=content)
    assert record.status == "refused"
    assert detail in record.detail


def test_our_front_is_recorded_whole():
    record = outcome(Own("p-minimal"), "pareto:notuptodate,new")
    assert (record.status, record.plans) == ("optimal", (((0, 3), True), ((1, 1), True)))
    assert set(record.history[-1].points) == {(0, 3), (1, 1)}
    assert min(record.seconds, record.cpu_seconds, record.peak_mb) > 0


def test_a_miscount_and_an_empty_claim_are_caught():
    document = load(EDITOR)
    scene, criteria = Scene(document.universe, document.request), parse_criteria("paranoid")
    plan = Offered((document.universe.find("editor", 1),), (), True, (0, 0))
    with pytest.raises(ValueError, match=r"recount gives \(0, 1\)"):
        recount(Claim(Verdict.OPTIMAL, (plan,)), scene, criteria)
    with pytest.raises(ValueError, match="0 plans"):
        recount(Claim(Verdict.OPTIMAL), scene, criteria)


@pytest.mark.parametrize(
    ("name", "criteria", "values"),
    [
        ("aspcud", "trendy", (0, 0, 0, 4)),
        ("aspcud", "-count(removed),+sum(size)", (0, 8)),
        ("mccs", "trendy", (0, 0, 0, 4)),
        ("mccs", "leximax:notuptodate,new", (1, 1)),
        ("mccs", "-removed,+sum(solution,size)", (0, 8)),
        ("mccs", "-agregate[-notuptodate[5],-new]", (0, 3)),
    ],
)
def test_the_real_peers_understand_the_translation(peer, name, criteria, values):
    peer(name)
    record = outcome(external(name), criteria)
    assert (record.status, record.plans) == ("optimal", ((values, True),))


@pytest.mark.parametrize("name", ["aspcud", "mccs"])
def test_the_real_peers_say_impossible_and_have_no_pareto(peer, name):
    peer(name)
    assert outcome(external(name), "-removed", CLASH).status == "unsatisfiable"
    assert outcome(external(name), "pareto").status == "incomparable"


@pytest.mark.parametrize("text", ["", "name=", "solve 'unclosed", "solve {in} {criteria}"])
def test_a_bad_command_is_refused(text):
    with pytest.raises(InputError, match="solver"):
        external(text)
