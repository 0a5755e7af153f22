"""The answers to why and why not."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from typing import TYPE_CHECKING, Any

from cudf_parser import Atom, Package, Universe
from resolver.explain.reason import Reason
from resolver.explain.wording.conflict import conflict_json, conflict_lines, remedies_json
from resolver.explain.wording.phrases import (
    atom_text,
    clause_text,
    constraint_of,
    counted,
    goes_by,
    listing,
    names,
    printable,
    ranges,
    versioned,
)
from resolver.explain.wording.reasons import gain_text
from resolver.result import Plan

if TYPE_CHECKING:
    from resolver.explain.answers import Why, WhyNot


def why_text(universe: Universe, why: Why) -> str:
    return "\n".join(why_lines(universe, why))


def why_not_text(universe: Universe, why_not: WhyNot) -> str:
    return "\n".join(why_not_lines(universe, why_not))


def why_lines(universe: Universe, why: Why) -> list[str]:
    """What the plan does with the name, then the chain that leads to it, indented."""
    lines = [_outcome(universe, why), *(f"  {_step(universe, reason)}" for reason in why.chain)]
    lines += [f"  {sentence}" for sentence in why.use]
    if why.needed_by and not why.use:
        lines.append(f"  It is needed by {names(universe, why.needed_by)}.")
    if why.held_back:
        is_build = why.held_back.atom.op == "=" and universe.spell_build(why.after[-1])
        wanted = "its best build" if is_build else "its newest version"
        lines += [f"It is held back from {wanted}.", *why_not_lines(universe, why.held_back)]
    return [printable(line) for line in lines]


def _outcome(universe: Universe, why: Why) -> str:
    name = universe.spell_name(why.name)
    if universe.is_given(fact := Atom(why.name)) is not None:
        return f"No plan changes {name}: {universe.why_missing(fact)}."
    if why.before == why.after:
        if not why.before:
            stays = ", and the plan does not install it" if why.planned else ""
            return f"{name} is not installed{stays}. Ask why-not for its price."
        stays = ", and the plan leaves it alone" if why.planned else ""
        return f"{versioned(universe, why.before)} is installed{stays}."
    if not why.before or not why.after:
        verb = "installs" if why.after else "removes"
        return f"The plan {verb} {versioned(universe, why.after or why.before)}:"
    rise = universe.precedence(why.name, why.after[-1].version) - universe.precedence(
        why.name, why.before[-1].version
    )
    verb = "upgrades" if rise > 0 else "downgrades" if rise < 0 else "changes"
    return f"The plan {verb} {name} from {ranges(universe, why.before)} to {ranges(universe, why.after)}:"


def _step(universe: Universe, reason: Reason) -> str:
    package, relation = versioned(universe, [reason.package]), clause_text(universe, reason.atoms)
    cause = versioned(universe, [reason.cause]) if reason.cause else ""
    related = versioned(universe, [reason.related]) if reason.related else ""
    direct = len(reason.atoms) == 1 and goes_by(universe, reason.package, reason.atoms[0])
    met = "" if direct else f", met by {package}"
    match reason.rule or reason.kind:
        case "essential":
            return f"{package} is essential, and nothing is installed yet."
        case "security_fix":
            return f"{package} is a security fix."
        case "same_source":
            return f"{package} has the same source as {related}, and moves with it."
        case "goes_with":
            return f"{package} goes with {related}."
        case "replaced":
            return f"{package} is replaced by {related}."
        case "criteria" if cause:
            return f"{cause} needs {relation}. {package} is chosen for that, though another package meets it."
        case "requested":
            return f"The request names {relation}{met}."
        case "needed":
            return f"{cause} needs {relation}{met}."
        case "recommended":
            return f"{cause} recommends {relation}{met}."
        case "kept":
            return f"{cause} is marked keep: something must go on providing {relation}{met}."
        case "constrained":
            return f"You allow only {relation}."
        case "unusable":
            return f"{package} cannot be used: {universe.why_unusable(reason.package)}."
        case "conflicts" if limit := constraint_of(reason.atoms[0]):
            owner, other = (cause, package) if limit.name == reason.package.name else (package, cause)
            return f"{owner} allows only {atom_text(universe, limit)}, which rules out {other}."
        case "conflicts":
            return f"{package} conflicts with {cause}."
        case "broken" if cause:
            return f"{package} needs {relation}, and {cause} goes."
        case "broken":
            return f"{package} is already broken" + (f": it needs {relation}." if relation else ".")
        case "newer":
            return f"{package} is a newer version."
    change = "losing" if reason.package.installed else "adding"
    return f"Nothing forces {change} {package}: it {gain_text(reason)}."


def why_not_lines(universe: Universe, why_not: WhyNot) -> list[str]:
    """The verdict, then the conflict or the price, indented."""
    wanted = atom_text(universe, why_not.atom)
    if why_not.conflict is not None:
        lines = [f"{wanted} is impossible:"]
        lines += [f"  {line}" for line in conflict_lines(universe, why_not.conflict, why_not.atom)]
    elif why_not.plan is None:
        lines = [f"Time ran out before a plan with {wanted} was found; allow more time."]
    elif why_not.plan is why_not.baseline:
        lines = [f"{wanted} is already there after the plan."]
    else:
        lines = _price(universe, why_not, why_not.plan, wanted)
    return [printable(line) for line in lines]


def _price(universe: Universe, why_not: WhyNot, plan: Plan, wanted: str) -> list[str]:
    costs = list(_differences(universe, why_not, plan))
    lines = [f"{wanted} is possible, " + (f"but {costs[0]}." if costs else "and costs no other package.")]
    lines += [f"  It also {cost}." for cost in costs[1:]]
    values = zip(why_not.descriptions or why_not.measures, why_not.baseline.values, plan.values, strict=True)
    moved = [f"{name} {old} -> {new}" for name, old, new in values if old != new]
    lines.append(f"  Measures: {', '.join(moved)}." if moved else "  The criteria rate both plans alike.")
    if why_not.overruled_by == "keep_installed" and why_not.held:
        lines.append(f"  Plans that {why_not.held} come first, and this one does worse there.")
    elif why_not.overruled_by == "keep_installed":
        lines.append("  Keeping what is installed comes before the criteria, and this plan loses more.")
    elif why_not.overruled_by == "prefer":
        held = [f"{universe.spell_name(each.name)} at {ranges(universe, [each])}" for each in why_not.locked]
        claim = f"holds {listing(held)}" if held else "prefers the packages that it names"
        lines.append(f"  The lock {claim}, and comes before the criteria.")
    elif why_not.overruled_by == "last_resort":
        lines.append("  It takes a release that is only a last resort, and the other plan can do without.")
    for package in plan.install:
        limit = universe.restricted(package.name).get(package)
        if limit and limit.kind == "pinned_only" and package not in why_not.baseline.installation:
            lines.append(f"  {versioned(universe, [package])} is taken only when pinned: {limit.cause}.")
    if not plan.proven:
        lines.append("  This is the best plan found in time; a cheaper one may exist.")
    return lines


def _differences(universe: Universe, why_not: WhyNot, plan: Plan) -> Iterator[str]:
    """What the plan does to other names that the baseline does not, the gravest first."""
    start, old, new = map(_newest, (universe.installed, why_not.baseline.installation, plan.installation))
    differing = [name for name in sorted({*old, *new}) if old.get(name) is not new.get(name)]
    effects: dict[str, list[Package]] = {
        "removes {more}": [],
        "takes an older version of {some}": [],
        "installs {more}": [],
        "takes a newer version of {some}": [],
        "takes another build of {some}": [],
    }
    removed, older, added, newer, rebuilt = effects.values()
    for name in differing:
        if name == why_not.atom.name:
            continue
        if name in old and name in new:
            rise = universe.precedence(name, new[name].version) - universe.precedence(name, old[name].version)
            (older if rise < 0 else newer if rise else rebuilt).append(new[name])
        elif name in old and name in start:
            removed.append(old[name])
        elif name in new and name not in start:
            added.append(new[name])
    for effect, packages in effects.items():
        if packages:
            more, some = counted(len(packages), "more package"), counted(len(packages), "package")
            yield f"{effect.format(more=more, some=some)}: {names(universe, packages, limit=8)}"


def _newest(installation: Iterable[Package]) -> dict[str, Package]:
    return {package.name: package for package in sorted(installation, key=lambda package: package.version)}


def why_json(why: Why) -> dict[str, Any]:
    chain = [
        {
            "reason": reason.kind,
            **_pair(reason.package),
            "cause": _pair(reason.cause) if reason.cause else None,
            "relation": " | ".join(map(str, reason.atoms)),
            "text": str(reason),
        }
        for reason in why.chain
    ]
    return {
        "package": why.name,
        "before": [package.version for package in why.before],
        "after": [package.version for package in why.after],
        "chain": chain,
        "needed_by": _pairs(why.needed_by),
        "held_back": why_not_json(why.held_back) if why.held_back else None,
        **({"use": list(why.use)} if why.use else {}),
    }


def why_not_json(why_not: WhyNot) -> dict[str, Any]:
    data = {
        "relation": str(why_not.atom),
        "status": str(why_not.status),
        "measures": list(why_not.measures),
        "baseline": _plan_json(why_not.baseline),
        "plans": [_plan_json(why_not.plan)] if why_not.plan else [],
    }
    if why_not.conflict is None:
        return data
    return data | {"conflict": conflict_json(why_not.conflict), "remedies": remedies_json(why_not.conflict)}


def _plan_json(plan: Plan) -> dict[str, Any]:
    changes = {"install": _pairs(plan.install), "remove": _pairs(plan.remove)}
    return {"values": list(plan.values), "proven": plan.proven, **changes}


def _pairs(packages: Sequence[Package]) -> list[dict[str, Any]]:
    return [_pair(package) for package in packages]


def _pair(package: Package) -> dict[str, Any]:
    return {"package": package.name, "version": package.version}
