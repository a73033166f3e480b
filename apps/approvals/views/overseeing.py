"""The panel, market samples, the monthly report and the lab's terms."""

from datetime import date
from functools import partial

from django.contrib import messages
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import get_language
from django.utils.translation import gettext as _

from apps.accounts.models import Request
from apps.approvals import asked, reports
from apps.approvals.models import Application, LabTerms, MarketSample, PanelDecision, State
from apps.approvals.services import overseeing, reviewing
from apps.approvals.views.asking import ask, refusal_status
from apps.approvals.views.holding import find
from apps.core import audit
from apps.core.declared import described
from apps.core.downloads import spreadsheet
from apps.core.errors import NOT_DONE, message
from apps.core.pages import matching, page_of
from apps.core.roles import STAFF, Role, require
from apps.standards import terms
from apps.standards.life import life_of
from apps.testruns.models import OrderState
from apps.testruns.selectors import Sheet

_TYPES_SHOWN = 10


def panel(request: Request) -> HttpResponse:
    require(request.user, *STAFF)
    waiting = Application.objects.visible_to(request.user).filter(
        state=State.ACCEPTED, order__state=OrderState.HANDED_IN, product__family_key__in=reports.APPROVING
    )
    agenda = []
    for each in waiting.select_related("product__company", "order").order_by("due_on"):
        sheet, latest = Sheet(reviewing.handed_in(each)), each.panel_decisions.first()
        flagged = sum(bool(result.evaluation.flags) for result in sheet.standing)
        agenda.append(
            (each, sheet, flagged, latest if latest and latest.results == sheet.fingerprint else None)
        )
    decisions = PanelDecision.objects.visible_to(request.user).select_related("application__product")
    return render(
        request,
        "approvals/panel.html",
        {
            "agenda": agenda,
            "page": page_of(request, decisions),
            "can_record": request.user.has(Role.REVIEWER),
        },
    )


def record_panel(request: Request, pk: int) -> HttpResponse:
    application = get_object_or_404(Application.objects.visible_to(request.user), pk=pk)
    require(request.user, Role.REVIEWER)
    version = (
        request.POST.get("version", "") if request.method == "POST" else reviewing.version_of(application)
    )
    return ask(
        request,
        asked.PANEL,
        partial(overseeing.record_panel, application=application, version=version),
        done=_("Panel's decision recorded"),
        back=application.get_absolute_url(),
        title=_("The panel's decision"),
        subject=f"{application} · {application.product}",
        lead=_("An objection bars approval until the panel agrees."),
        button=_("Record the decision"),
        version=version,
    )


def _chosen_day(request: Request, key: str, rest: str) -> date:
    """The first day of the year or the month that the address names, or else today."""
    try:
        chosen = date.fromisoformat(request.GET[key] + rest) if key in request.GET else timezone.localdate()
    except ValueError:
        raise Http404 from None
    if not 2000 <= chosen.year <= timezone.localdate().year:
        raise Http404
    return chosen


def sample_list(request: Request) -> HttpResponse:
    require(request.user, *STAFF)
    year = _chosen_day(request, "year", "-01-01").year
    taken = MarketSample.objects.visible_to(request.user).filter(taken_on__year=year)
    words = matching(request.GET.get("q", ""), "brand", "model", "company__name_zh", "company__name_en")
    context = {
        "year": str(year),
        "earlier": str(year - 1) if year > 2000 else "",
        "later": str(year + 1) if year < timezone.localdate().year else "",
        "can_take": request.user.has(Role.REVIEWER),
        "duties": [
            (duty, list(duty.types.filter(words)[: _TYPES_SHOWN + 1])) for duty in reports.duties(year)
        ],
        "types_shown": _TYPES_SHOWN,
        "page": page_of(request, taken.select_related("approval__application__product__company", "order")),
    }
    return render(request, "approvals/samples.html", context)


def take_sample(request: Request, pk: int) -> HttpResponse:
    found, chosen = find(request, pk), request.POST.getlist("methods")
    require(request.user, Role.REVIEWER)
    return ask(
        request,
        asked.SAMPLE,
        partial(overseeing.take_sample, approval=found, methods=chosen),
        done=_("Market sample taken"),
        back=found.get_absolute_url(),
        title=_("Take a market sample"),
        subject=f"{found} · {found.application.product}",
        lead=_("The holder reads the results once you have concluded."),
        button=_("Order the tests"),
        methods=[(m, m.key in chosen or request.method != "POST") for m, _cases in found.specification.tests],
    )


def sample(request: Request, pk: int) -> HttpResponse:
    user, problem, status = request.user, "", 200
    found = get_object_or_404(MarketSample.objects.visible_to(user), pk=pk)
    if request.method == "POST":
        reason = request.POST.get("reason", "")
        try:
            if "conclude" in request.POST:
                overseeing.conclude(actor=user, sample=found, version=request.POST.get("version", ""))
            elif "send_back" in request.POST:
                overseeing.send_back(actor=user, sample=found, reason=reason)
            else:
                overseeing.confirm_correction(actor=user, sample=found, reason=reason)
        except NOT_DONE as error:
            problem, status = message(error), refusal_status(error)
        else:
            messages.success(request, _("Saved."))
            return redirect(found)
    context = {
        "sample": found,
        "source": asked.SOURCES[found.source],
        "sheet": Sheet(found.order),
        "open": True,
        "problem": problem,
        "can_decide": user.has(Role.REVIEWER),
        "history": audit.history(user, found, found.order),
    }
    return render(request, "approvals/sample.html", context, status=status)


def monthly_report(request: Request) -> HttpResponse:
    require(request.user, *STAFF)
    month = reports.Month(_chosen_day(request, "month", "-01"))
    if "xlsx" in request.GET:
        return spreadsheet(month.workbook(), f"monthly-report-{month.first:%Y-%m}.xlsx")
    context = {
        "month": month,
        "page": page_of(request, month.lines),
        "roc_year": month.first.year - 1911,
        "earlier": month.first - terms.DAY,
        "later": month.last + terms.DAY if month.last < timezone.localdate() else None,
    }
    return render(request, "approvals/monthly.html", context)


def terms_list(request: Request) -> HttpResponse:
    require(request.user, *STAFF, Role.ADMINISTRATOR)
    fields = [*asked.PERIODS, asked.PANEL_REQUIRED]
    families = [
        (family, life_of(key).regulated, described(fields, vars(LabTerms.of(key))))
        for key, family in reports.APPROVING.items()
    ]
    context = {
        "families": families,
        "is_staff": request.user.has(*STAFF),
        "can_set": request.user.has(*overseeing.SET_TERMS),
    }
    return render(request, "approvals/terms.html", context)


def set_terms(request: Request, key: str) -> HttpResponse:
    require(request.user, *overseeing.SET_TERMS)
    if key not in reports.APPROVING:
        raise Http404
    return ask(
        request,
        overseeing.terms_fields(key),
        partial(overseeing.set_terms, family_key=key),
        done=_("Saved."),
        back=reverse("terms"),
        title=_("Terms"),
        subject=reports.APPROVING[key].title.pick(get_language()),
        lead=_("Days already fixed, and certificates already issued, stay as they are."),
        button=_("Save"),
    )
