"""What an auditor, or a manufacturer, sees first."""

from collections.abc import Sequence
from datetime import date

from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from apps.accounts.models import User
from apps.certificates.models import Certificate
from apps.core.pages import QUEUE_LENGTH, Link, Queue, QueueRow, Total
from apps.core.roles import STAFF, Role
from apps.testruns.models import Run

LINKS = [Link(40, "certificates", gettext_lazy("Certificates"), (Role.MANUFACTURER, *STAFF))]
NUMBERED = [Certificate]


def queues(user: User) -> list[Queue]:
    if not user.has(Role.AUDITOR, Role.MANUFACTURER):
        return []
    issued = Certificate.objects.visible_to(user).filter(goes_with=None)
    rows = [
        QueueRow(
            c.get_absolute_url(),
            c.number,
            str(c.product),
            str(c.product.company),
            str(c.standing.label),
            c.tone,
        )
        for c in issued.select_related("product__company").prefetch_related("changes")[:QUEUE_LENGTH]
    ]
    return [
        Queue(
            _("Latest certificates"),
            rows,
            Total.of(issued),
            reverse("certificates"),
            _("None has been issued."),
        )
    ]


def citing(runs: Sequence[Run]) -> list[Certificate]:
    """The certificates and records that rest on any of these runs."""
    numbers = {run.number for run in runs}
    # By company, since the certificate of a lot of several types belongs to only one of them.
    earliest = {
        run.item.order.specification.product.company_id: timezone.localdate(run.created_at)
        for run in sorted(runs, key=lambda run: run.created_at, reverse=True)
    }
    later = Certificate.objects.filter(
        product__company__in=earliest, issued_on__gte=min(earliest.values(), default=date.max), goes_with=None
    )
    return [
        document
        for each in later.select_related("product").prefetch_related("records", "changes")
        if each.issued_on >= earliest[each.product.company_id]
        and any(result.run in numbers for part in each.documents for result in part.content.results)
        for document in reversed(each.documents)
    ]
