import pytest

from tests.backup.systems import move_house


@pytest.fixture(autouse=True)
def home(settings, tmp_path):
    """A data folder of this test's own, whose files it may spoil."""
    return move_house(settings, tmp_path / "data")


@pytest.fixture
def backups(tmp_path):
    return tmp_path / "backups"
