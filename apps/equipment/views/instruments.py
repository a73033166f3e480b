from collections.abc import Callable
from functools import partial
from typing import Any

from django.contrib import messages
from django.forms import BaseForm
from django.http import FileResponse, Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _

from apps.accounts.models import Request
from apps.core import audit
from apps.core.downloads import download
from apps.core.forms import refusals_into
from apps.core.pages import form_page, matching, page_of, sent
from apps.core.roles import LAB, STAFF, Role, require
from apps.equipment import charts, forms, register
from apps.equipment.models import DUE_SOON, Calibration, Instrument

CHARTED_CHECKS = 60


def find(request: Request, pk: int) -> Instrument:
    return get_object_or_404(Instrument.objects.visible_to(request.user), pk=pk)


def instrument_list(request: Request) -> HttpResponse:
    require(request.user, *STAFF, Role.ADMINISTRATOR)
    words = matching(request.GET.get("q", ""), "number", "name_zh", "name_en", "model", "serial")
    found = Instrument.objects.visible_to(request.user).filter(words)
    if request.GET.get("due"):
        found = found.due_by(timezone.localdate() + DUE_SOON)
    page = page_of(request, found.select_related("calibration").prefetch_related("findings"))
    return render(request, "equipment/instruments.html", {"page": page})


def instrument(request: Request, pk: int) -> HttpResponse:
    found = find(request, pk)
    form = forms.CheckForm(sent(request))
    if request.method == "POST":
        require(request.user, Role.TECHNICIAN)
        if form.is_valid():
            with refusals_into(form):
                register.record_check(actor=request.user, instrument=found, **form.cleaned_data)
                return redirect(found)
    checks = list(found.checks.select_related("checked_by")[:CHARTED_CHECKS])
    context = {
        "instrument": found,
        "form": form,
        "checks": checks,
        "check_chart": charts.of_checks(checks[::-1]) if checks else None,
        "response_chart": charts.of_response(found.calibration),
        "keeper": request.user.has(*register.KEEPERS),
        "staff": request.user.has(*STAFF),
        "history": audit.history(request.user, found)[:50],
    }
    return render(request, "equipment/instrument.html", context)


def _form_page(request: Request, form: BaseForm, save: Callable[..., Instrument], title: str) -> HttpResponse:
    """As `form_page`, but it takes files, and goes on to the instrument that was saved."""
    if request.method == "POST" and form.is_valid():
        with refusals_into(form):
            saved = save(actor=request.user, **form.cleaned_data)
            messages.success(request, _("Saved."))
            return redirect(saved)
    return render(request, "equipment/form.html", {"form": form, "title": title})


def edit(request: Request, pk: int | None = None) -> HttpResponse:
    require(request.user, *register.KEEPERS)
    found = None if pk is None else find(request, pk)
    title = str(found) if found else _("Add an instrument")
    save = partial(register.save_instrument, instrument=found)
    return _form_page(request, forms.InstrumentForm(sent(request), instance=found), save, title)


def calibrate(request: Request, pk: int) -> HttpResponse:
    found = find(request, pk)
    require(request.user, *register.KEEPERS)

    def save(**details: Any) -> Instrument:
        return register.record_calibration(instrument=found, **details).instrument

    form = forms.CalibrationForm(sent(request), request.FILES or None, of=found)
    return _form_page(request, form, save, f"{_('Record a calibration')} · {found}")


def calibration_file(request: Request, pk: int, which: str) -> FileResponse:
    calibration = get_object_or_404(Calibration.objects.visible_to(request.user), pk=pk)
    if (file := calibration.files.get(which)) is None:
        raise Http404
    return download(file.sha256, file.name)


def report(request: Request, pk: int) -> HttpResponse:
    found = find(request, pk)
    require(request.user, *LAB)
    return form_page(
        request,
        forms.NoteForm(sent(request)),
        partial(register.report_out_of_tolerance, instrument=found),
        title=f"{_('Report as out of tolerance')} · {found}",
        lead=_("It will start no run until it is calibrated again, or a reviewer returns it to use."),
        back=reverse("instrument", args=[pk]),
    )


def clear(request: Request, pk: int) -> HttpResponse:
    found = find(request, pk)
    require(request.user, Role.REVIEWER)
    return form_page(
        request,
        forms.NoteForm(sent(request)),
        partial(register.clear, instrument=found),
        title=f"{_('Return to use')} · {found}",
        lead=_("Say why it can be trusted without a new calibration."),
        back=reverse("instrument", args=[pk]),
    )


def assess(request: Request, pk: int) -> HttpResponse:
    found = find(request, pk)
    require(request.user, Role.REVIEWER)
    return form_page(
        request,
        forms.NoteForm(sent(request)),
        partial(register.assess, instrument=found),
        title=f"{_('Accept its earlier results')} · {found}",
        lead=_("First have each test repeated that the fault could have changed. Say why the rest stand."),
        back=reverse("instrument", args=[pk]),
    )
