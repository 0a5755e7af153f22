"""Labels that are words, and so have no place among versions."""

from resolver import Release, Request, build_universe, find_conflict, resolve
from tests.resolver.catalogues import labels_of


def test_a_fact_of_the_machine_may_be_a_word():
    releases = [Release("app", 1, [("os", "!=", "win32")]), Release("app", 2, [("os", "=", "win32")])]
    universe = build_universe(releases, machine={"os": "linux"})
    assert labels_of(resolve(universe, Request(["app"])).best.install) == {"app": 1}
    conflict = find_conflict(universe, Request(["app>1"]))
    assert "needs os = win32, but this machine has os linux." in str(conflict)
