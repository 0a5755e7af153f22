"""`resolve-edsp`, as apt calls it."""

import os
import random
import re
import signal
import subprocess
import sys

import pytest

from tests.cli.program import PATIENCE, ROOT
from tests.resolver.debian.scenarios import package, scenario_text

PROGRAM = [sys.executable, "-c", "from cli.programs.edsp import main; main()"]
MAIL = (ROOT / "fixtures/edsp/mail.edsp").read_text()


def call(text, *words, timeout=PATIENCE):
    environment = {**os.environ, "RESOLVE_TIMEOUT": str(timeout)}
    return subprocess.run([*PROGRAM, *words], input=text, env=environment, capture_output=True, text=True)


def answer(text, **options):
    done = call(text, **options)
    assert done.returncode == 0
    assert "Traceback" not in done.stderr
    return done.stdout


def actions(text):
    return re.findall(r"^(?:Install|Remove): \d+", text, re.MULTILINE)


def endless_scenario():
    """Any plan is easy to find, and the one with the most packages is a maximum independent set."""
    chance = random.Random(1)
    rivals = [", ".join(f"p{other}" for other in chance.sample(range(500), 10)) for _ in range(500)]
    packages = [package(f"p{n}", Conflicts=names) for n, names in enumerate(rivals)]
    return scenario_text(packages, Install="p0:amd64", Preferences="+count(solution)")


def test_a_plan_is_a_difference():
    assert actions(answer(MAIL)) == ["Remove: 2", "Install: 4", "Install: 6", "Install: 1", "Install: 5"]


@pytest.mark.parametrize("criteria", ["paranoid", "leximax:changed,new", "pareto:removed,changed"])
def test_preferences_take_every_order(criteria):
    text = MAIL.replace("Solver: dump", f"Preferences: {criteria}")
    assert actions(answer(text)) == ["Remove: 2", "Install: 4", "Install: 1", "Install: 5"]


def test_an_impossible_request_is_explained():
    assert answer(MAIL.replace("postfix:amd64", "postfix:amd64 exim4:amd64")).splitlines() == [
        "Error: unsatisfiable",
        "Message: The request is impossible. "
        'What would work: drop either "install exim4" or "install postfix".',
        " You ask to install exim4 and postfix.",
        " exim4 conflicts with mail-transport-agent, provided by postfix.",
        "",
    ]


def test_a_hold_is_named_as_the_obstacle():
    message = answer(MAIL.replace("APT-ID: 3", "APT-ID: 3\nHold: yes"))
    assert "postfix needs libc6 (>= 2.36)." in message
    assert "libc6 is held: it must stay at 2.31-13." in message


@pytest.mark.parametrize(
    ("text", "timeout", "message"),
    [
        ("", 60, "the scenario is empty"),
        (MAIL.replace("(>= 2.36)", "(\x1b[31m"), 60, ":15: expected a relation"),
        (MAIL.replace("Solver: dump", "Preferences: -remoevd"), 60, "Message: Preferences: "),
        (MAIL, "soon", "RESOLVE_TIMEOUT must be a number"),
    ],
    ids=["empty", "relation", "preferences", "budget"],
)
def test_bad_input_is_an_error_stanza(text, timeout, message):
    stanza = answer(text, timeout=timeout)
    assert re.fullmatch(r"Error: bad-input\nMessage: .+\n( .+\n)*\n", stanza)
    assert message in stanza
    assert "\x1b" not in stanza


def test_a_time_out_without_a_plan_says_so():
    assert answer(endless_scenario(), timeout=0.001).startswith(
        "Error: timeout\nMessage: The search timed out"
    )


def test_a_time_out_gives_the_best_plan_so_far():
    done = call(endless_scenario(), timeout=3)
    assert done.returncode == 0
    assert "Install: 0" in actions(done.stdout)
    assert "not proven" in done.stderr


def test_sigterm_while_apt_still_writes_is_answered():
    with subprocess.Popen(PROGRAM, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as process:
        # More than a pipe holds, so the write ends only once the program reads, with its handlers in place.
        process.stdin.write(MAIL + "# padding\n" * 200_000)
        process.stdin.flush()
        process.send_signal(signal.SIGTERM)
        assert process.wait(PATIENCE) == 0
        assert process.stdout.read().startswith("Error: timeout\nMessage: The search was stopped by a signal")


def test_sigterm_during_the_search_gives_the_best_plan_so_far():
    script = (
        "import functools, signal, resolver, cli.programs.edsp\n"
        "terminate = lambda plan: signal.raise_signal(signal.SIGTERM)\n"
        "resolver.resolve = functools.partial(resolver.resolve, on_plan=terminate)\n"
        "cli.programs.edsp.main()"
    )
    done = subprocess.run(
        [sys.executable, "-c", script],
        input=endless_scenario(),
        env={**os.environ, "RESOLVE_TIMEOUT": "0"},
        capture_output=True,
        text=True,
        timeout=PATIENCE,
    )
    assert done.returncode == 0
    assert "Install: 0" in actions(done.stdout)


def test_arguments_get_the_usage():
    usage = call("", "--help").stdout
    assert usage.startswith("usage: resolve-edsp")
    assert max(map(len, usage.splitlines())) <= 80
    done = call("", "scenario.edsp")
    assert (done.returncode, done.stdout) == (2, "")
    assert done.stderr.startswith("usage: resolve-edsp")


def test_preferences_remove_nothing_unforced_unless_that_is_switched_off(monkeypatch):
    packages = [package("database", Installed=True, Recommends="a, b, c, d"), package("hello")]
    text = scenario_text(packages, Install="hello:amd64", Preferences="leximax")
    assert actions(answer(text)) == ["Install: 1"]
    assert actions(call(text, "--no-keep-installed").stdout) == ["Remove: 0", "Install: 1"]
    monkeypatch.setenv("RESOLVE_KEEP_INSTALLED", "no")
    assert actions(answer(text)) == ["Remove: 0", "Install: 1"]
    monkeypatch.setenv("RESOLVE_KEEP_INSTALLED", "maybe")
    assert "RESOLVE_KEEP_INSTALLED must be yes or no" in answer(text)
