"""Tunings under which tiny problems take the paths that are meant for large and hard ones."""

from random import Random

from hypothesis import strategies as st

from moco.tuning import DEFAULT, Tuning


def tunings():
    return st.integers(0, 2**32).map(lambda seed: random_tuning(Random(seed)))


def random_tuning(random):
    """Each threshold is its default or tiny. A new field of `Tuning` is drawn with no change here."""
    share = random.choice([0.1, 0.3, 0.6, 1])

    def draw(default):
        if random.random() > share:
            return default
        return random.choice([0, 0, 1, 1, 2, 3, 8, 30])

    tuning = Tuning(*map(draw, DEFAULT))
    # Work is counted in hundreds for each SAT call, so these need a scale of their own to fall mid-search.
    if random.random() < 0.5:
        tuning = tuning._replace(
            head_start=random.choice([0, 1000, 5000]), turn=random.choice([1, 500, 3000])
        )
    return tuning._replace(sorter_inputs=min(tuning.sorter_inputs, 30))
