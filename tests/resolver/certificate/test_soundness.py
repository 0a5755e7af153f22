"""Every answer gets a certificate, and the checker accepts no false claim, however it comes about."""

import io
import random
import re
from collections import Counter
from copy import deepcopy

import pytest
from hypothesis import given
from hypothesis import strategies as st

from resolver import InputError, certify
from resolver.certificate import checker
from tests.resolver.certificate.judge import Judge, random_case

ORDERS = pytest.mark.parametrize("order", ["lex", "leximax", "pareto"])
SEEDS = st.integers(0, 2**32)


def certified(rng, order):
    text, criteria = random_case(rng, order)
    return text, certify(io.BytesIO(text.encode()), criteria, timeout=None).certificate.splitlines()


def is_accepted(text, lines):
    try:
        checker.verify(text.encode(), "\n".join(lines).encode())
    except (checker.Rejected, checker.Unreadable):
        return False
    return True


def changed_problem(rng, text):
    """Without a rule, with a relation or a number changed, or with another package installed."""
    lines = text.split("\n")
    place = rng.choice(
        [i for i, line in enumerate(lines) if line and not line.startswith(("pr", "pa", "req"))]
    )
    line = lines[place]
    lines[place : place + 1] = rng.choice(
        [
            [],
            [line.partition(",")[0]],
            [line.replace(",", " |", 1)],
            [re.sub(r"\d", str(rng.randint(1, 4)), line, count=1)],
            [line, "installed: true"],
        ]
    )
    return "\n".join(lines)


def changed_plans(rng, judge, lines):
    """With a plan dropped, or with another installation added or in its place."""
    plans, steps = list(judge.plans_in(lines)), [line for line in lines[2:] if not line.startswith("plan")]
    other = frozenset(rng.sample(list(judge.universe), 2))
    if judge.scores and rng.random() < 0.8:
        other = rng.choice(list(judge.scores))
    place = rng.randint(0, max(0, len(plans) - 1))
    plans[place : place + 1] = rng.choice([[], [other], [other], [other, *plans[place : place + 1]]])
    return [*lines[:2], *judge.plan_lines(plans), *steps]


def changed_step(rng, lines):
    """With a line dropped, repeated or moved, or with a word changed."""
    lines = lines.copy()
    words = lines.pop(place := rng.randrange(1, len(lines) - 1)).split()
    spot = rng.randrange(len(words))
    others = [[], ["!" + words[spot]], [str(rng.randint(0, 3))], [rng.choice(rng.choice(lines).split())]]
    altered = " ".join([*words[:spot], *rng.choice(others), *words[spot + 1 :]])
    place = rng.choice([place, place, rng.randrange(2, max(3, len(lines)))])
    lines[place:place] = rng.choice([[], [" ".join(words)] * 2, [" ".join(words)], [altered], [altered]])
    return list(filter(None, lines))


@ORDERS
@given(seed=SEEDS)
def test_a_certificate_is_true_and_no_change_to_it_proves_a_falsehood(order, seed):
    rng = random.Random(seed)
    text, lines = certified(rng, order)
    judge = Judge(text)
    assert is_accepted(text, lines)
    assert judge.is_true(lines)
    for _ in range(20):
        other = changed_plans(rng, judge, lines) if rng.random() < 0.7 else lines
        for _ in range(rng.randint(0, 2)):
            other = changed_step(rng, other) if len(other) > 2 else other
        assert not is_accepted(text, other) or judge.is_true(other), (text, other)
    for _ in range(3):
        changed = changed_problem(rng, text)
        try:
            assert not is_accepted(changed, lines) or Judge(changed).is_true(lines), (changed, lines)
        except InputError:
            continue


def random_step(rng, proof):
    formula, weights = proof.formula, proof.current.weights if proof.current else {}
    heavy = [formula.spell(each) for each, weight in weights.items() if weight > 0]
    words = [sign + word for word in formula.words[1:] for sign in ("", "!")] or ["none=1"]
    some = rng.choices(heavy if heavy and rng.random() < 0.9 else words, k=rng.choice([1, 1, 2, 2, 3, 4]))
    steps = [
        ["sum", *(rng.choice([0, 1, 1, 2]) for _ in formula.measures)],
        ["add", rng.randint(1, 2), rng.randint(1, proof.begun + 1)],
        ["core", rng.choice([1, 1, 1, 2]), *some, *[f"#{rng.randint(1, 30)}"] * rng.randint(0, 1)],
        ["lemma", *rng.choices(words, k=rng.randint(1, 3))],
        ["harden", rng.randint(1, proof.begun + 1)],
        ["branch", rng.choice(words)],
        *([word] for word in ("otherwise", "join", "contradiction")),
    ]
    return list(map(str, rng.choices(steps, [5, 3, 30, 4, 2, 1, 2, 2, 1])[0]))


@ORDERS
@given(seed=SEEDS)
def test_a_forger_who_keeps_each_step_that_passes_never_rules_out_a_real_installation(order, seed):
    rng = random.Random(seed)
    text, criteria = random_case(rng, order)
    judge, measures = Judge(text), criteria.partition(":")[2].split(",")
    plans = rng.sample(list(judge.scores), min(len(judge.scores), rng.randint(0, 1)))
    words = [line.split()[1:] for line in judge.plan_lines(plans)]
    problem = checker.Problem(text.encode())
    proof = checker.Proof(checker.Formula(problem, measures, words), order, words)
    assert proof.points == [judge.point(plan, measures) for plan in plans]
    points = {judge.point(each, measures) for each in judge.scores}
    real = [point for point in points if any(checker.within(point, box) for box in proof.boxes)]
    for _ in range(300):
        step = random_step(rng, proof)
        before = deepcopy(proof.sums.get(proof.begun))
        try:
            proof.take(*step)
        except checker.Rejected:
            if proof.current:  # A core that fails may have been paid in part.
                proof.current = proof.sums[proof.begun] = before
        if not proof.path:
            assert all(total.room(point) >= 0 for total in proof.sums.values() for point in real), (
                text,
                step,
            )
            assert all(any(checker.within(point, box) for box in proof.boxes) for point in real), (text, step)


def test_the_random_problems_need_every_kind_of_step():
    kinds = Counter()
    for seed in range(300):
        text, lines = certified(random.Random(seed), ("lex", "leximax", "pareto")[seed % 3])
        assert is_accepted(text, lines)
        kinds.update(line.split()[0] for line in lines)
        kinds.update("count" for line in lines if ">=" in line)
    assert kinds.keys() >= {"sum", "add", "core", "count", "lemma", "harden", "branch", "contradiction"}


@given(st.lists(st.tuples(*[st.integers(0, 4)] * 3), max_size=8), st.sampled_from(list(checker.ORDERS)))
def test_the_boxes_hold_just_the_points_that_would_disprove_the_claim(points, order):
    def rank(point):
        return point if order == "lex" else sorted(point, reverse=True)

    def disproves(point):
        if order == "pareto":
            return not any(checker.within(plan, point) for plan in plans)
        return all(rank(point) < rank(plan) for plan in plans)

    front = [p for p in dict.fromkeys(points) if not any(p != q and checker.within(q, p) for q in points)]
    plans = front if order == "pareto" else points[:1]
    boxes = checker.boxes_for(order, plans, (4, 4, 4))
    for point in ((a, b, c) for a in range(5) for b in range(5) for c in range(5)):
        assert any(checker.within(point, box) for box in boxes) == disproves(point)
