"""One drawing of a Chart serves the page, the PDF and `--plot`."""

import hashlib
import io
import re
import threading
import warnings
from pathlib import Path
from typing import TYPE_CHECKING, Any
from xml.sax.saxutils import quoteattr

from apps.standards.results import Chart, Curve
from apps.text import InputError, Text

if TYPE_CHECKING:
    from matplotlib.figure import Figure

INK, LIMIT, MUTED, GRID = "#1c2430", "#c0362c", "#6b7686", "#e2e6ec"
PALETTE = ("#1f5fa8", "#d9822b", "#2e8b6b", "#7a52a8", "#3aa0c9", "#8a6d3b")
SIZE_IN = (6.4, 3.6)
FONT_PT = 9
FONTS = "'Noto Sans TC', sans-serif"
POLAR_DEPTH_DB = 35
FORMATS = ("svg", "png", "pdf")

# Matplotlib's settings and font cache belong to the whole process.
_drawing = threading.Lock()
_SETTINGS: Any = {
    "svg.fonttype": "none",
    "svg.hashsalt": "tocsin",
    "text.parse_math": False,
    "font.size": FONT_PT,
    "text.color": INK,
    "axes.labelcolor": MUTED,
    "axes.edgecolor": "#b8c0cc",
    "axes.axisbelow": True,
    "axes.unicode_minus": False,
    "axes.formatter.useoffset": False,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "xtick.color": MUTED,
    "ytick.color": MUTED,
    "xtick.major.size": 0,
    "xtick.minor.size": 0,
    "ytick.major.size": 0,
    "ytick.minor.size": 0,
    "grid.color": GRID,
    "grid.linewidth": 0.7,
}


def svg(chart: Chart, language: str | None, size_in: tuple[float, float] = SIZE_IN) -> str:
    """An element to put inline. It fills its container's width, and its words stay text.

    The lettering is 9 pt at `size_in`, so ask for a small size where the chart will be shown small.
    """
    drawn = _render(chart, language, size_in, "svg").decode()
    # Ids come from the content. Two charts share one only if they are the same, and then so is its meaning.
    prefix = "c" + hashlib.sha256(drawn.encode()).hexdigest()[:10]
    body = drawn[drawn.index(">", drawn.index("<svg")) + 1 :]
    body = re.sub(r"<metadata>.*?</metadata>|<style.*?</style>", "", body, flags=re.DOTALL)

    def inline(tag: re.Match[str]) -> str:
        text = re.sub(r'^<g id="[^"]*"', "<g", tag[0])
        text = re.sub(r'( id="|url\(#|href="#)', rf"\1{prefix}-", text)
        return re.sub(r' style="([^"]*)"', _as_attributes, text)

    width, height = (round(72 * inches, 1) for inches in size_in)
    return (
        '<svg xmlns="http://www.w3.org/2000/svg" xmlns:xlink="http://www.w3.org/1999/xlink" class="chart" '
        f'role="img" aria-label={quoteattr(chart.title.pick(language))} viewBox="0 0 {width} {height}" '
        f'width="100%" font-family="{FONTS}" stroke-linejoin="round">' + re.sub(r"<[^>]*>", inline, body)
    )


def _as_attributes(style: re.Match[str]) -> str:
    """Pages allow no inline style. Each property that matplotlib sets is also an SVG attribute."""
    properties = re.findall(r"([a-z-]+): ([^;]*)", style[1])
    return "".join(f' {name}="{value}"' for name, value in properties if name != "font-family")


def save(chart: Chart, path: Path) -> None:
    """Write the chart, in English, in the format that the name's ending says."""
    kind = path.suffix.lower().lstrip(".")
    if kind not in FORMATS:
        cause = Text(
            "{path}: a chart's name ends in .svg, .png or .pdf.", "{path}：圖檔須為 .svg、.png 或 .pdf。"
        )
        raise InputError(cause.format(path=path))
    try:
        path.write_bytes(_render(chart, "en", (8.0, 4.5), kind))
    except OSError as error:
        cause = Text("{path}: the chart cannot be saved: {cause}.", "{path}：無法儲存圖檔：{cause}。")
        raise InputError(cause.format(path=path, cause=error.strerror)) from None


def _render(chart: Chart, language: str | None, size_in: tuple[float, float], kind: str) -> bytes:
    import matplotlib
    from matplotlib.figure import Figure

    with _drawing, matplotlib.rc_context(_SETTINGS), warnings.catch_warnings():
        # Whoever shows an SVG supplies the Chinese font. Here, a missing glyph only stands in for its width.
        warnings.filterwarnings("ignore", "Glyph .* missing from")
        figure = Figure(figsize=size_in)
        _draw(figure, chart, language)
        buffer = io.BytesIO()
        figure.savefig(buffer, format=kind, dpi=160, metadata={"Date": None} if kind == "svg" else None)
    return buffer.getvalue()


def _draw(figure: "Figure", chart: Chart, language: str | None) -> None:
    """Margins are fixed in inches, which is several times quicker than having matplotlib find them."""
    width, height = figure.get_size_inches()
    polar = chart.axes == "polar"
    names = list(dict.fromkeys(curve.name.pick(language) for curve in chart.curves))
    names = names if len(names) > 1 else []
    entries_in = [0.36 + _width_in(name) for name in names]
    columns = max(1, len(names) if sum(entries_in) <= width else int(width / max(entries_in)))
    legend_in = 0.19 * -(-len(names) // columns)
    left, right, top = (0.3, 0.3, 0.52) if polar else (0.62, 0.18, 0.34)
    bottom = 0.46 + legend_in
    box = (left / width, bottom / height, 1 - (left + right) / width, max(0.2, 1 - (top + bottom) / height))
    axes = figure.add_axes(box, polar=polar)
    figure.text(0.08 / width, 1 - 0.2 / height, chart.title.pick(language), size=FONT_PT + 1.5)

    floor = _polar_axes(axes, chart) if polar else None
    coloured = [c.name for c in chart.curves if c.style not in ("limit", "reference")]
    colours = {name: PALETTE[n % len(PALETTE)] for n, name in enumerate(dict.fromkeys(coloured))}
    handles = {
        curve.name.pick(language): _plot(axes, chart, curve, colours.get(curve.name, MUTED), floor)
        for curve in chart.curves
    }
    if polar:
        caption = chart.y_label.pick(language)
        figure.text(0.5, (legend_in + 0.08) / height, caption, ha="center", color=MUTED)
    else:
        _straight_axes(axes, chart, width)
        figure.text(
            box[0] + box[2] / 2,
            (legend_in + 0.09) / height,
            chart.x_label.pick(language),
            ha="center",
            color=MUTED,
        )
        figure.text(
            0.13 / width,
            box[1] + box[3] / 2,
            chart.y_label.pick(language),
            ha="center",
            va="center",
            rotation=90,
            rotation_mode="anchor",
            color=MUTED,
        )
    if names:
        # Matplotlib hides a label that starts with an underscore, and a user's column may.
        labels = [f" {name}" for name in handles]
        figure.legend(
            list(handles.values()),
            labels,
            loc="lower center",
            ncols=columns,
            frameon=False,
            fontsize=FONT_PT - 0.5,
            borderaxespad=0,
            borderpad=0.2,
            labelspacing=0.3,
            handlelength=1.6,
            handletextpad=0.2,
            columnspacing=1.2,
        )


def _width_in(text: str) -> float:
    return sum(0.58 if character.isascii() else 1.0 for character in text) * FONT_PT / 72


def _plot(axes: Any, chart: Chart, curve: Curve, colour: str, floor: float | None) -> Any:
    import numpy as np

    x, y = np.array(curve.x), np.array(curve.y)
    if floor is not None:
        x, y = np.radians(x), np.maximum(y, floor)
    if curve.style == "bars" and x.size:
        logarithmic = chart.axes.startswith("log")
        steps = np.diff(np.log(x) if logarithmic else x)
        half = 0.4 * (np.abs(steps).min() if steps.size else 0.23)
        starts, ends = (x / np.exp(half), x * np.exp(half)) if logarithmic else (x - half, x + half)
        # Levels in decibels have no natural zero: stand the bars a little under the lowest of anything.
        lowest = min(min(other.y) for other in chart.curves if other.y)
        base = max(lowest, y.max() - 70) - 5 if chart.axes == "log-x" else min(lowest, 0)
        heights = np.maximum(y - base, 0)
        return axes.bar(starts, heights, ends - starts, base, align="edge", color=colour, linewidth=0)
    look = {
        "limit": {"color": LIMIT, "linestyle": (0, (5, 2.5)), "linewidth": 1.4, "zorder": 3},
        "reference": {"color": MUTED, "linestyle": (0, (1.5, 2)), "linewidth": 1.1},
        "points": {
            "color": colour,
            "linestyle": "",
            "marker": "o",
            "markersize": 5.5,
            "mec": "white",
            "zorder": 4,
        },
    }.get(curve.style, {"color": colour, "linewidth": 1.5})
    return axes.plot(x, y, **look)[0]


def _straight_axes(axes: Any, chart: Chart, width_in: float) -> None:
    from matplotlib import ticker

    def short(value: float, _: object) -> str:
        return f"{value / 1000:g}k" if abs(value) >= 1000 else f"{value:g}"

    def logarithmic(axis: Any, decades_per_inch: float) -> None:
        axis.set_major_locator(
            ticker.LogLocator(subs=(1, 2, 5) if decades_per_inch < 0.8 else (1,), numticks=30)
        )
        axis.set_minor_locator(ticker.NullLocator())
        axis.set_major_formatter(ticker.FuncFormatter(short))

    def decades(values: list[float]) -> float:
        import math

        positive = [value for value in values if value > 0]
        return math.log10(max(positive) / min(positive)) if positive else 0

    axes.margins(x=0.02, y=0.1)
    if chart.axes == "to-scale":
        axes.margins(x=0.06, y=0.06)
        axes.set_aspect("equal", adjustable="datalim")
    if chart.axes.startswith("log"):
        axes.set_xscale("log")
        logarithmic(axes.xaxis, decades([x for c in chart.curves for x in c.x]) / (width_in - 0.8))
    else:
        axes.xaxis.set_major_locator(ticker.MaxNLocator(max(3, int(1.3 * width_in)), steps=[1, 2, 5, 10]))
    if chart.axes == "log-log":
        axes.set_yscale("log")
        logarithmic(axes.yaxis, decades([y for c in chart.curves for y in c.y]) / 2.5)
    else:
        axes.yaxis.set_major_locator(ticker.MaxNLocator(6, steps=[1, 2, 5, 10]))
        axes.yaxis.set_major_formatter(ticker.FuncFormatter(short))
    axes.grid(True)


def _polar_axes(axes: Any, chart: Chart) -> float:
    """0° is up, and angles run clockwise. Returns the value at the centre, where deeper nulls are drawn."""
    from matplotlib import ticker

    values = [y for curve in chart.curves for y in curve.y] or [0.0]
    top, floor = max(values), min(0.0, *values)
    if "dB" in chart.y_label.en:
        top = 5 * (top // 5 + 1)
        floor = top - min(POLAR_DEPTH_DB, max(20, 5 * ((top - min(values)) // 5 + 1)))
    axes.set_theta_zero_location("N")
    axes.set_theta_direction(-1)
    angles = range(0, 360, 30)
    axes.set_thetagrids(angles, [f"{angle - 360 if angle > 180 else angle}°" for angle in angles])
    axes.set_ylim(floor, top if top > floor else floor + 1)
    axes.yaxis.set_major_locator(ticker.MaxNLocator(4, steps=[1, 2, 5, 10], prune="lower"))
    axes.set_rlabel_position(195)
    axes.tick_params(labelsize=FONT_PT - 1.5, pad=1)
    return floor
