"""An appliance that makes its own sound, in each kind of room."""

import io
import math

import numpy as np
import pytest
import soundfile

from apps.text import Text
from hardware_agent.protocol import Appliance, JobState
from tests.hardware_agent import steps
from tests.hardware_agent.local import local_bench

AIR_DB = 10 * math.log10(411.2 * 101.3 / 101.325 / 400)
SPHERE_DB = 10 * math.log10(4 * math.pi)
MOUNT = steps.mount(place="array", nameplate=Appliance())
REFERENCE = steps.mount(
    place="array", nameplate=Appliance(kind="reference-source", power_db={100: 80, 4000: 75})
)


def listen(name, *positions_m):
    return steps.record(name, stimulus=None, seconds=2, microphones=3, positions_m=list(positions_m))


def pascals(bench, status, name):
    """Corrected by the calibrator, whose step must be the job's first."""
    files = bench.download(status)
    read = lambda take: soundfile.read(io.BytesIO(files[take.file.sha256]), always_2d=True)[0]  # noqa: E731
    scales = [20e-6 * 10 ** (94 / 20) / read(take).std() for take in status.steps[0].output.takes]
    [take] = next(s.output.takes for s in status.steps if s.step.id == name)
    return read(take) * scales[: len(take.channels)]


def band_db(samples, low_hz, high_hz):
    hz = np.fft.rfftfreq(len(samples), 1 / 48000)
    squares = 2 * np.abs(np.fft.rfft(samples, axis=0, norm="forward")) ** 2
    return 10 * np.log10(squares[(hz >= low_hz) & (hz < high_hz)].sum(axis=0) / 20e-6**2)


def measure(bench, *job):
    status = bench.run([steps.calibrate(microphones=3), *job])
    assert status.state is JobState.DONE, status.problem
    return status


def test_each_mode_replays_its_bands_tones_and_directivity(bench):
    printing = {"power_db": {250: 70, 1000: 60}, "tones": [[3000, 65]], "directivity": 0.5}
    bench.set_devices({"S-1": {"modes": {"print*": printing, "*": {"power_db": {250: 50}}}}})
    around = [(0, 0, 2), (2, 0, 0), (-2, 0, 0)]
    status = measure(
        bench,
        MOUNT,
        steps.operate("a", mode="printing"),
        listen("printing", *around),
        steps.operate("b", mode="idle"),
        listen("idle", *around),
        steps.operate("c", mode=None),
        listen("off", *around),
    )
    spreading_db = AIR_DB - SPHERE_DB - 20 * math.log10(2)
    pattern_db = 10 * np.log10([1, 1.5, 0.5])
    sound = pascals(bench, status, "printing")
    for low_hz, high_hz, power_db in [(223.8, 281.9, 70), (891, 1123, 60), (2999.9, 3000.1, 65)]:
        assert band_db(sound, low_hz, high_hz) == pytest.approx(
            power_db + spreading_db + pattern_db, abs=0.05
        )
    assert band_db(pascals(bench, status, "idle"), 223.8, 281.9) == pytest.approx(50 + spreading_db, abs=0.1)
    assert band_db(pascals(bench, status, "off"), 20, 24000) == pytest.approx(15, abs=0.5)


def test_impulses_have_their_mean_power_in_short_clicks(bench):
    bench.set_devices({"S-1": {"modes": {"*": {"impulses_db": 70, "impulses_per_s": 2}}}})
    sound = pascals(bench, measure(bench, MOUNT, steps.operate(), listen("on", (0, 0, 1))), "on")
    assert band_db(sound, 20, 24000) == pytest.approx(70 + AIR_DB - SPHERE_DB, abs=0.05)
    energies = np.sort((sound[:, 0] ** 2).reshape(-1, 960).sum(axis=1))
    assert energies[-8:].sum() > 0.99 * energies.sum()  # four clicks, each within two spans of 20 ms


def test_reflections_spoil_the_inverse_square_law_far_out_and_low_down(bench):
    distances_m = np.array([0.5, 1, 2])
    bench.fault("reflections", value=4)
    status = measure(bench, REFERENCE, steps.operate(), listen("line", *[(0, r, 0) for r in distances_m]))
    sound = pascals(bench, status, "line")
    for hz, power_db in [(100, 80), (4000, 75)]:
        free_db = power_db + AIR_DB - SPHERE_DB - 20 * np.log10(distances_m)
        excess_db = 10 * np.log10(1 + (distances_m / 4) ** 2 * (1 + (200 / hz) ** 2))
        assert band_db(sound, hz * 0.8, hz * 1.2) == pytest.approx(free_db + excess_db, abs=0.05)


@pytest.mark.parametrize(
    ("room", "gains_db"), [("hemi-anechoic", [-7.98, -14.0]), ("reverberation", [-3.98, -3.98])]
)
def test_the_other_rooms(tmp_path, room, gains_db):
    with local_bench(tmp_path, weather={"room": room}) as bench:
        status = measure(bench, REFERENCE, steps.operate(), listen("on", (0, 0, 1), (0, 0, 2)))
        levels_db = band_db(pascals(bench, status, "on"), 3500, 4500)
        assert levels_db == pytest.approx(75 + AIR_DB + np.array(gains_db), abs=0.05)
        if room == "reverberation":
            assert bench.put("loudspeaker", [steps.mount(), steps.record()]).json()["code"] == "unsupported"


def test_a_resumed_job_asks_for_the_mode_again(bench):
    bench.submit(
        "resumed",
        [
            steps.calibrate(microphones=3),
            REFERENCE,
            steps.operate(),
            steps.ask(),
            steps.hold(seconds=1, celsius=23),
            listen("on", (0, 0, 1)),
        ],
    )
    waiting = bench.wait("resumed")
    bench.fault("chamber-alarm")
    bench.answer(waiting)
    assert bench.wait("resumed").state is JobState.INTERRUPTED
    bench.clear_faults()
    bench.control.operate(None)
    bench.resume("resumed")
    sound = pascals(bench, bench.finish("resumed"), "on")
    assert band_db(sound, 3500, 4500) == pytest.approx(75 + AIR_DB - SPHERE_DB, abs=0.05)


def test_only_an_appliance_has_modes(bench):
    assert bench.put("modes", [steps.mount(), steps.operate()]).json()["code"] == "unsupported"


def test_a_placement_is_shown_for_each_take(tmp_path):
    turn, asked = Text.plain("Turn it {30°}."), []
    array = listen("array", (0, 0, 1), (0, 1, 0)).model_copy(update={"placement": turn})
    moved = array.model_copy(update={"id": "moved", "microphones": 1})
    with local_bench(tmp_path, handling_prompts=True) as bench:
        bench.run([MOUNT, array, moved], lambda prompt: asked.append(prompt.text.en))
    assert asked[1] == turn.en
    assert [text[:47] for text in asked[2:]] == [
        f"{turn.en} Move microphone 1 to position {n} " for n in (1, 2)
    ]
