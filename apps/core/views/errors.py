import sys

from django.http import HttpRequest, HttpResponse, JsonResponse
from django.template.loader import render_to_string
from django.utils.translation import gettext as _

from apps.core import outages
from apps.core.middleware import refusal
from apps.core.store import DamagedError


def bad_request(request: HttpRequest, exception: Exception) -> HttpResponse:
    return refusal(request, 400, _("Bad request"), _("The request was malformed or too large."))


def forbidden(request: HttpRequest, exception: Exception) -> HttpResponse:
    return refusal(request, 403, _("Not allowed"), str(exception) or _("Your role does not allow this."))


def stale_form(request: HttpRequest, reason: str = "") -> HttpResponse:
    detail = _("The form has expired. Go back, copy what you typed, and reload the page.")
    return refusal(request, 403, _("Not allowed"), detail)


def not_found(request: HttpRequest, exception: Exception) -> HttpResponse:
    return refusal(request, 404, _("Not found"), _("There is no such page, or it is not yours to see."))


def _unavailable(request: HttpRequest) -> HttpResponse:
    detail = _("Tocsin cannot reach its records just now. Try again in a few seconds.")
    context = {"detail": detail, "posted": request.method == "POST"}
    response = (
        JsonResponse({"detail": detail}, status=503)
        if request.path.startswith("/api/v1/")
        else HttpResponse(render_to_string("unavailable.html", context), status=503)
    )
    response["Retry-After"], response["Cache-Control"] = str(outages.RETRY_SECONDS), "no-store"
    return response


def server_error(request: HttpRequest) -> HttpResponse:
    """Django sends here what any view or middleware raises."""
    error = sys.exception()
    if outages.passing(error):
        return _unavailable(request)
    detail = str(error) if isinstance(error, DamagedError) else _("The fault has been logged.")
    return refusal(request, 500, _("Something went wrong"), detail)
