"""Settings and fixtures that every test folder shares."""

import os
import shutil
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from tests.cli.program import resolve

__all__ = ["resolve"]

settings.register_profile(
    "quick", max_examples=60, deadline=None, derandomize=True, suppress_health_check=list(HealthCheck)
)
settings.register_profile("thorough", settings.get_profile("quick"), max_examples=2000)
settings.load_profile(os.environ.get("HYPOTHESIS_PROFILE", "quick"))


@pytest.fixture(scope="session", autouse=True)
def private_cache(tmp_path_factory):
    """Keeps the tests out of their user's cache of apt's state."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("XDG_CACHE_HOME", str(tmp_path_factory.mktemp("cache")))
        yield


def missing(reason):
    if os.environ.get("CI"):
        pytest.fail(reason)
    pytest.skip(reason)


@pytest.fixture(scope="session")
def corpus():
    """The folder of real problems."""
    if not os.environ.get("RESOLVE_CORPUS"):
        missing("RESOLVE_CORPUS does not name the corpus")
    return Path(os.environ["RESOLVE_CORPUS"]).resolve()


@pytest.fixture(scope="session")
def peer():
    """Look up another program by name."""
    return lambda name: shutil.which(name) or missing(f"{name} is not installed")
