"""Whatever a run finds wrong with a unit reaches the lot's grid."""

import pytest

from apps.standards.lots import rules_for
from apps.standards.sampling.entries import Entry
from apps.standards.sampling.inspection import finding_of
from tests.standards.visual_alarm.examples import CEILING, CONTROL, EVERYTHING, spec_of, typed


def findings(values, method, entry=None, **changes):
    run, columns = typed(values, method, **changes), rules_for("visual_alarm").columns(spec_of(values))
    return [finding_of(c, entry, run) for c in columns if c.test and c.test.method == method]


@pytest.mark.parametrize(
    ("values", "method", "changes", "defects"),
    [
        (EVERYTHING, "battery", {}, set()),
        (EVERYTHING, "battery", {"life": False}, {"critical"}),
        (EVERYTHING, "battery", {"silent": False, "onset_volts": 6}, {"major", "moderate"}),
        (EVERYTHING, "battery", {"warns": False}, {"major"}),
        (CONTROL, "reception", {"responds": False}, {"critical"}),
    ],
)
def test_a_failure_without_a_column_of_its_own_counts(values, method, changes, defects):
    found = findings(values, method, **changes)
    assert all(finding and finding.classed for finding in found)
    assert {defect for finding in found for defect in finding.defects} == defects


@pytest.mark.parametrize(("hz", "defects"), [(1, {"major"}), (1.2, {"major", "moderate"})])
def test_a_flash_that_is_too_long_waits_for_its_class(hz, defects):
    (found,) = findings(CEILING, "flash_rate", hz=hz, on_time_ms=300)
    assert not found.classed
    entry = Entry.model_construct(value=None, defects=["major"])
    (found,) = findings(CEILING, "flash_rate", entry, hz=hz, on_time_ms=300)
    assert found.defects == defects


def test_a_pick_adds_to_the_class_that_a_run_found():
    entry = Entry.model_construct(value=None, defects=["minor"])
    (found,) = findings(CEILING, "coarse_distribution", entry, alpha_90_cd="1")  # 1.6 m of the 3 m claimed
    assert found.defects == {"critical", "minor"}


def test_a_classed_failure_does_not_stand_in_for_one_without_a_class():
    changes = {"alpha_90_cd": "3.3", "alpha_75_cd": "600 40 40 40 40 40"}  # 96 % of the reach; over 500 cd
    (found,) = findings(CEILING, "coarse_distribution", **changes)
    assert not found.classed
    entry = Entry.model_construct(value=None, defects=["major"])
    (found,) = findings(CEILING, "coarse_distribution", entry, **changes)
    assert found.defects == {"moderate", "major"}
