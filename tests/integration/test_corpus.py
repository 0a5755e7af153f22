"""Real problems against their known answers."""

import json
import lzma
import os
import subprocess
from operator import itemgetter
from pathlib import Path

import pytest

from cudf_parser import format_solution
from resolver import Status, load, resolve

FOLDER = os.environ.get("RESOLVE_CORPUS")
LINES = (
    [json.loads(line) for line in Path(FOLDER, "answers.jsonl").read_text().splitlines()] if FOLDER else []
)
STRIDE = int(os.environ.get("CORPUS_STRIDE", "5"))
"""Every so many of the competition's answers are checked. `make soak` checks them all."""
# In order of criteria, a stride takes its share of each order and preset.
MISC = sorted(
    (line for line in LINES if line["file"].startswith("misc/")), key=itemgetter("criteria", "file")
)
CHOSEN = [*MISC[::STRIDE], *(line for line in LINES if line["file"].startswith("opam/"))]
FILES = sorted({line["file"] for line in CHOSEN})


@pytest.mark.parametrize("name", FILES or ["no corpus"])
def test_known_answers_are_proven_and_accepted(name, corpus, peer, tmp_path):
    problem, solution = tmp_path / "problem.cudf", tmp_path / "solution.cudf"
    problem.write_bytes(lzma.decompress((corpus / name).read_bytes()))
    document = load(problem)
    results = []
    for line in (line for line in CHOSEN if line["file"] == name):
        result = resolve(document.universe, document.request, line["criteria"], timeout=120)
        values = [list(plan.values) for plan in result.plans]
        found = {"lex": values[0], "leximax": sorted(values[0], reverse=True), "pareto": values}[result.order]
        assert (result.status, found) == (Status.OPTIMAL, line["answer"]), line["criteria"]
        results.append(result)
    # cudf-check takes seconds, so it judges a stride of the files, and there the plan that changes the most.
    if name not in FILES[::STRIDE]:
        return
    plan = max((result.best for result in results), key=lambda plan: len(plan.install) + len(plan.remove))
    solution.write_text(format_solution(plan.installation))
    verdict = subprocess.run(
        [peer("cudf-check"), "-cudf", problem, "-sol", solution], capture_output=True, text=True
    )
    assert "is_solution: true" in verdict.stdout
