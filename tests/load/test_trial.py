"""A small trial, in which every document is a real one."""

import pytest

from tests.load.trial import Plan, Trial


@pytest.mark.long
@pytest.mark.timeout(1800)
def test_nothing_is_lost_or_done_twice_and_a_backup_under_load_restores(tmp_path):
    with Trial(Plan(users=8, seconds=10, think=1, records="", benches=1), tmp_path) as trial:
        trial.run()
        assert trial.misses == []
