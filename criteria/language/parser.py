"""Criteria text to an order over measures: presets, combiners, signs and weights."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace

from criteria.language.catalogue import find_measure
from criteria.language.syntax import MAX_LENGTH, Term, Tree, grammar, read_flat
from criteria.measure import Measure
from criteria.measures.selection import near_word
from criteria.order import Cost, Criteria
from cudf_parser import InputError

_FIVE = "removed,notuptodate,changed,unsat_recommends,new"

PRESETS: Mapping[str, str] = {
    "paranoid": "lex:removed,changed",
    "trendy": "lex:removed,notuptodate,unsat_recommends,new",
    "install": "lex:removed,version_lag(request),count(down),changed,version_lag(incoming)",
    "upgrade": "lex:removed,count(down),version_lag(kept),changed,version_lag(new)",
    "newest": "lex:removed,version_lag(request),count(down),count(up),version_lag(incoming),new",
    "oldest": "lex:removed,version_lead(request),count(down),count(up),version_lead(incoming),"
    "build_lag(incoming),new",
    "lock": "lex:moved,passed_over",
    "smallest": "lex:added_space,changed",
    "leximax": f"leximax:{_FIVE}",
    "balanced": f"balanced:{_FIVE}",
    "pareto": f"pareto:{_FIVE}",
}
NEWEST_BUILDS = PRESETS["newest"].removesuffix("new") + "build_lag(incoming),new"
"""What `newest` stands for where versions have builds. They come after all the versions."""

# mccs spells "aggregate" with one g; both spellings are read.
_SUMS = ("agregate", "aggregate")
_SEQUENCES = ("lex", "lexicographic", "lexagregate", "lexaggregate", "lexsemiagregate", "lexsemiaggregate")
_FAIR = {"leximax": 1, "leximin": -1}
_FIRST_THEN_FAIR = {"lexleximax": 1, "lexleximin": -1}
_WHOLE_TEXT = ("balanced", "pareto")  # orders that cannot be one level of another
_ORDERS = (*_SEQUENCES, *_FAIR, *_FIRST_THEN_FAIR)
_RESERVED = (*_SUMS, *_ORDERS, *PRESETS)
# These words came after programs could name their own measures, so such a measure hides the word.
_UNNAMABLE = set(_RESERVED) - {"newest", "oldest", "lock", "smallest", "balanced"}

Own = Mapping[str, Measure]


def parse_criteria(text: str, measures: Iterable[Measure] = (), *, builds: bool = False) -> Criteria:
    """Read criteria in any dialect. `measures` are the caller's own, which the text may use by name.

    With `builds`, `newest` takes the best builds too. Raises `InputError` for what is unknown or unsupported.
    """
    own, presets = _by_name(measures), {**PRESETS, "newest": NEWEST_BUILDS} if builds else PRESETS
    if text.strip().lower() in PRESETS and text.strip() not in own:
        preset = text.strip().lower()
        return replace(parse_criteria(presets[preset]), preset=preset)
    order, terms = _read_folded(text, own)
    if order == "pareto":
        return Criteria("pareto", (_costs(terms, 1, own, order),))
    if order == "balanced":
        return Criteria("balanced", (_costs(terms, 1, own, order),))
    if order not in (None, "lex", *_FAIR):
        near = near_word(str(order), ("lex", *_WHOLE_TEXT, *_FAIR))
        raise InputError(
            f"unknown order '{order}:'{near}; the orders are lex:, leximax:, leximin:, balanced: and pareto:"
        )
    levels = tuple(_levels([Term(order or "lex", terms=terms)], 1, own, presets))
    return Criteria("leximax" if any(len(level) > 1 for level in levels) else "lex", levels)


def parse_measure(text: str, measures: Iterable[Measure] = ()) -> Measure:
    """Read one measure, such as `removed` or `sum(solution,size)`. Raises `InputError` for anything else."""
    own = _by_name(measures)
    order, terms = _read_folded(text, own)
    if order or len(terms) > 1 or terms[0].factor != 1 or _is_reserved(terms[0], own):
        raise InputError(f"expected one measure with no weight, such as removed or count(new), not {text!r}")
    return find_measure(terms[0], own)


def read_terms(text: str) -> Tree:
    if len(text) > MAX_LENGTH:
        raise InputError(f"the criteria are longer than the limit of {MAX_LENGTH:,} characters")
    if tree := read_flat(text):
        return tree
    from criteria.language.lark_reader import read_any  # Lark and its tables cost more than a small solve.

    return read_any(text, grammar())


def _read_folded(text: str, own: Own) -> Tree:
    """The terms with their words in lower case, but for properties and the caller's own measures."""

    def fold(term: Term) -> Term:
        if term.word in own and not term.arguments and not term.terms:
            return term
        word = term.word.lower()
        return term._replace(
            word=word, terms=tuple(map(fold, term.terms)) if word in _RESERVED else term.terms
        )

    order, terms = read_terms(text)
    return order and order.lower(), tuple(map(fold, terms))


def _is_reserved(term: Term, own: Own) -> bool:
    return term.word in _RESERVED and term.word not in own


def _by_name(measures: Iterable[Measure]) -> Own:
    own: dict[str, Measure] = {}
    for measure in measures:
        if read_flat(measure.name) != (None, (Term(measure.name),)) or measure.name in _UNNAMABLE:
            raise InputError(
                f"{measure.name!r} cannot name a measure; use one word that is no preset or order"
            )
        if own.setdefault(measure.name, measure) != measure:
            raise InputError(f"two measures are named '{measure.name}'")
    return own


def _levels(
    terms: Sequence[Term], outer: int, own: Own, presets: Mapping[str, str]
) -> Iterator[tuple[Cost, ...]]:
    """The levels of terms that stand in falling priority, each cost multiplied by `outer`."""
    for term in terms:
        factor = outer * term.factor
        if term.word in PRESETS.keys() - {*_WHOLE_TEXT, *own} and not term.terms and not term.arguments:
            order, inner = read_terms(presets[term.word])
            yield from _levels([Term(str(order), terms=inner)], factor, {}, presets)
        elif term.word in _SEQUENCES:
            yield from _levels(_operands(term), factor, own, presets)
        elif term.word in _FAIR:
            yield _costs(_operands(term), factor * _FAIR[term.word], own, term.word)
        elif term.word in _FIRST_THEN_FAIR:
            first, *rest = _operands(term)
            yield from _levels([first], factor, own, presets)
            if rest:
                yield _costs(rest, factor * _FIRST_THEN_FAIR[term.word], own, term.word)
        else:
            yield _costs([term], outer, own, "lex")


def _costs(terms: Sequence[Term], outer: int, own: Own, within: str) -> tuple[Cost, ...]:
    """One weighted sum per term."""
    costs: list[Cost] = []
    for term in terms:
        factor = outer * term.factor
        if term.word in _SUMS:
            costs.append(sum(_costs(_operands(term), factor, own, term.word), ()))
        elif _is_reserved(term, own):
            raise InputError(f"'{term.word}' inside '{within}' is not supported; {_advice(term.word)}")
        else:
            costs.append(((factor, find_measure(term, own, _RESERVED)),))
    return tuple(costs)


def _advice(word: str) -> str:
    if word in _WHOLE_TEXT:
        return f"write it first, as in {word}:removed,changed"
    return "only measures and agregate[...] sums can stand there"


def _operands(term: Term) -> Sequence[Term]:
    if not term.terms or term.label:
        raise InputError(f"'{term.word}' takes a list of measures, as in {term.word}[-removed,-changed]")
    return term.terms
