"""Checks an output path before the search, so that a typing mistake does not waste the budget."""

import os

from cudf_parser import InputError


def check_writable(path: str, source: str = "-") -> None:
    """Raise `InputError` if the path plainly cannot be written, or is the file `source` that will be read."""
    if path == "-":
        return
    if not path:
        raise InputError("the output needs a file name")
    folder = os.path.dirname(path) or "."
    if os.path.isdir(path):
        raise InputError(f"cannot write {path}: it is a folder")
    if not os.path.isdir(folder):
        raise InputError(f"cannot write {path}: there is no folder {folder}")
    if source != "-" and all(map(os.path.isfile, (path, source))) and os.path.samefile(path, source):
        raise InputError(f"cannot write {path}: it is the input, and would be lost")
