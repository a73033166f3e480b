"""What an administrator sets: the laboratory's details, its logo and its number formats."""

from functools import partial
from typing import Any

from django.contrib import messages
from django.contrib.auth.decorators import login_not_required
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from apps.core import numbering, services, store
from apps.core.downloads import FileType, served
from apps.core.forms import LaboratoryForm, LogoForm, NumberFormatForm, refusals_into
from apps.core.models import Laboratory
from apps.core.pages import form_page, reporting, sent
from apps.core.roles import Role, require


def _page(request: HttpRequest, **forms: object) -> HttpResponse:
    context = {
        "form": LaboratoryForm(instance=Laboratory.current()),
        "logo_form": LogoForm(),
        "formats": [
            (each.series, numbering.SERIES[each.series][0], numbering.upcoming(each))
            for each in numbering.formats()
        ],
    }
    return render(request, "core/laboratory.html", context | forms)


def laboratory(request: Any) -> HttpResponse:
    require(request.user, Role.ADMINISTRATOR)
    form = LaboratoryForm(sent(request), instance=Laboratory.current())
    if form.is_valid():
        with refusals_into(form):
            services.describe_laboratory(actor=request.user, **form.cleaned_data)
            messages.success(request, _("Saved."))
            return redirect("laboratory")
    return _page(request, form=form)


@require_POST
def set_logo(request: Any) -> HttpResponse:
    require(request.user, Role.ADMINISTRATOR)
    if "remove" in request.POST:
        with reporting(request, _("Saved.")):
            services.set_logo(actor=request.user, file=None)
        return redirect("laboratory")
    form = LogoForm(request.POST, request.FILES)
    if form.is_valid():
        with refusals_into(form):
            services.set_logo(actor=request.user, **form.cleaned_data)
            messages.success(request, _("Saved."))
            return redirect("laboratory")
    return _page(request, logo_form=form)


@login_not_required
def logo(request: HttpRequest) -> HttpResponse:
    """Pages add the logo's hash to this address, so a browser may keep it."""
    sha256 = get_object_or_404(Laboratory, logo__isnull=False).logo_id
    assert sha256 is not None
    kept = "max-age=31536000, immutable" if request.GET.get("v") == sha256 else "no-cache"
    response = served(store.load(sha256), "logo.png", FileType.PNG)
    response["Cache-Control"] = kept
    return response


def number_format(request: Any, series: str) -> HttpResponse:
    require(request.user, Role.ADMINISTRATOR)
    if series not in numbering.SERIES:
        raise Http404
    label, digits = numbering.SERIES[series]
    present = numbering.format_of(series, digits)
    lead = _("The next number is now %(number)s. Numbers already given never change.")
    return form_page(
        request,
        NumberFormatForm(sent(request), initial=vars(present)),
        partial(services.set_number_format, series=series),
        title=str(label),
        lead=lead % {"number": numbering.upcoming(present)},
        back=reverse("laboratory"),
    )
