"""What a subclass of `Universe` may tell a solver, beyond packages and relations.

A CUDF document has none of it, so each default says "nothing special". The universes of `resolver` override
them. They are declared here because they are released members of `Universe`.
"""

import threading
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from contextlib import AbstractContextManager, nullcontext
from typing import Literal, NamedTuple, Self

from cudf_parser.model import Atom, Package, Request


class Restriction(NamedTuple):
    """A limit on installing a package. `cause` says why in a few words, such as `yanked`."""

    kind: Literal["unusable", "pinned_only", "last_resort"]
    cause: str = ""


class UniverseHooks:
    default_criteria = "install"
    keep_installed = False
    """Whether a resolve first settles the least loss, unless it is told otherwise."""

    def bind(self, request: Request) -> tuple[Self, Request]:
        """The universe and the request to work with, for a universe whose rules depend on the request."""
        return self, request

    # Packages whose relations come from a registry when they are first read.

    fetches = False
    is_local = False
    """Whether a fetch is so cheap that it pays to fetch more, in fewer rounds."""
    listed: Collection[str] = ()
    """The properties that a universe that `fetches` knows without a fetch."""

    def fetch(self, packages: Iterable[Package]) -> None:
        """Announce that these packages are about to be read, so that they can be fetched together."""

    def is_fetched(self, package: Package) -> bool:
        return True

    def fetching(self, check: Callable[[], None]) -> AbstractContextManager[None]:
        """A block in which this thread calls `check` before each fetch. It may raise, to end the waiting."""
        return nullcontext()

    # Packages that exist, but may not be installed freely.

    restrictions: Collection[str] = ()
    """The kinds of `Restriction` that some package may have."""

    @property
    def has_last_resorts(self) -> bool:
        return "last_resort" in self.restrictions

    def restricted(self, name: str) -> Mapping[Package, Restriction]:
        """The restrictions on a name's packages that are known without a fetch."""
        return {}

    def why_unusable(self, package: Package) -> str:
        """Why a package has a dependency with no alternatives, if that is known."""
        return ""

    # Names and rules of the format that the universe was translated from.

    has_labels = False
    """Whether `atom` compares the owner's version labels itself, so that nobody ever means a number."""

    def is_given(self, atom: Atom) -> bool | None:
        """Whether a fact of the machine meets the atom; `None` if its name is not such a fact."""
        return None

    def translate_name(self, typed: str) -> str:
        """The name here for one that a person typed."""
        return typed

    def spell_build(self, package: Package) -> str:
        """What tells a package from the other builds of its version, if it has a build."""
        return ""

    def why_missing(self, atom: Atom) -> str | None:
        """If a rule is why no package meets an atom, that rule as a clause: `a pin shuts out lib 1`."""
        return None

    # Advice to a person. A document has none to give: `resolver.debian` works it out and words it.

    def way_out(self, atom: Atom) -> str | None:
        """A sentence on how to lift the rule that `why_missing` names."""
        return None

    def way_round(self, request: Request, seconds: float, cancel: threading.Event | None) -> str | None:
        """A way round the refusal of a request that was tried and works, to follow `you could`."""
        return None

    def wants_newest(self, name: str) -> bool:
        """Whether a name that stays below its newest version counts as held back."""
        return True

    def why_installed(self, package: Package, installation: frozenset[Package]) -> Sequence[str]:
        """Sentences on what keeps a package that the plan leaves alone, if the universe knows more."""
        return ()
