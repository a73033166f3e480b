"""Label numbers (approval regulations, Articles 23 to 25): issued once, and each accounted for."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from typing import Any

from django.conf import settings
from django.core.exceptions import PermissionDenied, ValidationError
from django.db.models import Min
from django.utils import timezone
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from apps.accounts.models import User
from apps.applicants.models import Company
from apps.core import audit, numbering
from apps.core.errors import RefusedError
from apps.core.roles import LAB, Role, require
from apps.lots import types
from apps.lots.fields import explanation
from apps.lots.models import (
    BEFORE_DRAW,
    LABEL_DIGITS,
    OPEN,
    Fate,
    LabelRange,
    LabelReport,
    Line,
    Lot,
    Policy,
    State,
)
from apps.lots.steps import step
from apps.standards import terms
from apps.standards.fields import Choice, FieldErrors, Words
from apps.text import Text

ISSUED = audit.Event("lot.labels_issued", _("Labels issued"))
POLICY_SET = audit.Event("lot_policy.set", _("Lot approval settings changed"))
_BARRED_MONTHS = (0, 3, 12)  # Article 24: a warning, then three months, then a year


def set_policy(*, actor: User, **values: Any) -> Policy:
    require(actor, Role.ADMINISTRATOR)
    with audit.change():
        policy = Policy.current()
        if (
            values.get("first_label", policy.first_label) != policy.first_label
            and LabelRange.objects.exists()
        ):
            raise ValidationError({"first_label": gettext("Labels have been issued already.")})
        for name, value in values.items():
            setattr(policy, name, value)
        policy.clean_fields()
        policy.save()
        POLICY_SET.record(actor, policy, **values)
    return policy


class Account:
    """The labels of one model in a lot."""

    def __init__(self, line: Line) -> None:
        self.line = line
        self.ranges = list(line.ranges.prefetch_related("reports"))
        self.issued = sum(issued.count for issued in self.ranges)
        self.gone: Counter[str] = Counter()
        for issued in self.ranges:
            for report in issued.reports.all():
                self.gone[report.fate] += report.count
        self.held = self.issued - self.gone.total()

    def held_spans(self) -> Iterator[LabelRange]:
        for issued in self.ranges:
            yield from unreported(issued, [(report.first, report.last) for report in issued.reports.all()])


def unreported(issued: LabelRange, gaps: list[tuple[int, int]]) -> Iterator[LabelRange]:
    """The range less what was reported, as unsaved ranges that keep its `pk`."""
    first = issued.first
    for start, end in [*gaps, (issued.last + 1, issued.last)]:
        if first < start:
            yield LabelRange(pk=issued.pk, code=issued.code, first=first, last=start - 1)
        first = end + 1


def accounts(lot: Lot) -> list[Account]:
    return [Account(line) for line in lot.lines.select_related("specification")]


def top_up(actor: User, line: Line, wanted: int, *, in_advance: bool = False) -> None:
    """Inside `audit.change()`, so that a range is never given twice and none is skipped."""
    if (count := wanted - Account(line).held) <= 0:
        return
    policy, taken = Policy.current(), numbering.take("labels", count)
    issued = LabelRange.objects.create(
        line=line,
        code="DEMO" if settings.DEMO else policy.label_code,
        first=policy.first_label - 1 + taken[0],
        last=policy.first_label - 1 + taken[-1],
        in_advance=in_advance,
        by=actor,
    )
    ISSUED.record(actor, line.lot, model=str(line), labels=str(issued), in_advance=in_advance)


def require_held_at_most(line: Line, allowed: int) -> None:
    if (surplus := Account(line).held - allowed) > 0:
        text = gettext(
            "Labels of %(model)s were issued in advance. The laboratory must first record %(n)d of them "
            "as returned or destroyed."
        )
        raise RefusedError(text % {"model": line, "n": surplus})


def require_all_returned(lot: Lot) -> None:
    for line in lot.lines.all():
        require_held_at_most(line, 0)


@dataclass(frozen=True)
class Sanction:
    losses: int
    barred_until: date | None  # the last day, if it has not passed


def sanction(company: Company) -> Sanction:
    """Article 24. Each lot that lost labels issued in advance counts once, from its first report."""
    lost = LabelReport.objects.filter(
        fate=Fate.LOST, range__in_advance=True, range__line__lot__company=company
    )
    days = sorted(row["at"] for row in lost.order_by().values("range__line__lot").annotate(at=Min("at")))
    months = _BARRED_MONTHS[min(len(days), len(_BARRED_MONTHS)) - 1] if days else 0
    until = terms.last_day(timezone.localdate(days[-1]), months) if months else None
    return Sanction(len(days), until if until and until >= timezone.localdate() else None)


def require_not_barred(company: Company) -> None:
    if until := sanction(company).barred_until:
        text = gettext("After repeated losses, no labels are issued in advance until %(day)s.")
        raise RefusedError(text % {"day": until})


@step(
    "issue-advance-labels",
    _("Issue the labels in advance"),
    audit.Event("lot.advance_labels_granted", _("Labels in advance granted")),
    Role.REVIEWER,
    states=BEFORE_DRAW,
    when=lambda user, lot: lot.wants_advance_labels and any(a.held < a.line.quantity for a in accounts(lot)),
    help=_("The applicant asked for them. The units may not be sold until the lot is approved."),
    reviewed=True,
)
def issue_in_advance(actor: User, lot: Lot, values: dict[str, Any]) -> None:
    types.require_valid(lot)
    require_not_barred(lot.company)
    for line in lot.lines.all():
        top_up(actor, line, line.quantity, in_advance=True)


@step(
    "replace-labels",
    _("Replace the missing labels"),
    audit.Event("lot.labels_replaced", _("Missing labels replaced")),
    Role.REVIEWER,
    states=[State.APPROVED],
    when=lambda user, lot: any(a.held < (a.line.approved or 0) for a in accounts(lot)),
    help=_("New numbers bring the labels back to the quantity approved."),
    reviewed=True,
)
def replace(actor: User, lot: Lot, values: dict[str, Any]) -> None:
    types.require_valid(lot)
    for line in lot.lines.all():
        top_up(actor, line, line.approved or 0)


def parse_label(typed: str) -> tuple[str, int] | None:
    """The letters and the number, however they were spaced or cased."""
    bare = re.sub(r"[\s-]", "", unicodedata.normalize("NFKC", typed)).upper()
    found = re.fullmatch(rf"([A-Z]*)([0-9]{{1,{LABEL_DIGITS}}})", bare)
    return (found[1], int(found[2])) if found else None


def range_of(typed: str) -> tuple[LabelRange, int] | None:
    if (label := parse_label(typed)) is None:
        return None
    code, number = label
    found = LabelRange.objects.filter(first__lte=number).order_by("-first").first()
    return (found, number) if found and number <= found.last and code in ("", found.code) else None


_FATES = {
    Fate.SPOILED.value: Text("Spoiled", "毀損"),
    Fate.LOST.value: Text("Lost, or not accounted for", "遺失或數量不符"),
    Fate.RETURNED.value: Text("Returned, or destroyed before the laboratory", "繳回或當場銷毀"),
}


@step(
    "report-labels",
    _("Report spoiled, lost or returned labels"),
    audit.Event("lot.labels_reported", _("Labels reported")),
    Role.MANUFACTURER,
    *LAB,
    states=[*OPEN, State.APPROVED],
    when=lambda user, lot: any(account.held for account in accounts(lot)),
    fields=[
        Choice("fate", Text("What became of them", "處理情形"), options=_FATES),
        Words("first", Text("First label", "起始標示號碼")),
        Words("last", Text("Last label", "終止標示號碼"), required=False),
        explanation("note", Text("Remarks", "備註"), required=False),
    ],
    final=True,
)
def report(actor: User, lot: Lot, values: dict[str, Any]) -> dict[str, Any]:
    """Labels between the two that were reported before keep their earlier fate."""
    if values["fate"] == Fate.RETURNED and not actor.has(*LAB):
        raise PermissionDenied(gettext("Only the laboratory records labels as returned or destroyed."))
    ends = {key: range_of(values.get(key, values["first"])) for key in ("first", "last")}
    numbers = {key: end[1] for key, end in ends.items() if end and end[0].line.lot_id == lot.pk}
    if errors := {
        key: Text("This is no label of this lot.", "此號碼不是本批之認可標示。")
        for key in ends.keys() - numbers
    }:
        raise FieldErrors({key: text for key, text in errors.items() if key in values})
    reports = [
        LabelReport.objects.create(
            range_id=span.pk,
            code=span.code,
            first=first,
            last=last,
            fate=values["fate"],
            note=values.get("note", ""),
            by=actor,
        )
        for account in accounts(lot)
        for span in account.held_spans()
        if (first := max(span.first, numbers["first"])) <= (last := min(span.last, numbers["last"]))
    ]
    if not reports:
        raise FieldErrors(
            {"first": Text("No label in this range is still held.", "此範圍內已無持有中之標示。")}
        )
    return {"labels": [str(each) for each in reports]}


STEPS = [issue_in_advance, replace, report]
