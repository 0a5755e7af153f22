"""Small random problems, their CUDF text, and their solutions by brute force."""

from itertools import combinations

from hypothesis import strategies as st

from cudf_parser import Atom, Declaration, Package, Request, Universe
from resolver.plans.checker import Checker

DECLARATIONS = {"recommends": Declaration("vpkgformula", ()), "size": Declaration("int", 0)}
OPS = ("=", "!=", "<", "<=", ">", ">=")


def random_problem(rng, max_packages=8):
    """A universe and a request. About two in three have a solution."""
    names = ["a", "b", "c", "d", "e"][: rng.randint(2, 5)]
    pairs = [(name, version) for name in names for version in (1, 2, 3)]
    pairs = rng.sample(pairs, rng.randint(min(3, max_packages), min(max_packages, len(pairs))))
    real = [name for name, _ in pairs]

    def atom(ops=OPS, pool=(*real, *real, "v", "w")):
        name = rng.choice(pool)
        return Atom(name, rng.choice(ops), rng.randint(1, 3)) if rng.random() < 0.35 else Atom(name)

    def some(make, *counts):
        return tuple(make() for _ in range(rng.choice(counts)))

    def formula(*counts):
        return ((),) if rng.random() < 0.02 else some(lambda: some(atom, 1, 1, 2, 3), *counts)

    def package(name, version):
        properties = {}
        if recommends := formula(0, 0, 1, 2):
            properties["recommends"] = recommends
        if rng.random() < 0.7:
            properties["size"] = rng.randint(-3, 9)
        return Package(
            name,
            version,
            depends=formula(0, 0, 1, 1, 2),
            conflicts=some(lambda: Atom(name), 0, 1) + some(atom, 0, 0, 0, 1),
            provides=some(lambda: atom(["="], ["v", "v", "w", *names[:2]]), 0, 0, 0, 0, 1, 1, 2),
            installed=rng.random() < 0.4,
            keep=rng.choice(["none"] * 12 + ["version", "package", "feature"]),
            properties=properties,
        )

    universe = Universe([package(*pair) for pair in pairs], DECLARATIONS)
    return universe, Request(some(atom, 0, 1, 1, 2), some(atom, 0, 0, 0, 0, 1), some(atom, 0, 0, 0, 1))


def problems(max_packages=8):
    """A Hypothesis strategy for `(universe, request)`. Print a failing one with `cudf_text`."""
    return st.randoms(use_true_random=True).map(lambda rng: random_problem(rng, max_packages))


def _text(kind, value):
    if kind == "vpkgformula":
        return "false!" if () in value else ", ".join(" | ".join(map(str, c)) for c in value) or "true!"
    if kind.endswith("list"):
        return ", ".join(map(str, value))
    return str(value).lower() if kind == "bool" else str(value)


def _declaration(name, declared):
    if declared.default is None:
        return f"{name}: {declared.type}"
    default = f'"{declared.default}"' if declared.type == "string" else _text(declared.type, declared.default)
    return f"{name}: {declared.type} = [{default}]"


def cudf_text(universe, request):
    """The problem as a document that cudf-check reads."""
    lines = []
    if universe.declarations:
        declared = ", ".join(_declaration(*item) for item in universe.declarations.items())
        lines += ["preamble: ", f"property: {declared}", ""]
    for package in universe:
        lines += [f"package: {package.name}", f"version: {package.version}"]
        for key, kind in (("depends", "vpkgformula"), ("conflicts", "vpkglist"), ("provides", "vpkglist")):
            if value := getattr(package, key):
                lines.append(f"{key}: {_text(kind, value)}")
        if package.installed:
            lines.append("installed: true")
        if package.keep != "none":
            lines.append(f"keep: {package.keep}")
        for key, value in package.properties.items():
            lines.append(f"{key}: {_text(universe.declarations[key].type, value)}")
        lines.append("")
    lines.append("request: test")
    for verb in ("install", "remove", "upgrade"):
        if atoms := getattr(request, verb):
            lines.append(f"{verb}: {_text('vpkglist', atoms)}")
    return "\n".join(lines) + "\n"


def installations(universe):
    """Every set of packages, smallest first."""
    packages = list(universe)
    return [frozenset(chosen) for size in range(len(packages) + 1) for chosen in combinations(packages, size)]


def valid_installations(universe, request):
    """Every solution, as a list of frozensets."""
    checker = Checker(universe, request)
    return [each for each in installations(universe) if not checker.violations(each)]
