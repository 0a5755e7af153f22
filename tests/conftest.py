"""Settings and fixtures that every test folder shares."""

import os
import shutil
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from tests.cli.program import resolve

__all__ = ["resolve"]

settings.register_profile(
    "quick", max_examples=30, deadline=None, derandomize=True, suppress_health_check=list(HealthCheck)
)
settings.register_profile("brief", settings.get_profile("quick"), max_examples=10)
settings.register_profile("thorough", settings.get_profile("quick"), max_examples=2000)
settings.load_profile(os.environ.get("HYPOTHESIS_PROFILE", "quick"))

SLOW_PATHS = (
    "integration/",
    "cli/bench/",
    "cli/process/",
    "cli/programs/",
    "cli/test_other_systems.py",
    "cli/test_terminal.py",
    "cudf_parser/test_large.py",
    "moco/pareto/test_boxes.py",
    "moco/pareto/test_margins.py",
    "moco/portfolio/",
    "moco/test_proofs.py",
    "release/test_release.py::test_a_command",
    "resolver/certificate/test_soundness.py",
    "resolver/debian/rules/",
    "resolver/encoding/test_settled.py",
    "resolver/search/test_sketch.py",
    "resolver/test_example",
    "resolver/universes/test_restrictions.py",
)
"""These start many processes, or solve large problems or hundreds of small ones."""


def pytest_collection_modifyitems(items):
    """Marks as `slow` what `make check` leaves out: those paths, and the users of the corpus or of a peer."""
    for item in items:
        is_listed = item.nodeid.removeprefix("tests/").startswith(SLOW_PATHS)
        if is_listed or {"corpus", "peer"}.intersection(item.fixturenames):
            item.add_marker("slow")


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
