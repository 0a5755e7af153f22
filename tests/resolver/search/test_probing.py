"""A deep backtrack has its best plan early, and a deep chain takes few rounds."""

from unittest.mock import patch

import pytest

from resolver import Release, Request, Status, lazy_universe, resolve
from resolver.search.reading import Reader
from tests.resolver.catalogues import labels_of


class Registry:
    def __init__(self, counts, depends):
        self.counts, self.depends = counts, depends
        self.fetched = self.rounds = 0

    def versions(self, name):
        return range(1, self.counts.get(name, 0) + 1)

    def release(self, name, version):
        return Release(name, version, self.depends(name, version))

    def releases(self, pairs):
        self.rounds += 1
        self.fetched += len(pairs)
        return [self.release(*pair) for pair in pairs]


def three_in_step(name, version):
    """`cli` pins `api`, which pins `wire`. From 301 on, `wire` needs a newer `tls`."""
    following = {"cli": [("api", "=", version)], "api": [("wire", range(version, version + 5))]}
    return following.get(name, [("tls", ">=", 2 if version > 300 else 1)] if name == "wire" else [])


def missing_dependency(name, version):
    return ["gone"] if version > 300 else []


def clashing_pair(name, version):
    """Only `api` is asked for beside `cli`, and every release of it needs the old `tls`."""
    return {"cli": [("tls", "=", 2 if version > 300 else 1)], "api": [("tls", "=", 1)]}.get(name, [])


def run(depends, request, **options):
    registry, found = Registry({"cli": 900, "api": 900, "wire": 900, "tls": 2}, depends), {}

    def note(plan):
        found[labels_of(plan.install)["cli"]] = registry.fetched

    result = resolve(lazy_universe(registry), request, timeout=None, on_plan=note, **options)
    assert result.status is Status.OPTIMAL
    return labels_of(result.best.install)["cli"], found, registry


@pytest.mark.parametrize(
    ("depends", "asked", "options"),
    [
        (three_in_step, Request(["cli", "tls<2"]), {}),
        (three_in_step, Request(["cli"], constraints=["tls<2"]), {}),
        (three_in_step, Request(["cli", "tls<2"]), {"prefer": {"tls": 1}}),
        (missing_dependency, Request(["cli"]), {}),
        (clashing_pair, Request(["cli", ("api", "=", 7)]), {}),
    ],
)
def test_the_best_plan_comes_from_few_fetches_and_its_proof_from_few_rounds(depends, asked, options):
    best, found, registry = run(depends, asked, **options)
    assert best == 300
    assert found[300] < 250
    assert registry.rounds < 40


def test_a_wrong_guess_costs_no_optimum():
    best, found, _ = run(
        lambda name, version: ["gone"] * (version > 300 and version != 777), Request(["cli"])
    )
    assert best == 777
    assert 300 in found


def test_a_plan_may_beat_what_a_wrong_guess_allows():
    """All but the best release need an old `tls`, so the guess charges that one for it too."""
    best, found, _ = run(
        lambda name, version: (
            ["gone"] * (version > 300) + [("tls", "=", 1)] * (name == "cli" and version != 300)
        ),
        Request(["cli"]),
    )
    assert (best, 300 in found) == (300, True)


def test_a_deep_chain_is_read_in_few_searches_and_with_no_waste():
    counts = {str(link): 3 for link in range(600)}
    registry = Registry(counts, lambda name, version: [str(int(name) + 1)] * (name != "599"))
    with patch.object(Reader, "refine", autospec=True, side_effect=Reader.refine) as refine:
        result = resolve(lazy_universe(registry), Request(["0"]), timeout=None)
    assert (len(result.best.install), registry.fetched) == (600, 600)
    assert refine.call_count < 60


def test_a_name_that_must_move_goes_straight_to_its_newest_fit():
    registry = Registry({"cli": 1, "api": 900}, lambda name, _: [("api", range(200, 500))] * (name == "cli"))
    result = resolve(lazy_universe(registry, {"api": 7}), Request(["cli"]))
    assert (labels_of(result.best.install), registry.fetched) == ({"cli": 1, "api": 499}, 3)
