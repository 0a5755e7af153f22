"""The answers to `why` and `why-not` about a Python project's lock, as JSON."""

from typing import Any

from cli.process.allowance import Allowance
from cli.screens.pypi_plan import explained, plan_json, reasons_json, release_json, remaining_json
from resolver.pypi.answers import Explanation, WhyNotPinned, WhyPinned
from resolver.pypi.answers.conflicts import conflict_keys
from resolver.pypi.lock_plan import LockPlan


def why_json(plan: LockPlan, answer: WhyPinned, allowance: Allowance) -> dict[str, Any]:
    reasons, chain = reasons_json(plan, Explanation(answer.chain, (), ())), []
    for change in answer.chain:
        reason = reasons[change.name]
        chain.append({"reason": reason.pop("kind"), **release_json(plan, change.name), **reason})
    before, after = (
        [] if version is None else [release_json(plan, answer.name, version)["version"]]
        for version in (answer.old, answer.new)
    )
    parents = () if answer.new is None else plan.pins[answer.name].needed_by
    return {
        "package": answer.name,
        "before": before,
        "after": after,
        "chain": chain,
        "needed_by": [release_json(plan, name) for name in parents],
        "use": answer.path,
        "advisories": list(map(remaining_json, answer.remaining)),
        "held_back": answer.held_back and why_not_json(plan, answer.held_back, allowance),
    }


def why_not_json(plan: LockPlan, answer: WhyNotPinned, allowance: Allowance) -> dict[str, Any]:
    def written(each: LockPlan) -> dict[str, Any]:
        return plan_json(each, explained(each, allowance, in_full=False))

    return {
        "relation": answer.requirement,
        "status": answer.status,
        "measures": plan.result.measures,
        "baseline": written(plan),
        "plans": [written(answer.supposed)] if answer.supposed.result.plans else [],
        **(conflict_keys(answer.conflict, answer.supposed) if answer.conflict else {}),
    }
