"""`tocsin evaluate flash` and `coverage`."""

from enum import StrEnum
from statistics import fmean
from typing import TYPE_CHECKING, Annotated, Any

import typer

from apps.text import InputError, Text
from labsite.cli.evaluate.verdicts import ColumnOption, File, check_option, print_verdict, save_chart, say
from labsite.cli.output import JsonOption, PlotOption, print_json, print_table

if TYPE_CHECKING:
    from apps.standards.method import Findings
    from apps.standards.visual_alarm.coverage import Distribution
    from apps.standards.visual_alarm.volumes import Volume

WIDEST_HOLE_DEG = 23  # a table with points 45° apart still says something of every direction


class Mounting(StrEnum):
    CEILING = "ceiling"
    WALL = "wall"


def register(app: typer.Typer) -> None:
    for command in (flash, coverage):
        app.command()(command)


def flash(
    file: File,
    cd_per_unit: Annotated[
        float,
        typer.Option(metavar="X", help="Candelas for each volt; negative if light drives the output down."),
    ],
    column: ColumnOption = None,
    as_json: JsonOption = False,
    plot: PlotOption = None,
) -> None:
    """Rate, on-time and effective intensity of a visual alarm, from a photodetector's waveform."""
    from apps import formats
    from apps.dsp.flash import analyse
    from apps.standards.visual_alarm import flash_rate, light

    check_option("--cd-per-unit", abs(cd_per_unit), 1e-12, 1e12)
    document = formats.read(file)
    series = formats.pick(document, formats.Quantity.WAVEFORM, name=column)
    try:
        record = analyse(series.x, cd_per_unit * series.y)
    except InputError as error:
        raise InputError(Text.plain(f"{file.name}: {error}")) from None
    flashes, notes = record.flashes, list(document.skipped)
    sound = () if any(one.clipped or one.undersampled or one.faint for one in flashes) else flashes
    values = {
        "on_time_s": fmean(one.on_time_s for one in sound) if sound else None,
        "longest_on_time_s": max((one.on_time_s for one in sound), default=None),
        "effective_cd": fmean(one.effective for one in sound) if sound else None,
        "peak_cd": max((one.peak for one in sound), default=None),
        "flashes": len(flashes),
    }
    if len(sound) == 1:  # no rate and so no verdict, but the pulse itself is measured
        one = "The one flash lasts {ms:.4g} ms, and its effective intensity is {cd:.4g} cd."
        notes.insert(0, Text.plain(one.format(ms=1000 * sound[0].on_time_s, cd=sound[0].effective)))
    unit = Text.plain("Intensity (cd)")
    chart = (
        light.pulse_chart(record, flashes[0], unit)
        if flashes
        else light.train_chart(record, Text.plain(file.name), unit)
    )
    save_chart([chart], plot)
    print_verdict(
        lambda: flash_rate.judge_waveform(record), {"frequency_hz": "hz"}, file, notes, as_json, None, values
    )


def coverage(
    file: File,
    mount: Annotated[Mounting, typer.Option(help="On a wall, β = 90° points at the floor.")],
    height: Annotated[float, typer.Option(metavar="M", help="The mounting height x.")],
    claimed: Annotated[
        float | None, typer.Option(metavar="M", help="The claimed y: a diameter, or a room's width.")
    ] = None,
    as_json: JsonOption = False,
    plot: PlotOption = None,
) -> None:
    """The largest coverage that a light distribution supports, and the verdict on a claim."""
    from apps import formats
    from apps.standards.visual_alarm import distribution as rule
    from apps.standards.visual_alarm import drawing, grids
    from apps.standards.visual_alarm.volumes import Volume

    check_option("--height", height, 0.1, 100)
    if claimed is not None:
        check_option("--claimed", claimed, 0.1, 1000)
    records = formats.read_records(file, file.name, rule.COLUMNS)
    measured = rule.read_table(records)
    any_width = Volume(mount.value, height, 0.1)
    coarsest = grids.points(grids.COARSE, any_width)
    holes_deg = rule.distances_deg(measured, coarsest)
    if holes_deg.max() > WIDEST_HOLE_DEG or measured.alpha_deg.max() < 90 - rule.AIM_DEG:
        hole = coarsest[holes_deg.argmax() if holes_deg.max() > WIDEST_HOLE_DEG else -1]
        raise InputError(Text.plain(f"{file.name}: nothing was measured near {rule.direction_name(hole)}."))
    widest_m = measured.widest_m(any_width)
    volume = Volume(mount.value, height, claimed or widest_m or 0.1)
    worst = measured.worst(volume)
    values: dict[str, Any] = {
        "max_width_m": widest_m,
        "max_width_as_measured_m": measured.widest_as_measured_m(any_width),
        "worst": vars(worst),
        "points": len(measured.cd),
    }
    notes = [*_cautions(measured, volume), *records.skipped]
    if claimed is not None:

        def find() -> "Findings":
            return rule.judge(measured, [volume])

        print_verdict(find, {"reach_percent": "claim1_percent"}, file, notes, as_json, plot, values)
        return
    notes += [
        Text.plain(f"{figure.label}: {figure.printed()}, so no claim would pass.")
        for figure in rule.limits(measured)
        if figure.verdict == "fail"
    ]
    save_chart(drawing.charts(measured, volume), plot)
    if as_json:
        print_json(values | {"notes": [note.en for note in notes]})
        return
    rows = [
        ("Largest claim", volume.name if widest_m else "None at this height"),
        (rule.WIDEST.en, f"{widest_m:g} m"),
        (rule.WIDEST_AS_MEASURED.en, f"{values['max_width_as_measured_m']:g} m"),
        ("Worst direction", rule.direction_name((worst.alpha_deg, worst.beta_deg))),
    ]
    print_table(["", "Value"], rows, title=file.name)
    say(notes)


def _cautions(measured: "Distribution", volume: "Volume") -> list[Text]:
    """What a type test would refuse, but need not stop a designer's check."""
    from apps.standards.results import Invalid
    from apps.standards.visual_alarm import distribution, grids, specification

    cautions = []
    try:
        distribution.check_complete(measured, grids.points(grids.grid_for([volume]), volume))
    except Invalid as invalid:
        cautions.append(Text.plain(f"A type test of {volume.name} needs more. {invalid.reasons[0]}"))
    lowest_m, highest_m = specification.HEIGHTS_M[volume.shape]
    if not lowest_m <= volume.x_m <= highest_m:
        cautions.append(Text.plain(f"A claim's height must be from {lowest_m} to {highest_m} m."))
    return cautions
