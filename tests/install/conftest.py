"""The fixtures of the tests of what is installed. Each stage of scripts/test names its files."""

import contextlib
from pathlib import Path

import pytest

from installed import make
from processes import Programs


@pytest.fixture
def cleanup():
    with contextlib.ExitStack() as stack:
        yield stack


@pytest.fixture
def programs(cleanup):
    """Ours are those of the installed package, unless a whole path is given."""
    return Programs(Path("/usr/bin"), cleanup)


@pytest.fixture(scope="session")
def prefix(tmp_path_factory):
    """An installation under another PREFIX than the programs were built for."""
    folder = tmp_path_factory.mktemp("prefix")
    make("install", f"PREFIX={folder}")
    return folder
