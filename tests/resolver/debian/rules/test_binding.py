"""An apt universe that is given another request answers that one."""

import pickle
import random

import pytest

from resolver import Atom, InputError, Request, find_atom, find_conflict, reasons, resolve, why, why_not
from resolver.debian import apt_command
from tests.resolver.debian.rules.test_losses import NAMES, random_machine
from tests.resolver.debian.scenarios import backport, changes, old, package, scenario


def test_it_answers_as_asking_does():
    for seed in range(150):
        chance = random.Random(seed)
        packages, request = random_machine(chance)
        made = scenario(packages, **request)
        first, second = chance.sample(NAMES, 2)
        typed = chance.choice(
            [{"install": [first], "remove": [second]}, {"upgrade": [first]}, {"remove": [first]}]
        )
        asked = made.asking(**typed)
        right = resolve(asked.universe, asked.request)
        atoms = {key: [Atom(name) for name in names] for key, names in typed.items()}
        for spelt in (Request(**typed), Request(**atoms), asked.request):
            result = resolve(
                scenario(packages, **request).universe if spelt is not asked.request else made.universe, spelt
            )
            assert (result.status, result.measures) == (right.status, right.measures), seed
            assert [each.values for each in result.plans] == [each.values for each in right.plans], seed


MACHINE = [
    *(old("tool", Hold=True), package("tool", "2", Hold=True), backport("tool", "3")),
    *(package("one", Provides="mta", Conflicts="mta"), package("two", Provides="mta", Conflicts="mta")),
    package("app", Depends="one | two"),
]


@pytest.mark.parametrize(
    ("item", "expected"),
    [
        ("tool", "tool=2"),
        ("tool>=3", "tool=3"),
        ("tool/elm-backports", "tool=3"),
        (("tool", "=", "3"), "tool=3"),
        (("tool", {"3"}), "tool=3"),
        (Atom("tool", ">", 1), "tool=2"),
    ],
)
def test_every_spelling_lifts_a_hold_and_picks_a_version(item, expected):
    assert changes(resolve(scenario(MACHINE).universe, Request([item])).best) == {expected}


def test_a_name_with_several_providers_is_met_by_any_and_an_unknown_one_by_none():
    universe = scenario(MACHINE).universe
    for item in ("mta", find_atom(universe, "mta")):
        assert changes(resolve(universe, Request([item], ["one"])).best) == {"two=1"}
    assert resolve(universe, Request(["ghost"])).status == "unsatisfiable"


def test_explanations_follow_the_new_request():
    universe, request = scenario(MACHINE, Remove="tool:amd64").universe, Request(["app", "tool"])
    result = resolve(universe, request)
    found = reasons(universe, request, result.best)
    assert {name: each.kind for name, each in found.items()} == {
        "app": "requested",
        "tool": "requested",
        "one": "needed",
    }
    assert "app 1 needs one or two" in str(why(universe, result, "one"))
    assert changes(why_not(universe, result, "two").plan) == {"app=1", "tool=2", "two=1"}
    assert "conflicts" in str(find_conflict(universe, Request(["one", "two", "tool"])))


def test_a_scenarios_request_compares_and_pickles_as_a_plain_one():
    request = scenario(MACHINE, Install="app:amd64").request
    plain = Request((Atom("app"),))
    assert plain == request == pickle.loads(pickle.dumps(request)) and hash(plain) == hash(request)


def test_a_result_can_be_pickled():
    universe = scenario(MACHINE).universe
    result = pickle.loads(pickle.dumps(resolve(universe, Request(["app", "tool=3"]))))
    assert changes(result.best) == {"app=1", "one=1", "tool=3"}
    assert {each.name for each in result.best.installation} == {"app", "one", "tool"}
    assert "app 1 needs" in str(why(result.best.universe, result, "one"))


API = [package("app", Depends="api"), package("api", "2"), package("new", Provides="api (= 3)")]
API += [package("older", Provides="api (= 1)")]


@pytest.mark.parametrize("limit", ["api<2", "api (<< 2)", "api:amd64=1", "api!=2,<3", ("api", "<=", "1.5")])
@pytest.mark.parametrize("real", [True, False])
def test_a_constraint_binds_real_and_provided_versions(limit, real):
    universe = scenario([each for each in API if real or each["Package"] != "api"]).universe
    result = pickle.loads(pickle.dumps(resolve(universe, Request(["app"], constraints=[limit]))))
    assert changes(result.best) == {"app=1", "older=1"}
    conflict = find_conflict(universe, Request(["new"], constraints=[limit]))
    assert "which rules out what is provided by new." in str(conflict)


def test_a_mapping_keeps_its_bounds():
    universe = scenario([package("a"), backport("a", "2")]).universe
    assert changes(resolve(universe, Request({"a": {"2"}})).best) == {"a=2"}


def test_a_lock_may_name_the_architecture_and_is_told_of_a_pin():
    universe = scenario([package("a"), backport("a", "2")]).universe
    (move,) = resolve(universe, Request(["a"]), prefer={"a:amd64": "2"}).moved
    assert str(move) == "a moves from 2 to 1: a 2 is not the candidate, which is 1."


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda made: made.asking({"a": "2"}), "lists of packages"),
        (lambda made: made.asking([("a", ">=", "2")]), "lists of packages"),
        (lambda made: made.asking(None), "lists of packages"),
        (lambda made: made.asking(["a"], install_recommends="no"), "True or False"),
        (lambda made: resolve(made.universe, Request(constraints=["a/elm"])), "takes no suite"),
        (lambda made: find_atom(made.universe, "a/elm-backports"), "means a=2"),
        (lambda made: apt_command(resolve(made.universe, made.request)), "such as result.best"),
    ],
)
def test_what_cannot_be_honoured_is_refused(call, message):
    with pytest.raises(InputError, match=message):
        call(scenario([package("a"), backport("a", "2")]))


def test_a_result_s_constraint_keeps_its_meaning_in_another_request():
    universe = scenario([package("a", "2"), backport("a", "1"), package("b"), backport("b", "2")]).universe
    (limit,) = resolve(universe, Request(["b"], constraints=["a<2"])).request.constraints
    assert changes(resolve(universe, Request(["a=1"], constraints=[limit])).best) == {"a=1"}
