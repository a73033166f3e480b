"""What waits for a reviewer, and for a manufacturer."""

from datetime import date
from typing import Any

from django.db.models import F
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import get_language, gettext_lazy
from django.utils.translation import gettext as _

from apps.accounts.models import User
from apps.approvals import reports, wanted
from apps.approvals.models import EDITABLE, TESTED, Application, Applications, Approval, MarketSample, State
from apps.certificates.models import Standing
from apps.core.pages import QUEUE_LENGTH, Link, Queue, QueueRow
from apps.core.roles import STAFF, Role
from apps.products.models import Product
from apps.testruns.models import OrderState

LINKS = [
    Link(10, "applications", gettext_lazy("Applications"), (Role.MANUFACTURER, *STAFF)),
    Link(35, "approvals", gettext_lazy("Approvals"), (Role.MANUFACTURER, *STAFF)),
]
NUMBERED = [Application, MarketSample]


def _queue(title: str, found: Applications, empty: str, state: str = "") -> Queue:
    first = found.select_related("product__company", "order").order_by(F("due_on").asc(nulls_last=True), "id")
    rows = [
        QueueRow(
            a.get_absolute_url(),
            str(a),
            str(a.product) or _("Unnamed product"),
            a.subtitle,
            a.stage,
            a.tone,
            a.due_on,
        )
        for a in first[:QUEUE_LENGTH]
    ]
    return Queue(title, rows, found.count(), f"{reverse('applications')}?state={state}", empty)


def _by_deadline(title: str, rows: list[QueueRow]) -> list[Queue]:
    """Shown only while it has something, and then in full."""
    rows.sort(key=lambda row: row.due_on or date.max)
    return [Queue(title, rows, len(rows), reverse("approvals"), "")] if rows else []


def _row(approval: Approval, what: str, url: str, due_on: date | None) -> QueueRow:
    certificate = approval.certificate
    label = str(certificate.standing.label)
    return QueueRow(
        url, str(approval), str(approval.application.product), what, label, certificate.tone, due_on
    )


def _of_holder(user: User) -> list[QueueRow]:
    found = wanted.of_holders(Approval.objects.visible_to(user))
    return [_row(each, one.what, one.url, one.due_on) for each, one in found]


def _to_follow_up() -> list[QueueRow]:
    rows = []
    for each in Approval.objects.standing(Standing.SUSPENDED).listed():
        change = each.certificate.last_change
        due_on = change.due_on if change else None
        rows.append(_row(each, _("Confirm the improvement, or revoke"), each.get_absolute_url(), due_on))
    samples = (
        MarketSample.objects.filter(order__state=OrderState.HANDED_IN) | MarketSample.objects.to_correct()
    )
    for s in samples.select_related("approval__application__product", "order"):
        due_on = s.due_on or s.order.due_on
        rows.append(
            QueueRow(
                s.get_absolute_url(), str(s), str(s.product), _("Market sample"), s.stage, s.tone, due_on
            )
        )
    for duty in reports.duties(timezone.localdate().year):
        if duty.open:
            year, title = str(duty.due_on.year), duty.family.title.pick(get_language())
            due = _("A sample is due")
            rows.append(
                QueueRow(reverse("market-samples"), year, title, _("Market sample"), due, "warn", duty.due_on)
            )
    return rows


def queues(user: User) -> list[Queue]:
    visible = Application.objects.visible_to(user)
    accepted = visible.filter(state=State.ACCEPTED)
    if user.has(Role.MANUFACTURER):
        yours = visible.filter(state__in=EDITABLE) | accepted.filter(order__state=OrderState.AWAITING_SAMPLES)
        theirs = visible.filter(state=State.SUBMITTED) | accepted.exclude(
            order__state=OrderState.AWAITING_SAMPLES
        )
        return [
            _queue(_("Waiting for you"), yours, _("Nothing is waiting for you.")),
            *_by_deadline(_("Approvals that need you"), _of_holder(user)),
            _queue(_("With the laboratory"), theirs, _("No application is in progress.")),
        ]
    found = []
    if user.has(Role.REVIEWER):
        results, new = (
            accepted.filter(order__state=OrderState.HANDED_IN),
            visible.filter(state=State.SUBMITTED),
        )
        found += [
            _queue(_("Results to decide on"), results, _("No results are waiting."), OrderState.HANDED_IN),
            _queue(_("New applications"), new, _("No new application is waiting."), State.SUBMITTED),
            *_by_deadline(_("Approvals to follow up"), _to_follow_up()),
        ]
        accepted = accepted.exclude(order__state=OrderState.HANDED_IN)
    if user.has(Role.REVIEWER, Role.AUDITOR):
        others = accepted | visible.filter(state=State.RETURNED)
        found.append(_queue(_("In progress"), others, _("No application is in progress.")))
    return found


def draft_of(product: Product) -> dict[str, Any] | None:
    """The specification that the manufacturer is still editing, for a pre-check."""
    editing = Application.objects.filter(product=product, kind__in=TESTED, state__in=EDITABLE).first()
    return editing.draft if editing else None
