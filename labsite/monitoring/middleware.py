"""The outermost middleware: an id, a log line and a count for each request."""

import logging
import time
import uuid
from typing import Any

from django.conf import settings
from django.http import HttpRequest, HttpResponse
from django.urls import Resolver404, ResolverMatch, resolve
from django.utils.functional import SimpleLazyObject

from apps.core.middleware import Handler
from labsite.monitoring import endpoints, logs, metrics, tasks  # noqa: F401 (`tasks` passes the id on)

_METHODS = {"GET", "HEAD", "POST", "PUT", "PATCH", "DELETE", "OPTIONS"}

log = logging.getLogger("tocsin.requests")


def _is_id(name: str, value: object) -> bool:
    return not isinstance(value, str) or (name == "pk" and value.isascii() and value.isdecimal())


def _describe(request: HttpRequest) -> tuple[str, str]:
    """The route's name, and a path that is fit for a log: reset links and invitations hold secrets."""
    if request.path_info.startswith(settings.STATIC_URL):
        return "static", f"{settings.STATIC_URL}***"
    try:
        match: ResolverMatch = resolve(request.path_info)
    except Resolver404:
        return "unknown", "/***"
    captured = match.captured_kwargs  # type: ignore[attr-defined]
    if not match.args and all(_is_id(*each) for each in captured.items()):
        return match.view_name, request.path
    return match.view_name, f"/{match.route.lstrip('^').split('<')[0].split('(')[0]}***"


def _user(request: Any) -> int | None:
    """Whoever the request turned out to be from. Finding out now could need a database that is down."""
    user = getattr(request, "user", None)
    if type(user) is SimpleLazyObject:
        user = getattr(request, "_cached_user", None)
    return getattr(user, "pk", None)


def monitor(get_response: Handler) -> Handler:
    def middleware(request: HttpRequest) -> HttpResponse:
        if view := endpoints.VIEWS.get(request.path_info.removesuffix("/")):
            return view(request)
        began, request_id = time.perf_counter(), uuid.uuid4().hex
        route, path = _describe(request)
        escaped = request.path.encode("unicode_escape").decode()  # as Django logs it
        hidden = {} if path == request.path else dict.fromkeys([request.path, escaped], path)
        request.work = logs.Work({"request_id": request_id}, hidden)  # type: ignore[attr-defined]
        token = logs.current.set(request.work)  # type: ignore[attr-defined]
        try:
            response = get_response(request)
            seconds = time.perf_counter() - began
            method = request.method if request.method in _METHODS else "other"
            metrics.REQUESTS.labels(route, method, response.status_code).inc()
            metrics.REQUEST_SECONDS.labels(route).observe(seconds)
            fields = {
                "method": method,
                "path": path,
                "route": route,
                "status": response.status_code,
                "duration_ms": round(seconds * 1000, 1),
                "user_id": _user(request),
                "address": request.META.get("REMOTE_ADDR"),
            }
            log.log(logging.DEBUG if route == "static" else logging.INFO, "request", extra={"fields": fields})
        finally:
            logs.current.reset(token)
        response["X-Request-ID"] = request_id
        return response

    return middleware
