"""Under apt each reason is true, and `why` gives the same one."""

import random

from resolver import reasons, resolve, why
from tests.resolver.debian.rules.test_losses import random_machine
from tests.resolver.debian.scenarios import old, package, scenario


def test_undoing_a_change_that_is_needed_by_a_package_breaks_it():
    needed = followed = 0
    for seed in range(150):
        chance = random.Random(seed)
        packages, request = random_machine(chance)
        sources = {each["Package"]: chance.choice("st") for each in packages}
        problem = scenario([{**each, "Source": sources[each["Package"]]} for each in packages], **request)
        universe = problem.universe
        for plan in resolve(universe, problem.request, chance.choice([None, "pareto"])).plans:
            found = reasons(universe, problem.request, plan)
            for name, reason in found.items():
                if str(reason).startswith("needed by"):
                    needed += 1
                    undone = {each for each in plan.installation if each.name != name}
                    undone.update(each for each in universe.versions(name) if each.installed)
                    assert reason.cause in undone, seed
                    assert any(undone.isdisjoint(universe.meeting(c)) for c in reason.cause.depends), seed
                if reason.rule == "same_source":
                    followed += 1
                    assert sources[name] == sources[reason.related.name], seed
                for _ in found:
                    earlier = reason and (reason.related if reason.kind == "newer" else reason.cause)
                    reason = earlier and found.get(earlier.name)
                assert not reason, seed
    assert needed > 10
    assert followed


def test_an_upgrade_that_only_shares_a_source_says_so_and_explains_what_it_needs():
    problem = scenario(
        [
            package("locales", "2", Source="glibc", Depends="bin (>= 1)"),
            *(old("bin", Source="glibc"), package("bin", "2", Source="glibc", Depends="crypt (>= 2)")),
            *(old("crypt"), package("crypt", "2")),
        ],
        Install="locales:amd64",
    )
    result = resolve(problem.universe, problem.request)
    answer = why(problem.universe, result, "crypt")
    assert list(map(str, answer.chain)) == ["requested", "same source as locales", "needed by bin"]
    assert "bin 2 has the same source as locales 2" in str(answer)


def test_one_of_two_packages_that_meet_a_need_is_not_called_needed():
    packages = [
        package("app", Depends="full | runtime"),
        package("full", Depends="core"),
        package("core", Provides="runtime"),
    ]
    problem = scenario(packages, Install="app:amd64")
    answer = why(problem.universe, resolve(problem.universe, problem.request), "core")
    assert list(map(str, answer.chain)) == ["requested", "chosen for app", "needed by full"]
