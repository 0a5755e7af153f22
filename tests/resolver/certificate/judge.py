"""Small random problems and criteria, and the truth of a certificate's claim by brute force."""

from functools import cached_property

from cudf_parser import Atom, Package, Request, Universe, loads
from resolver.certificate.checker import MEASURES
from tests.criteria.definitions import values
from tests.universes import DECLARATIONS, cudf_text, random_problem, valid_installations


def tangled_problem(rng):
    """Choices that clash in odd cycles, so that a proof needs counters and lemmas."""
    names = [f"p{number}" for number in range(9)]

    def some(count):
        return tuple(map(Atom, rng.sample(names, count)))

    packages = [
        Package(
            name,
            1,
            depends=(some(3),) * (rng.random() < 0.3),
            conflicts=some(rng.choice([0, 0, 1])),
            installed=rng.random() < 0.4,
            properties={"recommends": tuple(some(rng.randint(1, 2)) for _ in range(rng.randint(0, 3)))},
        )
        for name in names
    ]
    root = Package("root", 1, depends=tuple(some(rng.randint(2, 3)) for _ in range(rng.randint(3, 9))))
    return Universe([*packages, root], DECLARATIONS), Request((Atom("root"),))


def lumpy_problem(rng):
    """Each choice brings several packages or leaves several wishes unmet, so only a branch shows the gaps."""
    packages, choices = [], []
    for group in "ab":
        parts = [f"{group}{number}" for number in range(rng.randint(1, 2))]
        needs = tuple((Atom(name),) for name in (*parts, "shared"))
        wishes = {"recommends": ((Atom("missing"),),) * rng.randint(2, 6)}
        packages += [Package(name, 1) for name in parts]
        packages += [
            Package(f"full-{group}", 1, depends=needs),
            Package(f"bare-{group}", 1, properties=wishes),
        ]
        choices.append((Atom(f"full-{group}"), Atom(f"bare-{group}")))
    packages += [Package("shared", 1), Package("root", 1, depends=tuple(choices))]
    return Universe(packages, DECLARATIONS), Request((Atom("root"),))


def random_case(rng, order):
    """A problem's text and criteria."""
    if rng.random() < 0.2:
        return cudf_text(*lumpy_problem(rng)), f"{order}:new,unsat_recommends"
    problem = tangled_problem(rng) if rng.random() < 0.5 else random_problem(rng)
    return cudf_text(*problem), f"{order}:{','.join(rng.sample(MEASURES, rng.randint(2, 4)))}"


def changes(before, after):
    return [
        f"{'+' if each in after else '-'}{each.name}={each.version}"
        for each in sorted(before ^ after, key=repr)
    ]


class Judge:
    def __init__(self, text):
        document = loads(text)
        self.universe, self.request = document.universe, document.request

    @cached_property
    def scores(self):
        """Every measure of every valid installation."""
        valid = valid_installations(self.universe, self.request)
        return {each: values(self.universe, self.request, each) for each in valid}

    def point(self, installation, measures):
        return tuple(
            self.scores[installation][name.replace("(solution)", "") if "rec" in name else name]
            for name in measures
        )

    def plan_lines(self, plans):
        pairs = zip([frozenset(self.universe.installed), *plans], plans, strict=False)
        return [" ".join(["plan", *changes(before, after)]) for before, after in pairs]

    def plans_in(self, lines):
        plan = frozenset(self.universe.installed)
        for words in (line.split()[1:] for line in lines if line.startswith("plan")):
            for word in words:
                name, version = word[1:].split("=")
                package = {self.universe.find(name, int(version))}
                plan = plan | package if word[0] == "+" else plan - package
            yield plan

    def is_true(self, lines):
        order, *measures = lines[1].split()
        plans = list(self.plans_in(lines))
        if not plans or not self.scores.keys() >= set(plans):
            return not (plans or self.scores)
        claimed = [self.point(plan, measures) for plan in plans]
        points = {self.point(each, measures) for each in self.scores}
        if order == "pareto":
            beaten = {p for p in points for q in points if p != q and all(map(int.__le__, q, p))}
            return sorted(claimed) == sorted(points - beaten)
        rank = tuple if order == "lex" else lambda point: sorted(point, reverse=True)
        return list(map(rank, claimed)) == [min(map(rank, points))]
