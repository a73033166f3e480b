"""What an evaluation yields. These models are stored as JSON, and embedded in certificates."""

import math
from decimal import ROUND_HALF_UP, Decimal
from enum import StrEnum
from typing import Literal

from pydantic import BaseModel, ConfigDict

from apps.text import Text

GOOD = Text("Good", "良")
NOT_GOOD = Text("Not good", "不良")


class Verdict(StrEnum):
    PASS = "pass"
    FAIL = "fail"
    INVALID = "invalid"  # the measurement says nothing about the sample


class Defect(StrEnum):
    CRITICAL = "critical"
    MAJOR = "major"
    MODERATE = "moderate"
    MINOR = "minor"


class Invalid(Exception):  # noqa: N818
    """Raised by a method when the measurement can support no verdict."""

    def __init__(self, *reasons: Text) -> None:
        super().__init__(*reasons)
        self.reasons = reasons


def rounded(value: float, decimals: int) -> Decimal:
    """Round half up on the decimal digits, as the report prints and the limit compares.

    Twelve significant digits first, so that 0.8 × 6 is 4.8 and not a hair over it.
    """
    result = Decimal(f"{value:.12g}").quantize(Decimal(1).scaleb(-decimals), ROUND_HALF_UP)
    return result if result else abs(result)


class Stored(BaseModel):
    model_config = ConfigDict(frozen=True, allow_inf_nan=False)


class Limit(Stored):
    """以上 and 以下 include the limit. With `exclusive`, it is 超過 and 未滿."""

    low: float | None = None
    high: float | None = None
    exclusive: bool = False

    def margin(self, value: float, decimals: int) -> Decimal:
        """How far inside the nearer limit a value lies, both as printed. Negative outside."""
        printed = rounded(value, decimals)
        sides = [] if self.low is None else [printed - rounded(self.low, decimals)]
        sides += [] if self.high is None else [rounded(self.high, decimals) - printed]
        return min(sides)

    def admits(self, value: float, decimals: int) -> bool:
        if not math.isfinite(value):
            return False
        margin = self.margin(value, decimals)
        return margin > 0 if self.exclusive else margin >= 0

    def printed(self, decimals: int) -> str:
        low, high = (None if side is None else rounded(side, decimals) for side in (self.low, self.high))
        if high is None:
            return f"{'>' if self.exclusive else '≥'} {low}"
        if low is None:
            return f"{'<' if self.exclusive else '≤'} {high}"
        return f"{low} – {high}"


class Figure(Stored):
    """One line of a result: a number, an operator's judgement (True is 良), or a word such as a category.

    Build it with the functions of `apps.standards.figures`, which fill in the margin and the verdict.
    """

    key: str
    label: Text
    value: bool | float | str
    unit: str = ""
    decimals: int = 1
    bound: Literal["lower", "upper"] | None = None  # the true value is above (lower) or below (upper) this
    limit: Limit | None = None
    margin: float | None = None
    verdict: Verdict | None = None  # None for a figure that only informs
    defect: Defect | None = None
    budget: str | None = None  # the key of the uncertainty budget that applies
    uncertainty: float | None = None  # expanded, k = 2, in the figure's unit
    near_limit: bool = False  # closer to the limit than its uncertainty
    column: Text | None = None  # with one, it is a cell of the result's grid, and its label names the row

    def printed(self) -> Text:
        """The value with its unit, as every page and report shows it."""
        if isinstance(self.value, bool):
            return GOOD if self.value else NOT_GOOD
        if isinstance(self.value, str):
            return Text.plain(self.value)
        sign = {"lower": "> ", "upper": "≤ ", None: ""}[self.bound]
        return Text.plain(f"{sign}{rounded(self.value, self.decimals)} {self.unit}".strip())


class Curve(Stored):
    name: Text
    x: list[float]
    y: list[float]
    style: Literal["line", "limit", "reference", "points", "bars"] = "line"


class Chart(Stored):
    """A picture of a measurement with its limits. For `polar`, x is the angle in degrees.

    `to-scale` is a drawing, whose two axes have the same unit and the same scale.
    """

    title: Text
    axes: Literal["linear", "log-x", "log-log", "polar", "to-scale"] = "linear"
    x_label: Text
    y_label: Text
    curves: list[Curve]


class Conditions(Stored):
    celsius: float | None = None
    percent_rh: float | None = None
    kpa: float | None = None


class Evaluation(Stored):
    verdict: Verdict
    clause: str
    edition: str
    figures: list[Figure] = []  # the first is the one that a summary shows
    reasons: list[Text] = []  # why it is invalid
    flags: list[Text] = []  # for the reviewer's attention; printed on the record
    notes: list[Text] = []  # how the figures were obtained; printed on the record
    charts: list[Chart] = []
    conditions: Conditions = Conditions()

    @property
    def word(self) -> str:
        """The verdict; but a valid measurement that was held to no limit claims no conformity."""
        judged = any(figure.verdict for figure in self.figures)
        return "measured" if self.verdict == Verdict.PASS and not judged else self.verdict.value

    @property
    def lines(self) -> list[Figure]:
        """The figures that are listed one to a line."""
        return [figure for figure in self.figures if figure.column is None]

    @property
    def columns(self) -> list[Text]:
        return list(dict.fromkeys(figure.column for figure in self.figures if figure.column))

    @property
    def grid(self) -> list[tuple[Text, list[Figure | None]]]:
        """The other figures: each row's label, and its cell in each of `columns`."""
        cells = {(figure.label, figure.column): figure for figure in self.figures if figure.column}
        labels, columns = dict.fromkeys(label for label, _ in cells), self.columns
        return [(label, [cells.get((label, column)) for column in columns]) for label in labels]

    @property
    def failures(self) -> list[Figure]:
        """Each failed figure. A checklist's `overall` only repeats what its items say."""
        failed = [figure for figure in self.figures if figure.verdict == Verdict.FAIL]
        return [figure for figure in failed if figure.key != "overall"] or failed

    def figure(self, key: str) -> Figure | None:
        return next((figure for figure in self.figures if figure.key == key), None)


class Cell(Stored):
    """One cell of a printed record form."""

    text: Text
    heading: bool = False
    columns: int = 1
    rows: int = 1
    verdict: Verdict | None = None


class Table(Stored):
    rows: list[list[Cell]]
