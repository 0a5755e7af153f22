from itertools import product
from operator import eq, ge, gt, le, lt
from random import Random

import pytest
from hypothesis import given
from hypothesis import strategies as st

from moco import MocoError, Status, read_problem, solve
from tests.moco.brute import is_true, solutions

MCNF = "c two objectives\nh 1 2 0\nh -1 -3 0\no1 2 -1 0\no 2 3 -2 3 0\n"
OPB = "* two objectives\nmin: +2 x1 ;\nmin: +3 x2 ~x3 -1 x3 ;\n+1 x1 +1 x2 >= 1 ;\n2 x1 +1 x2 +1 x3 <= 2 ;\n"

LITERALS = st.sampled_from([1, 2, 3, 4, -1, -2, -3, -4])
TERMS = st.lists(st.tuples(st.integers(-4, 4), st.lists(LITERALS, min_size=1, max_size=2)), max_size=4)
RELATIONS = {">=": ge, "<=": le, ">": gt, "<": lt, "=": eq, "==": eq}
ASSIGNMENTS = [bytes((0, *bits)) for bits in product((0, 1), repeat=4)]


def meaning(text):
    """Each assignment to the file's own variables, with its values. No assignment may have two."""
    problem = read_problem(text.encode())
    own = problem.variables - problem.auxiliary + 1
    found = solutions(problem)
    shown = {assignment[:own]: values for assignment, values in found.items()}
    assert len(shown) == len(found)
    return shown


@given(
    st.lists(st.lists(LITERALS, max_size=3), max_size=3),
    st.lists(st.tuples(st.integers(1, 2), st.integers(0, 5), st.lists(LITERALS, max_size=3)), max_size=4),
)
def test_mcnf_costs_the_false_soft_clauses(hard, soft):
    lines = ["o2 0 4 0"] + [f"h {' '.join(map(str, clause))} 0" for clause in hard]
    lines += [f"o{number} {weight} {' '.join(map(str, clause))} 0" for number, weight, clause in soft]

    def satisfies(assignment, clause):
        return any(is_true(assignment, literal) for literal in clause)

    assert meaning("\n".join(lines)) == {
        assignment: tuple(
            sum(
                weight
                for number, weight, clause in soft
                if number == which and not satisfies(assignment, clause)
            )
            for which in (1, 2)
        )
        for assignment in ASSIGNMENTS
        if all(satisfies(assignment, clause) for clause in hard)
    }


@given(TERMS, st.lists(st.tuples(TERMS, st.sampled_from(list(RELATIONS)), st.integers(-4, 4)), max_size=2))
def test_opb_means_its_sums(objective, constraints):
    def spell(terms):
        return " ".join(
            f"{weight:+} " + " ".join(f"{'~' * (each < 0)}x{abs(each)}" for each in factors)
            for weight, factors in terms
        )

    def total(terms, assignment):
        return sum(weight for weight, factors in terms if all(is_true(assignment, each) for each in factors))

    def satisfies(assignment, terms, relation, bound):
        return RELATIONS[relation](total(terms, assignment), bound)

    lines = [f"min: {spell(objective)} 0 x4;"]
    lines += [f"{spell(terms)} {relation} {bound};" for terms, relation, bound in constraints]
    assert meaning("\n".join(lines)) == {
        assignment: (total(objective, assignment),)
        for assignment in ASSIGNMENTS
        if all(satisfies(assignment, *constraint) for constraint in constraints)
    }


@pytest.mark.parametrize("text", [MCNF, OPB], ids=["mcnf", "opb"])
@pytest.mark.parametrize(
    "save",
    [
        lambda text: text.encode("utf-8-sig"),
        lambda text: text.encode("utf-16"),
        lambda text: b"\xfe\xff" + text.encode("utf-16-be"),
        lambda text: text.replace("two", "d\xe9j\xe0 \x85 two").encode("latin-1"),
        lambda text: text.replace("\n", "\r\n").encode(),
        lambda text: text.replace("\n", "\r").encode(),
        lambda text: text.replace(" ", "\t").encode(),
        lambda text: ("\n \n" + text.replace("\n", "  \n\n  ")).encode(),
        lambda text: text.rstrip().encode(),
        lambda text: text.partition("\n")[2].replace(" ", "\n").encode(),
        lambda text: text.replace("\n", f" {text[0]} remark\n{text[0]}remark\n").encode(),
        lambda text: (
            text.replace(" ;", ";").replace(">= ", ">=").replace(" x", "x").replace("+", "+ ").encode()
        ),
    ],
)
def test_files_as_people_save_them(text, save):
    assert read_problem(save(text)) == read_problem(text.encode())


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "1: the file has no objective"),
        ("c\nh 1 0\n", "2: the file has no objective"),
        ("* nothing\n+1 x1 >= 1;", "2: the file has no objective"),
        ("o1 1 1 0\nh 1 2", "2: the file ends early: expected a literal or the closing 0"),
        ("h 1 2\no1 1 1 0", "1: the clause has no closing 0"),
        ("o1 1 1 0\nh 1 0 2 0", "2: expected 'h' .* found '2'"),
        ("o1 1 1 0\nh 1_0 0", "2: expected a literal or the closing 0, found '1_0'"),
        ("o1 1.5 1 0", "1: expected a weight, found '1.5'"),
        ("o1 -2 1 0", "1: the weight -2 is negative"),
        ("o0 1 1 0", "1: objective 0 is not between 1 and 100"),
        ("o999999999 1 1 0", "1: objective 999999999 is not between"),
        ("o\u00b2 1 1 0", "1: expected an objective's number"),
        ("o1 1 99999999999 0", "1: variable 99999999999 is not between 1 and 5000000"),
        pytest.param("o1 " + "9" * 5000 + " 1 0", "1: expected a weight of at most 40 digits", id="long"),
        ("c\np cnf 1 1\n1 0", "2: a 'p' line belongs to DIMACS"),
        ("package: \x1b[31m", "1: expected 'h'"),
        ("h \x1b[31m 0", r"1: .* found '\\x1b\[31m'"),
        ("min: +1 x1\nmin: +1 x2;", "2: expected ';' .* found 'min:'"),
        ("min: +1 x1;\n+1 x1 >= 1\n+1 x2 >= 1;", "3: expected ';'"),
        ("* #variable= 1 #constraint= 3\nmin: x1;\nx1 >= 1", "3: the file ends early: .* only 1 of the 3"),
        ("min: +1 x1;\n+1 x1 >=", "2: the file ends early: expected an integer"),
        ("min: +1 x1;\n+1 x1 != 1;", "2: expected a term, '>=', .* found '!='"),
        ("min: +1 y1;", "1: expected a variable such as x1 or ~x1, found 'y1'"),
        ("min: +1 x0;", "1: variable 0 is not between"),
        ("min: x1 x2;", "1: x2 follows a variable that has no coefficient: write a sum as"),
        ("min: +1 x1 + ;", "1: expected a variable such as x1 or ~x1, found ';'"),
        ("min: x1 + 3;", "1: expected a variable"),
        ("min: x1\nx1 + x2 >= 1", "1: expected ';' at the end of the line"),
        ("soft: 5;\n[2] +1 x1 >= 1;", "1: 'soft:' belongs to WBO"),
        ("min: apples;", "1: expected a variable such as x1 or ~x1, found 'apples'"),
        ("min: x1;\nx1 >= x2;", "2: expected an integer after the relation, found 'x2'"),
        ("min: 1.5 x1;", "1: expected an integer coefficient, found '1.5'"),
        ("min: 1 5 x1;", "1: expected a variable"),
        ("min: 2 x1 * x2\n;", r"1: a '\*' comment may only"),
    ],
)
def test_an_error_names_the_line_and_the_cause(text, message):
    with pytest.raises(MocoError, match=f"^given:{message}"):
        read_problem(text.encode(), "given")


@pytest.mark.parametrize(
    ("written", "strict"),
    [
        ("min: -x1 +x2 - ~x3;", "min: -1 x1 +1 x2 -1 ~x3;"),
        ("MIN: x1+2x2-x3", "min: 1 x1 2 x2 -1 x3;"),
        ("min: x1 + -2 x2 +-3 x3 -\n4 x4;", "min: 1 x1 -2 x2 -3 x3 -4 x4;"),
        ("Maximize: x1;; 2 x1 \u2212 x2 \u2265 1;", "max: 1 x1; 2 x1 -1 x2 >= 1;"),
        ("x1+x2>0;min:x1;", "min: 1 x1; 1 x1 1 x2 >= 1;"),
        ("-x1 - x2 < -1; min: ~x1;", "min: 1 ~x1; -1 x1 -1 x2 <= -2;"),
        ("* #variable= 1 #constraint= 1\nmin: x1;\nx1 == 1\n", "min: 1 x1; 1 x1 = 1;"),
    ],
)
def test_opb_as_people_write_it(written, strict):
    assert read_problem(written.encode()) == read_problem(strict.encode())


@pytest.mark.parametrize(
    ("order", "values", "bound"),
    [("lex", [(5, 2)], (-5, 2)), ("leximax", [(0, 0)], (0, 0)), ("pareto", [(5, 2), (3, 1), (0, 0)], ())],
)
def test_a_maximised_objective_has_the_values_that_were_written(order, values, bound):
    progress = []
    outcome = solve(read_problem(b"max: 2 x1 + 3 x2; min: x1 + x2;"), order, on_progress=progress.append)
    assert [solution.values for solution in outcome.solutions] == values
    assert [solution.values for solution in progress[-1].solutions] == values
    assert outcome.lower_bound == bound


@given(st.integers(0, 2**32))
def test_an_inequality_means_the_same_as_clauses_and_as_a_cap(seed):
    random = Random(seed)
    weights = [random.randint(1, random.choice([2, 9])) for _ in range(random.randint(3, 9))]
    limit = random.randint(0, sum(weights))
    terms = " ".join(f"+{weight} x{number}" for number, weight in enumerate(weights, 1))
    assert set(meaning(f"min: {terms}; {terms} <= {limit};")) == {
        bytes((0, *bits))
        for bits in product((0, 1), repeat=len(weights))
        if sum(weight for weight, bit in zip(weights, bits, strict=True) if bit) <= limit
    }


def test_an_inequality_becomes_clauses_only_if_they_are_few():
    small = read_problem(b"min: x1; x1 + x2 + x3 - 3 x4 >= 0;")
    assert (sorted(map(sorted, small.clauses)), small.caps) == ([[-4, 1], [-4, 2], [-4, 3]], [])
    large = read_problem(f"min: x1; {' + '.join(f'x{n}' for n in range(1, 3000))} >= 2;".encode())
    assert (large.clauses, len(large.caps)) == ([], 1)


def test_a_model_holds_only_the_files_own_variables():
    outcome = solve(read_problem(b"h 1 0\nh 2 0\no1 5 -1 -2 0"), algorithm="cores")
    assert outcome.status == Status.OPTIMAL
    assert [(solution.values, solution.model) for solution in outcome.solutions] == [((5,), (1, 2))]
