"""The request and the caps as they were typed, for any kind of universe."""

import re
from collections.abc import Callable, Sequence
from typing import NamedTuple

from cli.options.table import Invocation
from criteria import Measure, parse_measure
from criteria.sizes import read_limit
from cudf_parser import InputError


class TypedRequest(NamedTuple):
    """A request as typed. An empty `upgrade` is everything, and `None` is no upgrade."""

    install: Sequence[str] = ()
    remove: Sequence[str] = ()
    upgrade: Sequence[str] | None = None


def typed_request(invocation: Invocation) -> TypedRequest | None:
    if invocation.command in TypedRequest._fields:
        return TypedRequest(**{invocation.command: tuple(invocation.arguments)})
    if invocation.upgrade and invocation.upgrade_all:
        raise InputError("--upgrade-all already covers --upgrade: give one of them")
    upgrade = invocation.upgrade or (() if invocation.upgrade_all or invocation.security else None)
    typed = TypedRequest(invocation.install, invocation.remove, upgrade)
    return None if typed == TypedRequest() else typed


def read_caps(texts: Sequence[str], read: Callable[[str], Measure] = parse_measure) -> dict[Measure, int]:
    caps: dict[Measure, int] = {}
    for text in texts:
        cap = re.fullmatch(r"(.+?)<?=\s*([^=]+)", text.strip())
        if cap is None:
            raise InputError(f"--at-most takes MEASURE=N, as in removed=0, not {text!r}")
        measure = read(cap[1])
        limit = read_limit(cap[2], measure)
        caps[measure] = min(limit, caps.get(measure, limit))
    return caps
