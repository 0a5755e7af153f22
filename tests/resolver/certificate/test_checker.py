import ast
import json
import lzma
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from resolver import certify
from resolver.certificate import checker
from resolver.certificate.checker import Rejected, Unreadable, verify
from tests.cli.program import ROOT

EDITOR = ROOT / "fixtures/cudf/editor.cudf"
PROBLEM = EDITOR.read_bytes()
EXAMPLES = re.findall(
    r"(?s)```text\n(resolve-certificate.*?)```", (ROOT / "docs/certificates.md").read_text()
)
BEST, FRONT, CASES = EXAMPLES[:3]
WORSE = "resolve-certificate 1\nlex removed new\nplan +editor=1 -libtext=1 +libtext=2 -viewer=1\n"


@pytest.mark.parametrize("example", EXAMPLES)
def test_the_manuals_examples_hold_and_need_each_of_their_steps(example):
    assert verify(PROBLEM, example.encode())[1][0] == (0, 3)
    lines = example.splitlines()
    for place in range(2, len(lines) - 1):
        with pytest.raises(Rejected):
            verify(PROBLEM, "\n".join(lines[:place] + lines[place + 1 :]).encode())


def test_the_first_example_is_what_we_write():
    assert certify(EDITOR).certificate == BEST


@pytest.mark.parametrize(
    ("steps", "cause"),
    [
        ("", "no step rules out a plan with removed <= 0, new <= 3"),
        ("sum 1 0;core 1 !viewer=1", "line 5: this is no core"),
        ("sum 0 1;core 1 editor=1;core 1 editor=1", "line 6: a literal has less weight left"),
        ("lemma !viewer=1", "line 4: the lemma does not follow"),
        ("branch !editor=1;lemma !viewer=1", "line 5: the lemma does not follow"),
        ("contradiction", "line 4: there is no contradiction"),
        ("branch !editor=1;contradiction", "line 6: a branch is not joined"),
        ("branch !editor=1;contradiction;join", "line 6: `join` is out of place"),
        ("branch !editor=1;contradiction;otherwise;join", "no step rules out"),
        ("branch editor=1;otherwise;contradiction;join", "no step rules out"),
        ("branch !editor=1;sum 1 0;core 1 !viewer=1;otherwise;sum 0 0;add 1 1", "line 9: `add` is out of"),
        ("branch editor=1;otherwise;sum 1 0;core 1 !viewer=1;join;harden 1", "line 9: `harden` is out of"),
        ("sum 1 1;branch !editor=1;contradiction;harden 1", "line 7: `harden` is out of place"),
        ("sum 1 0;branch !editor=1;core 1 !viewer=1", "line 6: `core` is out of place"),
        ("sum 0 1;add 1 1", "line 5: `add` is out of place"),
        ("sum 1", "line 4: a sum needs a factor for each measure"),
        ("sum 1 1;core 0 editor=1 fonts=1 #1;core 0 editor=1 viewer=1 #1", "#1 already counts other"),
        ("sum 1 1;core 1 !viewer=1 fonts=1 #1;core 1 #1>=1", "line 6: a literal has less weight left"),
        ("sum 1 1;core 1 !viewer=1 fonts=1 #1;core 1 #1>=2", "line 6: this is no core"),
        ("lemma #1>=2", "#1 has no such count"),
        ("lemma ghost=1", "the problem's cone has no ghost=1"),
        ("plan -editor=1", "plan 2 is not valid: a rule needs editor=1"),
        ("plan +editor=1", r"plan 2 has \+editor=1, which is unknown or is no change"),
        ("plan +fonts=1", "only a Pareto order has several plans"),
    ],
)
def test_a_false_step_is_named(steps, cause):
    lines = [*filter(None, steps.split(";")), "end"]
    with pytest.raises(Rejected, match=cause):
        verify(PROBLEM, (WORSE + "\n".join(lines)).encode())


def test_a_front_may_not_list_a_plan_that_another_matches():
    for extra in ("plan", "plan +fonts=1"):
        with pytest.raises(Rejected, match="nowhere better than another"):
            verify(PROBLEM, FRONT.replace("sum", f"{extra}\nsum", 1).encode())


def test_it_stands_on_the_steps_and_not_on_the_problems_bytes():
    assert verify(b"# a comment\npackage: game\nversion: 1\n\n" + PROBLEM, BEST.encode())[1] == [(0, 3)]
    with pytest.raises(Rejected, match="line 8: this is no core"):
        verify(PROBLEM.replace(b"depends: fonts\n", b""), BEST.encode())


@pytest.mark.parametrize(
    ("certificate", "cause"),
    [
        ("", "must begin with the line `resolve-certificate 1`"),
        (BEST.replace("certificate 1", "certificate 2"), "must begin with"),
        ("resolve-certificate 1\nend", "cut off"),
        (BEST.replace("removed", "version_lag"), "line 2 is not in the format"),
        (BEST.replace("removed", "removed " * 6), "line 2 is not in the format"),
        (BEST.replace("sum 1 0", "sum -1 0"), "line 4 is not in the format"),
        (BEST.replace("sum 1 0", f"sum {10**40} 0"), "line 4 is not in the format"),
        (BEST.replace("harden 1", "harden \x1b[2J"), "line 5 is not in the format"),
        (BEST.replace("harden 1", "end"), "line 5 is not in the format"),
        (BEST.replace("end", "plan\nend"), "line 10 is not in the format"),
        (BEST.replace("end", "sum 1 1\n" * 1000 + "end"), "too many sums and branches"),
        (BEST.replace("end", "branch fonts=1\n" * 1000 + "end"), "too many sums and branches"),
        (BEST.replace("end", f"sum 0 0\nadd {10**29} 2\nsum 0 0\nadd 11 3\nend"), "a factor is too large"),
    ],
)
def test_a_damaged_or_oversized_certificate_is_refused(certificate, cause):
    with pytest.raises(Unreadable, match=cause):
        verify(PROBLEM, certificate.encode())


def test_every_cut_is_refused():
    for length in range(len(CASES) - 1):
        with pytest.raises(Unreadable):
            verify(PROBLEM, CASES[:length].encode())


@pytest.mark.parametrize("limit", ["MAX_CLAUSES", "MAX_BOXES"])
def test_a_proof_past_a_limit_is_refused(limit, monkeypatch):
    monkeypatch.setattr(checker, limit, 2)
    with pytest.raises(Unreadable, match="too many"):
        verify(PROBLEM, FRONT.encode())


def test_a_file_is_unpacked_only_up_to_the_limit(tmp_path):
    (path := tmp_path / "bomb.xz").write_bytes(lzma.compress(bytes(3 << 20)))
    with pytest.raises(Unreadable, match="larger than the limit of 1 MiB"):
        checker.read_file(str(path), 1 << 20)
    path.write_bytes(path.read_bytes()[:-20])
    with pytest.raises(Unreadable, match="cannot read"):
        checker.read_file(str(path), 4 << 20)


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("depends: fonts", "depends fonts", "line 5: a line is not `key: value`"),
        ("depends: fonts", "depends: fonts >", "line 5: cannot read 'fonts >'"),
        ("depends: fonts", "depends: fonts\ndepends: viewer", "line 5: a key is repeated"),
        ("version: 2", "version: 1", "line 17: it needs its own version"),
        ("depends: fonts", "# a comment\rdepends: fonts", "line 5: CUDF's readers disagree"),
        ("depends: fonts", "depends: +7", "line 5: cannot read '.7'"),
        ("installed: true", "installed: yes", "line 12: `installed` is not true or false"),
        ("request: example\ninstall: editor", "", "one request"),
    ],
)
def test_a_malformed_problem_is_refused_with_its_line(old, new, cause):
    with pytest.raises(Unreadable, match=cause):
        verify(PROBLEM.replace(old.encode(), new.encode()), BEST.encode())


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_files_saved_on_windows_are_read(encoding):
    problem = PROBLEM.decode().replace(" | ", "\n# why\n  | ").replace("\n", "\r\n").encode(encoding)
    assert verify(problem, BEST.replace("\n", " \r\n").encode("utf-8-sig"))[1] == [(0, 3)]


def test_a_copy_runs_on_the_standard_library_alone(tmp_path):
    tree = ast.parse(Path(checker.__file__).read_text())
    modules = {node.module for node in ast.walk(tree) if isinstance(node, ast.ImportFrom)}
    modules |= {each.name for node in ast.walk(tree) if isinstance(node, ast.Import) for each in node.names}
    assert {name.partition(".")[0] for name in modules} <= sys.stdlib_module_names
    command = [sys.executable, "-I", "-S", shutil.copy(checker.__file__, tmp_path), EDITOR, "-"]
    for text, code, start in (
        (BEST, 0, "Verified: "),
        (WORSE + "end", 1, "Not verified: "),
        ("x", 2, "error: "),
    ):
        ended = subprocess.run(command, input=text, capture_output=True, text=True, cwd=tmp_path, check=False)
        assert ended.returncode == code
        assert (ended.stdout + ended.stderr).startswith(start)


def test_it_gives_libcudfs_verdicts_on_solutions(corpus):
    def is_valid(name, solution):
        problem = checker.Problem((corpus / f"conformance/{name}.cudf").read_bytes())
        stated = (corpus / f"conformance/{solution}.cudf").read_bytes()
        after = checker.Problem(stated + b"\n\nrequest: \n" * (b"\nrequest:" not in stated)).installed
        plan = [("+" if word in after else "-") + word for word in after.keys() ^ problem.installed.keys()]
        try:
            return len(list(checker.Formula(problem, ["changed"], [plan]).count([plan]))) == 1
        except Rejected:
            return False

    expected = json.loads((corpus / "conformance/expected.json").read_text())
    assert [is_valid(*pair) for pair in expected["valid_solutions"]] == [True] * 6
    assert [is_valid(*pair) for pair in expected["invalid_solutions"]] == [False] * 9
