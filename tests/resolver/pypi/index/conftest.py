from contextlib import ExitStack

import pytest

from resolver.pypi.index import http
from resolver.pypi.index.client import Index
from resolver.pypi.target import Target
from tests.resolver.pypi.server import Server, isolate


@pytest.fixture(autouse=True)
def stack(monkeypatch, tmp_path):
    isolate(monkeypatch, tmp_path)
    monkeypatch.setattr(http, "_FIRST_PAUSE_SECONDS", 0)
    with ExitStack() as stack:
        yield stack


@pytest.fixture
def serve(stack):
    """Starts an index, by default with one release of `app`."""
    return lambda projects=None, **options: stack.enter_context(
        Server({"app": {"1.0": ["lib>=1"]}} if projects is None else projects, **options)
    )


@pytest.fixture
def connect(stack):
    return lambda url, *extra, **options: stack.enter_context(Index(Target("3.9.18"), url, extra, **options))
