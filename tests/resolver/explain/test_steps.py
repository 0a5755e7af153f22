"""What one plan does that another does not."""

import random

from resolver import Plan, Release, Request, build_universe, resolve, step
from tests.universes import random_problem


def test_each_name_that_differs_has_one_true_verb():
    seen = set()
    for seed in range(300):
        rng = random.Random(seed)
        universe, _ = random_problem(rng)
        start = set(universe.installed)
        states = [{each for each in universe if rng.random() < 0.4} for _ in range(2)]
        previous, plan = (Plan((), True, (*own - start,), (*start - own,), universe) for own in states)
        changes = step(plan, previous).changes
        said = [(name, each.verb) for each in changes for name in (*each.leading, *each.following)]
        assert sorted(name for name, _ in said) == sorted({each.name for each in states[0] ^ states[1]})
        assert all(each.leading for each in changes)
        for name, verb in said:
            first, old, new = ([p.version for p in own if p.name == name] for own in (start, *states))
            if max(map(len, (first, old, new))) > 1:
                continue
            seen.add(verb)
            assert {
                "adds": new and not (first or old),
                "leaves out": old and not (first or new),
                "removes": first and not new,
                "keeps": first and new and (not old or old < new == first),
                "upgrades": old and new > old,
                "holds back": new and first <= new < old,
                "downgrades": new and new < old and new < first,
            }[verb]
    assert len(seen) == 7


def test_a_step_leads_with_the_packages_that_cause_the_others():
    universe = build_universe(
        [
            Release("engine", 1, recommends=["vcs"]),
            Release("vcs", 1, depends=["interpreter", "vcs-man"]),
            Release("vcs-man", 1, depends=["vcs"]),
            Release("interpreter", 1, conflicts=["old-lib"]),
            Release("old-lib", 1, installed=True),
            Release("app", 1, depends=["old-lib"], installed=True),
        ]
    )
    small, full = resolve(universe, Request(install=["engine"]), "pareto:changed,unsat_recommends").plans
    assert str(step(small)) == "adds engine"
    assert str(step(full, small)) == "adds vcs and 2 more, removes old-lib and 1 more"
    assert str(step(full, full)) == "changes nothing"
