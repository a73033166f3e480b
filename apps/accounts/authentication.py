from datetime import timedelta
from typing import Any

from django.http import HttpRequest
from django.utils import timezone
from django.utils.translation import gettext as _
from drf_spectacular.extensions import OpenApiAuthenticationExtension
from rest_framework import authentication, exceptions
from rest_framework.request import Request

from apps.accounts import scopes
from apps.accounts.models import Token, User

_KEPT = "tocsin.token"


def _secret(request: Any) -> bytes | None:
    scheme, _space, secret = authentication.get_authorization_header(request).partition(b" ")
    return secret.strip() if scheme.lower() == b"bearer" else None


def presented_token(request: HttpRequest) -> Token | None:
    """The request's token, if it is good. It is looked up once."""
    if (secret := _secret(request)) is None:
        return None
    if _KEPT not in request.META:
        found = Token.objects.current().select_related("user").filter(sha256=Token.hashed(secret)).first()
        request.META[_KEPT] = found if found and found.is_admitted else None
    token: Token | None = request.META[_KEPT]
    return token


def _note_use(token: Token) -> None:
    now = timezone.now()
    if token.last_used_at is None or now - token.last_used_at >= timedelta(minutes=1):
        Token.objects.filter(pk=token.pk).update(last_used_at=now)


class BearerAuthentication(authentication.BaseAuthentication):
    """The scope is checked here, since a route can replace its permission classes."""

    def authenticate(self, request: Request) -> tuple[User, Token] | None:
        if _secret(request) is None:
            return None
        if (token := presented_token(request)) is None:
            raise exceptions.AuthenticationFailed(_("The token is unknown, has expired or has been revoked."))
        _note_use(token)
        if (scope := scopes.needed(request.method or "", request.path_info)) is None:
            raise exceptions.PermissionDenied(_("No token may be used for this."))
        if scope not in token.scopes:
            raise exceptions.PermissionDenied(_("The token lacks the scope %(scope)s.") % {"scope": scope})
        return token.user, token

    def authenticate_header(self, request: Request) -> str:
        return "Bearer"


class BearerScheme(OpenApiAuthenticationExtension):
    target_class = BearerAuthentication
    name = "token"

    def get_security_definition(self, auto_schema: Any) -> dict[str, str]:
        return {"type": "http", "scheme": "bearer"}
