"""Results as the JSON that `--json` prints."""

import json
from collections.abc import Iterable, Mapping, Sequence
from functools import cache
from typing import TYPE_CHECKING, Any

from cli.process import clock

if TYPE_CHECKING:
    from cudf_parser import Package
    from resolver import Result


def report_json(
    status: str,
    order: str,
    measures: Sequence[str],
    lower_bound: Sequence[int] = (),
    plans: Iterable[str] = (),
    more: Mapping[str, Any] | None = None,
) -> str:
    """One line of JSON, from plans that are JSON already and any further keys."""
    listed = ", ".join(plans)
    head: dict[str, Any] = {
        "status": status,
        "order": order,
        "measures": measures,
        "lower_bound": lower_bound,
    }
    head |= {"seconds": round(clock.elapsed(), 3), **(more or {})}
    return f'{json.dumps(head)[:-1]}, "plans": [{listed}]}}\n'


def result_json(result: "Result", more: Mapping[str, Any] | None = None) -> str:
    """A result as one line of JSON."""

    # A large front names the same few thousand packages a million times, so each is serialised once.
    @cache
    def pair(package: "Package") -> str:
        return f'{{"package": {json.dumps(package.name)}, "version": {package.version}}}'

    plans = (
        f'{{"values": {json.dumps(plan.values)}, "proven": {json.dumps(plan.proven)}, '
        f'"install": [{", ".join(map(pair, plan.install))}], '
        f'"remove": [{", ".join(map(pair, plan.remove))}]}}'
        for plan in result.plans
    )
    return report_json(result.status, result.order, result.measures, result.lower_bound, plans, more)
