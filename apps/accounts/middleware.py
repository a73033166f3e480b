"""Rate limits. They shed load and slow a crowd of guesses; `lockout` guards each single account."""

import hashlib
import logging
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from ipaddress import IPv6Address, ip_address, ip_network
from typing import Any

from django.conf import settings
from django.core.cache import cache
from django.http import HttpRequest, HttpResponse
from django.utils import timezone
from django.utils.deprecation import MiddlewareMixin
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise
from redis import RedisError

from apps.accounts.authentication import presented_token
from apps.core.middleware import refusal

log = logging.getLogger(__name__)

_MINUTE, _HOUR = 60, 3600
_REQUESTS = _("The limit is %(limit)d requests a minute. Try again in %(seconds)d s.")
_UPLOADS = _("The limit is %(limit)d uploads a minute. Try again in %(seconds)d s.")
_ATTEMPTS = _("There have been too many attempts. Try again in %(seconds)d s.")
_RESETS_FOR_ONE_MAILBOX = 5  # an hour

_SIGN_IN = {"account_login", "second-factor"}
_SSO = {"sso", "openid_connect_callback"}
_RESET = {"account_reset_password", "account_reset_password_from_key"}
_REGISTRATION = {"account_signup", "invitation", "api:invitations-accept"}
_LOOKUP = {"lookup", "status", "label", "register", "api:status", "api:label", "api:register-list"}


def _address(request: HttpRequest) -> str:
    """The web server has put a trusted proxy's client here. One IPv6 subscriber has a whole /64."""
    given = str(request.META.get("REMOTE_ADDR"))
    with suppress(ValueError):
        if isinstance(address := ip_address(given), IPv6Address):
            return str(address.ipv4_mapped or ip_network((int(address), 64), strict=False))
    return given


def _caller(request: Any) -> str:
    """A user has one allowance, however many browsers and tokens. Colleagues often share an address."""
    user = token.user if (token := presented_token(request)) else request.user
    return f"user:{user.pk}" if user.is_authenticated else f"address:{_address(request)}"


def _count(key: str, seconds: int) -> int:
    try:
        return 1 if cache.add(key, 1, timeout=seconds + _MINUTE) else cache.incr(key)
    except (RedisError, ValueError) as error:  # a run must stay abortable while Redis is down
        log.warning("A request was not counted: %s", error)
        return 0


@dataclass(frozen=True)
class _Limit:
    key: str
    most: int
    seconds: int = _MINUTE
    detail: StrOrPromise = _ATTEMPTS


def _general(request: HttpRequest) -> Iterator[_Limit]:
    caller = _caller(request)
    yield _Limit(f"requests:{caller}", settings.REQUESTS_PER_MINUTE, detail=_REQUESTS)
    if request.content_type == "multipart/form-data":
        yield _Limit(f"uploads:{caller}", settings.UPLOADS_PER_MINUTE, detail=_UPLOADS)


def _of_the_route(request: Any) -> Iterator[_Limit]:
    route, posted = request.resolver_match.view_name, request.method in ("POST", "PUT")  # as Django's forms
    if route in _LOOKUP:
        yield _Limit(f"lookups:{_caller(request)}", settings.LOOKUPS_PER_MINUTE, detail=_REQUESTS)
    elif route in _SSO or (posted and route in _SIGN_IN):
        yield _Limit(f"sign-ins:{_address(request)}", settings.SIGN_INS_PER_MINUTE)
    elif posted and route in _REGISTRATION:
        yield _Limit(f"registrations:{_address(request)}", settings.REGISTRATIONS_PER_HOUR, _HOUR)
    elif posted and route in _RESET:
        yield _Limit(f"resets:{_address(request)}", settings.RESETS_PER_HOUR, _HOUR)
        if email := request.POST.get("email", "").strip().lower():
            yield _Limit(
                f"resets:{hashlib.sha256(email.encode()).hexdigest()}", _RESETS_FOR_ONE_MAILBOX, _HOUR
            )


def _refusal(request: HttpRequest, limits: Iterator[_Limit]) -> HttpResponse | None:
    for limit in limits:
        window, gone = divmod(int(timezone.now().timestamp()), limit.seconds)
        if _count(f"{limit.key}:{window}", limit.seconds) > limit.most:
            wait = limit.seconds - gone
            detail = str(limit.detail) % {"limit": limit.most, "seconds": wait}
            response = refusal(request, 429, gettext("Too many requests"), detail)
            response["Retry-After"] = str(wait)
            return response
    return None


class RateLimits(MiddlewareMixin):
    """Counts by the clock's minute or hour. The general limits apply before the body is read."""

    def process_request(self, request: HttpRequest) -> HttpResponse | None:
        return _refusal(request, _general(request))

    def process_view(self, request: HttpRequest, *view: Any) -> HttpResponse | None:
        return _refusal(request, _of_the_route(request))
