"""What a plan passes over, against brute force."""

import random
from threading import Event

import pytest

from resolver import InputError, Release, Request, build_universe, lazy_universe, passed_over, resolve
from tests.resolver.judge import Judge

NAMES = "abcdefg"


def catalogue(rng):
    def choices(name, counts):
        others = [other for other in NAMES if other != name]
        return [rng.sample(others, rng.choice([1, 2, 2, 3])) for _ in range(rng.choice(counts))]

    return [
        Release(
            name,
            1,
            depends=choices(name, [1, 2] if name == "a" else [0, 0, 1]),
            recommends=choices(name, [0, 1]),
            conflicts=[rng.choice(NAMES.replace(name, ""))] * (rng.random() < 0.25),
            installed=name == "g" and rng.random() < 0.5,
            properties={"size": rng.randint(1, 50)},
        )
        for name in NAMES
    ]


class Shelf:
    def __init__(self, releases):
        self.stock, self.asked = {each.name: each for each in releases}, []

    def versions(self, name):
        self.asked.append(name)
        return [1]

    def release(self, name, version):
        self.asked.append(name)
        return self.stock[name]


@pytest.mark.parametrize("lazy", [False, True])
def test_swaps_and_recommendations_are_what_brute_force_finds(lazy):
    priced = impossible = 0
    for seed in range(100):
        releases, request = catalogue(random.Random(seed)), Request(install=["a"])
        judge, by_name = Judge(releases, request), {each.name: each for each in releases}
        start = {each.name for each in judge.start}
        valid = [{each.name for each in some} for some in judge.installations() if judge.is_valid(some)]
        if not valid:
            continue

        def values(names, by_name=by_name, start=start):
            # The request's own count would rise if the first alternative were added to the request.
            return len(start - names), sum(by_name[name].properties["size"] for name in names), 1

        if lazy:
            universe = lazy_universe(Shelf(releases), dict.fromkeys(start, 1), properties=["size"])
        else:
            universe = build_universe(releases)
        result = resolve(universe, request, "removed,sum(solution,size),count(request)")
        notes, after = passed_over(result), {each.name for each in result.best.installation}
        assert notes.values_before[:2] == values(start)[:2]

        passed = {}
        for name in after:
            for choice in (*by_name[name].depends, *by_name[name].recommends * (name not in start)):
                taken = after.intersection(choice)
                if taken and choice[0] not in after and taken.isdisjoint({"a", *start}):
                    passed.setdefault(choice[0], []).append(taken)
        forced = {need[0] for name in after for need in by_name[name].depends if len(need) == 1}
        free = {first for first, takens in passed.items() if any(map(forced.isdisjoint, takens))}
        assert free <= {swap.first[0].name for swap in notes.swaps} <= passed.keys()
        for swap in notes.swaps:
            best = min((values(names) for names in valid if swap.first[0].name in names), default=None)
            assert swap.impossible == (best is None)
            assert swap.difference == (best and tuple(map(int.__sub__, values(after), best)))
            priced, impossible = priced + bool(best), impossible + (not best)

        unmet = [
            (name, wish)
            for name in sorted(after)
            for wish in by_name[name].recommends
            if after.isdisjoint(wish) and not (name in start and start.isdisjoint(wish))
        ]
        said = [(by.name, [atom.name for atom in atoms]) for atoms, by in notes.recommendations]
        assert sorted(said) == unmet
    assert priced > 20
    assert impossible > 2


def blog(*needs):
    return [
        Release("blog", 1, depends=[["apache", "micro"], *needs], recommends=["themes"]),
        Release("apache", 1, depends=["apache-bin"]),
        *(Release(name, 1) for name in ("apache-bin", "micro", "themes")),
    ]


def notes_of(releases, request, criteria="new", **options):
    return passed_over(resolve(build_universe(releases), request, criteria), **options)


def test_the_words():
    assert str(notes_of(blog(), Request(install=["blog"]))).splitlines() == [
        "micro, instead of apache: new packages 2, not 3",
        "themes, recommended by blog",
    ]


@pytest.mark.parametrize(
    ("releases", "asked"),
    [
        (blog("micro"), Request(install=["blog"])),
        (blog(), Request(install=["blog", "micro"])),
        (blog(), Request(install=["blog"], remove=["apache"])),
    ],
)
def test_what_comes_anyway_or_is_asked_for_is_no_swap(releases, asked):
    assert notes_of(releases, asked).swaps == ()


def test_recommendations_come_nearest_first_and_each_name_once():
    releases = [
        Release("virt", 1, depends=["a-lib"], recommends=["qemu", "docs"]),
        Release("a-lib", 1, recommends=["locales", "docs"]),
        *(Release(name, 1) for name in ("qemu", "docs", "locales")),
    ]
    assert str(notes_of(releases, Request(install=["virt"]))).splitlines() == [
        "qemu and docs, recommended by virt",
        "locales, recommended by a-lib",
    ]


def test_a_swap_without_a_proof_has_no_figure():
    stopped = Event()
    stopped.set()
    for options in {"timeout": 0}, {"cancel": stopped}, {"criteria": "pareto:new,changed"}:
        [swap] = notes_of(blog(), Request(install=["blog"]), **options).swaps
        assert (str(swap), swap.difference, swap.impossible) == ("micro, instead of apache", None, False)


def test_a_lazy_universe_is_asked_about_recommendations_only_for_the_notes():
    shelf = Shelf(blog())
    result = resolve(lazy_universe(shelf), Request(install=["blog"]), "new")
    assert "themes" not in shelf.asked
    assert passed_over(result).recommendations
    assert "themes" in shelf.asked


def test_a_plan_of_another_result_is_refused():
    universe = build_universe(blog())
    one, other = (resolve(universe, Request(install=[name])) for name in ("blog", "themes"))
    with pytest.raises(InputError, match="not one of the result's plans"):
        passed_over(one, other.best)
