"""How the API refuses a request."""

import json
from typing import Any

from django.http import Http404
from django.utils.translation import gettext as _
from rest_framework import exceptions
from rest_framework.parsers import JSONParser
from rest_framework.response import Response

from apps.core.errors import BAD_INPUT, RefusedError, field_messages
from apps.core.store import DamagedError


class StrictJSONParser(JSONParser):
    """Refuses what JSON can spell but no database can hold: NUL, half a surrogate pair, 1e999."""

    def parse(self, *args: Any, **kwargs: Any) -> Any:
        try:
            data = super().parse(*args, **kwargs)
            text = json.dumps(data, ensure_ascii=False, allow_nan=False).encode()
        except (ValueError, RecursionError) as error:
            raise exceptions.ParseError(f"JSON parse error - {error}") from None
        if b"\\u0000" in text.replace(b"\\\\", b""):
            raise exceptions.ParseError("JSON parse error - a string holds a NUL character")
        return data


def _flattened(detail: Any, path: str = "") -> dict[str, str]:
    if isinstance(detail, list) and all(isinstance(item, str) for item in detail):
        return {path: " ".join(detail)} if detail else {}
    if not isinstance(detail, dict | list):
        return {path: str(detail)}
    found: dict[str, str] = {}
    for key, item in detail.items() if isinstance(detail, dict) else enumerate(detail):
        found |= _flattened(item, path if key == "non_field_errors" else f"{path}.{key}".lstrip("."))
    return found


def handle_exception(error: Exception, context: dict[str, Any]) -> Response | None:
    """400 for bad input, with the message for each field; 409 when the record's state refuses."""
    from rest_framework.views import exception_handler  # which itself loads the parser above

    if isinstance(error, RefusedError | DamagedError):
        return Response({"detail": str(error)}, status=409 if isinstance(error, RefusedError) else 500)
    if isinstance(error, Http404):  # whose own words name a model, in English only
        error = exceptions.NotFound(_("There is no such record, or it is not yours to see."))
    if isinstance(error, exceptions.ParseError):
        fields = {"": str(error.detail)}
    elif isinstance(error, exceptions.ValidationError):
        fields = _flattened(error.detail)
    elif isinstance(error, BAD_INPUT):
        fields = dict(field_messages(error))
    else:
        return exception_handler(error, context)
    return Response(
        {"detail": fields.pop("", _("Some values need correcting.")), "fields": fields}, status=400
    )
