import json
from pathlib import Path

import pytest

from cli.commands import certifying
from cli.process.allowance import Overdue
from tests.cli.program import ROOT
from tests.resolver.certificate.test_checker import BEST, EDITOR, PROBLEM


def test_a_certificate_is_written_beside_the_usual_output(resolve):
    code, out, err = resolve(f"solve {EDITOR} -c paranoid --certificate proof.txt")
    assert (code, out) == resolve(f"solve {EDITOR} -c paranoid")[:2]
    assert "Wrote a certificate to proof.txt" in err
    assert Path("proof.txt").read_text() == BEST
    code, out, _ = resolve(f"verify {EDITOR} proof.txt")
    assert code == 0
    assert out in (ROOT / "docs/certificates.md").read_text()
    assert json.loads(resolve(f"solve {EDITOR} -c pareto --json --certificate front.txt").out)["plans"]
    assert "the whole Pareto front" in resolve(f"verify {EDITOR} front.txt").out


def test_an_impossible_request_is_certified_and_explained(resolve):
    Path("clash.cudf").write_bytes(PROBLEM + b"remove: fonts, libtext\n")
    code, out, _ = resolve("solve clash.cudf --certificate proof.txt")
    assert (code, out) == resolve("solve clash.cudf")[:2]
    assert resolve("verify clash.cudf proof.txt")[:2] == (0, "Verified: no installation meets the request.\n")
    assert resolve(f"verify {EDITOR} proof.txt")[:2] == (
        1,
        "Not verified: line 3: there is no contradiction\n",
    )


@pytest.mark.parametrize("is_abandoned", [False, True])
def test_if_time_runs_out_the_plan_is_printed_and_no_file_is_written(resolve, monkeypatch, is_abandoned):
    def too_slow(*_):
        if is_abandoned:
            raise Overdue

    monkeypatch.setattr(certifying, "make_certificate", too_slow)
    code, out, err = resolve(f"solve {EDITOR} --certificate proof.txt")
    assert (code, out.splitlines()[0]) == (0, "Plan: 3 to install.")
    assert "no certificate was written, since its proof needs more time" in err
    assert not list(Path().iterdir())


def test_an_unproven_plan_gets_no_certificate(resolve):
    code, _, err = resolve(
        f"solve {ROOT}/resolver/example.cudf -c leximax --algorithm gia --certificate proof.txt"
    )
    assert code == 0
    assert "no certificate was written, since the answer is not proven" in err
    assert not list(Path().iterdir())


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        (f"solve {EDITOR} --certificate p -c install", "five measures"),
        (f"solve {EDITOR} --certificate p --at-most new=1", "cannot go with --at-most"),
        (f"solve {EDITOR} --certificate p --keep-installed", "cannot go with --keep-installed"),
        (f"solve {EDITOR} --certificate p --gap 2%", "cannot go with --gap"),
        (f"solve {ROOT}/fixtures/edsp/mail.edsp --certificate p", "not an apt scenario"),
        (f"solve --pypi {ROOT}/examples/shop/pyproject.toml --certificate p", "not --pypi"),
        (f"solve {EDITOR} --certificate -", "needs a file"),
        (f"solve {EDITOR} --certificate p -o ./p", "a file of their own"),
        (f"solve {EDITOR} --certificate {EDITOR}", "it is the input"),
        (f"solve {EDITOR} --certificate nowhere/p", "there is no folder"),
        (f"verify {EDITOR} missing", "cannot read 'missing'"),
        (f"verify {EDITOR} {EDITOR}", "a certificate must begin"),
        ("verify - -", "only one of"),
    ],
)
def test_what_cannot_be_done_is_refused_at_once(resolve, line, cause):
    code, out, err = resolve(line)
    assert (code, out) == (2, "")
    assert cause in " ".join(err.split())
    assert not list(Path().iterdir())
