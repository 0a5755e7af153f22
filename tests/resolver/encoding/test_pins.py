"""A release that the request rules out brings no other name into play."""

from resolver import Release, Request, lazy_universe, resolve
from tests.resolver.catalogues import Provider, labels_of


class Watched(Provider):
    def __init__(self, releases):
        super().__init__(releases)
        self.listed = set()

    def versions(self, name):
        self.listed.add(name)
        return super().versions(name)


def plan(request):
    apps = [Release("app", each, [f"lib{each}", ("python", "=", each)]) for each in (1, 2, 3)]
    others = [
        release for each in (1, 2, 3) for release in (Release("python", each), Release(f"lib{each}", 1))
    ]
    provider = Watched(apps + others)
    return labels_of(resolve(lazy_universe(provider), Request(request)).best.install), provider.listed


def test_the_needs_of_a_release_for_another_python_are_not_listed():
    assert plan(["app", "python<2"]) == ({"app": 1, "lib1": 1, "python": 1}, {"app", "lib1", "python"})


def test_a_release_at_the_edge_of_a_pin_keeps_all_its_needs():
    assert plan(["app", "python<=2"])[0] == {"app": 2, "lib2": 1, "python": 2}
