"""Health and metrics. They are answered before any middleware that needs a host name, HTTPS or a service."""

import logging
from collections.abc import Callable, Mapping

from django.conf import settings
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.utils.crypto import constant_time_compare
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_safe

from labsite.monitoring import health, metrics

log = logging.getLogger("tocsin.health")
_logged: dict[str, str | None] = {}


def _report(causes: Mapping[str, str | None]) -> HttpResponse:
    """Anyone may learn what fails. Why is for the log, once."""
    for name, cause in causes.items():
        if cause and not _logged.get(name):
            log.warning("The %s check fails: %s", name, cause)
        _logged[name] = cause
    failing = any(causes.values())
    checks = {name: "failing" if cause else "ok" for name, cause in causes.items()}
    response = JsonResponse(
        {"status": "failing" if failing else "ok", "checks": checks}, status=503 if failing else 200
    )
    response._has_been_logged = True  # type: ignore[attr-defined]
    return response


def _metrics(request: HttpRequest) -> HttpResponse:
    if not settings.METRICS_TOKEN:
        return JsonResponse({"detail": "Metrics are off."}, status=404)
    if not constant_time_compare(
        request.headers.get("Authorization", ""), f"Bearer {settings.METRICS_TOKEN}"
    ):
        detail = {"detail": "Send the metrics token."}
        return JsonResponse(detail, status=401, headers={"WWW-Authenticate": "Bearer"})
    return HttpResponse(metrics.exposition(), content_type="text/plain; version=0.0.4; charset=utf-8")


_VIEWS: dict[str, Callable[[HttpRequest], HttpResponse]] = {
    "/health/live": lambda request: _report({}),
    "/health/ready": lambda request: _report(health.services()),
    "/health/background": lambda request: _report(health.background()),
    "/metrics": _metrics,
}
VIEWS = {path: never_cache(require_safe(view)) for path, view in _VIEWS.items()}
