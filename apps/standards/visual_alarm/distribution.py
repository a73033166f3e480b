"""六(一) 光分布特性試驗: the light in every direction of 表1, against the claimed coverage."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from decimal import Decimal
from typing import Any

import numpy as np

from apps import formats
from apps.dsp.bands import Array
from apps.standards import runs
from apps.standards.fields import FieldErrors, Number, Upload, Words
from apps.standards.figures import information, measured
from apps.standards.method import Case, Findings, Load, Measurement, Source, Worksheet
from apps.standards.results import Defect, Figure, Invalid, Limit
from apps.standards.uploads import Uploads, blaming
from apps.standards.visual_alarm import common, defects, drawing, grids, light
from apps.standards.visual_alarm.coverage import REQUIRED_LX, Distribution, percent_reached, reach_m
from apps.standards.visual_alarm.grids import Direction
from apps.standards.visual_alarm.specification import MOST_CD, Alarm, Setting
from apps.standards.visual_alarm.volumes import Volume, directions
from apps.text import InputError, Text
from hardware_agent.protocol import Bench, Scan, Step

LEAST_CD, LEAST_LIT_PERCENT = 1, 70  # 三(十七)3
CD_DECIMALS = 2
BRIGHTEST_CD = 1e6  # beyond this it is a slip, or an overload reading
AIM_DEG = 0.5  # how far a measured direction may lie from the grid's

REACHED = Text("Reach against the claim, in the worst direction", "最不利方向之距離 D 與有效範圍之比")
WIDEST = Text("Greatest y that is lit to its edges", "含邊角均達照度之最大 y 值")
WIDEST_AS_MEASURED = Text("Greatest y in the measured directions alone", "僅依測量方向之最大 y 值")
COLUMNS = [
    formats.Column("alpha", Text("α", "α 旋轉角度"), aliases=("alpha_deg",), unit="°"),
    formats.Column("beta", Text("β", "β 旋轉角度"), aliases=("beta_deg",), unit="°"),
    formats.Column(
        "cd",
        light.EFFECTIVE_CD,
        aliases=("candela", "intensity", "ieff", "effective_cd", "光強度"),
        unit="cd",
    ),
]
CD = Number("cd", light.EFFECTIVE_CD, unit="cd", minimum=0, maximum=BRIGHTEST_CD)


def direction_name(direction: Direction) -> str:
    alpha_deg, beta_deg = direction
    return "α = 90°" if alpha_deg == 90 else f"α = {alpha_deg:g}°, β = {beta_deg:g}°"


def point(key: str, label: Text, needed_m: float, cd: float) -> Figure:
    """The light in one direction, which must reach `needed_m` and stay within 500 cd."""

    def defect(printed_cd: Decimal) -> Defect | None:
        if printed_cd > MOST_CD:
            return None
        return defects.reach(Decimal(str(percent_reached(float(reach_m(float(printed_cd))), needed_m))))

    limit = Limit(low=REQUIRED_LX * needed_m**2, high=MOST_CD)
    return measured(key, label, cd, "cd", limit, decimals=CD_DECIMALS, budget="intensity", defect=defect)


def judge(distribution: Distribution, volumes: Sequence[Volume]) -> Findings:
    """The claims in turn, the worst of them first, and then the limits that every device has."""
    order = sorted(range(len(volumes)), key=lambda n: distribution.worst(volumes[n]).percent)
    figures = [figure for n in order for figure in _claim(distribution, volumes[n], f"claim{n + 1}")]
    gaps = (_edge_flag(distribution, volume) for volume in volumes)
    return Findings(
        [*figures, *limits(distribution)],
        flags=[flag for flag in gaps if flag],
        charts=drawing.charts(distribution, volumes[order[0]]),
    )


def limits(distribution: Distribution) -> list[Figure]:
    # A direction counts once, at its dimmest. A goniometer's table often has α = 90° for every β.
    aims = directions(distribution.alpha_deg, distribution.beta_deg).round(6).T.tolist()
    dimmest = {tuple(aims[n]): distribution.cd[n] for n in np.argsort(-distribution.cd)}
    lit = [Limit(low=LEAST_CD).admits(cd, CD_DECIMALS) for cd in dimmest.values()]
    greatest = Text("Greatest effective intensity", "最大有效光強度")
    share = Text("Points of 1 cd or more", "達 1 cd 以上之測量點")
    return [
        measured(
            "greatest_cd", greatest, distribution.cd.max(), "cd", Limit(high=MOST_CD), budget="intensity"
        ),
        measured("lit_percent", share, 100 * sum(lit) / len(lit), "%", Limit(low=LEAST_LIT_PERCENT)),
        information("points", Text("Points measured", "測量點數"), len(lit), decimals=0),
    ]


def _claim(distribution: Distribution, volume: Volume, key: str) -> list[Figure]:
    worst = distribution.worst(volume)

    def named(label: Text) -> Text:
        return Text("{claim}: {label}", "{claim}：{label}").format(claim=volume.name, label=label)

    return [
        measured(
            f"{key}_percent",
            named(REACHED),
            worst.percent,
            "%",
            Limit(low=100),
            budget="reach",
            defect=defects.reach,
        ),
        information(
            f"{key}_direction", named(drawing.WORST), direction_name((worst.alpha_deg, worst.beta_deg))
        ),
        information(
            f"{key}_reach_m",
            named(Text("Reach D there", "該方向之距離 D")),
            worst.reach_m,
            "m",
            decimals=2,
            budget="reach",
        ),
        information(
            f"{key}_needed_m", named(Text("Needed there", "該方向所需距離")), worst.needed_m, "m", decimals=2
        ),
        information(f"{key}_widest_m", named(WIDEST), distribution.widest_m(volume), "m"),
        information(
            f"{key}_widest_as_measured_m",
            named(WIDEST_AS_MEASURED),
            distribution.widest_as_measured_m(volume),
            "m",
        ),
    ]


def _edge_flag(distribution: Distribution, volume: Volume) -> Text | None:
    if not distribution.covers(volume) or distribution.covers_to_the_edges(volume):
        return None
    return Text(
        "{claim} is met in every measured direction. Its far edges lie between them, "
        "and by interpolation are reached only up to y = {widest:g} m.",
        "{claim} 於各測量方向均符合；但其最遠之邊角位於測量方向之間，以內插估計僅達 y = {widest:g} m。",
    ).format(claim=volume.name, widest=distribution.widest_m(volume))


def read_table(records: "formats.Records") -> Distribution:
    """A table of α, β and cd, in any order."""
    if not records.rows:
        raise InputError(Text("{name} has no rows.", "{name} 沒有資料列。").format(name=records.name))
    for n, row in enumerate(records.rows):
        if not 0 <= row["alpha"] <= 90:
            cause = Text(
                "α is {alpha:g}°. It runs from 0°, along the mounting surface, to 90°, straight out.",
                "α 為 {alpha:g}°，應介於 0°（沿安裝面）至 90°（正前方）。",
            )
            raise records.error(n, cause.format(alpha=row["alpha"]))
        if not 0 <= row["cd"] <= BRIGHTEST_CD:
            cause = Text("{cd:g} cd is not a possible intensity.", "{cd:g} cd 不是合理的光強度。")
            raise records.error(n, cause.format(cd=row["cd"]))
    return Distribution.of([(row["alpha"], row["beta"], row["cd"]) for row in records.rows])


def distances_deg(distribution: Distribution, wanted: Sequence[Direction]) -> Array:
    """For each wanted direction, the angle to the nearest one measured."""
    have = directions(distribution.alpha_deg, distribution.beta_deg)
    nearest = [(want @ have).max() for want in directions(*np.array(wanted).T).T]
    return np.degrees(np.arccos(np.clip(nearest, -1, 1)))


def check_complete(
    distribution: Distribution, wanted: Sequence[Direction], within_deg: float = AIM_DEG
) -> None:
    missing = [
        d for d, off in zip(wanted, distances_deg(distribution, wanted), strict=True) if off > within_deg
    ]
    if missing:
        reason = Text(
            "Directions not measured: {n} of the {all} in the grid. The first is {first}.",
            "應測之 {all} 個方向中有 {n} 個未量測，第一個為 {first}。",
        )
        raise Invalid(reason.format(n=len(missing), all=len(wanted), first=direction_name(missing[0])))


def scan(volts: float, wanted: Sequence[Direction], title: Text) -> Scan:
    return Scan(
        id="scan",
        title=title,
        volts=volts,
        directions_deg=list(wanted),
        warm_up_s=light.WARM_UP_S,
        count=light.FLASHES,
    )


def scanned_cd(
    measurement: Measurement, load: Load, volts: float, wanted: Sequence[Direction]
) -> list[float]:
    capture = light.Capture(measurement, load, "scan")
    common.supply(volts).figure(capture.output.volts)
    for header in (shot.header for shot in capture.shots()):
        if header.point is not None and header.point < len(wanted):
            aim = wanted[header.point]
            if not header.direction_deg or (
                directions(*header.direction_deg) @ directions(*aim) < np.cos(np.radians(AIM_DEG))
            ):
                reason = Text("The goniometer was not at {aim}.", "配光轉台未到達 {aim}。")
                raise Invalid(reason.format(aim=direction_name(aim)))
    names = [Text.plain(direction_name(direction)) for direction in wanted]
    return [capture.cd_per_lx * lx for lx in capture.effective_lx(names)]


class LightDistribution(common.AlarmTest):
    key = "distribution"
    title = Text("Light distribution", "光分布特性試驗")
    clause = "壹、六(一)"
    summary = Text(
        "Measure the effective intensity in each direction of the grid. "
        "The light must give 0.4 lx to the edge "
        "of the claimed volume, be 1 cd or more at 70 % of the points, and nowhere exceed 500 cd.",
        "於各測定位置量測有效光強度。有效範圍內之照度須達 0.4 lx，70 % 之測量點須達 1 cd，"
        "且均不得超過 500 cd。",
    )
    roles = (*common.LIGHT_ROLES, "goniometer")
    budgets = light.INTENSITY_BUDGET | light.REACH_BUDGET

    def cases(self, spec: Alarm) -> Sequence[Case]:
        """三(十三)1: every setting that is claimed to comply must do so."""
        return [Case(s.key, Text.plain(s.name) if len(spec.settings) > 1 else None) for s in spec.settings]

    def setting(self, spec: Alarm, case: str) -> Setting:
        return next(setting for setting in spec.settings if setting.key == case)

    def points(self, setting: Setting) -> list[Direction]:
        return grids.points(grids.grid_for(setting.volumes), setting.volumes[0])

    def worksheet(self, spec: Alarm, case: str, source: Source) -> Worksheet:
        wanted = self.points(self.setting(spec, case))
        if source == Source.FILE:
            help = Text(
                "A table with the columns alpha, beta and cd, holding the {n} directions of the grid. "
                "Each value is "
                "the mean of ten flashes. α = 90° is straight out; on a wall, β = 90° is towards the floor.",
                "含 alpha、beta、cd 三欄之表格，須涵蓋 {n} 個測定位置，各值為 10 次閃光之平均。"
                "α = 90° 為正前方；裝於牆面時 β = 90° 朝向地面。",
            ).format(n=len(wanted))
            return Worksheet(uploads=[Upload("table", Text("The goniometer's table", "配光量測表"), help)])
        return Worksheet(
            [_ring_field(alpha_deg, betas_deg) for alpha_deg, betas_deg in _rings(wanted).items()]
        )

    def steps(self, spec: Alarm, case: str, serial: str, bench: Bench) -> Sequence[Step]:
        setting = self.setting(spec, case)
        mount = common.mount(spec, serial, "goniometer", setting)
        return [mount, runs.WEATHER, scan(spec.rated_volts, self.points(setting), self.title)]

    def judge(self, spec: Alarm, measurement: Measurement, load: Load) -> Findings:
        setting = self.setting(spec, measurement.case)
        wanted, uploads = self.points(setting), Uploads(measurement, load)
        if measurement.source == Source.FILE:
            with blaming("table"):
                distribution = read_table(uploads.table("table", COLUMNS))
            check_complete(distribution, wanted)
        else:
            typed = measurement.source == Source.TYPED
            cd = (
                _typed_cd(wanted, measurement.readings)
                if typed
                else scanned_cd(measurement, load, spec.rated_volts, wanted)
            )
            distribution = Distribution.of([(*aim, value) for aim, value in zip(wanted, cd, strict=True)])
        return replace(judge(distribution, setting.volumes), notes=uploads.notes)


def _rings(wanted: Sequence[Direction]) -> dict[float, list[float]]:
    rings: dict[float, list[float]] = {}
    for alpha_deg, beta_deg in wanted:
        rings.setdefault(alpha_deg, []).append(beta_deg)
    return rings


def _ring_field(alpha_deg: float, betas_deg: Sequence[float]) -> Words:
    help = Text("One value.", "1 個數值。")
    if len(betas_deg) > 1:
        help = Text(
            "{n} values with spaces between them, for β = 0°, {second:g}° and so on to {last:g}°.",
            "{n} 個數值，以空白分隔，依序為 β = 0°、{second:g}° 至 {last:g}°。",
        ).format(n=len(betas_deg), second=betas_deg[1], last=betas_deg[-1])
    label = Text("Effective intensity at α = {alpha:g}°, in cd", "α = {alpha:g}° 之有效光強度（cd）")
    return Words(
        f"alpha_{alpha_deg:g}_cd", label.format(alpha=alpha_deg), help, max_length=1500, multiline=True
    )


def _typed_cd(wanted: Sequence[Direction], readings: Mapping[str, Any]) -> list[float]:
    values, errors = [], {}
    for alpha_deg, betas_deg in _rings(wanted).items():
        key = _ring_field(alpha_deg, betas_deg).key
        words = readings[key].split()
        try:
            values += [CD.parse(word.rstrip(",;")) for word in words]
        except InputError as error:
            errors[key] = error.text
        if len(words) != len(betas_deg):
            cause = Text(
                "Values given: {n}. This ring has {wanted}.", "輸入了 {n} 個數值，應為 {wanted} 個。"
            )
            errors[key] = cause.format(n=len(words), wanted=len(betas_deg))
    if errors:
        raise FieldErrors(errors)
    return values
