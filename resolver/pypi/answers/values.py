"""What is said about a lock's plan, as data. `str()` of each value is its text on the screen."""

from collections.abc import Sequence
from typing import Literal, NamedTuple

from packaging.version import Version

from resolver.pypi.model import Advisory

ChangeKind = Literal[
    "requested", "constrained", "unusable", "fixes", "needed", "allows", "unneeded", "newer", "criteria"
]
RemainingKind = Literal["no_fix", "unusable_fix", "held", "capped", "traded", "not_asked", "unknown"]


class PinChange(NamedTuple):
    """A pin that moves, is new (no `old`) or is dropped (no `new`), and why.

    - `requested`: the request names it, or it is new and the project does.
    - `constrained`, `unusable`: its old version breaks the user's `relation`, or cannot be used.
    - `fixes`: it moves to be rid of the advisories in `fixes`.
    - `needed`: the pin of `cause` has the requirement `relation`, which the old lock does not meet.
    - `allows`: its old version has the requirement `relation`, which the new state of `cause` does not meet.
    - `unneeded`: nothing in the new lock needs it. The old version of `cause` did, if there is one.
    - `newer`, `criteria`: nothing forces it.
    """

    name: str
    old: Version | None
    new: Version | None
    kind: ChangeKind
    reason: str
    cause: str | None = None
    relation: str = ""
    fixes: Sequence[Advisory] = ()
    major: bool = False
    """Whether the version numbers announce a break."""

    @property
    def verb(self) -> Literal["add", "drop", "upgrade", "downgrade"]:
        if self.old is None or self.new is None:
            return "add" if self.old is None else "drop"
        return "upgrade" if self.new > self.old else "downgrade"

    @property
    def versions(self) -> str:
        text = " -> ".join(str(version) for version in (self.old, self.new) if version is not None)
        return f"{text} (major)" if self.major else text

    def __str__(self) -> str:
        return f"{self.name} {self.versions}, {self.reason}"


class Remaining(NamedTuple):
    """An advisory that affects a pin of the new lock, and why it stays.

    - `no_fix`, `unusable_fix`: no later release is free of it, or none that can be used.
    - `held`: the sentences in `chain` rule out every fix.
    - `capped`, `traded`: a plan without it exists, but breaks a cap, or is no better by the criteria.
    - `not_asked`: the criteria do not count advisories.
    - `unknown`: no cause was proven in the time.
    """

    advisory: Advisory
    name: str
    version: Version
    kind: RemainingKind
    reason: str
    fixed_in: Version | None = None
    chain: Sequence[str] = ()

    def __str__(self) -> str:
        head = f"{self.name} {self.version}, {self.advisory.id}: {self.reason}"
        return "\n  ".join([head, *self.chain])


class Note(NamedTuple):
    """Something to know before the new lock is merged."""

    kind: Literal[
        "unreadable",
        "yanked",
        "no_extra",
        "exclude_newer",
        "still_needed",
        "not_newest",
        "advisories",
        "unchecked",
    ]
    text: str

    def __str__(self) -> str:
        return self.text


class Explanation(NamedTuple):
    """A plan's changes and the advisories that it leaves, both by name, and its notes."""

    changes: Sequence[PinChange]
    remaining: Sequence[Remaining]
    notes: Sequence[Note]

    def __str__(self) -> str:
        return "\n".join(map(str, (*self.changes, *self.remaining, *self.notes)))
