"""What a request gets if it names no criteria: versions side by side, and upgrades under a lock."""

import pytest

from cudf_parser import Atom, Package, Universe
from resolver import Release, Request, build_universe, lazy_universe, resolve
from tests.resolver.catalogues import Provider, labels_of


def pairs(packages):
    return [(each.name, each.properties.get("label", each.version)) for each in packages]


def kernels(kind):
    if kind == "cudf":
        return Universe(Package("kernel", version, installed=version < 4) for version in (1, 2, 3, 4))
    return build_universe([Release("kernel", n, installed=n < 4) for n in (1, 2, 3, 4)], side_by_side=True)


@pytest.mark.parametrize("kind", ["cudf", "built"])
def test_installing_a_kernel_adds_the_newest_and_removes_none(kind):
    plan = resolve(kernels(kind), Request([Atom("kernel")])).best
    assert (pairs(plan.install), plan.remove) == ([("kernel", 4)], ())


@pytest.mark.parametrize("text", ["newest", "install"])
def test_a_preset_that_is_named_keeps_its_meaning(text):
    result = resolve(kernels("built"), Request(["kernel"]), text)
    assert "version_lag(request)" in result.measures
    assert len(result.best.remove) == 3


def test_a_choice_spares_an_old_version():
    releases = [Release("kernel", n, installed=True) for n in (1, 2)]
    releases += [Release("app", 1, [["a", "b"]]), Release("a", 1, conflicts=[("kernel", "=", 1)])]
    releases += [Release("b", 1, ["c"]), Release("c", 1)]
    assert resolve(build_universe(releases, side_by_side=True), Request(["app"])).best.remove == ()


def test_the_request_gets_the_newest_beside_what_others_pin():
    releases = [*(Release("ms", n) for n in (1, 2, 3, 4)), Release("web", 1, [("ms", "<", 3)])]
    plan = resolve(build_universe(releases, side_by_side=True), Request(["web", "ms"])).best
    assert pairs(plan.install) == [("ms", 2), ("ms", 4), ("web", 1)]


@pytest.mark.parametrize("make", [build_universe, lambda releases: lazy_universe(Provider(releases))])
def test_an_upgrade_under_a_lock_takes_the_newest_and_moves_what_that_needs(make):
    releases = [Release("model", n, [("core", ">=", n), "log"]) for n in (1, 2)]
    releases += [Release(name, n) for name in ("core", "log", "web") for n in (1, 2, 3)]
    lock = dict.fromkeys(("model", "core", "log", "web"), 1)
    result = resolve(make(releases), Request(["model", "web"], upgrade=["model"]), prefer=lock)
    assert labels_of(result.best.install) == {"model": 2, "core": 3, "log": 1, "web": 1}
    named = resolve(make(releases), Request(["model", "web"], upgrade=["model"]), "newest", prefer=lock)
    assert labels_of(named.best.install) == lock
