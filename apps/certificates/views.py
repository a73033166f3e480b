import logging
import unicodedata
from datetime import date

from django import forms
from django.contrib import messages
from django.contrib.auth.decorators import login_not_required
from django.http import FileResponse, HttpRequest, HttpResponse, HttpResponseBase, StreamingHttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext_lazy as _

from apps.accounts.models import Request, User
from apps.certificates import key_services, services
from apps.certificates.models import Certificate
from apps.core import audit
from apps.core.dates import DateFormField
from apps.core.downloads import FileType, download, served
from apps.core.errors import RefusedError
from apps.core.forms import refusals_into
from apps.core.pages import page_of, search_in
from apps.text import InputError

log = logging.getLogger(__name__)

SEARCHED = ["number"] + [
    f"product__{name}"
    for name in ("brand", "type_name", "model", "company__name_zh", "company__name_en", "company__tax_id")
]


def _find(request: Request, pk: int) -> Certificate:
    return get_object_or_404(Certificate.objects.visible_to(request.user), pk=pk)


def pdf_response(certificate: Certificate) -> FileResponse:
    return download(services.pdf_of(certificate).blob_id, f"{certificate}.pdf", FileType.PDF)


def bundle_response(certificate: Certificate) -> StreamingHttpResponse:
    return served(services.bundle_of(certificate), f"{certificate.documents[0]}-evidence.zip", FileType.ZIP)


def period_response(user: User, first: date, last: date) -> StreamingHttpResponse:
    return served(
        services.bundle_of_period(user, first, last), f"{first}-to-{last}-evidence.zip", FileType.ZIP
    )


def certificate_list(request: Request) -> HttpResponse:
    found = Certificate.objects.visible_to(request.user).filter(goes_with=None)
    found = search_in(request, request.GET.get("q", "")).among(found, [*SEARCHED, "records__number"])
    rows = found.select_related("product__company", "pdf").prefetch_related("records__pdf", "changes")
    return render(request, "certificates/list.html", {"page": page_of(request, rows)})


def certificate(request: Request, pk: int) -> HttpResponse:
    documents = _find(request, pk).documents
    context = {
        "certificate": documents[0],
        "content": documents[0].content,
        "documents": documents,
        "history": audit.history(request.user, *documents),
    }
    return render(request, "certificates/certificate.html", context)


def file(request: Request, pk: int, bundle: bool) -> HttpResponseBase:
    found = _find(request, pk)
    try:
        return bundle_response(found) if bundle else pdf_response(found)
    except RefusedError as error:
        messages.error(request, str(error))
        return redirect(found)


class PeriodForm(forms.Form):
    first = DateFormField(label=_("Issued from"))
    last = DateFormField(label=_("Issued until"))


def period(request: Request) -> HttpResponseBase:
    form = PeriodForm(request.GET or None)
    if form.is_valid():
        with refusals_into(form):
            return period_response(request.user, **form.cleaned_data)
    return render(request, "certificates/period.html", {"form": form})


@login_not_required
def lookup(request: HttpRequest) -> HttpResponse:
    """Approvals are public (Article 12 of the approval regulations), so a number is enough.

    A test report is its customer's own. Only its QR code leads to it.
    """
    number = unicodedata.normalize("NFKC", request.GET.get("number", "")).replace("\0", "").strip().upper()
    found = Certificate.objects.filter(number=number).first()
    if found and (found.goes_with or found.content.record is None):
        return redirect("status", found.code)
    return render(request, "certificates/lookup.html", {"number": number}, status=404 if number else 200)


@login_not_required
def status(request: HttpRequest, code: str) -> HttpResponse:
    """Where a QR code leads. It shows what the certificate's face shows, and no result or person."""
    document = get_object_or_404(Certificate, code=code)
    main = document.goes_with or document
    context = {"document": document, "content": main.content, "rests_on": main.rests_on}
    return render(request, "certificates/status.html", context)


@login_not_required
def authority(request: HttpRequest) -> HttpResponse:
    """What vouches for every key that the lab has had, for `tocsin verify --trust` and PDF readers."""
    try:
        pem = key_services.trust_file()
    except InputError as error:
        log.error("There is no trust file: %s", error.text)
        return HttpResponse(str(services.KEY_TROUBLE), status=503, content_type="text/plain; charset=utf-8")
    return served(pem, "ca.pem", FileType.PEM)
