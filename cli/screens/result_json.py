"""Results as the JSON that `--json` prints. `cli/schema.json` describes it."""

import json
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cache
from typing import TYPE_CHECKING, Any

from cli.process import clock

if TYPE_CHECKING:
    from resolver import Package, Plan, Reason, Result, Universe

Reasons = Mapping[str, "Reason"]


def report_json(
    status: str,
    order: str,
    measures: Sequence[str],
    lower_bound: Sequence[int] = (),
    plans: Iterable[str] = (),
    more: Mapping[str, Any] | None = None,
) -> Iterator[str]:
    """One line of JSON, from plans that are JSON already. It comes in pieces, since a front can be huge."""
    head = {"status": status, "order": order, "measures": measures, "lower_bound": lower_bound, "gap": None}
    yield json.dumps({**head, "seconds": round(clock.elapsed(), 3), **(more or {})})[:-1] + ', "plans": ['
    for index, plan in enumerate(plans):
        yield f", {plan}" if index else plan
    yield "]}\n"


def result_json(result: "Result", plans: Iterable[str], more: Mapping[str, Any]) -> Iterator[str]:
    more = {"gap": result.gap, "keep_installed": result.keep_installed, "held": result.held, **more}
    more["strategy"] = result.strategy and result.strategy._asdict()
    return report_json(result.status, result.order, result.measures, result.lower_bound, plans, more)


def package_json(universe: "Universe", package: "Package") -> dict[str, Any]:
    return {"package": package.name, "version": package.version, "label": universe.spell_version(package)}


class PlanWriter:
    """A large front names the same few thousand packages a million times, so each is serialised once."""

    def __init__(self, universe: "Universe") -> None:
        self._universe = universe
        self._change = cache(self._serialise)

    def write(
        self, plan: "Plan", reasons: Reasons, texts: Mapping[str, str] = {}, more: Mapping[str, Any] = {}
    ) -> str:
        """A plan as JSON. A change whose name is not in `reasons` has `null` for its reason.

        `texts` replace the usual words of some reasons, and `more` are further keys.
        """

        def listed(packages: Sequence["Package"]) -> str:
            if not reasons:
                return ", ".join(map(self._change, packages))
            return ", ".join(
                [self._change(each, reasons.get(each.name), texts.get(each.name)) for each in packages]
            )

        head = json.dumps({"values": plan.values, "proven": plan.proven, **more})[:-1]
        return f'{head}, "install": [{listed(plan.install)}], "remove": [{listed(plan.remove)}]}}'

    def _serialise(self, package: "Package", reason: "Reason | None" = None, text: str | None = None) -> str:
        return json.dumps(
            {**package_json(self._universe, package), "reason": reason and self._reason(reason, text)}
        )

    def _reason(self, reason: "Reason", text: str | None) -> dict[str, Any]:
        from resolver.explain.wording import reason_text

        return {
            "kind": reason.kind,
            "cause": package_json(self._universe, reason.cause) if reason.cause else None,
            "relation": " | ".join(map(str, reason.atoms)),
            "text": text or reason_text(self._universe, reason),
        }
