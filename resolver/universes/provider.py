"""The source of a lazy universe, and the rules for asking it: once each, one at a time, within the budget."""

import threading
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import partial
from typing import Any, Protocol, runtime_checkable

from cudf_parser import InputError
from resolver.universes.release import Listing, Release, validate

_POLL_SECONDS = 0.01

Identity = tuple[str, Hashable, Hashable]
"""A release's name, version and build."""


@runtime_checkable
class Provider(Protocol):
    """The source of a lazy universe. No question is put twice, and never two at once.

    It may also have any of these:

    - `releases(pairs)` gives the release of each `(name, version)`, in order. It replaces `release`,
      and is called with all that one round of the search needs, so it can fetch them in parallel.
    - `providers(name)` gives the `(name, version)` of each release that provides a name. A provider without
      it promises that no release provides anything.
    - `names()` gives every name, for measures that can gain from a package which nothing needs.
    """

    def versions(self, name: str, /) -> Sequence[Hashable | Listing]:
        """A label or a `Listing` for each release of a name, the most wanted last, or none."""

    def release(self, name: str, version: Any, /) -> Release:
        """`version` is one of the things that `versions` gave."""


class BatchProvider(Protocol):
    """A `Provider` that has `releases` in place of `release`."""

    def versions(self, name: str, /) -> Sequence[Hashable | Listing]: ...

    def releases(self, pairs: Sequence[tuple[str, Any]], /) -> Iterable[Release]: ...


AnyProvider = Provider | BatchProvider


def methods_of(provider: object) -> set[str]:
    """Which of a provider's methods an object has. Its own data may go by the same names."""
    known = ("versions", "release", "releases", "providers", "names")
    return {name for name in known if callable(getattr(provider, name, None))}


def identify(name: str, version: Hashable | Listing) -> Identity:
    return (name, version.version, version.build) if type(version) is Listing else (name, version, None)


class Client:
    """Asks a provider on behalf of any number of threads, and remembers the answers.

    Threads take turns call by call, in the order of their arrival, so that none waits for another's whole
    search. A pickled copy keeps the answers, but not the provider.
    """

    def __init__(self, provider: AnyProvider | None) -> None:
        self._provider = provider
        self.methods = methods_of(provider)
        self.releases: dict[Identity, Release] = {}
        self._answers: dict[tuple[str, ...], list[Any]] = {}
        self._thread = threading.local()
        self._queue: list[int] = []
        self._moved = threading.Condition()

    def __reduce__(self) -> tuple[object, ...]:
        return (
            Client,
            (None,),
            {"methods": self.methods, "releases": self.releases, "_answers": self._answers},
        )

    @contextmanager
    def checking(self, check: Callable[[], None]) -> Iterator[None]:
        outer = getattr(self._thread, "check", lambda: None)
        self._thread.check = check
        try:
            yield
        finally:
            self._thread.check = outer

    def ask(self, method: str, *name: str) -> list[Any]:
        question = (method, *name)

        def call(provider: AnyProvider) -> None:
            if question not in self._answers:
                answer = getattr(provider, method)(*name)
                if isinstance(answer, str | bytes) or not isinstance(answer, Iterable):
                    raise InputError(
                        f"the provider's {method}({', '.join(name)}) gave {answer!r}, not a list"
                    )
                self._answers[question] = list(answer)

        if question not in self._answers:
            self._in_turn(call)
        return self._answers[question]

    def fetch(self, wanted: Mapping[Identity, Hashable | Listing]) -> None:
        """Fill `releases`. With each identity comes what the provider calls that release."""
        unknown = [identity for identity in wanted if identity not in self.releases]
        for batch in [unknown] if unknown and "releases" in self.methods else zip(unknown):
            self._in_turn(partial(self._fetch, batch, wanted))

    def _fetch(self, batch: Sequence[Identity], wanted: Mapping[Identity, object], provider: Any) -> None:
        missing = [each for each in batch if each not in self.releases]  # Another thread may have been first.
        pairs = tuple([(each[0], wanted[each]) for each in missing])
        if pairs and "releases" in self.methods:
            answer = provider.releases(pairs)
            found = list(answer) if isinstance(answer, Iterable) else []
        else:
            found = [provider.release(*pair) for pair in pairs]
        if len(found) != len(missing):
            raise InputError(f"the provider gave {len(found)} releases for {len(missing)} pairs")
        for identity, release in zip(missing, found, strict=True):
            self._keep(identity, release)

    def _keep(self, identity: Identity, release: object) -> None:
        name, version, build = identity
        if not isinstance(release, Release) or (release.name, release.version) != (name, version):
            gave = f"{release.name} {release.version!r}" if isinstance(release, Release) else repr(release)
            raise InputError(f"asked for the release {name} {version!r}, the provider gave {gave}")
        if release.build is not None and release.build != build:
            raise InputError(f"{name} {version}: the build {release.build} is not the one in its Listing")
        validate(release)
        self.releases[identity] = release

    def _in_turn(self, call: Callable[[AnyProvider], None]) -> None:
        if self._provider is None:
            raise InputError("a pickled copy of a lazy universe has no provider, so it cannot fetch more")
        me, queue, check = threading.get_ident(), self._queue, getattr(self._thread, "check", lambda: None)
        if me in queue:  # The provider is calling back into its universe.
            return call(self._provider)
        try:
            queue.append(me)
            while queue[0] != me:
                check()
                with self._moved:
                    self._moved.wait_for(lambda: queue[0] == me, _POLL_SECONDS)
            check()
            return call(self._provider)
        finally:
            if me in queue:
                queue.remove(me)
            if queue:
                with self._moved:
                    self._moved.notify_all()
