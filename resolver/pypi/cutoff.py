"""The time after which releases are excluded, as people write it."""

import re
from contextlib import suppress
from datetime import UTC, date, datetime, time, timedelta

from resolver import InputError

_AGE = r"(?:([0-9]{1,5}) ?(h|hours?|d|days?|w|weeks?)|p([0-9]{1,5})([dw]))"
_HOURS = {"h": 1, "d": 24, "w": 168}


def read_cutoff(given: str | datetime | timedelta) -> datetime:
    """`7d` is a week ago, and `2024-05-01` the end of that day. A time with no zone is in UTC."""
    if isinstance(given, str):
        given = _parse(given.strip())
    if isinstance(given, timedelta):
        return datetime.now(UTC) - given
    return given if given.tzinfo else given.replace(tzinfo=UTC)


def _parse(text: str) -> datetime | timedelta:
    if age := re.fullmatch(_AGE, text.lower()):
        return timedelta(hours=int(age[1] or age[3]) * _HOURS[(age[2] or age[4])[0]])
    with suppress(ValueError):
        return datetime.combine(date.fromisoformat(text), time.max)
    with suppress(ValueError):
        return datetime.fromisoformat(text)
    raise InputError(
        f"newer releases are excluded by a date such as 2024-05-01 or an age such as 7d or 12h, not {text!r}"
    )
