"""The verbs' default criteria choose what a person would."""

from cudf_parser import Atom, Package, Request, Universe
from cudf_parser import parse_formula as formula
from resolver import resolve


def package(name, version, depends="true!", installed=False):
    return Package(name, version, depends=formula(depends), conflicts=(Atom(name),), installed=installed)


def outcome(criteria, packages, *install):
    plan = resolve(Universe(packages), Request(install=tuple(map(Atom, install))), criteria).best
    return {package.name: package.version for package in plan.installation}


def test_install_takes_the_newest_version_and_leaves_the_rest_alone():
    packages = [package("app", 1), package("app", 2, "lib"), package("lib", 1), package("lib", 2)]
    packages += [package("idle", 1, installed=True), package("idle", 2)]
    assert outcome("install", packages, "app") == {"app": 2, "lib": 2, "idle": 1}


def test_install_prefers_an_older_version_to_a_removal():
    packages = [package("app", 1), package("app", 2, "lib > 1"), package("lib", 2)]
    packages += [package("lib", 1, installed=True), package("user", 1, "lib = 1", installed=True)]
    assert outcome("install", packages, "app") == {"app": 1, "lib": 1, "user": 1}


def test_install_prefers_more_changes_to_a_downgrade():
    packages = [package("app", 1, "lib = 1 | shim"), package("lib", 1), package("lib", 2, installed=True)]
    packages += [package("shim", 1, "extra"), package("extra", 1)]
    assert outcome("install", packages, "app") == {"app": 1, "lib": 2, "shim": 1, "extra": 1}


def test_upgrade_goes_as_far_as_it_can_even_if_that_needs_an_old_dependency():
    packages = [package("app", 1, installed=True), package("app", 2, "lib < 3"), package("app", 3, "false!")]
    packages += [package("lib", version) for version in range(1, 6)]
    assert outcome("upgrade", packages) == {"app": 2, "lib": 2}


def test_upgrade_never_pays_with_a_downgrade():
    packages = [package("app", 1, installed=True), package("app", 2, "false!"), package("app", 3, "lib = 1")]
    packages += [package("lib", 1), package("lib", 2, installed=True)]
    assert outcome("upgrade", packages) == {"app": 1, "lib": 2}


def test_newest_takes_new_dependencies_at_their_newest_and_moves_nothing_installed():
    packages = [package("app", 1, "web, idle"), package("web", 1), package("web", 9, "extra")]
    packages += [package("extra", 1), package("idle", 1, installed=True), package("idle", 2)]
    assert outcome("newest", packages, "app") == {"app": 1, "web": 9, "extra": 1, "idle": 1}
