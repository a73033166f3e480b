"""The sampling plan for a scheme, a severity and a lot size."""

from pydantic import field_validator

from apps.standards.results import Defect, Stored
from apps.standards.sampling.tables import SAMPLED_CLASSES, SAMPLING_TABLES, printed_rows
from apps.standards.sampling.terms import Scheme, Severity, Stage
from apps.text import InputError, Text

LARGEST_LOT = 150_000

_ARROW_STEPS = {"↓": 1, "↑": -1}
_SAMPLE_SIZE_COLUMNS = {Stage.GENERAL: 0, Stage.ITEMIZED: 4}
_ROWS = {key: (number, printed_rows(table)) for key, (number, table) in SAMPLING_TABLES.items()}

_EMPTY_LOT = Text("A lot has at least 1 unit, not {size}.", "批量至少須為 1 個，不得為 {size} 個。")
_NO_PLAN = Text(
    "No plan covers a lot of {size:,} units. Split it into lots of at most {largest:,}.",
    "批量 {size:,} 個超出抽樣表範圍，請分成每批 {largest:,} 個以下。",
)
_WHOLE_LOT = Text("The sample size reaches the lot size: inspect every unit.", "樣品數已達批量，採全數試驗。")
_STRICTER_THAN_TIGHTENED = Text(
    "The itemized plans printed for normal inspection (附表1) allow fewer defective units than those for "
    "tightened inspection (附表3). They are applied as printed.",
    "附表1（普通試驗）分項試驗之合格判定個數較附表3（嚴格試驗）為嚴，仍依原表辦理。",
)


class ClassPlan(Stored):
    """Judge one class on the first `n` units drawn: accept with up to `ac` defective, reject from `re`."""

    n: int  # never more than the lot
    ac: int
    re: int
    table_n: int  # as the table gives it
    printed: str  # the cell in this lot size's row: "Ac Re", ↓ or ↑


class Plan(Stored):
    scheme: Scheme
    severity: Severity
    lot_size: int
    table: str
    general: dict[Defect, ClassPlan]
    itemized: dict[Defect, ClassPlan]
    notes: list[Text]  # printed on the record

    @field_validator("general", "itemized")
    @classmethod
    def _gravest_first(cls, cells: dict[Defect, ClassPlan]) -> dict[Defect, ClassPlan]:
        """A verdict lists them in this order. PostgreSQL does not keep the order of stored keys."""
        return {defect: cells[defect] for defect in Defect if defect in cells}

    def classes(self, stage: Stage) -> dict[Defect, ClassPlan]:
        return self.general if stage == Stage.GENERAL else self.itemized

    def sample_size(self, stage: Stage) -> int:
        """Arrows can give the classes different sample sizes. The largest is drawn."""
        return max(cell.n for cell in self.classes(stage).values())


def find_plan(scheme: Scheme, severity: Severity, lot_size: int) -> Plan:
    """`lot_size` is the quantity applied for plus the spares (visual alarms 參三(二)2)."""
    if lot_size < 1:
        raise InputError(_EMPTY_LOT.format(size=lot_size))
    if lot_size > LARGEST_LOT:
        raise InputError(_NO_PLAN.format(size=lot_size, largest=LARGEST_LOT))
    number, rows = _ROWS[scheme, severity]
    general, itemized = (
        {defect: _resolve(rows, lot_size, stage, defect) for defect in SAMPLED_CLASSES} for stage in Stage
    )
    notes = []
    if any(cell.n == lot_size for cell in general.values()):
        notes.append(_WHOLE_LOT)
    if scheme == Scheme.VISUAL_ALARM and severity in (Severity.NORMAL, Severity.TIGHTENED):
        notes.append(_STRICTER_THAN_TIGHTENED)
    return Plan(
        scheme=scheme,
        severity=severity,
        lot_size=lot_size,
        table=f"附表{number}",
        general=general,
        itemized=itemized,
        notes=notes,
    )


def _resolve(rows: list[tuple[int, list[str]]], lot_size: int, stage: Stage, defect: Defect) -> ClassPlan:
    """An arrow leads to the first plan that way, with that plan's sample size (the tables' 備考)."""
    n_column = _SAMPLE_SIZE_COLUMNS[stage]
    column = [cells[n_column + 1 + SAMPLED_CLASSES.index(defect)] for _, cells in rows]
    row = next(index for index, (largest, _) in enumerate(rows) if lot_size <= largest)
    printed = column[row]
    while column[row] in _ARROW_STEPS:
        row += _ARROW_STEPS[printed]
    n = int(rows[row][1][n_column])
    ac, re = map(int, column[row].split())
    return ClassPlan(n=min(n, lot_size), ac=ac, re=re, table_n=n, printed=" ".join(printed.split()))
