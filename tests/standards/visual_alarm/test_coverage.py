import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from apps.standards.fields import FieldErrors
from apps.standards.visual_alarm import grids
from apps.standards.visual_alarm.coverage import Distribution
from apps.standards.visual_alarm.volumes import Volume
from tests.standards.examples import assert_invalid, table, value
from tests.standards.visual_alarm.examples import CEILING, EVERYTHING, WALL, typed, uploaded

ANY = Volume("ceiling", 3, 8)


def isotropic(reach_m, grid=grids.COARSE):
    return Distribution.of([(*point, 0.4 * reach_m**2) for point in grids.points(grid, ANY)])


def on_the_scale(width_m):
    return math.floor(10 * width_m + 1e-9) / 10 if width_m <= 10 else math.floor(2 * width_m + 1e-9) / 2


def scan(cd, grid=grids.COARSE):
    rows = [(alpha, beta, cd(alpha, beta)) for alpha, beta in grids.points(grid, ANY)]
    return [("table", table("alpha,beta,cd", rows))]


@pytest.mark.parametrize(
    ("grid", "count", "printed"),
    [
        (grids.COARSE, 107, "15 15 16.36 20 30 60"),
        (grids.MEDIUM, 227, "10 10 10.59 11.25 12.86 15 20 30 60"),
        (grids.FINE, 871, "5 5 5 5.14 5.29 5.45 5.81 6 6.43 6.92 7.83 8.57 10 12 13.85 18 25.71 60"),
    ],
)
def test_the_grids_are_those_of_table_1(grid, count, printed):
    points = grids.points(grid, ANY)
    intervals = [sorted(beta for a, beta in points if a == alpha)[1] for alpha in list(grid)[:-1]]
    assert (len(points), intervals) == (count, [float(word) for word in printed.split()])


@pytest.mark.parametrize(
    ("x_m", "y_m", "grid"),
    [(5.9, 16, grids.COARSE), (6, 16, grids.MEDIUM), (8, 30, grids.MEDIUM), (8.1, 30, grids.FINE)],
)
def test_the_farthest_corner_chooses_the_grid(x_m, y_m, grid):
    assert grids.grid_for([Volume("ceiling", x_m, y_m)]) == grid  # 6, 8, 10 and 8, 15, 17 are right triangles


@pytest.mark.parametrize(("reach_m", "x_m"), [(5, 3), (10, 3), (7.3, 2.5), (17, 8), (30, 9), (4, 4), (3, 4)])
def test_an_isotropic_source_covers_what_geometry_gives(reach_m, x_m):
    spare = max(reach_m**2 - x_m**2, 0)
    for shape, width_m in {"ceiling": 2 * math.sqrt(spare), "wall": math.sqrt(spare / 1.25)}.items():
        source, volume = isotropic(reach_m), Volume(shape, x_m, 1)
        assert source.widest_m(volume) == on_the_scale(width_m)
        assert source.widest_as_measured_m(volume) >= on_the_scale(width_m)


@pytest.mark.parametrize("grid", [grids.COARSE, grids.MEDIUM, grids.FINE])
@pytest.mark.parametrize(("reach_m", "x_m"), [(5, 3), (10, 3), (7.3, 2.5), (30, 9)])
def test_the_standards_own_test_sees_the_measured_directions_alone(reach_m, x_m, grid):
    # The steepest ring that does not reach the floor must reach the side.
    alpha = max(alpha for alpha in grid if reach_m * math.sin(math.radians(alpha)) < x_m)
    width_m = 2 * reach_m * math.cos(math.radians(alpha))
    assert isotropic(reach_m, grid).widest_as_measured_m(Volume("ceiling", x_m, 1)) == on_the_scale(width_m)


INSIDE = {
    "ceiling": lambda a, d, o: o <= 3 and math.hypot(a, d) <= 4,
    "wall": lambda a, d, o: o <= 8 and abs(a) <= 4 and -1e-9 <= d <= 3,
    "wall-any-way": lambda a, d, o: o <= 8 and math.hypot(a, d) <= 5,
    "box": lambda a, d, o: o <= 3 and abs(a) <= 4 and abs(d) <= 6,
    "cone": lambda a, d, o: o <= 3 and math.hypot(a, d) <= o * 4 / 3,
}


@settings(max_examples=200, derandomize=True, deadline=None)
@given(st.sampled_from(list(INSIDE)), st.integers(0, 90), st.integers(0, 359))
def test_the_needed_distance_is_where_a_walk_along_the_ray_leaves_the_volume(shape, alpha, beta):
    a, b = math.radians(alpha), math.radians(beta)
    ray = np.array([math.cos(a) * math.cos(b), math.cos(a) * math.sin(b), math.sin(a)])
    walked_m = next(m for m in np.arange(0.01, 20, 0.01) if not INSIDE[shape](*m * ray))
    assert Volume(shape, 3, 8, 12).needed_m(alpha, beta) == pytest.approx(walked_m, abs=0.0101)


def test_the_worst_direction_the_largest_claim_and_the_drawing():
    found = uploaded(CEILING, "distribution", scan(lambda a, b: 3.6 if (a, b) == (15, 120) else 40))
    needed_m = 4 / math.cos(math.radians(15))
    assert (found.verdict, found.figures[0].defect) == ("fail", "major")
    assert value(found, "claim1_direction") == "α = 15°, β = 120°"
    assert (value(found, "claim1_reach_m"), value(found, "claim1_needed_m")) == pytest.approx((3, needed_m))
    assert (value(found, "claim1_percent"), value(found, "claim1_widest_m")) == (72.4, 5.7)
    _, claim, worst, _ = found.charts[0].curves
    assert set(zip(claim.x, claim.y, strict=True)) == {(4, 0), (4, -3), (-4, -3), (-4, 0)}
    assert math.hypot(*worst.x, *worst.y) == pytest.approx(3, abs=1e-4)


def test_a_corner_between_the_measured_directions_is_flagged():
    found = uploaded(CEILING, "distribution", scan(lambda a, b: 0.4 * 4.9**2))  # the corner is 5 m away
    assert found.verdict == "pass"
    assert "only up to y = 7.7 m" in found.flags[0].en
    assert value(found, "claim1_widest_m") == 7.7  # 2 √(4.9² − 3²)
    assert value(found, "claim1_widest_as_measured_m") == 8.4  # 2 × 4.9 cos 30°


def test_only_a_wall_device_fitted_one_way_up_may_be_dark_above():
    files = scan(lambda a, b: 1.5 if b > 180 else 40)
    assert uploaded(WALL, "distribution", files).verdict == "pass"
    assert uploaded(WALL | {"oriented": False}, "distribution", files).verdict == "fail"
    assert value(typed(WALL, "distribution"), "points") == 13 + 13 + 12 + 10 + 7 + 4 + 1


@pytest.mark.parametrize(("cd", "verdict"), [(500.04, "pass"), (500.05, "fail")])
def test_no_point_may_exceed_500_cd(cd, verdict):
    assert typed(CEILING, "distribution", alpha_90_cd=str(cd)).verdict == verdict


@pytest.mark.parametrize(("dark", "verdict"), [(32, "pass"), (33, "fail")])
def test_70_percent_of_the_points_need_1_cd(dark, verdict):
    cone = CEILING | {"mounting": "open", "volumes": [{"shape": "cone", "x_m": 4, "y_m": 4}]}
    dim = grids.points(grids.COARSE, ANY)[:dark]
    assert uploaded(cone, "distribution", scan(lambda *at: 0.99 if at in dim else 40)).verdict == verdict


def test_a_direction_that_is_listed_again_counts_once():
    cone = CEILING | {"mounting": "open", "volumes": [{"shape": "cone", "x_m": 4, "y_m": 4}]}
    rows = [(*at, 0.99 if n < 33 else 40) for n, at in enumerate(grids.points(grids.COARSE, ANY))]
    rows += [(90, beta, 40) for beta in range(15, 361, 15)]
    found = uploaded(cone, "distribution", [("table", table("alpha,beta,cd", rows))])
    assert (value(found, "points"), found.verdict) == (107, "fail")


def test_each_claim_of_a_setting_is_judged_and_the_worst_comes_first():
    found = typed(EVERYTHING, "distribution", "setting2", alpha_90_cd="10")  # 5 m, where 6 and 5 are claimed
    assert [(f.key, f.value) for f in found.figures if f.unit == "%"][:2] == [
        ("claim1_percent", 83.3),
        ("claim2_percent", 100),
    ]


def test_a_grid_with_a_hole_or_too_coarse_is_invalid():
    ((key, data),) = scan(lambda a, b: 100)
    assert_invalid(
        uploaded(CEILING, "distribution", [(key, data.replace(b"\n45.0,20.0,100", b""))]), "α = 45°, β = 20°"
    )
    larger = CEILING | {"claims": [{"x_m": 6, "y_m": 16}]}
    assert_invalid(uploaded(larger, "distribution", [(key, data)]), "of the 227")
    assert uploaded(larger, "distribution", scan(lambda a, b: 100, grids.MEDIUM)).verdict == "pass"


@pytest.mark.parametrize(
    ("ring", "cause"), [("1 2 3", "This ring has 6"), ("1 2 3 4 5 x", "x"), ("1 2 3 4 5 -1", "at least")]
)
def test_a_mistyped_ring_is_named(ring, cause):
    with pytest.raises(FieldErrors) as error:
        typed(CEILING, "distribution", alpha_75_cd=ring)
    assert cause in error.value.errors["alpha_75_cd"].en
