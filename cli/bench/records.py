"""What is recorded of a run, and the JSON Lines file that keeps the records."""

import json
import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, fields
from enum import StrEnum
from functools import cache, cached_property
from pathlib import Path
from typing import Any, NamedTuple

from criteria import Criteria, parse_criteria
from cudf_parser import InputError

VERSION = 1
VERIFIED, REFUTED = "verified", "a certificate proves another answer"
_LINE_START = b'{"version": '

Point = tuple[int, ...]


class Verdict(StrEnum):
    """How a run ended. The first three are answers, and the last two say that there was nothing to try."""

    OPTIMAL = "optimal"
    FEASIBLE = "feasible"
    UNSATISFIABLE = "unsatisfiable"
    TIMEOUT = "timeout"
    MEMOUT = "memout"
    CRASH = "crash"
    INVALID = "invalid"
    REFUSED = "refused"
    INCOMPARABLE = "incomparable"


class Key(NamedTuple):
    """What makes two runs the same run."""

    digest: str
    criteria: str
    solver: str
    timeout: float
    cores: int = 1


class Counted(NamedTuple):
    """A plan that passed the checker: the recounted values of its measures, and the solver's claim."""

    values: Point
    proven: bool


class Moment(NamedTuple):
    """The costs of the best plan, or of the front, that a solver said it held at some time."""

    seconds: float
    points: tuple[Point, ...]


@cache
def criteria_of(text: str) -> Criteria:
    return parse_criteria(text)


@dataclass(frozen=True)
class RunRecord:
    """One run and what came of it."""

    problem: str
    digest: str
    criteria: str
    solver: str
    timeout: float
    memory_mb: int
    status: Verdict
    detail: str = ""
    seconds: float = 0.0
    cpu_seconds: float = 0.0
    peak_mb: float = 0.0
    plans: tuple[Counted, ...] = ()
    lower_bound: Point = ()
    history: tuple[Moment, ...] = ()
    machine: str = ""
    date: str = ""
    cores: int = 1
    certificate: str = ""
    """`VERIFIED`, `REFUTED`, or why there is no verdict. It is empty if none was asked for."""

    @property
    def key(self) -> Key:
        return Key(self.digest, self.criteria, self.solver, self.timeout, self.cores)

    @property
    def order(self) -> str:
        return criteria_of(self.criteria).order

    @property
    def proven(self) -> bool:
        return self.status in (Verdict.OPTIMAL, Verdict.UNSATISFIABLE)

    @cached_property
    def rank(self) -> Point | None:
        """The rank of the best plan, if there is one. Smaller is better."""
        return min((criteria_of(self.criteria).rank(plan.values) for plan in self.plans), default=None)

    @cached_property
    def points(self) -> list[Point]:
        """The costs of each plan."""
        return [criteria_of(self.criteria).weigh(plan.values) for plan in self.plans]


def integers(values: Any) -> Point:
    """A JSON list of whole numbers. Raises `TypeError` for anything else."""
    if not isinstance(values, list) or any(type(value) is not int for value in values):
        raise TypeError(f"expected a list of whole numbers, not {values!r:.40}")
    return tuple(values)


def read_history(entries: Any) -> tuple[Moment, ...]:
    return tuple(Moment(float(entry["seconds"]), tuple(map(integers, entry["points"]))) for entry in entries)


def _encode(record: RunRecord) -> bytes:
    data = {"version": VERSION} | {field.name: getattr(record, field.name) for field in fields(RunRecord)}
    plans = [plan._asdict() for plan in record.plans]
    history = [moment._asdict() for moment in record.history]
    return json.dumps({**data, "plans": plans, "history": history}).encode() + b"\n"


def _decode(line: bytes) -> RunRecord:
    data = json.loads(line)
    if data["version"] != VERSION:
        raise ValueError(f"its version is {data['version']!r}, and this program reads version {VERSION}")
    data.setdefault("cores", 1)  # The first release ran on one core, and did not say so.
    data.setdefault("certificate", "")
    readers: dict[str, Callable[[Any], Any]] = {
        "plans": lambda plans: tuple(
            Counted(integers(plan["values"]), bool(plan["proven"])) for plan in plans
        ),
        "lower_bound": integers,
        "history": read_history,
    }
    kinds: dict[str, Any] = {field.name: readers.get(field.name, field.type) for field in fields(RunRecord)}
    record = RunRecord(**{name: read(data[name]) for name, read in kinds.items()})
    criteria = criteria_of(record.criteria)
    if any(len(plan.values) != len(criteria.measures) for plan in record.plans) or any(
        len(point) != len(criteria.costs) for moment in record.history for point in moment.points
    ):
        raise ValueError("a plan's values do not fit the criteria")
    return record


def _parse(content: bytes, path: Path) -> tuple[dict[Key, RunRecord], int]:
    """The latest record of each run, and the length of the content without a torn last line."""
    *lines, tail = content.split(b"\n")
    length = len(content)
    try:
        json.loads(tail)
        lines.append(tail)
    except ValueError:
        # A power cut can leave zeros where the last write should be.
        if _LINE_START.startswith(tail.rstrip(b"\0")[: len(_LINE_START)]):
            length -= len(tail)
        else:
            lines.append(tail)
    records = {}
    for number, line in enumerate(lines, 1):
        try:
            if line.strip():
                record = _decode(line)
                records[record.key] = record
        except KeyError as error:
            raise InputError(f"not a result of a replay: it has no {error}", str(path), number) from None
        except json.JSONDecodeError:
            raise InputError("not a result of a replay: it is not JSON", str(path), number) from None
        except (ValueError, TypeError, OverflowError) as error:
            raise InputError(f"cannot read this result: {error}", str(path), number) from None
    return records, length


def read_records(path: Path) -> dict[Key, RunRecord]:
    """The latest record of each run. The file may be one that a replay is adding to."""
    return _parse(path.read_bytes(), path)[0]


@contextmanager
def appending(path: Path) -> Iterator[tuple[dict[Key, RunRecord], Callable[[RunRecord], None]]]:
    """Hold a results file for one replay. Gives its records, and a function that adds one to both."""
    import fcntl  # Not on every system, and a report does without it.

    if path.exists() and not path.is_file():
        raise InputError("results need a regular file", str(path))
    with path.open("a+b") as file:
        try:
            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise InputError("another replay is writing to this file", str(path)) from None
        file.seek(0)
        content = file.read()
        records, length = _parse(content, path)
        file.truncate(length)
        if length and not content.endswith(b"\n", 0, length):
            file.write(b"\n")

        def add(record: RunRecord) -> None:
            file.write(_encode(record))
            file.flush()
            os.fsync(file.fileno())
            records[record.key] = record

        yield records, add
