"""What a product family declares about the life of its approvals, in `LIFE` of its own `life` module."""

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from enum import IntEnum, StrEnum
from functools import cache
from typing import Any

from apps.standards.families import declared_by
from apps.standards.fields import Rows, YesNo
from apps.standards.method import Family, Outcome, Particular
from apps.standards.results import Defect, Figure
from apps.text import Text


class Finding(StrEnum):
    """What a reviewer may find, besides a minor defect, that allows a corrective test."""

    PAPERS = "papers"
    MARKING = "marking"
    FITTING = "fitting"
    EQUIPMENT = "equipment"


FINDINGS = {
    Finding.PAPERS: Text("Incomplete papers, not a design error", "申請資料不完備（設計錯誤除外）"),
    Finding.MARKING: Text("Missing marking", "標示遺漏"),
    Finding.FITTING: Text("Badly fitted parts", "零件裝置不良"),
    Finding.EQUIPMENT: Text("Faulty equipment stopped the test", "試驗設備不完備或有缺點，致無法進行試驗"),
}


@dataclass(frozen=True)
class Corrective:
    """補正試驗: when a type test may be taken once more."""

    clause: str
    findings: Mapping[Finding, Collection[str]]  # with the methods whose unclassed failures each explains
    minor_in: Collection[str] | None = None  # the methods whose minor defects allow it. None is all.
    repeats_all: bool = False

    def allows(self, method: str, figure: Figure, found: Collection[Finding]) -> bool:
        """No finding overrules the class that the defect table gives."""
        if figure.defect is not None:
            return figure.defect == Defect.MINOR and (self.minor_in is None or method in self.minor_in)
        return any(method in self.findings.get(finding, ()) for finding in found)


class Extent(IntEnum):
    MINOR = 1  # 輕微變更
    TYPE_CHANGE = 2  # 型式變更
    NEW_TYPE = 3  # 型式區分


@dataclass(frozen=True)
class Effect:
    extent: Extent
    clause: str
    methods: Collection[str] | None = None  # what a type change repeats for it. None is all.
    new_type_with: Collection[str] = ()  # values that make a new type, whether taken up or given up


@dataclass(frozen=True)
class Life:
    corrective: Corrective | None = None
    # By the specification's key, or `rows.column`. One that is not listed repeats the whole type test.
    effects: Mapping[str, Effect] = field(default_factory=dict)
    # What no declared value shows, so that the applicant is asked; and the effect of a yes.
    questions: Sequence[tuple[YesNo, Effect]] = ()
    regulated: bool = False  # the approval regulations bind it, so a lab cannot change their terms
    term: Text = Text("type approval", "型式認可")  # as the family's own standard words it
    listed: Callable[[Sequence[Particular]], Sequence[Particular]] = list  # in the public register

    @property
    def certificate_title(self) -> Text:
        return Text("Type Approval Certificate", "{term}書").format(term=self.term)


@cache
def life_of(family_key: str) -> Life:
    return declared_by(family_key, "life") or Life()


def failures(outcomes: Sequence[Outcome]) -> Iterator[tuple[Outcome, Figure]]:
    return ((outcome, figure) for outcome in outcomes for figure in outcome.evaluation.failures)


def to_order(family: Family[Any], spec: Any, wanted: Collection[str]) -> list[str]:
    """Those of the methods that apply, with the ones that they compare with, in the order of testing."""
    needed = {key for key in wanted if family.method(key).cases(spec)}
    for method in reversed(family.methods):
        if method.key in needed:
            needed |= set(method.follows)
    return [method.key for method in family.methods if method.key in needed and method.cases(spec)]


@dataclass(frozen=True)
class Change:
    """What a changed specification amounts to."""

    causes: Sequence[tuple[Text, Effect]]
    methods: Sequence[str]  # that a type change must repeat

    @property
    def extent(self) -> Extent:
        return max((effect.extent for _label, effect in self.causes), default=Extent.MINOR)


def change_between(
    family: Family[Any], before: Mapping[str, Any], after: Mapping[str, Any], answers: Mapping[str, Any]
) -> Change:
    """`before` and `after` are parsed values, and `answers` are to the family's questions."""
    life, unlisted = life_of(family.key), Effect(Extent.TYPE_CHANGE, "")
    causes = [(question.label, effect) for question, effect in life.questions if answers.get(question.key)]
    for declared in (each for section in family.sections for each in section.fields):
        key, whole = declared.key, life.effects.get(declared.key, unlisted)
        if before.get(key) == after.get(key) or declared.asked(before) != declared.asked(after):
            continue  # a field that comes or goes counts with the one that brought it
        if not isinstance(declared, Rows):
            divides = any(values.get(key) in whole.new_type_with for values in (before, after))
            causes.append((declared.label, replace(whole, extent=Extent.NEW_TYPE) if divides else whole))
            continue
        for column in declared.columns:
            old, new = ([row.get(column.key) for row in values.get(key, [])] for values in (before, after))
            if old != new:
                own = life.effects.get(f"{key}.{column.key}")
                causes.append((column.label, own) if own else (declared.label, whole))
    old_spec, new_spec = family.specification(before), family.specification(after)
    wanted = [
        method.key
        for method in family.methods
        if any(effect.methods is None or method.key in effect.methods for _label, effect in causes)
        or {case.key for case in method.cases(new_spec)} - {case.key for case in method.cases(old_spec)}
    ]
    return Change(list(dict.fromkeys(causes)), to_order(family, new_spec, wanted))
