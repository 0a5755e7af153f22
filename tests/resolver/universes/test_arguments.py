"""Every public argument is honoured or refused, results can be pickled, and users' text stays text."""

import pickle
import threading
from importlib.resources import files
from unittest.mock import patch

import pytest

from resolver import (
    InputError,
    Listing,
    Package,
    Release,
    Request,
    Status,
    Universe,
    build_universe,
    find_atom,
    find_conflict,
    lazy_universe,
    load,
    reasons,
    resolve,
    why,
    why_not,
)
from resolver.debian import load_scenario
from tests.resolver.catalogues import Provider, labels_of

LIBS = [Release("lib", 1), Release("lib", 2)]
LIB = Request(["lib"])
COLLECTIONS = [iter, set, dict, lambda items: (each for each in items), lambda items: dict(items).items()]


@pytest.mark.parametrize("collect", COLLECTIONS)
@pytest.mark.parametrize(("field", "bound"), [("depends", 1), ("constrains", 1), ("conflicts", 2)])
def test_any_collection_of_relations_holds_however_often_it_is_used(collect, field, bound):
    app = Release("app", 1, **{field: collect([("lib", range(bound, bound + 1))])})
    for universe in build_universe([*LIBS, app], key=int), lazy_universe(Provider([*LIBS, app])):
        assert labels_of(resolve(universe, Request(["app", "lib"])).best.install)["lib"] == 1


@pytest.mark.parametrize("collect", COLLECTIONS)
def test_so_does_any_collection_in_a_request(collect):
    request = Request(collect([("lib", range(2))]))
    for _ in range(2):
        assert labels_of(resolve(build_universe(LIBS), request).best.install) == {"lib": 1}


def test_a_set_that_changes_between_requests_is_read_anew():
    universe, wanted = build_universe(LIBS), {1}
    first = resolve(universe, Request([("lib", wanted)]))
    wanted.add(2)
    assert labels_of(resolve(universe, Request([("lib", wanted)])).best.install) == {"lib": 2}
    wanted.remove(2)
    assert resolve(universe, Request([("lib", wanted)])).best == first.best


def built(**fields):
    return build_universe([Release("lib", 1, **fields)])


def listing(entry, **options):
    provider = Provider(LIBS)
    provider.versions = lambda name: [entry]
    provider.release = lambda name, entry: Release(name, 1, properties={"size": 5})
    return resolve(lazy_universe(provider, **options), LIB)


def solved():
    return (universe := build_universe(LIBS)), resolve(universe, LIB)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: built(depends=None), "lib 1: depends must be a list"),
        (lambda: built(depends={"other": ">=2"}), "lib 1: .* is neither a name"),
        (lambda: built(constrains="other"), "constrains must be a list"),
        (lambda: built(properties=None), "properties must be a mapping"),
        (lambda: built(installed="no"), "installed must be True or False"),
        (lambda: built(unusable=True), "unusable takes a cause"),
        (lambda: built(build=[]), "build is not hashable"),
        (lambda: built(depends=[("other", "=", ([],))]), "is neither a name"),
        (lambda: build_universe([("lib", 1)]), "expected a Release"),
        (lambda: build_universe(LIBS[0]), "a list of releases"),
        (lambda: build_universe(LIBS, key="version"), "key must be a function"),
        (lambda: build_universe(LIBS, side_by_side="no"), "side_by_side must be"),
        (lambda: build_universe(LIBS, machine=["python"]), "machine maps each name"),
        (lambda: build_universe(LIBS, machine={"lib": 1}), "lib is a fact of the machine"),
        (lambda: lazy_universe(Provider), "a provider has the methods"),
        (lambda: lazy_universe(Provider(LIBS), properties=[1]), "properties takes a list of names"),
        (lambda: lazy_universe(Provider(LIBS), [("lib", 1), ("lib", 2)]), "installed maps each name"),
        (lambda: listing(Listing(1, "b")), r"listed=\['build'\]"),
        (lambda: listing(Listing(1, pinned_only="yanked")), r"listed=\['pinned_only'\]"),
        (lambda: listing(Listing(1, properties={"size": 5})), r"listed=\['size'\]"),
        (lambda: listing(Listing(1, properties={"size": -1}), listed=["size"]), "whole number from 0 up"),
        (lambda: listing(Listing(1, properties={"size": 4}), listed=["size"]), "its Listing says otherwise"),
        (
            lambda: resolve(lazy_universe(Provider([Release("lib", 1, last_resort=True)])), LIB),
            "in a Listing",
        ),
        (lambda: resolve(LIBS, LIB), "universe must be a Universe"),
        (lambda: resolve(built(), Request(None)), "takes lists of packages"),
        (lambda: resolve(built(), LIB, ["new"]), "criteria must be text"),
        (lambda: resolve(built(), LIB, timeout="5"), "timeout must be a number"),
        (lambda: resolve(built(), LIB, timeout=float("nan")), "timeout must be a number"),
        (lambda: resolve(built(), LIB, at_most={"new": "1"}), "at_most must be"),
        (lambda: resolve(built(), LIB, cores=1.5), "cores must be"),
        (lambda: resolve(built(), LIB, keep_installed="no"), "keep_installed must be"),
        (lambda: resolve(built(), LIB, measures=["new"]), "measures must be"),
        (lambda: resolve(built(), LIB, on_plan=[]), "on_plan must be"),
        (lambda: resolve(built(), LIB, cancel=True), "cancel must be"),
        (lambda: find_conflict(built(), LIB, timeout="5"), "timeout must be"),
        (lambda: find_atom(built(), ("lib",)), "typed as text"),
        (lambda: why(*solved(), "lib", cores=0), "cores must be"),
        (lambda: why_not(*solved(), "lib=1", algorithm="guess"), "guess"),
        (lambda: why(built(), solved()[1], "lib"), "another universe"),
        (lambda: reasons(built(), LIB, solved()[1]), "plan must be a Plan"),
    ],
)
def test_what_cannot_be_honoured_is_refused(call, message):
    with pytest.raises(InputError, match=message):
        call()


@pytest.mark.parametrize("ask", [why, why_not])
def test_a_question_searches_with_the_options_of_its_result_unless_given_others(ask):
    universe = build_universe(LIBS)
    result = resolve(universe, LIB, prefer={"lib": 1}, cores=1, algorithm="bmo", at_most={"new": 1})
    with patch("resolver.explain.questions.resolve", wraps=resolve) as spy:
        ask(universe, result, "lib=2")
        ask(universe, result, "lib=2", cores=2, algorithm="auto")
    used = [
        (call.kwargs["cores"], call.kwargs["algorithm"], [*call.kwargs["at_most"].values()])
        for call in spy.call_args_list
    ]
    assert used == [(1, "bmo", [1]), (2, "auto", [1])]


def every_kind_of_universe():
    class Local(Provider):
        guard = threading.Lock()

    releases = [*LIBS, Release("app", 1, [("lib", "<", 2)]), Release("rival", 1, conflicts=["app"])]
    yield build_universe(releases, key=lambda label: label), "app", "rival"
    yield lazy_universe(Local(releases), key=lambda label: label), "app", "rival"
    yield Universe([Package("app", 1)]), "app", "app"
    yield load(str(files("resolver") / "example.cudf")).universe, "courier", "webmail"


@pytest.mark.parametrize("criteria", [None, "pareto"])
def test_results_and_explanations_can_be_pickled(criteria):
    for universe, name, other in every_kind_of_universe():
        result = resolve(universe, Request([name]), criteria)
        conflict = find_conflict(universe, Request([name], [name]))
        answers = [why(universe, result, name), why_not(universe, result, other), conflict]
        answers += reasons(universe, result.request, result.best).values()
        copy, *copies = pickle.loads(pickle.dumps([result, *answers]))
        assert (copy.status, copy.best.values, copy.measures) == (
            Status.OPTIMAL,
            result.best.values,
            result.measures,
        )
        assert repr(copy.best.install_order) == repr(result.best.install_order)
        assert [*map(str, copies)] == [*map(str, answers)]


def test_a_result_under_apt_can_be_pickled(pytestconfig):
    scenario = load_scenario(str(pytestconfig.rootpath / "fixtures/edsp/mail.edsp"))
    result = resolve(scenario.universe, scenario.request)
    assert repr(pickle.loads(pickle.dumps(result)).best.install_order) == repr(result.best.install_order)


def test_a_pickled_lazy_universe_says_that_it_cannot_fetch():
    copy = pickle.loads(pickle.dumps(resolve(lazy_universe(Provider(LIBS)), LIB).best))
    with pytest.raises(InputError, match="has no provider"):
        resolve(copy.universe, Request(["lib=1"]))


def test_no_text_of_a_user_reaches_a_terminal_as_a_control():
    name, old, new = (f"{text}\x1b[2J\x07\r" for text in "abc")
    universe = build_universe([Release(name, old), Release(name, new), Release("app", 1, [(name, ">", old)])])
    result = resolve(universe, Request([(name, "=", new)]), prefer={name: old})
    conflict = find_conflict(universe, Request(["app", (name, "=", old)]))
    with pytest.raises(InputError) as refusal:
        resolve(universe, Request([(name, "=", "d\x1b[2J")]))
    shown = [result, *result.moved, *result.best.install, *result.request.install, conflict, *conflict.facts]
    shown += [refusal.value, why(universe, result, (name, {new})), why_not(universe, result, (name, {old}))]
    assert all(str(each).replace("\n", "").isprintable() for each in shown)
