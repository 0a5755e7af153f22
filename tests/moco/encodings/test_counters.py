from itertools import product
from random import Random
from typing import get_args

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from moco import Objective
from moco.encodings.adder import Adder
from moco.encodings.counter import Counter, Encoding
from moco.encodings.selection import SelectionNetwork
from moco.encodings.sorter import Sorter
from moco.encodings.totalizer import Totalizer
from moco.sat.budget import Budget
from moco.sat.oracle import Oracle
from moco.sums import Sum
from tests.moco.brute import WEIGHTS, value

few = settings(max_examples=settings().max_examples // 2)


def grown(oracle, weights, exact):
    first, *others = weights.items()
    totalizer = Totalizer(oracle, dict([first]), exact)
    for term in others:
        totalizer.at_least(2)
        totalizer.extend(dict([term]))
    return totalizer


def adder(oracle, weights, exact):
    return Adder(oracle, weights)


def cases(variables):
    for bits in product((0, 1), repeat=variables):
        yield bytes((0, *bits)), [number if bit else -number for number, bit in enumerate(bits, 1)]


@pytest.mark.parametrize("exact", [False, True])
@pytest.mark.parametrize("encoding", [Totalizer, grown, Sorter, SelectionNetwork, adder])
@few
@given(weights=st.lists(st.integers(1, 5), min_size=1, max_size=6), data=st.data())
def test_an_output_follows_the_sum(encoding, exact, weights, data):
    oracle = Oracle(len(weights), Budget())
    network = encoding(oracle, dict(enumerate(weights, 1)), exact)
    bounds = data.draw(st.lists(st.integers(1, sum(weights)), min_size=1, max_size=4))
    outputs = {bound: network.at_least(bound) for bound in bounds}
    for assignment, literals in cases(len(weights)):
        total = sum(weight for weight, bit in zip(weights, assignment[1:], strict=True) if bit)
        assert oracle.solve(literals + [out if total >= bound else -out for bound, out in outputs.items()])
        for bound, output in outputs.items():
            if exact or total >= bound:
                assert not oracle.solve([*literals, -output if total >= bound else output])


@pytest.mark.parametrize("exact", [False, True])
@pytest.mark.parametrize("weight", WEIGHTS, ids=["unit", "signed", "medium", "huge"])
@few
@given(data=st.data())
def test_a_counter_bounds_any_sum(weight, exact, data):
    terms = data.draw(
        st.lists(
            st.tuples(st.sampled_from(weight), st.sampled_from([1, 2, 3, 4, -1, -2, -3, -4])), max_size=7
        )
    )
    objective = Objective(terms, data.draw(st.integers(-3, 3)))
    attainable = sorted({value(objective, assignment) for assignment, _ in cases(4)})
    bound = data.draw(st.sampled_from(attainable)) + data.draw(st.integers(-1, 1))
    oracle = Oracle(4, Budget())
    counter = Counter(oracle, Sum.of(objective), exact, data.draw(st.sampled_from(get_args(Encoding))))
    within = counter.at_most(bound)
    for assignment, literals in cases(4):
        total = value(objective, assignment)
        assert counter.total.value(assignment) == total
        assert oracle.solve([*literals, within]) == (total <= bound)
        if exact:
            assert oracle.solve([*literals, -within]) == (total > bound)
    following = counter.next_above(bound)
    assert following > bound
    assert not any(bound < total < following for total in attainable)


@pytest.mark.parametrize("heaviest", [1, 2, 100])
@few
@given(seed=st.integers(0, 2**32), exact=st.booleans())
def test_a_deep_selection_network_counts_by_propagation_alone(heaviest, seed, exact):
    random = Random(seed)
    weights = {
        number: random.randint(1, heaviest)
        for number in range(1, random.randint(5, 150 // heaviest.bit_length()))
    }
    oracle = Oracle(len(weights), Budget())
    network = SelectionNetwork(oracle, weights, exact)
    for _ in range(4):
        share = random.random()
        literals = [number if random.random() < share else -number for number in weights]
        total = sum(weights.get(literal, 0) for literal in literals)
        reached, missed = network.at_least(total), network.at_least(total + 1)
        assert oracle.solve([*literals, reached, -missed])
        assert oracle.propagate([*literals, -reached]) is None
        if exact:
            assert oracle.propagate([*literals, missed]) is None


@pytest.mark.parametrize("inputs", [256, 4096])
def test_a_selection_network_for_a_low_bound_grows_linearly(inputs):
    oracle = Oracle(inputs, Budget())
    SelectionNetwork(oracle, dict.fromkeys(range(1, inputs + 1), 1)).at_least(2)
    assert oracle.last - inputs < 3 * inputs
