"""The gist of a conflict between two requested packages whose chain runs through other names.

Say `pandas>=2` and `python=3.7` clash over `python_abi`. The reader wants to hear that pandas needs a newer
python. That is proven by a resolve of pandas alone, with python held at 3.7 or older.
"""

from itertools import permutations

from criteria import Scene
from cudf_parser import Request, Universe
from moco import Status
from moco.interface import Budget
from resolver.explain.facts import Conflict
from resolver.explain.wording.phrases import age, atom_text


def summarise(universe: Universe, request: Request, conflict: Conflict, budget: Budget) -> str:
    """`X needs a newer Y` or `X needs an older Y`, or nothing if the facts say so already or it is untrue."""
    from resolver.search.on_demand import find_any_plan

    items = [fact for fact in conflict.facts if not fact.packages]
    links = {
        (fact.packages[0].name, atom.name) for fact in conflict.facts if fact.packages for atom in fact.atoms
    }
    if len(items) != 2 or any(fact.kind not in ("install", "constraint") for fact in items):
        return ""
    for subject, other in permutations(items):
        (wanted,), (limit,) = subject.atoms, other.atoms
        if (
            subject.kind != "install"
            or (other,) not in conflict.remedies
            or (wanted.name, limit.name) in links
        ):
            continue
        admitted = [each for each in universe.matching(limit) if each.name == limit.name]
        needed = {name for _, name in links}.union(
            atom.name
            for package in filter(universe.is_fetched, universe.matching(wanted))
            for clause in package.depends
            for atom in clause
        )
        if not admitted or limit.name == wanted.name or limit.name not in needed:
            continue
        places = [age(universe, each)[0] for each in admitted]
        every = {each.version: age(universe, each)[0] for each in universe.versions(limit.name)}
        for word, side in (
            ("a newer", {number for number, place in every.items() if place <= max(places)}),
            ("an older", {number for number, place in every.items() if place >= min(places)}),
        ):
            if len(side) < len(every) and not universe.offers(limit.name):
                held = universe.atom_in(limit.name, side, by_number=True)
                trial = Request(
                    (wanted,), constraints=(held,), allow=(*request.allow, *request.install, limit)
                )
                if find_any_plan(Scene(universe, trial), budget) is Status.UNSATISFIABLE:
                    return f"{atom_text(universe, wanted)} needs {word} {limit.name}"
    return ""
