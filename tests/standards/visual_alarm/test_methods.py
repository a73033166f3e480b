import numpy as np
import pytest

from apps.dsp.flash import analyse
from apps.standards.evaluation import evaluate, verdict_of
from apps.standards.method import Measurement
from apps.standards.visual_alarm.flash_rate import judge_waveform
from tests.dsp.flashes import as_csv, burst, exponential, rectangle, train
from tests.standards.examples import assert_invalid, table, value
from tests.standards.visual_alarm.examples import (
    CEILING,
    CONTROL,
    EVERYTHING,
    FAMILY,
    SYNCHRONISED,
    WIRELESS,
    passing_readings,
    typed,
    uploaded,
)

LED = rectangle(0.1)
TRIALS = [
    ("supply", "low", ""),
    ("endurance", "all", ""),
    ("temperature", "cold", "low_"),
    ("temperature", "hot", "high_"),
    ("humidity", "all", ""),
    ("shock", "all", ""),
    ("vibration", "all", ""),
    ("enclosure", "all", ""),
]


def flashes(peak=1.0, count=10, pulse=LED, hz=2, rate_hz=500):
    return as_csv(*train(pulse, rate_hz, hz=hz, count=count, peak=peak, offset=0.01))


@pytest.mark.parametrize(("method", "case", "prefix"), TRIALS)
def test_the_light_afterwards_is_65_to_150_percent_of_the_first(method, case, prefix):
    verdicts = [
        typed(CEILING, method, case, **{f"{prefix}effective_lx": lx}).verdict for lx in (12.98, 13, 30, 30.02)
    ]
    assert verdicts == ["fail", "pass", "pass", "fail"]


@pytest.mark.parametrize(("method", "case", "prefix"), TRIALS)
def test_a_control_device_must_still_pass_the_signal_on(method, case, prefix):
    assert typed(CONTROL, method, case, **{f"{prefix}responds": False}).verdict == "fail"


def test_without_the_first_measurement_there_is_no_verdict():
    readings = passing_readings(CEILING, "shock")
    measurement = Measurement(method="shock", case="all", source="typed", readings=readings)
    assert_invalid(evaluate(FAMILY, CEILING, measurement, {}.__getitem__), "no first measurement")


@pytest.mark.parametrize(
    ("values", "method", "case", "key", "right", "wrong"),
    [
        (CEILING, "intensity", "all", "celsius", 35, 35.1),
        (CEILING, "insulation", "all", "percent_rh", 45, 44),
        (CEILING, "construction", "all", "celsius", 5, 4.9),
        (CEILING, "supply", "low", "volts", 21.6, 24),
        (CEILING, "supply", "high", "volts", 26.4, 25.5),
        (EVERYTHING, "supply", "low", "volts", 4.5, 5.4),
        (CEILING, "endurance", "all", "hours", 8, 7.99),
        (CEILING, "endurance", "all", "delay_minutes", 60, 61),
        (CEILING, "endurance", "all", "lowest_volts", 26.4, 24),
        (CEILING | {"endurance": "cycles"}, "endurance", "all", "cycles", 100, 99),
        (CEILING, "temperature", "cold", "highest_celsius", 3, 3.1),
        (CEILING, "temperature", "hot", "lowest_celsius", 48, 47.9),
        (EVERYTHING, "temperature", "cold", "highest_celsius", -17, -10),
        (EVERYTHING, "temperature", "hot", "lowest_celsius", 68, 50),
        (CEILING, "temperature", "hot", "hours", 16, 15.99),
        (CEILING, "temperature", "hot", "ramp", 1, 1.1),
        (CEILING, "humidity", "all", "lowest_hot_rh", 95, 94),
        (CEILING, "humidity", "all", "lowest_hot_celsius", 38, 37.9),
        (EVERYTHING, "humidity", "all", "lowest_hot_rh", 90, 89),
        (EVERYTHING, "humidity", "all", "lowest_hot_celsius", 53, 40),
        (CEILING, "shock", "all", "peak_g", 95, 94),
        (CEILING, "shock", "all", "shocks", 6, 5),
        (CEILING, "vibration", "all", "acceleration", 4.75, 4.74),
        (EVERYTHING, "receiver", "all", "directions", 8, 7),
    ],
)
def test_a_test_outside_its_conditions_is_invalid(values, method, case, key, right, wrong):
    assert typed(values, method, case, **{key: right}).verdict == "pass"
    assert_invalid(typed(values, method, case, **{key: wrong}), "where the test needs")


def test_an_outdoor_type_may_take_the_spray_test():
    spray = {"water": "spray", "spray_rate": 3}
    assert typed(EVERYTHING, "enclosure", spray_minutes=60, **spray).verdict == "pass"
    assert_invalid(typed(EVERYTHING, "enclosure", spray_minutes=59, **spray), "Time under the spray")


@pytest.mark.parametrize(
    ("later_lx", "verdict"), [(15.02, "pass"), (15, "fail"), (24.98, "pass"), (25, "fail")]
)
def test_drift_is_under_25_percent(later_lx, verdict):
    assert typed(CEILING, "intensity", later_lx=later_lx).verdict == verdict


def test_no_light_at_all_fails():
    assert typed(CEILING, "intensity", effective_lx=0, later_lx=0).verdict == "fail"


@pytest.mark.parametrize(("ms", "verdict"), [(200, "pass"), (201, "fail")])
def test_on_time(ms, verdict):
    assert typed(CEILING, "flash_rate", on_time_ms=ms).verdict == verdict


def test_light_output_from_files_pools_their_flashes():
    files = [("first", flashes(count=4)), ("first", flashes(count=6)), ("later", flashes(0.9))]
    found = uploaded(CEILING, "intensity", files, lx_per_unit=60)
    assert (value(found, "effective_lx"), value(found, "drift_percent")) == pytest.approx((20, 10), rel=0.001)
    twice = [("first", flashes(count=5))] * 2 + files[2:]
    assert_invalid(uploaded(CEILING, "intensity", twice, lx_per_unit=60), "recorded: 5")


def test_a_check_from_files():
    files = [("box", flashes(0.7)), ("axis", flashes())]
    found = uploaded(CEILING, "supply", files, "low", lx_per_unit=60, cd_per_unit=30)
    assert (value(found, "percent"), value(found, "axis_cd")) == pytest.approx((70, 10), rel=0.001)


def test_rate_and_on_time_of_a_pulse_group_from_a_file():
    found = uploaded(CEILING, "flash_rate", [("record", flashes(count=3, pulse=burst(5, 0.02, 0.05), hz=1))])
    assert [value(found, key) for key in ("hz", "on_time_ms", "pulses")] == pytest.approx([1, 220, 5])
    assert found.verdict == "fail"


def test_a_missed_flash_does_not_hide_in_the_mean_rate():
    times_s, light = train(LED, 200, count=14)
    found = uploaded(CEILING, "flash_rate", [("record", as_csv(times_s, light * (np.floor(times_s) != 5)))])
    assert (found.figure("hz").verdict, value(found, "slowest_hz"), found.verdict) == (
        "pass",
        pytest.approx(0.5),
        "fail",
    )


def test_a_spike_needs_its_own_close_up():
    spike = exponential(0.001)
    record = ("record", flashes(count=3, pulse=spike, hz=1, rate_hz=2000))
    assert_invalid(uploaded(CEILING, "flash_rate", [record]), "undersampled")
    times_s, light = train(spike, 200_000, count=1, hz=10)
    close_up = ("close_up", as_csv(times_s[19_000:22_000], light[19_000:22_000]))
    assert value(uploaded(CEILING, "flash_rate", [record, close_up]), "on_time_ms") == pytest.approx(
        1, rel=0.01
    )


def test_reception_from_a_file():
    times_s, light = train(LED, 500, count=10)
    files = [("record", as_csv(times_s - 2, light * (times_s > 8)))]
    found = uploaded(CEILING, "reception", files, signal_s=0.5)
    assert (value(found, "seconds"), found.figures[0].defect) == (pytest.approx(5.6, abs=0.003), "moderate")
    assert uploaded(CEILING, "reception", files, signal_s=6.5).figure("quiet").verdict == "fail"
    assert_invalid(uploaded(CEILING, "reception", files, signal_s=7.5), "no whole flash")


def test_a_record_that_starts_at_the_signal_cannot_show_that_the_sample_was_quiet():
    times_s, light = train(LED, 500, count=4)
    files = [("record", as_csv(times_s, light * (times_s > 3)))]
    assert uploaded(CEILING, "reception", files, signal_s=2).verdict == "pass"
    assert_invalid(uploaded(CEILING, "reception", files, signal_s=1.9), "before the signal")


def test_a_close_up_of_one_pulse_does_not_hide_a_long_group():
    record = ("record", flashes(count=3, pulse=burst(8, 0.002, 0.03), hz=1, rate_hz=1000))
    close_up = ("close_up", flashes(count=1, pulse=rectangle(0.002), hz=5, rate_hz=10_000))
    assert_invalid(uploaded(CEILING, "flash_rate", [record, close_up]), "all its pulses")


def test_a_record_that_can_miss_flashes_gives_no_rate():
    spike = rectangle(0.002)  # at 4 Hz, of which 101 samples a second catch one in four
    times_s = np.arange(400) / 101
    record = ("record", as_csv(times_s, spike.shape((times_s + 0.5 / 101 / 5) % 0.25)))
    close_up = ("close_up", flashes(count=1, pulse=spike, hz=5, rate_hz=10_000))
    assert_invalid(uploaded(CEILING, "flash_rate", [record, close_up]), "missed flashes")


def test_one_record_cannot_be_two_measurements():
    files = [("first", flashes()), ("later", flashes())]
    assert_invalid(uploaded(CEILING, "intensity", files, lx_per_unit=60), "two different measurements")


@pytest.mark.parametrize(("rate_hz", "verdict"), [(500, "fail"), (20, "invalid")])
def test_coarse_samples_do_not_hide_a_delay(rate_hz, verdict):
    times_s = np.arange(3 * rate_hz) / rate_hz
    one, other = (LED.shape((times_s - start_s) % 1) for start_s in (0.205, 0.245))
    files = [(f"minute_{n}", as_csv(times_s, one, (1 + n) * other)) for n in range(0, 31, 5)]
    assert uploaded(CEILING | SYNCHRONISED, "synchronisation", files, "high").verdict == verdict


def test_synchronisation_from_two_channel_files():
    times_s, light = train(LED, 1000)
    files = [(f"minute_{n}", as_csv(times_s, light, np.roll(light, 10 + n))) for n in range(0, 31, 5)]
    found = uploaded(CEILING | SYNCHRONISED, "synchronisation", files, "high")
    assert (value(found, "first_ms"), value(found, "greatest_ms")) == pytest.approx((10, 40))
    files[3] = ("minute_15", as_csv(times_s, light, 1e-3 * np.sin(times_s * 900)))
    assert_invalid(
        uploaded(CEILING | SYNCHRONISED, "synchronisation", files, "high"), "break in the flashing"
    )


def pair_of_lights(minute, ours, theirs):
    """Two lights flash each second, but in one record only at the given seconds."""
    times_s = np.arange(6000) / 1000

    def light(starts_s):
        return sum(LED.shape(times_s - 0.2005 - start_s) for start_s in starts_s)

    records = dict.fromkeys(range(0, 31, 5), (range(6), range(6))) | {minute: (ours, theirs)}
    files = [(f"minute_{n}", as_csv(times_s, light(a), (1 + n) * light(b))) for n, (a, b) in records.items()]
    return uploaded(CEILING | SYNCHRONISED, "synchronisation", files, "high")


@pytest.mark.parametrize(
    ("minute", "ours", "theirs"),
    [
        (15, range(6), [0, 1, 3, 4, 5]),
        (0, [0, 1, 2, 4, 5], range(6)),
        (15, [0, 1, 3, 4, 5], [0, 1, 3, 4, 5]),
        (15, range(6), [0, 1, 2]),
        (15, range(6), [3, 4, 5]),
        (15, range(6), [2]),
    ],
)
def test_a_break_in_the_flashing_asks_for_a_repeat(minute, ours, theirs):
    assert_invalid(pair_of_lights(minute, ours, theirs), "the test is repeated")


@pytest.mark.parametrize(
    ("minute", "theirs"), [(0, range(2, 6)), (15, [0, 2, 4]), (15, [0, 1, 2.3, 3, 4, 5])]
)
def test_a_late_start_another_rate_or_a_late_flash_is_no_break_and_fails(minute, theirs):
    assert pair_of_lights(minute, range(6), theirs).verdict == "fail"


def test_a_break_that_the_operator_saw_asks_for_a_repeat():
    assert_invalid(typed(CEILING | SYNCHRONISED, "synchronisation", "low", unbroken=False), "is repeated")


def test_current_from_a_file_is_the_mean_over_whole_periods():
    times_s, pulses = train(LED, 1000, count=5)
    found = uploaded(
        CEILING, "current", [("record", as_csv(times_s[:4300], 0.01 + 0.3 * pulses[:4300]))], ma_per_unit=1000
    )
    assert value(found, "milliamps") == pytest.approx(10 + 30, rel=0.001)


@pytest.mark.parametrize(
    ("strongest", "weakest", "angles", "verdict"),
    [(85, 78, 8, "pass"), (84.9, 78, 8, "fail"), (85, 77.9, 8, "fail"), (85, 78, 7, "invalid")],
)
def test_field_strength_in_the_design_polarisation(strongest, weakest, angles, verdict):
    rows = [(45 * n, 60, 55, strongest if n == 2 else 82, weakest if n == 5 else 81) for n in range(angles)]
    files = [("table", table("angle,horizontal_max,horizontal_min,vertical_max,vertical_min", rows))]
    assert uploaded(CEILING | WIRELESS, "transmitter", files).verdict == verdict


@pytest.mark.parametrize(("field_db", "verdict"), [(45, "pass"), (45.1, "fail")])
def test_a_receiver_works_at_its_design_sensitivity(field_db, verdict):
    assert typed(CEILING | WIRELESS, "receiver", field_db=field_db).verdict == verdict


@pytest.mark.parametrize(
    ("width_s", "hz", "peak_cd", "verdict"),
    [
        (0.2, 2, 1000, "pass"),
        (0.1, 0.5, 3, "pass"),
        (0.21, 1, 100, "fail"),
        (0.8, 1, 100, "fail"),
        (0.1, 2.1, 100, "fail"),
        (0.1, 0.4, 100, "fail"),
        (0.1, 1, 1510, "fail"),
        (0.1, 1, 2.9, "fail"),
    ],
)
def test_the_standards_own_limits_on_a_flash(width_s, hz, peak_cd, verdict):
    record = analyse(*train(rectangle(width_s), 1000, hz=hz, peak=peak_cd))
    assert verdict_of(judge_waveform(record)) == verdict
