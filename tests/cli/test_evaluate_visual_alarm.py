import numpy as np
import pytest

from apps.standards.visual_alarm import grids
from apps.standards.visual_alarm.volumes import Volume
from tests.dsp.flashes import as_csv, exponential, train, triangle
from tests.standards.examples import table


@pytest.fixture
def flash(tocsin, tmp_path):
    def run(times_s, values, *options, cd_per_unit=100):
        (tmp_path / "scope.csv").write_bytes(as_csv(times_s, values))
        return tocsin("evaluate", "flash", tmp_path / "scope.csv", "--cd-per-unit", cd_per_unit, *options)

    return run


@pytest.fixture
def coverage(tocsin, tmp_path):
    def run(cd, mount, *options, keep=lambda alpha, beta: True, status=0):
        points = grids.points(grids.COARSE, Volume("ceiling", 3, 8))
        (tmp_path / "scan.csv").write_bytes(table("alpha,beta,cd", [(*p, cd) for p in points if keep(*p)]))
        return tocsin(
            "evaluate", "coverage", tmp_path / "scan.csv", "--mount", mount, *options, status=status
        )

    return run


def test_flash(flash, tmp_path):
    record = train(triangle(0.1), 2000, noise=0.002, offset=0.1, flicker=0.05)
    result = flash(*record, "--json", "--plot", tmp_path / "pulse.svg").json
    found = [result[key] for key in ("frequency_hz", "on_time_s", "effective_cd")]
    assert found == pytest.approx([1, 0.09, 100 * 0.0495 / 0.29], rel=0.005)
    assert result["verdict"] == "pass"
    assert "10 % of the peak" in (tmp_path / "pulse.svg").read_text(encoding="utf-8")
    assert "Verdict: pass" in flash(record[0], -record[1], cd_per_unit=-100).stdout


def test_a_clipped_or_undersampled_pulse_is_invalid_and_has_no_figures(flash):
    times_s, values = train(exponential(0.02), 2000, noise=0.002)
    for record, reason in (
        ((times_s, np.minimum(values, 0.6)), "clipped"),
        ((times_s[::10], values[::10]), "undersampled"),
    ):
        result = flash(*record, "--json").json
        assert (result["verdict"], result["effective_cd"]) == ("invalid", None)
        assert reason in result["reasons"][0]


@pytest.mark.parametrize(
    ("name", "points", "flashes"),
    [
        ("xenon_flash_580EXII_full.csv", 5000, 1),
        ("xenon_flash_580EXII_1-32.csv", 5000, 1),
        ("led_lamp_hue_night.csv", 2800, 0),
        ("rigol_DS2072A.csv", 1400, 0),
        ("keysight_scope_0.csv", 1999, 0),
    ],
)
def test_real_scope_exports_are_read_and_none_shows_a_rate(tocsin, shared, name, points, flashes):
    file = shared / "samples/scopes" / name
    series = tocsin("inspect", file, "--json").json["series"][0]
    assert (series["x_unit"], len(series["y"])) == ("s", points)
    result = tocsin(
        "evaluate", "flash", file, "--cd-per-unit", 1e4, "--column", series["name"], "--json"
    ).json
    assert (result["verdict"], result["frequency_hz"]) == ("invalid", None)
    assert bool(result["effective_cd"]) == bool(flashes)


def test_coverage_of_a_source_that_reaches_5_m(coverage, tmp_path):
    result = coverage(10, "ceiling", "--height", 3, "--json", "--plot", tmp_path / "reach.svg").json
    assert (result["max_width_m"], result["max_width_as_measured_m"]) == (8, 8.6)  # 2 × 4, and 10 cos 30°
    assert "verdict" not in result
    assert "C-3-8" in (tmp_path / "reach.svg").read_text(encoding="utf-8")
    assert "C-3-8 " in coverage(10, "ceiling", "--height", 3).stdout
    claims = [coverage(10, "ceiling", "--height", 3, "--claimed", y, "--json").json for y in (8, 8.6, 8.7)]
    assert [(each["verdict"], "only up to y = 8 m" in str(each["notes"])) for each in claims] == [
        ("pass", False),
        ("pass", True),
        ("fail", False),
    ]
    assert coverage(10, "ceiling", "--height", 6, "--json").json["max_width_m"] == 0


def test_a_wall_needs_only_the_lower_half(coverage):
    def lower(alpha, beta):
        return beta <= 180

    result = coverage(10, "wall", "--height", 3, "--claimed", 3.5, "--json", keep=lower).json
    assert (result["max_width_m"], result["verdict"]) == (3.5, "pass")  # 4 / √1.25
    assert "nothing was measured near" in coverage(10, "ceiling", "--height", 3, keep=lower, status=2).stderr


def test_what_a_type_test_would_refuse_is_said(coverage):
    notes = " ".join(coverage(600, "ceiling", "--height", 2, "--json").json["notes"])
    assert all(words in notes for words in ("871", "from 2.5 to 10 m", "no claim would pass"))


def test_unusable_input(coverage, tocsin, tmp_path):
    assert "scan.csv, line 2" in coverage(-1, "wall", "--height", 3, status=2).stderr
    assert "--height" in coverage(10, "wall", "--height", "nan", status=2).stderr
    assert (
        "--cd-per-unit"
        in tocsin("evaluate", "flash", tmp_path / "x.csv", "--cd-per-unit", 0, status=2).stderr
    )
