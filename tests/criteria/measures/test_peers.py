"""Our optimum against the real aspcud's and mccs's, and against the values published for real problems."""

import json
import random
import subprocess

import pytest

from criteria import Scene, parse_criteria
from cudf_parser import Atom, Package, Request, Universe, load, load_solution
from resolver import resolve
from tests.criteria.scenes import EXTRA, sourced_problem
from tests.universes import DECLARATIONS, cudf_text, valid_installations

SETS = ["solution", "changed", "new", "removed", "up", "down", "request", "installrequest", "upgraderequest"]
FORMS = [
    "count({})",
    "sum({},size)",
    "notuptodate({})",
    "unsat_recommends({})",
    "aligned({},source,sourceversion)",
]
MCCS = [
    "-lex[-removed,-changed]",
    "-lexagregate[-notuptodate,-new]",
    "-agregate[-removed[5],-changed[2],+count[fee:,false]]",
    "-lex[-count[size:,true],-count[size:,false]]",
    "-leximax[-count[fee:,false][2],-count[size:,false]]",
    "-leximin[-count[fee:,false],-count[size:,false]]",
    "-lex[-removed,-nunsat[recommends:,true]]",
]


def plain_problem(rng):
    """A problem with several solutions, and none of the `provides` and `keep` that the peers get wrong."""
    while True:
        universe, request = sourced_problem(rng, 8)
        fields = ("depends", "conflicts", "installed", "properties")
        packages = [Package(p.name, p.version, **{key: getattr(p, key) for key in fields}) for p in universe]
        universe = Universe(packages, universe.declarations)
        if len(valid_installations(universe, request)) > 5:
            return universe, request


def ordinary_problem(rng):
    """Four names of three versions, one at a time. mccs crashes or errs on most of CUDF's odd corners."""
    packages = []
    for name, needs in zip("abcd", ("bc", "cd", "d", ""), strict=True):
        old = rng.randint(1, 3) if name in "bc" else None
        for version in (1, 2, 3):
            wanted = tuple(
                (Atom(other, rng.choice([">=", "<="]), 2),) for other in needs if rng.random() < 0.6
            )
            extra = {
                "fee": rng.randint(1, 4),
                "size": rng.randint(1, 9),
                "recommends": ((Atom("d", "=", version),),),
            }
            packages.append(
                Package(
                    name,
                    version,
                    depends=wanted,
                    conflicts=(Atom(name),),
                    installed=version == old,
                    properties=extra,
                )
            )
    return Universe(packages, DECLARATIONS | EXTRA), Request(install=(Atom("a"),))


def assert_same_optimum(command, text, problem, folder):
    (folder / "in").write_text(cudf_text(*problem))
    subprocess.run([*command, text], cwd=folder, check=True, capture_output=True, timeout=60)
    theirs, criteria = load_solution(folder / "out", problem[0]), parse_criteria(text)
    values = [measure.count(Scene(*problem), theirs) for measure in criteria.measures]
    assert criteria.rank(resolve(*problem, criteria).best.values) == criteria.rank(values), text


@pytest.mark.parametrize("over", SETS)
def test_aspcud_reaches_the_same_optimum(over, peer, tmp_path):
    rng = random.Random(over)
    for form in FORMS:
        for sign in "+-":
            # A level that forces changes keeps a minimised measure from a trivial zero.
            text = ("+count(changed)," if sign == "-" else "") + sign + form.format(over)
            assert_same_optimum([peer("aspcud"), "in", "out"], text, plain_problem(rng), tmp_path)


@pytest.mark.parametrize("text", MCCS)
def test_mccs_reaches_the_same_optimum(text, peer, tmp_path):
    rng = random.Random(text)
    command = [peer("mccs"), "-i", "in", "-o", "out", "-noreduce", "-lpsolve"]
    for _ in range(8):
        assert_same_optimum(command, text, ordinary_problem(rng), tmp_path)


def test_published_values_of_the_unusual_measures(corpus):
    lines = map(json.loads, (corpus / "answers.jsonl").read_text().splitlines())
    chosen = [line for line in lines if line["source"] == "published" and line["file"].startswith("misc/")]
    one_each = {
        line["criteria"]: line for line in chosen if "," not in line["criteria"] and any(line["answer"])
    }
    assert len(one_each) >= 5
    for text, line in one_each.items():
        document = load(corpus / line["file"])
        result = resolve(document.universe, document.request, text, timeout=120)
        assert list(result.best.values) == line["answer"], line
