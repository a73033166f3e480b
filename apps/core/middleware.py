from collections.abc import Callable
from urllib.parse import unquote

from django.conf import settings
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import render
from django.template.defaultfilters import filesizeformat
from django.utils.deprecation import MiddlewareMixin
from django.utils.translation import gettext as _

from apps.core import policy
from apps.core.errors import RefusedError
from apps.core.pages import ExportWanted, exported

Handler = Callable[[HttpRequest], HttpResponse]


def content_security_policy(get_response: Handler) -> Handler:
    def middleware(request: HttpRequest) -> HttpResponse:
        response = get_response(request)
        for header, value in policy.HEADERS.items():
            response.setdefault(header, value)
        return response

    return middleware


def refusal(request: HttpRequest, status: int, title: str, detail: str) -> HttpResponse:
    if request.path.startswith("/api/"):
        return JsonResponse({"detail": detail} | ({"fields": {}} if status == 400 else {}), status=status)
    return render(request, "error.html", {"title": title, "detail": detail}, status=status)


def request_limits(get_response: Handler) -> Handler:
    """Refuse an address that no database can look up, and an oversized upload before any of it is read."""

    def middleware(request: HttpRequest) -> HttpResponse:
        if "\0" in request.path + unquote(request.META.get("QUERY_STRING", "")):
            return refusal(request, 400, _("Bad request"), _("The address holds a NUL character."))
        length = request.META.get("CONTENT_LENGTH") or "0"
        if not length.isdecimal() or int(length) <= settings.MAX_UPLOAD_BYTES:
            return get_response(request)
        detail = _("The upload is larger than the limit of %(size)s.") % {
            "size": filesizeformat(settings.MAX_UPLOAD_BYTES)
        }
        return refusal(request, 413, _("Too large"), detail)

    return middleware


class Exports(MiddlewareMixin):
    """The other half of `pages.page_of`."""

    def process_exception(self, request: HttpRequest, wanted: Exception) -> HttpResponse | None:
        if not isinstance(wanted, ExportWanted):
            return None
        try:
            return exported(wanted.index, wanted.rows)
        except RefusedError as error:
            return refusal(request, 409, _("Too large"), str(error))
