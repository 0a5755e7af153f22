"""The check that a public function's arguments are of the right kind, so that none is misread or ignored."""

from collections.abc import Callable, Iterable, Mapping
from numbers import Integral, Real
from typing import Any

from criteria import Criteria, Measure
from cudf_parser import InputError, Request, Universe
from resolver.result import Plan, Result


def _is_caps(caps: object) -> bool:
    return isinstance(caps, Mapping) and all(
        isinstance(measure, str | Measure) and isinstance(limit, Real) and limit == limit
        for measure, limit in caps.items()
    )


def _is_measures(measures: object) -> bool:
    # An iterator must not be used up here. The criteria's parser meets its items.
    if not isinstance(measures, Iterable) or isinstance(measures, str | Mapping):
        return False
    return iter(measures) is measures or all(isinstance(each, Measure) for each in measures)


_REQUIRED = ("universe", "plan", "result", "algorithm", "measures")
_KINDS: Mapping[str, tuple[str, Callable[[Any], bool]]] = {
    "universe": ("a Universe", lambda value: isinstance(value, Universe)),
    "plan": ("a Plan, such as result.best", lambda value: isinstance(value, Plan)),
    "result": ("the Result of a resolve", lambda value: isinstance(value, Result)),
    "criteria": ("text such as '-removed,-changed'", lambda value: isinstance(value, str | Criteria)),
    "timeout": ("a number of seconds or None", lambda value: isinstance(value, Real) and value == value),
    "algorithm": ("the name of an algorithm", lambda value: isinstance(value, str)),
    "at_most": ("a number for each of some measures, as in {'removed': 0}", _is_caps),
    "measures": ("a list of Measure objects", _is_measures),
    "keep_installed": ("True, False or None", lambda value: value in (False, True)),
    "local": ("True or False", lambda value: value in (False, True)),
    "machine": (
        "a version for each of some names, or None for one that is lacking",
        lambda value: not isinstance(value, Mapping) or not any(fact is False for fact in value.values()),
    ),
    "cores": ("1 or more", lambda value: isinstance(value, Integral) and int(value) >= 1),
    "on_plan": ("a function", callable),
    "on_progress": ("a function", callable),
    "output": ("a function", callable),
    "cancel": ("a threading.Event", lambda value: callable(getattr(value, "is_set", None))),
}


def check_options(**options: object) -> None:
    """Raise `InputError` for an option of the wrong kind. Those with a reader of their own are skipped."""
    for name, value in options.items():
        if name in _KINDS and (value is not None or name in _REQUIRED):
            wanted, fits = _KINDS[name]
            if not fits(value):
                raise InputError(f"{name} must be {wanted}, not {value!r}")


def bind_to_plan(universe: Universe, request: Request, plan: Plan) -> tuple[Universe, Request]:
    """As `Universe.bind`. Packages compare by identity, so a plan means nothing in another universe."""
    bound, request = universe.bind(request)
    if bound is universe and plan.universe is not universe:
        raise InputError("the plan was made in another universe; pass plan.universe")
    return plan.universe, request
