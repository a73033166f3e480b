from collections.abc import Iterator
from dataclasses import replace
from datetime import timedelta
from typing import Any

from django.db.models import OuterRef, Subquery
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from apps.accounts.models import User
from apps.applicants.notices import to_company
from apps.approvals.models import (
    PENDING,
    Application,
    Approval,
    Comment,
    CommentKind,
    Kind,
    MarketSample,
    State,
)
from apps.certificates.models import Standing, StandingChange
from apps.core.notifying import News, nearing, on, reminder
from apps.core.roles import Role
from apps.testruns.models import Order, OrderState

_FOR_THE_APPLICANT = {
    "application.returned": _("Your application was returned. Submit it again by %(due_on)s"),
    "application.accepted": _("Your application was accepted"),
    "application.rejected": _("Your application was rejected"),
    "approval.granted": _("Your application was decided, and its documents are issued"),
    "application.corrective_test_ordered": _("Corrective test ordered"),
    "application.withdrawal_granted": _("Withdrawal granted"),
}
_FOR_REVIEWERS = {
    "application.supplemented": _("Paper added for the corrective test"),
    "application.panel_decided": _("Panel's decision recorded"),
    "application.submitted": _("Application submitted"),
    "application.withdrawn": _("Application withdrawn"),
}
_WITH_THE_LAB = [State.SUBMITTED, State.ACCEPTED]
_EARLIEST_WINDOW, _LAST_CALL = timedelta(days=367), timedelta(days=14)


def _to_applicant(case: Application | MarketSample, text: StrOrPromise, **values: object) -> News:
    return to_company(case.product.company, text, case, case.product, values)


def _to_reviewers(case: Application | MarketSample, text: StrOrPromise, **values: object) -> News:
    return News(User.objects.holding(Role.REVIEWER), text, case, case.product, values)


def _to_holder(approval: Approval, text: StrOrPromise, **values: object) -> News:
    product = approval.application.product
    return to_company(product.company, text, approval, product, values)


@on(*_FOR_THE_APPLICANT)
def decided(application: Application, data: dict[str, Any]) -> Iterator[News]:
    yield _to_applicant(application, _FOR_THE_APPLICANT[data["action"]], **data)


@on(*_FOR_REVIEWERS)
def applied(application: Application, data: dict[str, Any]) -> Iterator[News]:
    if application.number:  # staff never see a draft
        yield _to_reviewers(application, _FOR_REVIEWERS[data["action"]])


@on("application.commented")
def commented(application: Application, data: dict[str, Any]) -> Iterator[News]:
    """The reason for a return or a rejection is also a comment, but the decision has its own notice."""
    if data["kind"] not in (CommentKind.MESSAGE, CommentKind.NOTE):
        return
    writers = Comment.objects.filter(application=application).values("author")
    staff = User.objects.holding(Role.REVIEWER) | User.objects.holding(Role.TECHNICIAN).filter(pk__in=writers)
    if data["kind"] == CommentKind.NOTE:
        yield News(staff, _("New staff note"), application, application.product)
    else:
        yield News(staff, _("New message"), application, application.product)
        yield _to_applicant(application, _("New message"))


@on("order.opened")
def samples_wanted(order: Order, data: dict[str, Any]) -> Iterator[News]:
    for application in Application.objects.filter(order=order, order__state=OrderState.AWAITING_SAMPLES):
        yield _to_applicant(application, _("Please send samples for testing: %(n)d"), n=order.samples.count())


@on("order.handed_in")
def handed_in(order: Order, data: dict[str, Any]) -> Iterator[News]:
    for application in Application.objects.filter(order=order):
        yield _to_reviewers(application, _("Results are waiting for a decision"))
    for sample in MarketSample.objects.filter(order=order):
        yield _to_reviewers(sample, _("Results are waiting for a decision"))


@on("market_sample.concluded")
def sampled(sample: MarketSample, data: dict[str, Any]) -> Iterator[News]:
    """The holder hears nothing of a market sample before this."""
    if data["conforms"]:
        yield _to_applicant(sample, _("A market sample conforms"))
    else:
        yield _to_applicant(sample, _("A market sample does not conform. Correct it by %(due_on)s"), **data)


@reminder
def supplements() -> Iterator[tuple[str, News]]:
    for application, mark, late in nearing(Application.objects.filter(state=State.RETURNED), "due_on", 7, 1):
        text = _("The supplement was due on %(day)s") if late else _("The supplement is due by %(day)s")
        yield mark, _to_applicant(application, text, day=application.due_on)
        if late:
            yield mark, _to_reviewers(application, text, day=application.due_on)


@reminder
def decisions() -> Iterator[tuple[str, News]]:
    for application, mark, late in nearing(
        Application.objects.filter(state__in=_WITH_THE_LAB), "due_on", 14, 3
    ):
        text = _("The decision was due on %(day)s") if late else _("The decision is due by %(day)s")
        yield mark, _to_reviewers(application, text, day=application.due_on)


def _improvement_due(late: bool) -> StrOrPromise:
    return _("The improvement was due on %(day)s") if late else _("The improvement is due by %(day)s")


@reminder
def corrections() -> Iterator[tuple[str, News]]:
    for sample, mark, late in nearing(MarketSample.objects.to_correct(), "due_on", 7):
        yield mark, _to_applicant(sample, _improvement_due(late), day=sample.due_on)
        if late:
            yield mark, _to_reviewers(sample, _improvement_due(late), day=sample.due_on)


@reminder
def suspensions() -> Iterator[tuple[str, News]]:
    changes = StandingChange.objects.filter(certificate=OuterRef("certificate")).order_by("-id")
    suspended = Approval.objects.standing(Standing.SUSPENDED)
    rows = suspended.annotate(due_on=Subquery(changes.values("due_on")[:1]))
    for approval, mark, late in nearing(rows, "due_on", 14):
        news = _to_holder(approval, _improvement_due(late), day=approval.due_on)
        yield mark, news
        if late:
            yield mark, replace(news, to=User.objects.holding(Role.REVIEWER), company=None)


@reminder
def extensions() -> Iterator[tuple[str, News]]:
    """When the time to apply begins, and again before it ends, unless the holder has applied."""
    today = timezone.localdate()
    applied = Application.objects.filter(kind=Kind.EXTENSION, state__in=PENDING).values("product")
    running_out = Approval.objects.in_force().filter(valid_until__lte=today + _EARLIEST_WINDOW)
    for approval in running_out.exclude(application__product__in=applied).listed():
        first, last = approval.extension_window
        if first <= today <= last:
            text = _("The approval is valid until %(day)s. Apply for an extension by %(last)s")
            mark = "closing" if last - today <= _LAST_CALL else "open"
            yield mark, _to_holder(approval, text, day=approval.last_day, last=last)


@reminder
def expiries() -> Iterator[tuple[str, News]]:
    standings = (Standing.VALID, Standing.SUSPENDED, Standing.EXPIRED)
    rows = Approval.objects.standing(*standings)
    for approval, mark, late in nearing(rows, "valid_until", 7):
        text = _("The approval expired after %(day)s") if late else _("The approval expires after %(day)s")
        yield mark, _to_holder(approval, text, day=approval.last_day)
