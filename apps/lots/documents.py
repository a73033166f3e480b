"""What an accepted lot's certificate and record say."""

import json
from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from typing import Any

from django.utils import timezone

from apps.accounts.models import User
from apps.approvals.documents import OCCASIONS
from apps.approvals.models import Kind
from apps.certificates import content, drafting, services
from apps.certificates.models import Certificate
from apps.core import numbering, store
from apps.lots import types
from apps.lots.models import LabelRange, Line, Lot
from apps.lots.selectors import Worksheet
from apps.products.models import Specification
from apps.standards.method import Particular
from apps.standards.results import Cell, Defect, Table, Verdict
from apps.standards.sampling.terms import LABELS, Attempt, LotOutcome, Stage, listed
from apps.standards.sampling.verdict import LotVerdict
from apps.testruns.selectors import Sheet
from apps.text import Text

STATEMENT = Text(
    "A random sample of the lot below was tested and found to conform to the standard named here. "
    "The lot is approved, and its units may bear the labels listed.",
    "下列批次之產品經隨機抽樣試驗，符合本書所列之基準，判定合格，准予附加所列之認可標示。",
)
REGULATIONS = Text(
    "Regulations for the Approval of Fire Apparatus and Equipment, Articles 18 to 26",
    "消防機具器材及設備認可實施辦法第 18 條至第 26 條",
)
NOTICES = [
    Text(
        "Fix each label to a good unit of this lot, where it is plain to see and will not come off.",
        "認可標示限附加於本批合格產品本體之明顯易見處，且應不易脫落。",
    ),
    Text(
        "Report the number of any lost or spoiled label to the laboratory at once.",
        "認可標示如有遺失或毀損，應立即將其號碼向本機構申報。",
    ),
]
_MOST_REMARKS = 12  # of one kind on the first page. The embedded data has every entry.


def issue(reviewer: User, sheet: Worksheet, spans: Sequence[Sequence[LabelRange]]) -> Certificate:
    """`spans` holds the labels of each model."""
    inspection = sheet.inspection
    lot, rules, lines = inspection.lot, sheet.grid.rules, inspection.lines
    title = Text("{name} certificate", "{name}合格證明書").format(name=rules.title)
    record_title = Text("{name} test record", "{name}試驗紀錄表").format(name=rules.title)
    number, record_number = numbering.next_number("LA", digits=5), numbering.next_number("LR", digits=5)
    related = [
        content.Related(title=Text("Lot", "批次"), number=lot.number),
        content.Related(
            title=Text("Type approval", lines[0].type_certificate.content.title.zh),
            number=", ".join(line.type_certificate.current.number for line in lines),
        ),
    ]
    # The holder as approved: a new name or address first needs a change of particulars (Article 17).
    named: dict[str, Any] = {
        "product": _product([line.specification for line in lines]),
        "holder": types.approval_of(lines[0].specification.product).holder,
    }
    issued = partial(
        services.issue,
        reviewer,
        lines[0].specification.product,
        **drafting.resting_on(lines[0].specification, list(_results(sheet))) | named,
        basis=[lines[0].specification.family.standard, *([REGULATIONS] if rules.regulated else [])],
        particulars=list(_particulars(sheet, spans)),
        signatories=[content.Signatory(role=Text("Reviewer", "審查人"), name=reviewer.name)],
        lot=_evidence(sheet, spans),
    )
    certificate = issued(
        kind="lot-approval",
        number=number,
        title=title,
        statement=STATEMENT,
        notices=NOTICES,
        related=[*related, content.Related(title=record_title, number=record_number)],
    )
    issued(
        kind="lot-test-record",
        goes_with=certificate,
        number=record_number,
        title=record_title,
        record=_record(sheet),
        related=[*related, content.Related(title=title, number=number)],
    )
    return certificate


def reissue(reviewer: User, lot: Lot, reason: str) -> Certificate:
    """The same results and labels, with the names as the lab and the type approvals now have them."""
    assert lot.certificate is not None
    old, lines = lot.certificate.documents, list(lot.lines.all())
    approvals = [types.approval_of(line.specification.product) for line in lines]
    numbers = {
        old[0].number: numbering.next_number("LA", digits=5),
        old[1].number: numbering.next_number("LR", digits=5),
    }
    cited = old[0].content.related[1].number
    renumbered = numbers | {cited: ", ".join(approval.certificate.number for approval in approvals)}
    named = {
        "issuer": drafting.issuer(),
        "holder": approvals[0].holder,
        "product": _product([approval.specification for approval in approvals]),
        "signatories": [content.Signatory(role=Text("Reviewer", "審查人"), name=reviewer.name)],
    }
    new: list[Certificate] = []
    for document in old:
        said = document.content
        related = [r.model_copy(update={"number": renumbered.get(r.number, r.number)}) for r in said.related]
        fields = {name: value for name, value in said if name not in services.SET_ON_ISSUE}
        fields |= named | {"number": numbers[document.number], "related": related}
        new.append(services.issue(reviewer, document.product, goes_with=new[0] if new else None, **fields))
    services.supersede(reviewer, old[0], new[0], OCCASIONS[Kind.CORRECTION], reason)
    return new[0]


def _specification(line: Line) -> content.Specification:
    return content.Specification.of(
        line.specification.edition, json.loads(store.load(line.specification.blob_id))
    )


def _product(declared: Sequence[Specification]) -> content.Product:
    names = {
        name: ", ".join(dict.fromkeys(each.values[name] for each in declared))
        for name in ("brand", "type_name", "model")
    }
    return content.Product(category=declared[0].family.title, **names)


def _results(sheet: Worksheet) -> Iterator[content.Result]:
    for order in sheet.inspection.orders.order_by("id"):
        for result in drafting.results(Sheet(order)):
            if sample := sheet.samples.get((order.specification_id, result.serial)):
                yield result.model_copy(update={"sample": sample})


def _evidence(sheet: Worksheet, spans: Sequence[Sequence[LabelRange]]) -> content.Lot:
    return content.Lot(
        attempt=Attempt(sheet.inspection.attempt),
        models=[
            content.LotModel(
                specification=_specification(share.line),
                first_serial=share.line.first_serial,
                last_serial=share.line.last_serial,
                spares=share.line.spares,
                defective=share.defective,
                repaired=share.repaired,
                labels=[(span.first, span.last) for span in labels],
            )
            for share, labels in zip(sheet.shares, spans, strict=True)
        ],
        draw=sheet.inspection.draw,
        entries=[row.entry for row in sheet.entries],
        verdict=sheet.verdict,
    )


def _particulars(sheet: Worksheet, spans: Sequence[Sequence[LabelRange]]) -> Iterator[Particular]:
    inspection, plan = sheet.inspection, sheet.inspection.plan
    for share, labels in zip(sheet.shares, spans, strict=True):
        line = share.line
        of = Text("{model}: {what}", "{model} {what}") if len(sheet.shares) > 1 else Text("{what}", "{what}")
        quantity = Text("{approved:,} of {quantity:,} applied for", "{approved:,} 個（申請 {quantity:,} 個）")
        facts = {
            Text("Quantity approved", "合格數量"): quantity.format(
                approved=line.approved, quantity=line.quantity
            ),
            Text("Serial numbers", "製造編號"): Text.plain(f"{line.first_serial} – {line.last_serial}"),
            Text("Label numbers", "認可標示號碼"): Text.plain(", ".join(map(str, labels)) or "—"),
        }
        yield from (Particular(of.format(model=line, what=what), value) for what, value in facts.items())
    sampling = Text(
        "{attempt}, {severity} ({table}): {general} units, {itemized} of them itemized",
        "{attempt}，{severity}（{table}）：一般試驗 {general} 個，分項試驗 {itemized} 個",
    ).format(
        attempt=LABELS[inspection.attempt],
        severity=LABELS[plan.severity],
        table=plan.table,
        general=plan.sample_size(Stage.GENERAL),
        itemized=plan.sample_size(Stage.ITEMIZED),
    )
    yield Particular(Text("Sampling", "抽樣"), sampling)
    verdict = LABELS[sheet.outcome]
    if not inspection.witnessed:
        verdict = Text("{verdict}, under witness exemption", "{verdict}（免會同試驗）").format(
            verdict=verdict
        )
    yield Particular(Text("Verdict", "判定"), verdict)


def _verdict_table(verdict: LotVerdict) -> Table:
    names = [Text("Samples", "樣品數"), Text.plain("Ac"), Text.plain("Re"), Text("Defective", "不良品數")]
    rows = [
        [Cell(text=Text("Test and class of defect", "試驗區分及缺點等級"), heading=True, columns=2)]
        + [Cell(text=text, heading=True) for text in (*names, Text("Verdict", "判定"))]
    ]
    for stage, counts in ((Stage.GENERAL, verdict.general), (Stage.ITEMIZED, verdict.itemized)):
        critical = LotOutcome.REJECTED if counts.critical else LotOutcome.ACCEPTED
        classes = [(Defect.CRITICAL, verdict.plan.sample_size(stage), 0, 1, counts.critical, critical)]
        classes += [
            (r.defect, r.n, r.ac, r.re, r.found, r.outcome) for r in verdict.results if r.stage == stage
        ]
        lines = [
            [
                Cell(text=LABELS[defect], heading=True),
                *(Cell(text=Text.plain(number)) for number in (n, ac, re, found)),
                Cell(
                    text=LABELS[outcome],
                    verdict=Verdict.FAIL if outcome == LotOutcome.REJECTED else Verdict.PASS,
                ),
            ]
            for defect, n, ac, re, found, outcome in classes
        ]
        rows += [[Cell(text=LABELS[stage], heading=True, rows=len(lines)), *lines[0]], *lines[1:]]
    whole = Cell(text=Text("The lot", "本批判定"), heading=True, columns=2)
    return Table(rows=[*rows, [whole, Cell(text=LABELS[verdict.outcome], columns=5, verdict=Verdict.PASS)]])


def _some(remarks: Iterable[Text]) -> list[Text]:
    every = list(remarks)
    more = Text("And {n} more, in the embedded data.", "另有 {n} 筆，見內嵌數據。").format(
        n=len(every) - _MOST_REMARKS
    )
    return every if len(every) <= _MOST_REMARKS else [*every[:_MOST_REMARKS], more]


def _observations(sheet: Worksheet) -> Iterator[Text]:
    for cell in sheet.cells:
        said = cell.latest.entry if cell.latest else None
        if said and (said.defects or said.note):
            parts = [each.text for each in cell.column.defects if each.key in said.defects]
            parts += [Text.plain(said.note)] if said.note else []
            yield Text("{serial}, {test}: {what}", "{serial}，{test}：{what}").format(
                serial=cell.unit.serial, test=cell.column.label, what=listed(parts)
            )


def _remarks(sheet: Worksheet) -> Iterator[Text]:
    inspection = sheet.inspection
    lot, draw = inspection.lot, inspection.draw
    yield Text(
        "Lot {lot} of {size:,} units, tested at {place}.", "批次 {lot}，批量 {size:,} 個，試驗場所：{place}。"
    ).format(lot=lot, size=lot.size, place=lot.place)
    yield Text.plain(f"亂數種子 Seed ({draw.algorithm}): {draw.seed}")
    yield from (*sheet.verdict.reasons, *inspection.plan.notes)
    for share in sheet.shares:
        if share.defective:
            yield Text("{model}. {reason}", "{model}：{reason}").format(
                model=share.line, reason=share.replacement.reason
            )
    for earlier in lot.inspections.filter(pk__lt=inspection.pk):
        end = (
            Text("void when the exemption was withdrawn", "因取消免會同而作廢")
            if earlier.void
            else LABELS[earlier.outcome]
        )
        yield Text("The {attempt} of {day}: {end}.", "{day} 之{attempt}：{end}。").format(
            attempt=LABELS[earlier.attempt], day=earlier.drawing.drawn_on, end=end
        )
    if inspection.after_abort:
        yield Text("The test was resumed after an equipment failure.", "本試驗曾因試驗設備故障而中止後續行。")
    yield from _some(_observations(sheet))
    yield from _some(sheet.corrections())


def _record(sheet: Worksheet) -> content.Record:
    inspection, report = sheet.inspection, sheet.inspection.report
    rooms = [cell.evaluation.conditions for cell in sheet.cells if cell.evaluation]
    testers = [row.by.name for row in sheet.entries]
    testers += [user.name for order in inspection.orders.all() for user in order.testers.all()]
    return content.Record(
        tested_from=inspection.drawing.drawn_on,
        tested_until=inspection.handed_in_on or timezone.localdate(),
        celsius=[report["celsius"], *(room.celsius for room in rooms if room.celsius is not None)],
        percent_rh=[
            report["percent_rh"],
            *(room.percent_rh for room in rooms if room.percent_rh is not None),
        ],
        testers=list(dict.fromkeys(testers)),
        witnesses=[report["witnesses"]] if "witnesses" in report else [],
        form=_verdict_table(sheet.verdict),
        remarks=list(_remarks(sheet)),
        annexes=[
            content.Annex(
                title=form.title,
                product=_product([line.specification]),
                quantity=line.quantity,
                form=form.table,
            )
            for index, line in enumerate(inspection.lines)
            for form in sheet.assessment.forms(index)
        ],
    )
