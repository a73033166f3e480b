"""A POST that is sent twice is carried out once.

A program names its request with an `Idempotency-Key` header. A form needs no name: Django masks the CSRF
token afresh for each page, so the same token with the same values is the same form, sent again.
"""

import hashlib
import json
import re
import time
from collections.abc import Mapping
from contextlib import suppress
from datetime import timedelta
from typing import Any

from django.contrib import messages
from django.core.files.uploadedfile import UploadedFile
from django.db import InterfaceError, OperationalError
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.http.response import HttpResponseBase
from django.shortcuts import redirect
from django.utils import timezone
from django.utils.crypto import salted_hmac
from django.utils.datastructures import MultiValueDict
from django.utils.deprecation import MiddlewareMixin
from django.utils.translation import gettext as _
from rest_framework.exceptions import ValidationError
from rest_framework.request import Request
from rest_framework.throttling import BaseThrottle

from apps.core import audit, receipts
from apps.core.models import Receipt
from apps.core.receipts import Attempt, RepeatedError

HEADER = "Idempotency-Key"
_KEY = "^[!-~]{1,255}$"
_SECRET_NAMES = {"link", "password", "secret", "token"}  # an answer with such a value is not kept
_ANSWER_WITHIN = timedelta(seconds=3)


def _plain(value: Any) -> Any:
    if isinstance(value, UploadedFile):
        digest = hashlib.sha256()
        for chunk in value.chunks():
            digest.update(chunk)
        value.seek(0)
        return [value.name, digest.hexdigest()]
    if isinstance(value, MultiValueDict):
        return {name: [_plain(each) for each in values] for name, values in value.lists()}
    return value


def _digest(*parts: Any) -> str:
    text = json.dumps([_plain(part) for part in parts], sort_keys=True)
    return salted_hmac(__name__, text, algorithm="sha256").hexdigest()


def _begin(attempt: Attempt) -> None:
    receipts.current.set(attempt)
    attempt.refuse_repeat()


class IdempotencyKey(BaseThrottle):
    """A throttle, because those run for every route, once the caller is known and permitted."""

    def allow_request(self, request: Request, view: Any) -> bool:
        key = request.headers.get(HEADER)
        if key is None or request.method != "POST" or not request.user.is_authenticated:
            return True
        if not re.fullmatch(_KEY, key):
            raise ValidationError({HEADER: _("Use 1 to 255 visible ASCII characters, such as a UUID.")})
        data = _plain(request.data)
        if isinstance(data, Mapping):  # a quick hash of a password would be a way to guess it
            data = {name: value for name, value in data.items() if name != "password"}
        _begin(Attempt(_digest(request.user.pk, key), _digest(request.get_full_path(), data)))
        return True


def _for_api(request: HttpRequest) -> bool:
    return request.path.startswith("/api/v1/")


def _holds_secret(data: Any) -> bool:
    if isinstance(data, dict):
        return not _SECRET_NAMES.isdisjoint(data) or any(map(_holds_secret, data.values()))
    return isinstance(data, list) and any(map(_holds_secret, data))


def _keep_answer(request: HttpRequest, key: str, response: Any) -> None:
    receipt, status = Receipt.objects.filter(pk=key), response.status_code
    if not _for_api(request):
        receipt.update(status=status, answer=response.get("Location"))
    elif 400 <= status < 500:
        receipt.delete()  # all that it recorded was the attempt, such as a wrong password
    else:
        body = response.content.decode()
        receipt.update(status=status, answer=None if body and _holds_secret(json.loads(body)) else body)


def _answered(receipt: Receipt) -> Receipt:
    """The first sending may be a moment from its answer."""
    while receipt.status is None and timezone.now() < receipt.at + _ANSWER_WITHIN:
        time.sleep(0.1)
        receipt = Receipt.objects.filter(pk=receipt.pk).first() or receipt
    return receipt


def _answer_again(receipt: Receipt, attempt: Attempt) -> HttpResponse:
    if receipt.fingerprint != attempt.fingerprint:
        fields = {HEADER: _("This key was used for another request.")}
        return JsonResponse({"detail": _("Some values need correcting."), "fields": fields}, status=400)
    headers = {"Idempotent-Replayed": "true"}
    if receipt.answer is None:
        detail = _("This request has been carried out already, but its answer was not kept.")
        return JsonResponse({"detail": detail, "subject": receipt.subject}, status=409, headers=headers)
    return HttpResponse(receipt.answer, "application/json", receipt.status, headers=headers)


def _lead_on(request: HttpRequest, receipt: Receipt) -> HttpResponse:
    """To where the first sending led, or else to what it changed."""
    if receipt.status is None:
        messages.warning(request, _("Saving this form was interrupted. Check that all of it has arrived."))
    else:
        messages.info(request, _("This form had already arrived, so nothing was done twice."))
    if receipt.answer:
        return redirect(receipt.answer)
    record = audit.referred_to(receipt.subject)
    return redirect(record if record and hasattr(record, "get_absolute_url") else "/")


class Repeats(MiddlewareMixin):
    def process_view(self, request: HttpRequest, *view: Any) -> HttpResponse | None:
        if request.method != "POST" or _for_api(request) or not request.user.is_authenticated:
            return None
        if "csrfmiddlewaretoken" in request.POST:
            try:
                _begin(
                    Attempt(_digest(request.user.pk, request.get_full_path(), request.POST, request.FILES))
                )
            except RepeatedError as error:
                return self.process_exception(request, error)
        return None

    def process_exception(self, request: HttpRequest, error: Exception) -> HttpResponse | None:
        if not isinstance(error, RepeatedError) or (attempt := receipts.current.get()) is None:
            return None
        receipt = _answered(error.receipt)
        return _answer_again(receipt, attempt) if _for_api(request) else _lead_on(request, receipt)

    def process_response(self, request: HttpRequest, response: HttpResponseBase) -> HttpResponseBase:
        attempt = receipts.current.get()
        receipts.current.set(None)
        if attempt and attempt.subject and response.status_code < 500:
            with suppress(OperationalError, InterfaceError):  # the change stands, so its answer goes out
                _keep_answer(request, attempt.key, response)
        return response


def describe(result: dict[str, Any], **generating: Any) -> dict[str, Any]:
    """Adds the header to every POST of the OpenAPI schema."""
    parameter = {
        "in": "header",
        "name": HEADER,
        "schema": {"type": "string", "pattern": _KEY},
        "description": (
            "With a new UUID here, a signed-in caller may send this request again for 24 hours. The repeat "
            "changes nothing, and has the header `Idempotent-Replayed: true`. It gets the first answer; or, "
            "if that was secret or was lost in a crash, 409 with the `subject` that it made or changed."
        ),
    }
    for operations in result["paths"].values():
        if "post" in operations:
            operations["post"].setdefault("parameters", []).append(parameter)
    return result
