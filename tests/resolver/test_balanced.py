"""The balanced order on universes, against the shares on the whole front."""

from fractions import Fraction
from random import Random
from types import SimpleNamespace

import pytest

from resolver import Release, Request, Status, build_universe, lazy_universe, resolve

MEASURES = "sum(solution,size),sum(solution,risk)"


def catalogue(seed):
    """Each name has a few versions, whose size in bytes and small risk pull apart."""
    random, names = Random(seed), [f"p{number}" for number in range(7)]
    return {
        name: {
            version: Release(
                name,
                version,
                [
                    (other, ">=", random.randint(1, 2))
                    for other in names[index + 1 :]
                    if random.random() < 0.5
                ],
                properties={
                    "size": random.randrange(version * 10**8),
                    "risk": random.randint(0, 9 - version),
                },
            )
            for version in range(1, 5)
        }
        for index, name in enumerate(names)
    }


def built(releases):
    return build_universe([release for versions in releases.values() for release in versions.values()])


def lazy(releases):
    provider = SimpleNamespace(
        versions=lambda name: list(releases[name]), release=lambda name, label: releases[name][label]
    )
    return lazy_universe(provider, properties=["size", "risk"])


@pytest.mark.parametrize("kind", [built, lazy])
@pytest.mark.parametrize("seed", range(6))
def test_the_plan_has_the_least_shares_on_the_front(kind, seed):
    releases, request, told = catalogue(seed), Request(install=["p0", "p1"]), []
    front = [plan.values for plan in resolve(built(releases), request, f"pareto:{MEASURES}").plans]
    ends = [(min(column), max(max(column) - min(column), 1)) for column in zip(*front, strict=True)]

    def rank(point):
        return sorted(
            (Fraction(v - low, span) for v, (low, span) in zip(point, ends, strict=True)), reverse=True
        )

    result = resolve(kind(releases), request, f"balanced:{MEASURES}", on_plan=told.append)
    assert (result.status, result.order, result.gap, result.best.proven) == (
        Status.OPTIMAL,
        "balanced",
        0,
        True,
    )
    assert rank(result.best.values) == min(map(rank, front)) == rank(told[-1].values)
    ranks = [rank(plan.values) for plan in told]
    assert ranks == sorted(ranks, reverse=True)
