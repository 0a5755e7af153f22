"""The library as a guest in another program."""

import gc
import random
import re
import signal
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from importlib.resources import files
from itertools import pairwise
from pathlib import Path

import pytest

import resolver
from resolver import (
    Atom,
    InputError,
    PackageSum,
    Release,
    Request,
    Status,
    build_universe,
    find_conflict,
    load,
    reasons,
    resolve,
    why,
    why_not,
)

ROOT = Path(__file__).parents[2]
TOY = ROOT / "examples/toy_package_manager.py"
MANUAL = (ROOT / "docs/library.md").read_text()
ORDERS = ["trendy", "leximax", "pareto"]


def example():
    return load(str(files("resolver") / "example.cudf")).universe


def installing(*names):
    return Request(install=tuple(map(Atom, names)))


def covering(size, seed=1):
    """A weighted vertex cover: plans are easy to find, and at some hundred packages the best is not."""
    rng = random.Random(seed)
    names = [f"p{index}" for index in range(size)]
    releases = [Release(name, 1, properties={"size": rng.randint(1, 50)}) for name in names]
    return build_universe([*releases, Release("app", 1, [rng.sample(names, 2) for _ in range(6 * size)])])


def pigeonholes(holes):
    """Impossible, and beyond any SAT solver to prove from about fifteen holes."""
    releases = [
        Release(f"bird{bird}", hole, provides=[f"hole{hole}"], conflicts=[f"hole{hole}"])
        for bird in range(holes + 1)
        for hole in range(holes)
    ]
    return build_universe(releases), installing(*(f"bird{bird}" for bird in range(holes + 1)))


def everything(universe):
    for criteria in ORDERS:
        result = resolve(universe, installing("foo"), criteria)
    reasons(universe, result.request, result.best)
    why(universe, result, "libimage")
    why_not(universe, result, "webmail")
    find_conflict(universe, installing("webmail", "courier"))


def test_the_toy_package_manager_installs_replaces_and_explains():
    command = [sys.executable, TOY, "editor", "spell>=2.0", "legacy-theme"]
    printed = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    assert "  + spell 2.0 (requested)\n" in printed
    assert "  - tiny-spell 0.3 (conflicts with spell)\n" in printed
    assert "legacy-theme needs gui < 1.10.\n" in printed


@pytest.mark.parametrize("page", ["library.md", "recipes.md"])
def test_the_manuals_snippets_print_what_it_shows(capsys, page):
    scope, text = {"__name__": "manual"}, (ROOT / "docs" / page).read_text()
    snippets = re.findall(r"```python\n(.*?)```\n\n```text\n(.*?)```", text, re.DOTALL)
    assert len(snippets) == text.count("```python")
    for snippet, shown in snippets:
        exec(snippet, scope)
        assert capsys.readouterr().out == shown


@pytest.mark.parametrize("name", resolver.__all__)
def test_every_export_exists_and_is_in_the_manual(name):
    assert getattr(resolver, name) is not None
    assert re.search(rf"`{name}\b", MANUAL)


def test_a_plain_solve_loads_no_explanations_and_no_terminal():
    code = (
        "import sys, resolver; resolver.resolve(resolver.Universe(), resolver.Request()); print(*sys.modules)"
    )
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout
    assert "resolver.solve" in loaded.split()
    assert not {"resolver.explain", "resolver.universes.labelled", "cli", "rich", "typer"} & set(
        loaded.split()
    )


@pytest.mark.parametrize("package", ["resolver", "criteria", "cudf_parser", "moco"])
def test_it_is_marked_as_typed(package):
    assert (files(package) / "py.typed").is_file()


def test_a_measure_of_ones_own_steers_and_caps_and_is_explained():
    universe = build_universe([Release("app", 1, [["gpl", "mit"]]), Release("gpl", 1), Release("mit", 1)])
    for shunned, chosen in ("gpl", "mit"), ("mit", "gpl"):
        own = [PackageSum("shunned", lambda package, shunned=shunned: package.name == shunned)]
        plan = resolve(universe, installing("app"), "-shunned,-new", measures=own).best
        assert [package.name for package in plan.install] == ["app", chosen]
    conflict = find_conflict(universe, installing("mit"), at_most={"shunned": 0}, measures=own)
    assert [fact.relation for fact in conflict.facts] == ["mit", "shunned=0"]


def test_each_plan_of_the_callback_is_better_and_the_last_is_the_best():
    plans = []
    result = resolve(covering(30), installing("app"), "-sum(size)", on_plan=plans.append)
    assert len(plans) > 1
    assert all(earlier.values > later.values for earlier, later in pairwise(plans))
    assert plans[-1].values == result.best.values


def test_an_error_in_the_callback_reaches_the_caller():
    with pytest.raises(ZeroDivisionError):
        resolve(example(), installing("foo"), on_plan=lambda plan: 1 // 0)


@pytest.mark.parametrize("criteria", ["-sum(size)", "leximax:sum(size),new", "pareto:sum(size),new"])
def test_cancelling_from_another_thread_gives_the_best_so_far(criteria):
    cancel, found = threading.Event(), threading.Event()
    threads = threading.enumerate()
    with ThreadPoolExecutor(1) as pool:
        options = {"timeout": 60, "cancel": cancel, "on_plan": lambda plan: found.set()}
        running = pool.submit(resolve, covering(600), installing("app"), criteria, **options)
        running.add_done_callback(lambda _: found.set())
        assert found.wait(30)
        cancel.set()
        result = running.result()
    assert result.status is Status.FEASIBLE
    assert result.seconds < 60
    assert threading.enumerate() == threads


def test_cancelling_reaches_into_a_long_sat_call():
    universe, request = pigeonholes(20)
    threads = threading.enumerate()
    for call, unfinished in [
        (resolve, lambda result: result.status is Status.TIMEOUT),
        (find_conflict, lambda conflict: not conflict.facts),
    ]:
        cancel = threading.Event()
        timer = threading.Timer(0.3, cancel.set)
        timer.start()
        assert unfinished(call(universe, request, timeout=None, cancel=cancel))
        timer.join()
        assert threading.enumerate() == threads


def test_threads_share_one_universe_and_get_what_a_fresh_one_gives():
    def outcome(universe, name, criteria):
        result = resolve(universe, installing(name), criteria, timeout=None)
        return [(plan.values, repr(plan.install), repr(plan.remove)) for plan in result.plans]

    jobs = [(name, criteria) for name in ("foo", "webmail", "foo-raw", "spell") for criteria in ORDERS]
    expected = [outcome(example(), *job) for job in jobs]
    shared, interval = example(), sys.getswitchinterval()
    sys.setswitchinterval(1e-5)
    try:
        with ThreadPoolExecutor(6) as pool:
            assert list(pool.map(lambda job: outcome(shared, *job), jobs)) == expected
    finally:
        sys.setswitchinterval(interval)


def test_it_leaves_the_output_the_signals_the_threads_and_the_collector_alone(capfd, monkeypatch):
    touched = []
    threads, collecting = threading.enumerate(), (gc.isenabled(), gc.get_threshold())
    for name in ("signal", "setitimer", "alarm", "set_wakeup_fd"):
        monkeypatch.setattr(signal, name, lambda *arguments: touched.append(arguments))
    everything(example())
    with pytest.raises(InputError):
        resolve(example(), Request(), "nonsense")
    assert capfd.readouterr() == ("", "")
    assert not touched
    assert threading.enumerate() == threads
    assert (gc.isenabled(), gc.get_threshold()) == collecting


@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
def test_two_hundred_resolves_do_not_grow_memory():
    code = """if True:
        import gc, sys
        from tests.resolver.test_embedding import ORDERS, example, find_conflict, installing, resolve
        universe = example()
        for rounds in 20, 200:
            for turn in range(rounds):
                resolve(universe, installing("foo"), ORDERS[turn % 20 if turn % 20 < 3 else 0])
                find_conflict(universe, installing("webmail", "courier"))
            gc.collect()
            sys._clear_type_cache()  # it holds on to the last few thousand names given to getattr
            print(sys.getallocatedblocks(), open("/proc/self/statm").read().split()[1])
    """
    run = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True, cwd=ROOT)
    blocks, pages, later_blocks, later_pages = map(int, run.stdout.split())
    assert later_blocks - blocks < 200  # not even one object a resolve
    assert later_pages - pages < 1024  # native memory: each solver that leaked would hold far more
