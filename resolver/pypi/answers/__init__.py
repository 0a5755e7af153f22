"""Why a lock's plan is as it is: each change's reason, the advisories that stay, and answers to questions."""

import threading

from resolver.pypi.answers.changes import find_changes
from resolver.pypi.answers.notes import find_notes
from resolver.pypi.answers.questions import WhyNotPinned, WhyPinned, why, why_not
from resolver.pypi.answers.remaining import Stays
from resolver.pypi.answers.values import Explanation, Note, PinChange, Remaining
from resolver.pypi.lock_plan import LockPlan

__all__ = [
    "Explanation",
    "Note",
    "PinChange",
    "Remaining",
    "WhyNotPinned",
    "WhyPinned",
    "explain",
    "why",
    "why_not",
]


def explain(
    plan: LockPlan, *, timeout: float | None = 10, cancel: threading.Event | None = None
) -> Explanation:
    """The reasons for a plan. Its index must still be open.

    `timeout` and `cancel` limit the searches for what holds an advisory, whose kind is then `unknown`.
    """
    changes, notes, stays = find_changes(plan), find_notes(plan), Stays(plan, timeout, cancel)
    return Explanation(changes, [each for name in plan.pins for each in stays.of(name)], notes)
