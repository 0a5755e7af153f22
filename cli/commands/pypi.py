"""`--pypi`: from the options to a job on a Python project."""

import os
import time
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager
from typing import TYPE_CHECKING

from cli.commands.job import Job
from cli.commands.typed import read_caps, typed_request
from cli.options.table import Invocation
from cli.process import console
from cli.process.allowance import Allowance, Overdue
from cli.process.destination import check_writable
from criteria import Criteria, parse_measure
from cudf_parser import InputError
from resolver import Request
from resolver.pypi.files.locks import read_lock
from resolver.pypi.files.project import read_project
from resolver.pypi.index.client import Index
from resolver.pypi.index.errors import Stopped
from resolver.pypi.lock_plan import LockRequest
from resolver.pypi.measures import read_criteria, read_measure
from resolver.pypi.model import Lock, Project
from resolver.pypi.planning import Planner
from resolver.pypi.target import Target

if TYPE_CHECKING:
    from resolver.pypi.advisories import Advisories


def lock_criteria(invocation: Invocation) -> Criteria:
    """The criteria that were given, or the request's own. Options with no meaning here are refused."""
    refuse_others(invocation)
    return read_criteria(invocation.criteria, _request(invocation), invocation.lock is not None)


def refuse_others(invocation: Invocation) -> None:
    if (
        invocation.apt
        or invocation.universe is not None
        or (invocation.command == "solve" and invocation.arguments)
    ):
        other = "--apt" if invocation.apt else "PROBLEM" if invocation.universe is None else "--universe"
        raise InputError(f"--pypi and {other} each say what to plan for: give one of them")
    keeping, recommends = invocation.keep_installed, invocation.install_recommends
    given = {
        "--root": invocation.root is not None,
        "--script": invocation.script is not None,
        "--list": invocation.list is not None,
        f"--{'' if recommends else 'no-'}install-recommends": recommends is not None,
        f"--{'' if keeping else 'no-'}keep-installed": keeping is not None,
    }
    for option in filter(given.__getitem__, given):
        raise InputError(f"{option} means nothing for a Python project: leave it out with --pypi")
    if invocation.hashes and invocation.output is None:
        raise InputError("--hashes is for the lock that is written: add -o FILE")
    for option in "pypi", "lock", "advisories", "index_url":
        if getattr(invocation, option) == "":
            raise InputError(f"--{option.replace('_', '-')} needs a value")


@contextmanager
def opened(invocation: Invocation, allowance: Allowance) -> Iterator[Job]:
    """The job, while its index is open. Raises `Overdue`."""
    criteria = lock_criteria(invocation)
    caps = _caps(invocation)
    target = Target(invocation.python)
    project, lock = allowance.run(lambda: _read_files(invocation, target))
    left, fetched = allowance.left(), [0, 0]

    def follow(done: int, asked: int) -> None:
        fetched[:] = done, asked

    with ExitStack() as stack:
        index = Index(
            target,
            invocation.index_url or project.index_url,
            project.extra_index_urls,
            deadline=None if left is None else time.monotonic() + left,
            cancel=allowance.stop,
            on_progress=follow,
        )
        stack.enter_context(index)
        planner = Planner(project, lock, index, target, _request(invocation), None, invocation.exclude_newer)
        counted = "advisories" in (*caps, *(measure.name for measure in criteria.measures))
        try:
            if counted or invocation.security or invocation.advisories is not None:
                planner.advisories = allowance.run(lambda: _advisories(invocation.advisories))
            yield Job(
                planner.catalogue.universe,
                Request(),
                criteria,
                dict(caps.items()),
                invocation.algorithm,
                invocation.cores,
                gap=invocation.gap,
                planner=planner,
                activity=lambda: "The index has answered {:,} of {:,} requests.".format(*fetched),
            )
        except Stopped:
            raise Overdue from None


def _request(invocation: Invocation) -> LockRequest:
    return LockRequest(*typed_request(invocation) or ())._replace(security=invocation.security)


def _caps(invocation: Invocation) -> Mapping[str, int]:
    # apt's measure of that name knows that a cap may be written as 5MB.
    caps = read_caps(
        invocation.at_most,
        lambda text: parse_measure(text) if read_measure(text).name != "advisories" else read_measure(text),
    )
    return {measure.name: limit for measure, limit in caps.items()}


def _read_files(invocation: Invocation, target: Target) -> tuple[Project, Lock | None]:
    assert invocation.pypi is not None
    lock = None if invocation.lock is None else read_lock(invocation.lock, target)
    project = read_project(invocation.pypi, target, invocation.extra, invocation.group, lock=lock)
    if invocation.output is not None:
        from resolver.pypi.files.writing import lock_bytes

        for source in {
            invocation.pypi,
            *(each.source for each in (*project.requirements, *project.constraints)),
        }:
            if invocation.lock is None or os.path.realpath(source) != os.path.realpath(invocation.lock):
                check_writable(invocation.output, source)
        lock_bytes(invocation.output, None, {}, target)  # It refuses a kind of file that it cannot write.
    if lock is None:
        _without_lock(invocation)
    return project, lock


def _without_lock(invocation: Invocation) -> None:
    """Every pin is then chosen afresh, which is seldom meant by one who asks for a small change."""
    request, output = _request(invocation), invocation.output
    is_small = request.security or request.install or request.remove or request.upgrade
    if output is not None and os.path.isfile(output) and os.path.getsize(output):
        if is_small:
            raise InputError("all its pins would be replaced: give it as --lock too, or delete it", output)
        console.note(f"note: without --lock, nothing of {console.printable(output)} is kept")
    elif request.security:
        console.note("note: these are new pins. To check and fix those that you have, add --lock FILE")


def _advisories(source: str | None) -> "Advisories":
    from resolver.pypi.advisories import load_advisories

    return load_advisories(source)
