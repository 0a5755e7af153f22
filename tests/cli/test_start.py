"""A tiny solve spends most of its time on imports, so it loads only what it uses."""

import subprocess
import sys

import pytest

from tests.cli.program import PATIENCE, ROOT
from tests.release.surface import PACKAGES

CODE = """
import sys, threading
from cli.programs.resolve import run
code = run(sys.argv[1:], threading.Event())
print(code, *sys.modules)
"""
MOST_MODULES = 152
"""Each of our modules slows every start. Import a new one where it is used, unless every solve needs it."""
UNUSED = (
    *("highspy", "json", "lark", "numpy", "rich", "typer"),
    *("cli.screens.front", "cli.screens.result_json", "cudf_parser.output", "moco.formats.writers"),
    *("resolver.debian", "resolver.explain.keeping", "resolver.explain.wording.conflict"),
    *("resolver.universes.lazy", "resolver.universes.version_sets"),
)


@pytest.mark.parametrize("line", ["install foo", "solve tiny.cudf"])
def test_a_tiny_solve_loads_few_modules(line, tmp_path, monkeypatch):
    monkeypatch.setenv("PYTHONPATH", str(ROOT))
    monkeypatch.delenv("RESOLVE_UNIVERSE", raising=False)
    (tmp_path / "tiny.cudf").write_text("package: a\nversion: 1\n\nrequest: r\ninstall: a\n")
    command = [sys.executable, "-c", CODE, *line.split()]
    ended = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=PATIENCE)
    code, *loaded = ended.stdout.splitlines()[-1].split()
    assert code == "0"
    assert set(loaded).intersection(UNUSED) == set()
    ours = sorted(name for name in loaded if name.partition(".")[0] in ("cli", *PACKAGES))
    assert len(ours) <= MOST_MODULES, ours
