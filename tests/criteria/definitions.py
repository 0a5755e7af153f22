"""Each measure written straight from its definition, with no code from `criteria`."""

import operator
from itertools import combinations

HOLDS = {
    "": lambda version, bound: True,
    "=": operator.eq,
    "!=": operator.ne,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}


def is_named_by(package, atom):
    return package.name == atom.name and HOLDS[atom.op](package.version, atom.version)


def provides(package, atom):
    return any(
        feature.name == atom.name and (not feature.op or HOLDS[atom.op](feature.version, atom.version))
        for feature in package.provides
    )


def package_sets(universe, request, after):
    before = {p for p in universe if p.installed}

    def old(package):
        return [p.version for p in before if p.name == package.name]

    def meeting(atoms):
        return {p for p in after if any(is_named_by(p, atom) for atom in atoms)}

    mentioned = {atom.name for atom in request.install + request.upgrade + request.remove}
    return {
        "solution": after,
        "changed": after ^ before,
        "new": {p for p in after if not old(p)},
        "removed": {p for p in before if p.name not in {q.name for q in after}},
        "up": {p for p in after if old(p) and p.version > max(old(p))},
        "down": {p for p in after if old(p) and p.version < min(old(p))},
        "request": meeting(request.install + request.upgrade),
        "installrequest": meeting(request.install),
        "upgraderequest": meeting(request.upgrade),
        "incoming": after - before,
        "kept": {p for p in after if old(p)},
        "named": {p for p in after if p.name in mentioned},
    }


def values(universe, request, after):
    """Every measure's value, by its name."""
    everything = list(universe)

    def lag(package):
        return sum(p.name == package.name and p.version > package.version for p in everything)

    def unmet(packages, providers=True):
        return sum(
            not any(is_named_by(q, a) or (providers and provides(q, a)) for q in after for a in clause)
            for p in packages
            for clause in p.properties.get("recommends", ())
        )

    def build(package):
        return package.properties.get("source", ""), package.properties.get("sourceversion", "")

    def rejects(package, other):
        return any(is_named_by(other, atom) for atom in package.conflicts)

    def has_heir(p):
        return any(q is p or (q.name == p.name and (rejects(p, q) or rejects(q, p))) for q in after)

    was, now = {p.name for p in everything if p.installed}, {p.name for p in after}
    sourced = [p for p in after if build(p)[0]]
    apart = [
        (p, q) for p, q in combinations(sourced, 2) if build(p)[0] == build(q)[0] and build(p) != build(q)
    ]
    found = {
        "removed": len(was - now),
        "new": len(now - was),
        "changed": len({p.name for p in everything if p.installed != (p in after)}),
        "notuptodate": sum(all(lag(p) for p in after if p.name == name) for name in now),
        "unsat_recommends": unmet(after),
        "version_lag": sum(map(lag, after)),
        "dropped": sum(p.installed and not has_heir(p) for p in everything),
        "version_lead": sum(q.name == p.name and q.version < p.version for p in after for q in everything),
        "sum(size)": sum(p.properties.get("size", 0) for p in after),
        "sum(solution,version)": sum(p.version for p in after),
        "aligned(solution,package,version)": len(after) - len(now),
        "nunsat[recommends:,true]": unmet(after),
        "nunsat[recommends:,false]": unmet(after, providers=False),
        "unaligned[pairs]": len(apart),
        "unaligned[packages]": len({p for pair in apart for p in pair}),
        "unaligned[clusters]": len({build(p)[0] for p, _ in apart}),
        "unaligned[changes]": len({build(p) for p in sourced}) - len({build(p)[0] for p in sourced}),
    }
    for name, members in package_sets(universe, request, after).items():
        builds = {build(p) for p in members}
        found |= {
            f"count({name})": len(members),
            f"sum({name},size)": sum(p.properties.get("size", 0) for p in members),
            f"sum({name},fee)": sum(p.properties.get("fee", 2) for p in members),
            f"notuptodate({name})": sum(lag(p) > 0 for p in members),
            f"version_lag({name})": sum(map(lag, members)),
            f"version_lead({name})": sum(
                q.name == p.name and q.version < p.version for p in members for q in everything
            ),
            f"unsat_recommends({name})": unmet(members),
            f"aligned({name},source,sourceversion)": len(builds) - len({source for source, _ in builds}),
        }
        if name not in ("changed", "removed"):
            names = {p.name for p in members}
            found[f"least_lag({name})"] = sum(
                min(lag(p) for p in members if p.name == each) for each in names
            )
    return found
