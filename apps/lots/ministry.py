"""The part of lots in the monthly report and the yearly market samples: see apps.approvals.reports."""

import json
from collections import defaultdict
from collections.abc import Iterator
from datetime import date

from django.db.models import Exists, OuterRef
from django.urls import reverse_lazy
from django.utils import timezone
from django.utils.translation import gettext as _

from apps.approvals import reports
from apps.core.finding import within
from apps.core.models import AuditEntry
from apps.lots.models import LabelRange, LabelReport, Line, State
from apps.lots.services.labels import unreported
from apps.products.models import Product
from apps.standards.sampling.terms import LotOutcome


def lines(first: date, last: date) -> Iterator[reports.Line]:
    """Each verdict, on the day when it was confirmed. A lot with a corrective test has two."""
    entries = AuditEntry.objects.filter(within(["at"], first, last), action="lot.decided").order_by("at")
    verdicts = defaultdict(list)
    for subject, at, data_json in entries.values_list("subject", "at", "data_json"):
        accepted = json.loads(data_json)["outcome"] != LotOutcome.REJECTED
        verdicts[int(subject.rpartition(":")[2])].append((timezone.localdate(at), accepted))
    found = Line.objects.filter(lot__in=list(verdicts))
    rows = list(found.values_list("pk", "lot", "lot__number", "specification__product", "approved"))
    products = Product.objects.prefetch_related("company").in_bulk({row[3] for row in rows})
    labels = _labels([row[0] for row in rows])
    matter, passed, failed = _("Lot approval"), _("Pass"), _("Fail")
    for pk, lot, number, product, approved in rows:
        for day, accepted in verdicts[lot]:
            yield reports.Line(
                day,
                products[product],
                matter,
                passed if accepted else failed,
                number,
                reverse_lazy("lot", args=[lot]),
                ", ".join(labels[pk]) if accepted else "",
                approved if accepted else None,
            )


def _labels(line_ids: list[int]) -> dict[int, list[str]]:
    gaps = defaultdict(list)
    found: dict[int, list[str]] = defaultdict(list)
    reported = LabelReport.objects.filter(range__line__in=line_ids)
    for pk, first, last in reported.values_list("range", "first", "last"):
        gaps[pk].append((first, last))
    for issued in LabelRange.objects.filter(line__in=line_ids).only("line", "code", "first", "last"):
        found[issued.line_id] += map(str, unreported(issued, gaps[issued.pk]))
    return found


def had_lots(year: int) -> Exists:
    """Of a product. Article 29-1 samples the types whose lots were applied for in the year, and approved."""
    approved = Line.objects.filter(lot__state=State.APPROVED, lot__applied_at__year=year)
    return Exists(approved.filter(specification__product=OuterRef("pk")))
