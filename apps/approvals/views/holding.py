"""Granted approvals: the public register, the holder's and the lab's pages, and decisions on one."""

from functools import partial

from django.contrib.auth.decorators import login_not_required
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from apps.accounts.models import Request
from apps.approvals import amendments, asked, register, wanted
from apps.approvals.models import AMENDMENTS, Application, Approval, Approvals, Kind, MarketSample
from apps.approvals.reports import APPROVING
from apps.approvals.services import applying, standing
from apps.approvals.views.asking import ask
from apps.certificates.models import Standing, StandingChange
from apps.core.pages import page_of, reporting
from apps.core.roles import STAFF, Role, require
from apps.text import Text

_USES = {
    Kind.TYPE_CHANGE: Text("It may affect performance, and needs tests.", "可能影響性能，須經試驗確認。"),
    Kind.MINOR_CHANGE: Text("It leaves performance alone. Decided on papers.", "不影響性能，以書面審查。"),
    Kind.PARTICULARS: Text("A new name, address or person in charge.", "名稱、地址或負責人變更。"),
    Kind.EXTENSION: Text("A further term from the day of expiry.", "自有效期限屆滿之次日起展延。"),
    Kind.REISSUE: Text("For a lost or damaged certificate.", "認可書遺失或毀損。"),
    Kind.WITHDRAWAL: Text(
        "The approval is revoked for good, and its lots stop.", "廢止型式認可，並停止個別認可。"
    ),
}


def find(request: Request, pk: int) -> Approval:
    """By its product, so that the address outlives each certificate."""
    found = Approval.objects.visible_to(request.user).listed().filter(application__product=pk).first()
    if found is None:
        raise Http404
    return found


def _listing(request: HttpRequest, template: str, rows: Approvals, standings: list[Standing]) -> HttpResponse:
    chosen = [each for each in register.STANDINGS if each == request.GET.get("standing")]
    found = register.search(
        rows, request.GET.get("q", ""), request.GET.get("family", ""), chosen or standings
    )
    context = {
        "page": page_of(request, found),
        "families": APPROVING.values(),
        "standings": [each for each in register.STANDINGS if [each] != standings],
        "unfiltered": standings[0].label if len(standings) == 1 else _("Every standing"),
    }
    return render(request, template, context)


@login_not_required
def public_register(request: HttpRequest) -> HttpResponse:
    return _listing(request, "approvals/register.html", Approval.objects.all(), [Standing.VALID])


def approval_list(request: Request) -> HttpResponse:
    require(request.user, Role.MANUFACTURER, *STAFF)
    rows = Approval.objects.visible_to(request.user)
    return _listing(request, "approvals/approvals.html", rows, register.STANDINGS)


def approval(request: Request, pk: int) -> HttpResponse:
    user, found = request.user, find(request, pk)
    certificate, product = found.certificate, found.application.product
    is_type, now = product.family.service == "approval", certificate.standing
    changes = StandingChange.objects.filter(certificate__product=product, inherited=False)
    context = {
        "approval": found,
        "product": product,
        "certificate": certificate,
        "content": certificate.content,
        "documents": certificate.documents,
        "is_type": is_type,
        "wanted": wanted.of_holder(found),
        "applications": Application.objects.visible_to(user)
        .filter(product=product)
        .select_related("approval__certificate"),
        "decisions": changes.exclude(standing=Standing.SUPERSEDED).select_related("certificate"),
        "samples": MarketSample.objects.visible_to(user).filter(approval__application__product=product),
    }
    if user.has(Role.MANUFACTURER) and is_type and now in standing.CORRECT:
        context["amendments"] = [(kind, _USES[kind], amendments.obstacle(kind, found)) for kind in AMENDMENTS]
    if user.has(Role.REVIEWER):
        offered = [
            ("approval-suspend", _("Suspend"), is_type and now in standing.SUSPEND),
            ("approval-reinstate", _("Lift the suspension"), now in standing.REINSTATE),
            ("approval-sample", _("Take a market sample"), is_type),
            ("approval-correct", _("Supersede a wrong certificate"), now in standing.CORRECT),
            ("approval-revoke", _("Revoke"), now in standing.REVOKE),
        ]
        context["actions"] = [(route, label) for route, label, possible in offered if possible]
    return render(request, "approvals/approval.html", context)


@require_POST
def amend(request: Request, pk: int) -> HttpResponse:
    found = find(request, pk)
    with reporting(request):
        draft = applying.amend(actor=request.user, approval=found, kind=request.POST.get("kind", ""))
        return redirect("application-edit", draft.pk)
    return redirect(found)


def decide(request: Request, pk: int, decision: str) -> HttpResponse:
    found = find(request, pk)
    require(request.user, Role.REVIEWER)
    fields, service, title, done, lead = {
        "suspend": (
            asked.SUSPENSION,
            standing.suspend,
            _("Suspend"),
            _("Certificate suspended"),
            _("Its lots and labels stop at once. The holder has three months to improve."),
        ),
        "reinstate": (
            asked.REINSTATEMENT,
            standing.reinstate,
            _("Lift the suspension"),
            _("Suspension lifted"),
            _("Do this once a second inspection has confirmed the improvement."),
        ),
        "revoke": (
            asked.REVOCATION,
            standing.revoke,
            _("Revoke"),
            _("Certificate revoked"),
            _("This is final. Its lots and labels stop, and applications to amend it are rejected."),
        ),
        "correct": (
            standing.correction_fields(found) if decision == "correct" else (),
            standing.correct,
            _("Supersede a wrong certificate"),
            _("Certificate superseded"),
            _("The new one keeps the results and the expiry. The old QR code will point to it."),
        ),
    }[decision]
    return ask(
        request,
        fields,
        partial(service, approval=found),
        done=done,
        back=found.get_absolute_url(),
        title=title,
        subject=f"{found} · {found.application.product}",
        lead=lead,
        button=title,
        signed=True,
    )
