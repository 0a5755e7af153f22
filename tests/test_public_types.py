"""Each of our types that a public signature names can be imported by a public name."""

import inspect
import sys
from importlib import import_module
from typing import ForwardRef, Literal, get_args, get_origin

from tests.release.surface import PACKAGES

PUBLIC = {
    f"{package}.{name}": getattr(import_module(package), name)
    for package in PACKAGES
    for name in import_module(package).__all__
}
BY_SHORT_NAME = {name.rpartition(".")[2]: value for name, value in PUBLIC.items()}
MADE_BY_US = {"Scenario.__init__"}
"""A program gets a `Scenario` from `load_scenario` or `machine_scenario`, and never constructs one."""


def is_ours(value):
    return str(getattr(value, "__module__", "")).partition(".")[0] in PACKAGES


def signatures(value):
    """The function itself, or a class with its fields, its constructor and its public members."""
    if not isinstance(value, type):
        yield value
        return
    for base in filter(is_ours, value.__mro__):
        yield base
        for name, member in vars(base).items():
            if (name == "__init__" or name[0] != "_") and f"{base.__name__}.{name}" not in MADE_BY_US:
                wrapped = (getattr(member, key, None) for key in ("fget", "func", "__func__"))
                yield next(filter(None, wrapped), member)


def types_in(annotation, scope):
    if isinstance(annotation, ForwardRef):
        annotation = annotation.__forward_arg__
    if isinstance(annotation, str):
        annotation = eval(annotation, BY_SHORT_NAME | scope)
    origin = get_origin(annotation)
    if isinstance(kind := origin or annotation, type) and is_ours(kind):
        yield kind
    if origin is not Literal:
        for argument in annotation if isinstance(annotation, list) else get_args(annotation):
            yield from types_in(argument, scope)


def hidden_types(public):
    """Each type that has no public name, with the signatures that name it."""
    hidden = {}
    for name, value in public.items():
        for signature in signatures(value):
            if is_ours(signature) and (inspect.isfunction(signature) or isinstance(signature, type)):
                scope = vars(sys.modules[signature.__module__])
                for field, annotation in inspect.get_annotations(signature).items():
                    for kind in types_in(annotation, scope):
                        if not field.startswith("_") and kind not in public.values():
                            hidden.setdefault(kind.__name__, []).append(f"{name}: {signature.__name__}")
    return hidden


def test_every_type_in_a_public_signature_is_public():
    assert hidden_types(PUBLIC) == {}


def test_a_missing_type_is_noticed():
    assert "Plan" in hidden_types({name: each for name, each in PUBLIC.items() if name != "resolver.Plan"})
