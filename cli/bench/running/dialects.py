"""Criteria in the words of aspcud and of mccs, given only where both sides count the same thing.

aspcud counts name-version pairs (MISC 2012), and mccs counts names (MISC 2011). The two agree on
`unsat_recommends` always; on `removed` if no name starts with two versions; on `new` and `notuptodate` if no
name can have two; and never on `changed`, where an upgrade is one name and two pairs.
"""

import re
from itertools import combinations

from criteria import Criteria, Measure, Scene
from criteria.measures.exclusion import exclude_each_other
from criteria.order import Cost
from cudf_parser import Request, Universe

_BY_PAIR = {
    "removed": "count(removed)",
    "new": "count(new)",
    "notuptodate": "notuptodate(solution)",
    "unsat_recommends": "unsat_recommends(solution)",
}
_BY_NAME = {pair: name for name, pair in _BY_PAIR.items()}
_SETS = "solution|changed|new|removed|up|down|installrequest|upgraderequest|request"
_ASPCUD_MEASURE = re.compile(rf"(count|sum|notuptodate|unsat_recommends|aligned)\(({_SETS})[,)].*")
_MCCS_MEASURE = re.compile(r"removed|new|changed|notuptodate|(nunsat|unaligned)\[.*")
_CHANGED = "an upgrade is 1 in changed and 2 in count(changed)"


class Incomparable(Exception):
    """The other solver cannot be asked the same question."""


def for_aspcud(criteria: Criteria, universe: Universe) -> str:
    if criteria.order == "pareto" or any(len(level) > 1 for level in criteria.levels):
        raise Incomparable(f"aspcud has no {criteria.order} order")
    if any(len(cost) > 1 or cost[0][0] == 0 for cost in criteria.costs):
        raise Incomparable("aspcud has no weighted sums of measures")
    return ",".join(
        _sign(weight) + _aspcud_measure(measure, universe) for ((weight, measure),) in criteria.costs
    )


def for_mccs(criteria: Criteria, universe: Universe) -> str:
    if criteria.order == "pareto":
        raise Incomparable("mccs has no pareto order")
    if any(len(cost) > 1 for cost in criteria.costs):
        if len(criteria.costs) > 1:
            raise Incomparable("mccs cannot read a weighted sum inside another order")
        return f"-agregate[{_mccs_terms(criteria.costs[0], universe)}]"
    levels = []
    for level in criteria.levels:
        if len(level) > 1 and any(weight < 0 for cost in level for weight, _ in cost):
            raise Incomparable("mccs is not known to balance maximised measures as we do")
        costs = ",".join(_mccs_terms(cost, universe) for cost in level)
        levels.append(f"-leximax[{costs}]" if len(level) > 1 else costs)
    return f"-lex[{','.join(levels)}]"


def _sign(weight: int) -> str:
    return "-" if weight >= 0 else "+"


def _aspcud_measure(measure: Measure, universe: Universe) -> str:
    name = _explicit(measure.name)
    if name in _BY_PAIR:
        _require_agreement(name, universe)
        return _BY_PAIR[name]
    if _ASPCUD_MEASURE.fullmatch(name):
        return name
    raise Incomparable(_CHANGED if name == "changed" else f"aspcud cannot count {name}")


def _mccs_terms(cost: Cost, universe: Universe) -> str:
    return ",".join(
        _sign(weight) + _mccs_measure(measure, universe) + (f"[{abs(weight)}]" if abs(weight) != 1 else "")
        for weight, measure in cost
    )


def _mccs_measure(measure: Measure, universe: Universe) -> str:
    name = _explicit(measure.name)
    if name in _BY_NAME:
        name = _BY_NAME[name]
        _require_agreement(name, universe)
    if name == "unsat_recommends":
        if "recommends" not in universe.declarations:
            raise Incomparable("mccs needs the problem to declare recommends")
        return "nunsat[recommends:,true]"
    if total := re.fullmatch(r"sum\((solution|incoming),(.*)\)", name):
        return f"count[{total[2]}:,{'false' if total[1] == 'solution' else 'true'}]"
    if _MCCS_MEASURE.fullmatch(name):
        return name
    raise Incomparable(_CHANGED if name == "count(changed)" else f"mccs cannot count {name}")


def _explicit(name: str) -> str:
    if name == "nunsat[recommends:,true]":
        return "unsat_recommends"
    return re.sub(r"^sum\(([^,]*)\)$", r"sum(solution,\1)", name)


def _require_agreement(name: str, universe: Universe) -> None:
    if name == "removed":
        if len({package.name for package in universe.installed}) < len(universe.installed):
            raise Incomparable("a name starts with two versions, so removed and count(removed) differ")
    elif name != "unsat_recommends":
        pairs = (pair for each in universe.names() for pair in combinations(universe.versions(each), 2))
        scene = Scene(universe, Request())
        if not all(exclude_each_other(scene, *pair) for pair in pairs):
            raise Incomparable(f"a name can have two versions at once, so {name} and {_BY_PAIR[name]} differ")
