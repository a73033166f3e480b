"""The steps for visual alarms, on real drivers and simulators."""

import math
from itertools import groupby, pairwise

import numpy as np
import pytest

from hardware_agent.protocol import JobState, Stage, read_shots
from tests.hardware_agent import steps
from tests.hardware_agent.local import local_bench

HOUR = 3600


@pytest.fixture
def bench(bench):
    yield bench
    assert bench.outputs_on() == []


def measure(bench, step, place="goniometer", device=None, nameplate=None, **traits):
    """Gives the step's output, and the shots in its file."""
    bench.set_devices({"V-1": {"alarm": traits, **(device or {})}})
    plate = steps.STROBE.model_copy(update=nameplate or {})
    status = bench.run(
        [steps.mount_alarm(place=place, nameplate=plate, partner_serial="V-2" * (place == "pair")), step]
    )
    assert status.state is JobState.DONE, status.problem
    shots = [shot for data in bench.download(status).values() for shot in read_shots(data)]
    assert all(shot.counts.min() > 2 and shot.counts.max() < 253 for shot in shots)
    return status.steps[1].output, shots


def effective_lx(shot):
    """Blondel and Rey's formula between the outermost 10 % edges, and the time between those."""
    lx = shot.values()
    lx -= lx[: len(lx) // 12].mean()
    peak = np.median(np.sort(lx)[-9:])
    lit = np.flatnonzero(lx > peak / 2)
    last = lit[-1] + np.argmax(np.convolve(lx[lit[-1] :], np.ones(5) / 5, "same") < peak / 10)
    seconds = (last - lit[0]) * shot.header.interval_s
    # Gaps are left out: over 40 ms, a hundredth of a count of baseline is over 1 % of a spike.
    indices = np.arange(lit[0], last)
    near = (indices - lit[np.searchsorted(lit, indices, "right") - 1]) * shot.header.interval_s < 300e-6
    return lx[indices[near]].sum() * shot.header.interval_s / (0.2 + seconds), seconds


def points_lx(shots):
    """The mean effective illuminance of each point."""
    points = groupby(shots[1:], lambda shot: shot.header.point)
    return [
        np.mean([effective_lx(s)[0] if s.header.speed == "fast" else 0 for s in group]) for _, group in points
    ]


def edges_s(shot):
    """When each flash or pulse begins."""
    times_s = shot.times_s()[shot.counts > (int(shot.counts.max()) + int(shot.counts.min())) / 2]
    return times_s[np.diff(times_s, prepend=-99) > 0.1]


@pytest.mark.parametrize(
    ("traits", "on_time_s"),
    [
        ({"pulse": "led", "effective_cd": 30}, 0.1),
        ({"pulse": "led", "effective_cd": 1, "pulse_s": 0.2, "hz": 2}, 0.2),
        ({"pulse": "xenon", "effective_cd": 500, "hz": 0.5}, 100e-6),
        ({"pulse": "xenon", "effective_cd": 15, "pulses": 3}, 0.0401),
        ({"pulse": "pwm", "effective_cd": 75, "hz": 1.3}, 0.099),
    ],
)
def test_each_kind_of_flash_is_captured_whole(bench, traits, on_time_s):
    output, (survey, *shots) = measure(bench, steps.flashes(), **traits)
    lx, seconds = np.mean([effective_lx(shot) for shot in shots], axis=0)
    assert [shot.header.speed for shot in shots] == ["fast"] * 10
    assert lx * output.distance_m**2 == pytest.approx(traits["effective_cd"], rel=0.01)
    assert seconds == pytest.approx(on_time_s, rel=0.04)
    assert np.median(np.diff(edges_s(survey))) == pytest.approx(1 / traits.get("hz", 1), abs=1e-3)
    assert shots[0].header.at_s >= 60
    assert min(np.ptp(shot.counts) for shot in shots) >= 60


def test_drift_and_supply_above_30_volts_in_the_light_box(bench):
    step = steps.flashes(volts=36, at_s=[60, 1860], count=2)
    output, shots = measure(bench, step, "light-box", effective_cd=40, supply_exponent=1, drift=-0.3)
    first_s, last_s = shots[1].header.at_s, shots[3].header.at_s
    assert (output.volts, output.distance_m) == (36, None)
    assert last_s - first_s == pytest.approx(1800, abs=10)
    assert points_lx(shots) == pytest.approx([30 * (1 - 0.3 * first_s / 1800), 21], rel=0.01)


@pytest.mark.parametrize("light", ["led", "xenon"])
def test_a_scan_follows_the_pattern_through_dark_dim_and_bright(bench, light):
    directions = [(0, 0), (30, 0), (30, 180), (5, 90), (90, 0), (12, 0)]
    traits = {"effective_cd": 200, "edge_share": 0, "shade": 1, "dark_below_deg": 10}
    output, shots = measure(
        bench, steps.scan(directions_deg=directions, count=3), nameplate={"light": light}, **traits
    )
    sin, cos = (lambda deg, f=f: f(math.radians(deg)) for f in (math.sin, math.cos))
    expected_cd = [0, 100 * (1 - cos(30)), 100, 0, 200, 200 * sin(12) * (1 - cos(12))]
    assert np.array(points_lx(shots)) * 9 == pytest.approx(expected_cd, rel=0.015)
    assert list(dict.fromkeys(shot.header.direction_deg for shot in shots[1:])) == directions
    assert output.distance_m == 3


def test_flashes_that_run_together_come_back_as_one_slow_record(bench):
    _, (_, shot) = measure(bench, steps.flashes(), hz=8, pulse_s=0.05)
    assert (shot.header.speed, shot.header.point, shot.header.interval_s) == ("slow", 0, 10e-6)


@pytest.mark.parametrize(
    ("traits", "fault", "code"),
    [
        ({"pulse": "xenon", "effective_cd": 1e5}, None, "overload"),
        ({}, "short-circuit", "instrument"),
        ({}, "empty-record", "instrument"),
    ],
)
def test_what_cannot_be_measured_interrupts_with_the_supply_off(bench, traits, fault, code):
    bench.set_devices({"V-1": {"alarm": traits}})
    if fault:
        bench.fault(fault)
    status = bench.run([steps.mount_alarm(), steps.flashes()])
    assert (status.state, status.problem.code, status.files()) == (JobState.INTERRUPTED, code, [])


def test_a_pair_drifts_apart(bench):
    _, shots = measure(
        bench, steps.synchronise(), "pair", nameplate={"light": "xenon"}, offset_s=0.01, lag_ppm=20
    )
    assert [shot.header.probe for shot in shots] == ["light", "partner-light"] * 3
    for ours, theirs in zip(shots[::2], shots[1::2], strict=True):
        late_s = min(abs(edges_s(theirs)))  # our flash is the trigger
        assert late_s == pytest.approx(0.01 + 20e-6 * ours.header.at_s, abs=2e-4)
    assert min(edges_s(shots[0])) == pytest.approx(0, abs=1e-4)  # nothing came before the first flash
    assert shots[-1].header.at_s >= 1800


@pytest.mark.parametrize(("light", "seconds"), [("led", 0.3), ("xenon", 10.5)])
def test_reception_counts_from_the_signal(bench, light, seconds):
    _, (signal, flashes) = measure(
        bench, steps.reception(), "bench", nameplate={"light": light}, reception_s=seconds
    )
    assert edges_s(signal) == pytest.approx([0], abs=1e-4)
    assert edges_s(flashes)[0] == pytest.approx(seconds, abs=1e-3)


def test_the_mean_current_holds_its_pulses(bench):
    output, [shunt] = measure(bench, steps.current(), "bench", amps=0.09)
    assert np.mean(output.amps) == pytest.approx(0.09, rel=0.005)
    assert shunt.values().max() == pytest.approx(0.09 * 1.6, rel=0.02)


def test_the_operator_works_an_ac_supply(bench):
    plate = {"kind": "control-device", "volts": 110, "ac": True}
    output, shots = measure(bench, steps.current(volts=121), "bench", nameplate=plate)
    assert (output.volts, shots) == (121, [])
    assert np.mean(output.amps) == pytest.approx(0.085, rel=0.02)


def test_the_ramp_ends_at_the_warning_or_at_its_foot(bench):
    output, [line] = measure(bench, steps.battery_ramp(), "bench", warning_volts=20.7, warning_period_s=45)
    assert [(point.volts, point.warned) for point in output.points] == [
        (22, False),
        (21.5, False),
        (21, False),
        (20.5, True),
    ]
    assert np.diff(edges_s(line)) == pytest.approx(45, abs=0.01)
    output, _ = measure(bench, steps.battery_ramp(), "bench", warning_volts=0)
    assert (output.points[-1].volts, output.points[-1].warned, output.file) == (18, False, None)


def test_an_exposure_ramps_holds_and_sees_a_false_alarm(bench):
    stages = [
        Stage(seconds=HOUR, state="standby", celsius=40, percent_rh=97, celsius_per_min=0.5),
        Stage(seconds=600, state="alarm"),
        Stage(seconds=HOUR, state="standby", celsius=50),
        Stage(seconds=600, state="off"),
    ]
    output, _ = measure(bench, steps.expose(stages=stages), "chamber", false_alarm_above_celsius=45)
    held = [[entry for entry in output.log if entry.holding and entry.stage == index] for index in range(4)]
    assert output.held_s == pytest.approx([HOUR, 600, HOUR, 600], abs=30)
    assert all(38 <= entry.celsius <= 42 and entry.percent_rh >= 95 for entry in held[0])
    assert [{entry.flashed for entry in entries[1:]} for entries in held] == [
        {False},
        {True},
        {True},
        {False},
    ]
    assert [entries[-1].volts for entries in held] == [24, 24, 24, None]
    for before, after in pairwise(entry for entry in output.log if entry.stage == 0):
        assert after.celsius - before.celsius <= 0.5 * (after.seconds - before.seconds) / 60 + 0.1


def test_a_sample_that_wears_out_stops_flashing(bench):
    step = steps.expose(stages=[Stage(seconds=HOUR, state="alarm")])
    bench.set_devices({"WORN": {"fails_after_s": 2000, "damage_db": 60}})
    log = bench.run([steps.mount_alarm(serial="WORN", place="bench"), step]).steps[1].output.log
    assert [entry.flashed for entry in log] == [True] * 7 + [False] * 6


def test_the_field_comes_back_through_antenna_and_cable(bench):
    output, _ = measure(bench, steps.field_strength(), "antenna", field_dbuv_per_m=90, field_dip_db=6)
    fields = [
        point.lowest_dbm + 107 + output.antenna_db_per_m + output.cable_loss_db for point in output.points
    ]
    assert fields == pytest.approx([89.5, 86.5, 83.5, 90, 87, 84], abs=0.05)
    assert output.resolution_hz == 30e3
    assert output.points[0].floor_dbm < -75


@pytest.mark.parametrize(
    "job",
    [
        [steps.flashes()],
        [steps.mount_alarm(place="light-box"), steps.scan()],
        [steps.mount_alarm(place="pair"), steps.synchronise()],
        [steps.mount_alarm(), steps.flashes(at_s=[60, 30])],
        [steps.mount_alarm(place="bench"), steps.battery_ramp(to_volts=30)],
        [steps.mount_alarm(place="antenna"), steps.field_strength(hz=2.4e9)],
        [steps.mount_alarm(), steps.expose(stages=[Stage(seconds=1, state="off", celsius=50)])],
    ],
)
def test_a_job_that_cannot_work_is_refused_at_once(bench, job):
    assert bench.put("refused", job).json()["code"] == "unsupported"


def test_the_operator_turns_a_goniometer_that_has_no_motors(tmp_path):
    def read_scales(prompt):
        return {question.key: question.low + 1.2 for question in prompt.questions}

    with local_bench(tmp_path, without=["goniometer", "multimeter"]) as bench:
        status = bench.run([steps.mount_alarm(), steps.scan(directions_deg=[(30, 60)], count=1)], read_scales)
        [(_, shot)] = map(read_shots, bench.download(status).values())
    assert (status.steps[1].by_hand, status.steps[1].output.volts) == (["goniometer"], 24)
    assert shot.header.direction_deg == pytest.approx((30.2, 60.2))


def test_a_bench_says_what_it_lacks(tmp_path):
    with local_bench(tmp_path, without=["oscilloscope"], photodetector=None) as bench:
        text = bench.put("lacking", [steps.mount_alarm(), steps.flashes()]).json()["text"]
    assert "[roles.oscilloscope], [photodetector]" in str(text)
