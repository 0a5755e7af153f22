"""Every built-in measure, by the ways it can be written."""

import re
from collections.abc import Callable, Iterable, Mapping

from criteria.language.syntax import Term
from criteria.measure import Measure
from criteria.measures.alignment import Aligned, Unaligned
from criteria.measures.by_name import Changed, New, NotUpToDate, Removed
from criteria.measures.debian import APT_MEASURES, KINDS, Lost
from criteria.measures.lock import Departures, Distance, Lowered, PassedOver
from criteria.measures.releases import BuildLag
from criteria.measures.selection import SELECTIONS, near_word
from criteria.measures.side_by_side import Dropped, LeastLag
from criteria.measures.sums import Count, Outdated, PropertySum, VersionLag, VersionLead
from criteria.measures.unmet import Unmet
from cudf_parser import InputError

FORMS: Mapping[tuple[str, tuple[str, ...]], Callable[..., Measure]] = {
    ("removed", ()): Removed,
    ("new", ()): New,
    ("changed", ()): Changed,
    ("notuptodate", ()): NotUpToDate,
    ("unsat_recommends", ()): Unmet,
    ("version_lag", ()): VersionLag,
    ("count", ("SET",)): Count,
    ("sum", ("SET", "PROPERTY")): PropertySum,
    ("sum", ("PROPERTY",)): lambda name, key: PropertySum(name, "solution", key),
    ("notuptodate", ("SET",)): Outdated,
    ("unsat_recommends", ("SET",)): Unmet,
    ("version_lag", ("SET",)): VersionLag,
    ("least_lag", ("SET",)): LeastLag,
    ("dropped", ()): Dropped,
    ("version_lead", ()): VersionLead,
    ("version_lead", ("SET",)): VersionLead,
    ("build_lag", ()): BuildLag,
    ("build_lag", ("SET",)): BuildLag,
    ("moved", ()): lambda name: Departures({}),
    ("distance", ()): lambda name: Distance({}),
    ("lowered", ()): lambda name: Lowered({}),
    ("passed_over", ()): lambda name: PassedOver({}),
    ("aligned", ("SET", "PROPERTY", "PROPERTY")): Aligned,
    ("lost", ("KIND",)): Lost,
    **{(word, ()): build for word, build in APT_MEASURES.items()},
}
"""A word and its parameters, and what builds the measure from its name and the arguments."""

SPELLINGS = (
    *(word for word, parameters in FORMS if not parameters),
    *(f"lost({kind})" for kind in KINDS),
    *(f"count({name})" for name in SELECTIONS),
    *("sum(solution,size)", "notuptodate(request)", "version_lag(request)", "least_lag(request)"),
    "unsat_recommends(new)",
    *("aligned(solution,source,sourceversion)", "nunsat[suggests:,true]", "unaligned[packages]"),
)
"""An example of each built-in measure, for a list."""

# packup says unmet_recommends, and apt-cudf drops underscores.
_SYNONYMS = {
    "unmet_recommends": "unsat_recommends",
    "unmetrecommends": "unsat_recommends",
    "unsatrecommends": "unsat_recommends",
    "versionlag": "version_lag",
}

# The second item of count[PROPERTY,...] in mccs (true, false) and in opam's copy of it, as one of our sets.
_SCOPES = {
    "true": "incoming",
    "false": "solution",
    "solution": "solution",
    "changed": "incoming",
    "new": "new",
    "request": "named",
}

_SQUARE_FORMS = {
    "count": f"count[PROPERTY:,{'|'.join(_SCOPES)}]",
    "nunsat": "nunsat[PROPERTY:,true|false]",
    "unaligned": "unaligned[packages|pairs|clusters|changes]",
}


def find_measure(term: Term, own: Mapping[str, Measure], other_words: Iterable[str] = ()) -> Measure:
    """The measure that a term names, whatever its sign and weight. A slip may be for one of `other_words`."""
    if term.word in own and not term.arguments and not term.terms:
        return own[term.word]
    word = _SYNONYMS.get(term.word, term.word)
    measure = _square_measure(term) if term.terms else _round_measure(word, term.arguments)
    if measure is not None:
        return measure
    forms = [(name, _spell(name, parameters)) for name, parameters in FORMS]
    forms += [*_SQUARE_FORMS.items(), *((name, name) for name in own)]
    if usages := [usage for name, usage in forms if name == word]:
        raise InputError(f"the measure '{term.word}' is written {' or '.join(usages)}")
    near = near_word(term.word, [*(name for name, _ in forms), *other_words])
    if re.search("size|space|disk|download", term.word):
        near = (
            "; under apt, the criteria `smallest` take the least disk space, and the measures are "
            "added_space, download_size and sum(new,installedsize). Elsewhere, sum a property, as in "
            "sum(solution,size)"
        )
    raise InputError(f"unknown measure '{term.word}'{near}; `resolve criteria` lists them all")


def _spell(word: str, arguments: tuple[str, ...]) -> str:
    return f"{word}({','.join(arguments)})" if arguments else word


def _round_measure(word: str, arguments: tuple[str, ...]) -> Measure | None:
    if word == "sum" and len(arguments) == 2:
        # aspcud's help puts the set second. A property keeps its case, so a set as written wins.
        first, second = ((each in SELECTIONS, each.lower() in SELECTIONS) for each in arguments)
        arguments = arguments[::-1] if second > first else arguments
    for (name, parameters), build in FORMS.items():
        if name == word and len(parameters) == len(arguments):
            pairs = zip(parameters, arguments, strict=True)
            folded = tuple(each if parameter == "PROPERTY" else each.lower() for parameter, each in pairs)
            return build(_spell(word, folded), *folded)
    return None


def _square_measure(term: Term) -> Measure | None:
    if any(inner != Term(inner.word) for inner in term.terms):
        return None
    *words, last = (inner.word for inner in term.terms)
    match term.word, *([term.label] if term.label else []), *words, last.lower():
        case "count", key, scope if scope in _SCOPES:
            return _round_measure("sum", (_SCOPES[scope], key))
        case "nunsat", key, "true" | "false" as providers:
            return Unmet(f"nunsat[{key}:,{providers}]", "solution", key, providers == "true")
        case "unaligned", "packages" | "pairs" | "clusters" | "changes" as unit:
            return Unaligned(f"unaligned[{unit}]", unit)
    return None
