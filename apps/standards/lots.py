"""What a product family declares about its lots, in `LOTS` of its own `lots` module.

The inspection grid, the classing of defects, the record and its offline check all come from this.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any, ClassVar, Generic

from apps.standards.families import declared_by
from apps.standards.method import Spec
from apps.standards.results import Cell, Defect, Figure, Stored, Table, Verdict
from apps.standards.sampling.switching import UNITS_FOR_EXEMPTION
from apps.standards.sampling.terms import LABELS, Scheme, Stage
from apps.text import Text


@dataclass(frozen=True)
class Listed:
    """An entry of the defect table that the inspector picks. Records name it by `key`, for good."""

    key: str
    defect: Defect
    text: Text


@dataclass(frozen=True)
class Reading:
    """A typed number. `judge` gives its figure: the unit, the limit, the verdict and the defect class."""

    judge: Callable[[float], Figure]
    minimum: float  # outside these two it is a slip of the finger, not a measurement
    maximum: float

    @property
    def scale(self) -> Figure:
        """The unit, decimals and limit, which are the same for every value."""
        return self.judge(self.minimum)


@dataclass(frozen=True)
class Test:
    """The method and case whose result fills a cell, when the agent or a file is used."""

    method: str
    case: str = "all"
    figure: str | None = None  # its key. Without one, the result as a whole is 良 or 不良.
    also: tuple[str, ...] = ()  # figures with no column of their own, whose failure fails this cell


@dataclass(frozen=True)
class Column:
    """One test in the grid. With a `reading` it takes a number, and without one 良 or 不良.

    A failure that its figure does not class must be classed by picking from `defects`.
    """

    key: str  # unique over both stages
    stage: Stage
    title: Text
    detail: Text | None = None  # the tap, the angle, the voltage
    reading: Reading | None = None
    defects: Sequence[Listed] = ()  # the first is the one proposed
    test: Test | None = None
    # Given a unit's place in its stage's sample (from 1) and that sample's size: is it tested?
    allotted: Callable[[int, int], bool] | None = None

    @property
    def label(self) -> Text:
        if self.detail is None:
            return self.title
        return Text("{title}, {detail}", "{title}，{detail}").format(title=self.title, detail=self.detail)


@dataclass(frozen=True)
class Finding:
    """What one cell of the grid says."""

    figure: Figure
    defects: frozenset[Defect] = frozenset()

    @property
    def classed(self) -> bool:
        return bool(self.defects) or self.figure.verdict != Verdict.FAIL

    def printed(self) -> Text:
        """The value, and the classes of its defects."""
        if not self.defects:
            return self.figure.printed()
        names = [LABELS[defect] for defect in Defect if defect in self.defects]
        classes = Text(", ".join(name.en for name in names), "、".join(name.zh for name in names))
        return Text("{value} ({classes})", "{value}（{classes}）").format(
            value=self.figure.printed(), classes=classes
        )

    def cell(self, columns: int = 1) -> Cell:
        return Cell(
            text=self.printed(), columns=columns, verdict=Verdict.FAIL if self.defects else Verdict.PASS
        )


@dataclass(frozen=True)
class Inspected:
    """One unit of a stage's sample."""

    number: int  # its place in that sample's draw order, from 1
    serial: str
    findings: Mapping[str, Finding]  # by column. A test that was not allotted to the unit is absent.


class Form(Stored):
    """One form of a lot's record, without the heading of applicant, dates and testers."""

    title: Text
    table: Table


class LotRules(ABC, Generic[Spec]):
    scheme: ClassVar[Scheme]
    title: ClassVar[Text]  # the procedure's name in this standard: 個別認可, or 型式符合認定
    # The approval regulations fix the days of notice. A lab sets its own for a scheme outside them.
    regulated: ClassVar[bool] = False

    @abstractmethod
    def columns(self, spec: Spec) -> Sequence[Column]:
        """The general and the itemized tests, in the order of the grid."""

    @abstractmethod
    def forms(
        self, spec: Spec, general: Sequence[Inspected], itemized: Sequence[Inspected]
    ) -> Sequence[Form]:
        """The record of one model's units. In a lot of several models `itemized` may be empty."""

    def kind(self, spec: Spec) -> str:
        """Only types of one kind may be grouped to share a lot."""
        return ""

    def units_for_exemption(self, spec: Spec) -> int:
        return UNITS_FOR_EXEMPTION


@cache
def rules_for(family_key: str) -> LotRules[Any] | None:
    """None for a family that has no lot approval."""
    rules: LotRules[Any] | None = declared_by(family_key, "lots")
    return rules
