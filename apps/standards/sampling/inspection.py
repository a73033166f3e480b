"""From a draw and what the inspectors entered to the defect classes, the verdict and the record forms.

The site and `tocsin verify` both use this, so a lot's verdict is a pure function of its entries.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from apps.standards.fields import Number
from apps.standards.figures import judgement
from apps.standards.lots import Column, Finding, Form, Inspected, LotRules, Reading
from apps.standards.results import Defect, Evaluation, Figure, Verdict
from apps.standards.sampling.disposal import Replacement, replace_from_spares
from apps.standards.sampling.draw import Draw
from apps.standards.sampling.entries import Entry
from apps.standards.sampling.plans import Plan
from apps.standards.sampling.serials import Serials
from apps.standards.sampling.terms import Attempt, LotOutcome, Stage
from apps.standards.sampling.verdict import Counts, LotVerdict, count_units, judge_units
from apps.text import InputError, Text

Evaluations = Mapping[tuple[int, str, str], Evaluation]  # the runs that stand, by sample, method and case

_NO_CELL = Text("Sample {sample} has no test {column}.", "樣品 {sample} 沒有 {column} 這項試驗。")
_NOT_LISTED = Text("The defect table lists no {key} for this test.", "缺點判定表中本項試驗沒有 {key}。")
_UNSETTLED = Text(
    "“More than” does not settle this limit. Enter the reading itself.",
    "「大於」無法據以判定本項限值，請輸入實際讀值。",
)


@dataclass(frozen=True)
class Batch:
    """The units of one model in a lot, spares included."""

    spec: Any
    serials: Serials
    spares: int


@dataclass(frozen=True)
class Unit:
    sample: int
    number: int  # in the lot
    batch: int  # the index of its model
    serial: str
    places: Mapping[Stage, int]  # in the samples that it belongs to
    columns: Sequence[Column]


def read_value(reading: Reading, typed: Any) -> tuple[float, bool]:
    """A number in any spelling, and whether it came as ">1000"."""
    above = isinstance(typed, str) and typed.lstrip().startswith((">", "＞"))
    scale = reading.scale
    number = Number("value", scale.label, unit=scale.unit, minimum=reading.minimum, maximum=reading.maximum)
    return number.parse(typed.lstrip()[1:] if above else typed), above


def _classes(failed: Iterable[Figure], picked: frozenset[Defect]) -> frozenset[Defect]:
    """A failure that has a class must not stand in for one that still needs its own."""
    found = {figure.defect for figure in failed}
    return frozenset() if None in found and not picked else picked | {each for each in found if each}


def finding_of(column: Column, entry: Entry | None, evaluation: Evaluation | None) -> Finding | None:
    """A run's result stands over a typed value, and a pick only ever adds to the classes that it found.

    None while the cell says nothing about the unit.
    """
    listed = {each.key: each.defect for each in column.defects}
    if unknown := [key for key in (entry.defects if entry else ()) if key not in listed]:
        raise InputError(_NOT_LISTED.format(key=unknown[0]))
    picked = frozenset(listed[key] for key in entry.defects) if entry else frozenset()
    value = entry.value if entry else None

    if evaluation and column.test and column.test.figure:
        figure = evaluation.figure(column.test.figure)
        failed = [each for each in evaluation.failures if each.key in (column.test.figure, *column.test.also)]
        if any(each.key in column.test.also for each in failed):
            return Finding(judgement(column.key, column.title, good=False), _classes(failed, picked))
    elif evaluation:
        good = evaluation.verdict == Verdict.PASS and not picked
        return Finding(judgement(column.key, column.title, good), _classes(evaluation.failures, picked))
    elif column.reading and entry and isinstance(value, float):
        figure = column.reading.judge(value)
        if entry.above:
            if figure.verdict != Verdict.PASS or figure.limit is None or figure.limit.high is not None:
                raise InputError(_UNSETTLED)
            figure = figure.model_copy(update={"bound": "lower"})
    elif column.reading:
        # Only a unit that does not work at all may go without its reading.
        figure = judgement(column.key, column.title, good=False) if Defect.CRITICAL in picked else None
    elif value is None and not picked:
        figure = None
    else:
        figure = judgement(column.key, column.title, value is True and not picked)
    if figure is None:
        return None
    return Finding(figure, picked | {figure.defect} if figure.defect else picked)


class Grid:
    """The drawn units, each with the tests that fall to it."""

    def __init__(self, rules: LotRules[Any], plan: Plan, draw: Draw, batches: Sequence[Batch]) -> None:
        self.rules, self.plan, self.draw, self.batches = rules, plan, draw, batches
        self.columns = [rules.columns(batch.spec) for batch in batches]
        self.units = [self._unit(sample, number) for sample, number in enumerate(draw.general, 1)]

    def _unit(self, sample: int, number: int) -> Unit:
        """Units are numbered through the models in turn."""
        batch, index = 0, number - 1
        while index >= self.batches[batch].serials.count:
            batch, index = batch + 1, index - self.batches[batch].serials.count
        places = {Stage.GENERAL: sample}
        if number in self.draw.itemized:
            places[Stage.ITEMIZED] = self.draw.itemized.index(number) + 1
        columns = [
            column
            for column in self.columns[batch]
            if column.stage in places
            and (not column.allotted or column.allotted(places[column.stage], self.size(column.stage)))
        ]
        return Unit(sample, number, batch, self.batches[batch].serials.serial(index), places, columns)

    def size(self, stage: Stage) -> int:
        return len(self.draw.general if stage == Stage.GENERAL else self.draw.itemized)

    def sample(self, stage: Stage, batch: int | None = None) -> list[Unit]:
        """In that stage's draw order."""
        units = (unit for unit in self.units if stage in unit.places and batch in (None, unit.batch))
        return sorted(units, key=lambda unit: unit.places[stage])

    def cell(self, sample: int, key: str) -> tuple[Unit, Column]:
        for column in self.units[sample - 1].columns if 1 <= sample <= len(self.units) else ():
            if column.key == key:
                return self.units[sample - 1], column
        raise InputError(_NO_CELL.format(sample=sample, column=key))

    def cells(self) -> Iterator[tuple[Unit, Column]]:
        return ((unit, column) for unit in self.units for column in unit.columns)


class Assessment:
    """A grid with its entries, oldest first, and its runs."""

    def __init__(self, grid: Grid, entries: Sequence[Entry], evaluations: Evaluations) -> None:
        self.grid = grid
        latest = {(entry.sample, entry.column): entry for entry in entries}
        self.findings: dict[tuple[int, str], Finding] = {}
        self.missing = 0
        for unit, column in grid.cells():
            test = column.test
            run = evaluations.get((unit.sample, test.method, test.case)) if test else None
            finding = finding_of(column, latest.get((unit.sample, column.key)), run)
            if finding:
                self.findings[unit.sample, column.key] = finding
            self.missing += not (finding and finding.classed)

    def _of(self, unit: Unit, stage: Stage) -> dict[str, Finding | None]:
        return {c.key: self.findings.get((unit.sample, c.key)) for c in unit.columns if c.stage == stage}

    def _defects(self, unit: Unit, stage: Stage) -> set[Defect]:
        return {defect for found in self._of(unit, stage).values() if found for defect in found.defects}

    def _done(self, unit: Unit, stage: Stage) -> bool:
        return all(found and found.classed for found in self._of(unit, stage).values())

    def counts(self, stage: Stage) -> Counts:
        """The defective units so far."""
        return count_units(self.grid.plan, stage, [self._defects(u, stage) for u in self.grid.sample(stage)])

    def verdict(self) -> LotVerdict:
        """Raises InputError while a cell is empty, or a failure has no class."""
        general, itemized = (
            [self._defects(u, stage) if self._done(u, stage) else None for u in self.grid.sample(stage)]
            for stage in Stage
        )
        return judge_units(self.grid.plan, general, itemized)

    def defective(self, batch: int) -> list[Unit]:
        """Whether or not their defects fall within the units that count for the verdict."""
        units = self.grid.sample(Stage.GENERAL, batch)
        return [unit for unit in units if any(self._defects(unit, stage) for stage in Stage)]

    def forms(self, batch: int) -> Sequence[Form]:
        general, itemized = (
            [
                Inspected(u.places[stage], u.serial, {k: f for k, f in self._of(u, stage).items() if f})
                for u in self.grid.sample(stage, batch)
            ]
            for stage in Stage
        )
        return self.grid.rules.forms(self.grid.batches[batch].spec, general, itemized) if general else []


def make_good(attempt: Attempt, batch: Batch, defective: int, repaired: int) -> Replacement:
    """A spare replaces only a unit of its own model."""
    quantity = batch.serials.count - batch.spares
    return replace_from_spares(
        attempt, quantity=quantity, spares=batch.spares, defective=defective, repaired=repaired
    )


def outcome_of(attempt: Attempt, verdict: LotVerdict, replacements: Sequence[Replacement]) -> LotOutcome:
    """A lot that passed still fails if nothing is left of it, or if it is short after a corrective test."""
    short = [replacement.lot_rejected for replacement in replacements]
    failed = any(short) if attempt == Attempt.CORRECTIVE else all(short)
    return LotOutcome.REJECTED if failed else verdict.outcome
