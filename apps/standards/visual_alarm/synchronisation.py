"""十五、同步延遲時間試驗: two samples flash together, at the start and for 30 minutes."""

from collections.abc import Sequence
from statistics import median_low

import numpy as np

from apps import formats
from apps.dsp.flash import Waveform, analyse
from apps.standards import runs, validity
from apps.standards.curves import LIMIT, MEASURED, curve, level_line
from apps.standards.fields import Number, Upload, YesNo
from apps.standards.figures import measured
from apps.standards.method import Budget, Case, Findings, Load, Measurement, Source, Worksheet
from apps.standards.results import Chart, Figure, Invalid, Limit
from apps.standards.uncertainty import rectangular
from apps.standards.uploads import Uploads, blaming
from apps.standards.visual_alarm import common, defects, light
from apps.standards.visual_alarm.specification import Alarm
from apps.text import InputError, Text
from hardware_agent.protocol import Bench, Step, Synchronise

MINUTES = (0, 5, 10, 15, 20, 25, 30)
STANDBY_S = 1800
FIRST_MS, GREATEST_MS = 20, 50  # 7(1) and (2), both 小於
COARSEST_MS = 2  # between samples. Coarser, and two flashes that are apart fall on the same one.
BREAK_PERIODS = 1.5  # a longer darkness is nearer to a missed flash than to a late one

FIRST = Text("Difference at the first flash", "開始閃光之時間差")
GREATEST = Text("Greatest difference in 30 minutes", "30 分鐘內之最大時間差")
INTERRUPTED = Text(
    "A light missed a flash, or shows none. After a break in the flashing, the test is repeated.",
    "試樣漏閃或沒有閃光。閃爍中斷時應重新試驗。",
)
UNBROKEN = YesNo(
    "unbroken",
    Text("Both flashed for the 30 minutes without a break", "兩試樣於 30 分鐘內均持續閃爍，未曾中斷"),
)


def _difference(key: str, label: Text, milliseconds: float, under_ms: float) -> Figure:
    limit = Limit(high=under_ms, exclusive=True)
    return measured(key, label, milliseconds, "ms", limit, budget="time", defect=defects.moderate)


def _at(minutes: int) -> Text:
    return (
        Text("At {n} minutes", "第 {n} 分鐘").format(n=minutes) if minutes else Text("At the start", "開始時")
    )


def _intervals_s(record: Waveform) -> list[float]:
    return [float(each) for each in np.diff([flash.start_s for flash in record.flashes])]


def _has_break(record: Waveform, partner: Waveform, at_the_start: bool) -> bool:
    """十五 5. By the light's own period, so that one which steadily keeps another rate is out of step."""
    own_s = _intervals_s(record)
    usual_s = own_s if len(own_s) > 1 else [*own_s, *_intervals_s(partner)]
    dark_s = [*own_s, record.times_s[-1] - record.flashes[-1].end_s]
    if not at_the_start:  # there, darkness before the first flash is a late start
        dark_s.append(record.flashes[0].start_s - record.times_s[0])
    return bool(usual_s) and max(dark_s) > BREAK_PERIODS * median_low(usual_s)


def differences_ms(one: Waveform, other: Waveform, minutes: int) -> tuple[float, float]:
    """Between the first flashes of the two, and the greatest between any flash and the other's nearest."""
    step_ms = round(1000 * max(float(np.diff(record.times_s).max()) for record in (one, other)), 2)
    if step_ms > COARSEST_MS:
        reason = Text(
            "The samples are {step:g} ms apart. To time the flashes, they must be at most {most} ms apart.",
            "取樣間隔為 {step:g} ms，量測時間差須在 {most} ms 以下。",
        )
        raise Invalid(reason.format(step=step_ms, most=COARSEST_MS))
    if not one.flashes or not other.flashes:
        raise Invalid(INTERRUPTED)
    if any(_has_break(*pair, at_the_start=not minutes) for pair in ((one, other), (other, one))):
        raise Invalid(INTERRUPTED)
    starts_s = [np.array([flash.start_s for flash in record.flashes]) for record in (one, other)]
    apart_s = np.abs(starts_s[0][:, None] - starts_s[1])
    # The partner of a first or last flash may lie outside the record.
    inner_s = [*apart_s.min(axis=1)[1:-1], *apart_s.min(axis=0)[1:-1]]
    return 1000 * float(apart_s[0, 0]), 1000 * float(max([apart_s.min(), *inner_s]))


class Synchronisation(common.AlarmTest):
    key = "synchronisation"
    title = Text("Synchronisation delay", "同步延遲時間試驗")
    clause = "壹、十五"
    summary = Text(
        "After 30 minutes on the supply, signal two samples together. Their first flashes must be less than "
        "0.02 s apart, and the later ones less than 0.05 s, measured every 5 minutes for 30 minutes.",
        "供電 30 分鐘後同時觸發兩個試樣。開始閃光之時間差須小於 0.02 秒；其後每 5 分鐘量測，"
        "30 分鐘內均須小於 0.05 秒。",
    )
    roles = common.LIGHT_ROLES
    budgets = {
        "time": Budget(
            title=Text("Time difference", "時間差"),
            unit="ms",
            components=[rectangular(Text("Finding the two edges", "兩前緣之判讀"), 0.2)],
        )
    }

    def cases(self, spec: Alarm) -> Sequence[Case]:
        return common.voltage_cases(spec) if spec.synchronised else []

    def worksheet(self, spec: Alarm, case: str, source: Source) -> Worksheet:
        if source == Source.TYPED:
            differences = [
                Number(f"minute_{n}_ms", _at(n), unit="ms", minimum=-60_000, maximum=60_000) for n in MINUTES
            ]
            return Worksheet([*differences, UNBROKEN])
        help = Text(
            "One record with two channels, one for each light. The first begins before the signal.",
            "含兩個通道之波形，各對應一個試樣；開始時之波形須自施加信號前起記錄。",
        )
        return Worksheet([UNBROKEN], [Upload(f"minute_{n}", _at(n), None if n else help) for n in MINUTES])

    def steps(self, spec: Alarm, case: str, serial: str, bench: Bench) -> Sequence[Step]:
        pair = Synchronise(
            id="pair",
            title=self.title,
            volts=spec.extreme_volts[case],
            standby_s=STANDBY_S,
            at_s=[60.0 * n for n in MINUTES],
        )
        return [common.mount(spec, serial, "pair"), runs.WEATHER, pair]

    def judge(self, spec: Alarm, measurement: Measurement, load: Load) -> Findings:
        uploads = Uploads(measurement, load)
        if measurement.source != Source.AGENT and not measurement.readings[UNBROKEN.key]:
            raise Invalid(INTERRUPTED)
        if measurement.source == Source.TYPED:
            found = [(abs(measurement.readings[f"minute_{n}_ms"]),) * 2 for n in MINUTES]
        elif measurement.source == Source.FILE:
            found = [_uploaded(uploads, n) for n in MINUTES]
        else:
            found = _captured(light.Capture(measurement, load, "pair"), spec.extreme_volts[measurement.case])
        each_ms = [max(found[0]), *(greatest_ms for _, greatest_ms in found[1:])]
        chart = Chart(
            title=self.title,
            x_label=Text("Time in alarm (min)", "動作時間 (min)"),
            y_label=Text("Time difference (ms)", "時間差 (ms)"),
            curves=[
                curve(MEASURED, MINUTES, each_ms, "points"),
                level_line(LIMIT, 0, MINUTES[-1], GREATEST_MS),
            ],
        )
        figures = [
            _difference("greatest_ms", GREATEST, max(each_ms), GREATEST_MS),
            _difference("first_ms", FIRST, found[0][0], FIRST_MS),
        ]
        return Findings(figures, notes=uploads.notes, charts=[chart])


def _uploaded(uploads: Uploads, minutes: int) -> tuple[float, float]:
    key, waveform = f"minute_{minutes}", formats.Quantity.WAVEFORM
    document = uploads.document(key)
    with blaming(key):
        names = [series.name for series in formats.candidates(document, waveform)]
        if len(names) != 2:
            cause = Text(
                "{name} must hold exactly two channels; it has {n}.", "{name} 須恰有兩個通道，但有 {n} 個。"
            )
            raise InputError(cause.format(name=document.name, n=len(names)))
        one, other = (
            analyse(s.x, s.y) for s in (formats.pick(document, waveform, name=name) for name in names)
        )
    with validity.concerning(_at(minutes)):
        return differences_ms(one, other, minutes)


def _captured(capture: light.Capture, volts: float) -> list[tuple[float, float]]:
    common.supply(volts).figure(capture.output.volts)
    found: dict[int | None, tuple[float, float]] = {}
    waiting: dict[int | None, Waveform] = {}  # long records: keep no more of them than a pair
    for shot in capture.shots():
        point = shot.header.point
        if point is None or point >= len(MINUTES) or shot.header.probe not in ("light", "partner-light"):
            continue
        if point in waiting:
            with validity.concerning(_at(MINUTES[point])):
                found[point] = differences_ms(waiting.pop(point), light.waveform(shot), MINUTES[point])
        else:
            waiting[point] = light.waveform(shot)
    if len(found) < len(MINUTES):
        raise Invalid(INTERRUPTED)
    return [found[point] for point in range(len(MINUTES))]
