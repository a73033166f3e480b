"""Each kind of step, on real drivers and simulators."""

import io
from itertools import pairwise
from threading import Event

import numpy as np
import pytest
import soundfile

from hardware_agent.config import Drive
from hardware_agent.protocol import JobState, Stimulus
from hardware_agent.roles import Multimeter
from tests.hardware_agent import steps
from tests.hardware_agent.bench import until
from tests.hardware_agent.local import local_bench

IDEAL = {"S-1": {"ideal": True, "sensitivity_db": 90, "directivity": "monopole"}}
POSITIONS = [(0, 0, 1), (2, 0, 0), (0, 4, 0)]


@pytest.fixture
def bench(bench):
    bench.set_devices(IDEAL)
    return bench


def signals(bench, status, step):
    """Each take of a step, in Pa and V."""
    files = bench.download(status)
    return [
        soundfile.read(io.BytesIO(files[take.file.sha256]), always_2d=True)[0]
        * [channel.per_full_scale for channel in take.channels]
        for take in status.steps[step].output.takes
    ]


def watch_the_terminals(bench, monkeypatch, distort=lambda volts: volts):
    """Gives the list of true readings, while the agent sees distorted ones."""
    meter, seen = bench.station.drivers["multimeter"], []
    read = meter.ac_volts

    def ac_volts(lowest_hz):
        seen.append(read(lowest_hz))
        return distort(seen[-1])

    assert isinstance(meter, Multimeter)
    monkeypatch.setattr(meter, "ac_volts", ac_volts)
    return seen


@pytest.mark.parametrize("volts", [0.5, 100])
@pytest.mark.parametrize("signal", ["second-signal", "pink-noise", "sweep"])
def test_the_level_starts_low_and_the_measured_value_is_reported(bench, monkeypatch, signal, volts):
    seen = watch_the_terminals(bench, monkeypatch)
    line = steps.CONE.model_copy(update={"ohms": 5000})
    stimulus = Stimulus(signal=signal, volts=volts, low_hz=200, high_hz=10000)
    status = bench.run([steps.mount(nameplate=line), steps.record(stimulus=stimulus, seconds=1)])
    assert status.steps[1].output.drive_volts == pytest.approx(seen[-1])
    assert seen[-1] == pytest.approx(volts, rel=0.005)
    assert seen[0] < 0.1
    assert max(seen) < 1.02 * volts
    assert status.trace.x
    assert bench.outputs_on() == []


@pytest.mark.parametrize("stray_volts", [0.0, 0.003])
def test_a_meter_with_its_leads_off_never_drives_the_level_up(bench, monkeypatch, stray_volts):
    seen = watch_the_terminals(bench, monkeypatch, lambda volts: stray_volts)
    assert bench.run([steps.mount(), steps.record()]).problem.code == "drive"
    assert max(seen) < 1
    assert bench.outputs_on() == []


@pytest.mark.parametrize("reading", [9.9e37, float("nan")])
def test_an_overload_value_from_a_careless_driver_is_no_reading(bench, monkeypatch, reading):
    watch_the_terminals(bench, monkeypatch, lambda volts: reading)
    assert bench.run([steps.mount(), steps.record()]).problem.code == "overload"


def test_a_reading_over_the_ceiling_switches_off(tmp_path):
    with local_bench(tmp_path, drive=Drive(max_volts=4, start_volts=0.1)) as bench:
        assert bench.run([steps.mount(), steps.record()]).problem.code == "ceiling"
        assert bench.outputs_on() == []


def test_a_bug_in_a_driver_interrupts_and_switches_off(bench, monkeypatch):
    watch_the_terminals(bench, monkeypatch, lambda volts: 1 / 0)
    stopped = bench.run([steps.mount(), steps.record()])
    assert (stopped.state, stopped.problem.code) == (JobState.INTERRUPTED, "error")
    assert bench.outputs_on() == []


def test_an_abort_switches_off_while_the_job_is_stuck_on_another_instrument(bench, monkeypatch):
    stuck, reply = Event(), Event()
    watch_the_terminals(bench, monkeypatch, lambda volts: stuck.set() or (reply.wait() and volts))
    bench.submit("stuck", [steps.mount(), steps.record()])
    try:
        until(stuck.is_set)
        assert bench.outputs_on() == ["generator"]
        bench.abort("stuck")
        until(lambda: not bench.outputs_on())
        assert bench.status("stuck").state is JobState.RUNNING
    finally:
        reply.set()
    assert bench.wait("stuck").state is JobState.ABORTED
    assert bench.outputs_on() == []


def test_the_level_and_its_chart_arrive_while_the_take_is_still_running(bench, monkeypatch):
    monkeypatch.setattr(bench.station.clock, "_speed", 1)
    bench.submit("live", [steps.mount(), steps.record(seconds=300)])
    status = bench.wait("live", lambda status: status.trace and status.trace.x[-1] > 1)
    assert status.steps[1].state == "running"
    assert 0 < status.steps[1].fraction < 1
    assert [readout.value for readout in status.readouts] == pytest.approx([4, 93], rel=0.02)


def test_the_second_signal_has_its_gaps_and_the_voltage_of_its_bursts(bench):
    status = bench.run([steps.mount(), steps.record()])
    [pascals] = signals(bench, status, 1)
    # 90 dB at 1 W, 2 W, sounding for 1.5 s in 4; the microphone is up to 0.4 dB off nominal.
    assert 20 * np.log10(pascals.std() / 20e-6) == pytest.approx(90 + 10 * np.log10(2 * 3 / 8), abs=0.45)
    assert status.steps[1].output.meter_lafmax_db == pytest.approx(93, abs=1)


def test_a_sweep_lies_whole_within_its_take_with_the_voltage_beside_it(bench):
    status = bench.run([steps.mount(), steps.record(stimulus=steps.SWEEP, seconds=2)])
    volts = signals(bench, status, 1)[0][:, 1]
    sounding = np.flatnonzero(np.abs(volts) > 1)
    assert sounding[0] > 0.25 * 48000
    assert 2 * 48000 <= sounding[-1] - sounding[0] < sounding[-1] < len(volts) - 0.3 * 48000
    assert np.abs(volts).max() == pytest.approx(4 * 2**0.5, rel=0.01)


@pytest.mark.parametrize("microphones", [1, 3])
def test_positions_are_recorded_at_once_or_one_by_one_and_then_the_axis_again(bench, microphones):
    around = steps.record(
        "around", stimulus=steps.NOISE, seconds=1, microphones=microphones, positions_m=POSITIONS
    )
    status = bench.run([steps.mount(place="array"), around, steps.record(stimulus=steps.NOISE, seconds=1)])
    channels = [channel for take in status.steps[1].output.takes for channel in take.channels]
    assert [channel.position for channel in channels] == [0, 1, 2]
    assert [channel.microphone for channel in channels] == ([1, 1, 1] if microphones == 1 else [1, 2, 3])
    levels = np.hstack([*signals(bench, status, 1), *signals(bench, status, 2)]).std(axis=0)
    assert levels / levels[0] == pytest.approx([1, 1 / 2, 1 / 4, 1], rel=0.1)


def test_a_moved_microphone_resumes_at_its_point_and_nobody_is_asked_in_while_it_is_loud(tmp_path):
    with local_bench(tmp_path, handling_prompts=True, microphones=1) as bench:
        asked = []

        def operator(prompt):
            assert bench.outputs_on() == []
            asked.append(prompt.text.en)
            if len(asked) == 3:
                bench.fault("drop", "generator", on="OUTP1 ON")

        around = steps.record(stimulus=steps.NOISE, seconds=1, positions_m=POSITIONS)
        bench.station.drivers["generator"].timeout_s = 1
        bench.station.drivers["generator"].close()
        stopped = bench.run([steps.mount(place="array"), around], operator)
        assert stopped.state is JobState.INTERRUPTED
        bench.resume(stopped.id)
        done = bench.finish(stopped.id, operator)
    expected = ["Mount it", "position 1", "position 2", "still in place", "position 2", "position 3"]
    assert all(words in text for words, text in zip(expected, asked, strict=True))
    assert [take.channels[0].position for take in done.steps[1].output.takes] == [0, 1, 2]


def test_a_hold_counts_from_temperature_and_drives_from_its_minute(bench):
    heat = steps.hold(celsius=80, stimulus=steps.SECOND_SIGNAL, stimulus_after_s=1200)
    held = bench.run([steps.mount(place="chamber"), heat]).steps[1].output
    approach = [entry for entry in held.log if entry.seconds < 0]
    counted = [entry for entry in held.log if entry.seconds >= 0]
    driven = [entry for entry in counted if entry.driven]
    assert approach[0].celsius == pytest.approx(23, abs=1)
    assert approach[-1].celsius < 78 <= min(entry.celsius for entry in counted)
    assert max(b.seconds - a.seconds for a, b in pairwise(held.log)) < 40
    assert driven[0].seconds == pytest.approx(1200, abs=5)
    assert driven[-1].seconds - driven[0].seconds >= 599.9
    assert [entry.volts for entry in driven] == pytest.approx([4] * len(driven), rel=0.03)
    assert 1800 <= held.seconds < 1810
    assert bench.outputs_on() == []


def test_a_chamber_that_never_gets_there_times_out(bench, monkeypatch):
    monkeypatch.setattr(bench.station.drivers["chamber"], "celsius", lambda: 30.0)
    assert bench.run([steps.hold(celsius=80)]).problem.code == "timeout"
    assert bench.outputs_on() == []


def test_the_operator_stands_in_for_each_missing_instrument(tmp_path):
    typed = {"celsius": 40, "percent_rh": 55, "kpa": 100.8, "volts": 4, "milliamps": 500, "megohms": 250}
    typed |= {"seconds": 60, "tripped": "no", "over_range": "yes"}

    def operator(prompt):
        return {q.key: typed.get(q.key) or q.low + 1.25 for q in prompt.questions}

    plan = [steps.mount(), steps.weather(), steps.impedance(), steps.polar(angles_deg=[0, 45])]
    plan += [steps.record(stimulus=steps.SWEEP, seconds=1), steps.hold(celsius=40, seconds=60)]
    plan += [steps.insulation(), steps.withstand()]
    missing = ["generator", "multimeter", "positioner", "safety-tester", "chamber", "weather"]
    with local_bench(tmp_path, without=missing) as bench:
        status = bench.run(plan, operator)
    drive = {"generator", "multimeter"}
    assert [set(step.by_hand) for step in status.steps] == [
        *(set(), {"weather"}, drive, {"positioner", *drive}, drive),
        *({"chamber"}, {"safety-tester"}, {"safety-tester"}),
    ]
    _, weather, impedance, polar, _, held, insulation, withstand = (step.output for step in status.steps)
    assert (weather.celsius, weather.percent_rh, weather.kpa) == (40, 55, 100.8)
    assert {(point.volts, point.amps) for point in impedance.points} == {(4, 0.5)}
    assert [take.angle_deg for take in polar.takes] == [0.25, 45.25]
    assert (held.log[0].celsius, held.log[-1].celsius) == (40, 40)
    assert (insulation.ohms, insulation.over_range) == (250e6, True)
    assert (withstand.amps, withstand.seconds, withstand.tripped) == (0.5, 60, False)


def test_an_abort_says_what_to_switch_off_by_hand(tmp_path):
    with local_bench(tmp_path, without=["safety-tester"]) as bench:
        bench.submit("job", [steps.withstand()])
        bench.answer(bench.wait("job"))
        bench.wait("job")
        bench.abort("job")
        aborted = bench.wait("job", lambda status: status.state.finished)
    assert "Switch off by hand: the high voltage" in aborted.problem.text.en


def test_the_signal_does_not_stay_on_for_an_operator_who_has_left(tmp_path, monkeypatch):
    monkeypatch.setattr("hardware_agent.procedures.drive.ANSWER_WITHIN_S", 0.01)
    with local_bench(tmp_path, without=["multimeter"]) as bench:
        bench.submit("job", [steps.mount(), steps.record()])
        assert bench.wait("job", lambda status: status.problem).problem.code == "timeout"
        assert bench.outputs_on() == []
