"""A release that cannot be used is a fact to plan around. An index that fails leaves the facts unknown."""

from resolver import InputError


class IndexFailure(InputError):
    """A server or a folder has not given what it should. `source` is the address, without its password."""


class Stopped(IndexFailure):
    """The deadline, `cancel` or `close` has ended the wait for an answer."""


class Unreadable(Exception):
    """A release's needs cannot be known, although the index has answered as it should."""

    def __init__(self, cause: str) -> None:
        super().__init__(cause)
        self.cause = cause
