"""Single sign-on. allauth speaks OpenID Connect; this decides whose account it opens."""

import logging
from collections.abc import Mapping
from typing import Any, NoReturn

from allauth.account.utils import perform_login
from allauth.core.exceptions import ImmediateHttpResponse
from allauth.socialaccount.adapter import DefaultSocialAccountAdapter
from allauth.socialaccount.models import SocialApp
from django.conf import settings
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from apps.accounts import alerts
from apps.accounts.models import Identity, User
from apps.core import audit
from apps.core.errors import RefusedError
from apps.core.roles import Role, require

PROVIDER_ID = "sso"
LINKED = audit.Event("user.sso_linked", _("Single sign-on linked"))
UNLINKED = audit.Event("user.sso_unlinked", _("Single sign-on unlinked"))

log = logging.getLogger(__name__)


def _verified_email(*sources: Mapping[str, Any]) -> str:
    for claims in sources:
        email, verified = claims.get("email"), claims.get("email_verified")
        # Beyond ASCII, lower case can turn one address into another.
        if isinstance(email, str) and email.isascii() and (verified is True or verified == "true"):
            return email.lower()
    raise RefusedError(gettext("The identity provider has not verified your e-mail address."))


def user_for(id_token: Mapping[str, Any], userinfo: Mapping[str, Any]) -> User:
    """The first time, by a verified address. From then on, only by issuer and subject."""
    issuer, subject = id_token.get("iss"), id_token.get("sub")
    sound = isinstance(subject, str) and subject.isprintable() and 0 < len(subject) <= 255
    if not sound or issuer != settings.OIDC_ISSUER or userinfo.get("sub", subject) != subject:
        raise RefusedError(gettext("The identity provider's answer does not say who you are."))
    with audit.change():
        if known := Identity.objects.filter(issuer=issuer, subject=subject).first():
            return known.user
        user = User.objects.filter(email=_verified_email(id_token, userinfo), is_active=True).first()
        if user is None or user.is_barred:
            raise RefusedError(gettext("No account here has your e-mail address. Ask an administrator."))
        if user.uses_sso:
            raise RefusedError(gettext("The account is linked to another identity. Ask an administrator."))
        Identity.objects.create(user=user, issuer=str(issuer), subject=str(subject))
        LINKED.record(user, user, issuer=issuer, subject=subject)
        alerts.send(user, _("Your account was linked to single sign-on"))
        return user


def unlink(*, actor: User, user: User) -> None:
    require(actor, Role.ADMINISTRATOR)
    with audit.change():
        for identity in user.identities.all():
            UNLINKED.record(actor, user, issuer=identity.issuer, subject=identity.subject)
            identity.delete()


def failure(request: HttpRequest, cause: object) -> HttpResponse:
    log.warning("Single sign-on failed: %r", cause)
    messages.error(request, gettext("Single sign-on did not succeed. Try again, or use your password."))
    return redirect("account_login")


class Adapter(DefaultSocialAccountAdapter):
    def list_apps(self, request: Any, provider: Any = None, client_id: Any = None) -> list[SocialApp]:
        if not settings.OIDC_ISSUER:
            return []
        options = {
            "server_url": f"{settings.OIDC_ISSUER.rstrip('/')}/.well-known/openid-configuration",
            "openid_configuration_overrides": {"issuer": settings.OIDC_ISSUER},
            "oauth_pkce_enabled": True,
            "scope": ["openid", "email"],
        }
        app = SocialApp(provider="openid_connect", provider_id=PROVIDER_ID, settings=options)
        app.client_id, app.secret = settings.OIDC_CLIENT_ID, settings.OIDC_CLIENT_SECRET
        return [app]

    def pre_social_login(self, request: Any, sociallogin: Any) -> NoReturn:
        """Ends allauth's own flow, which could make accounts, and knows nothing of issuers."""
        claims = sociallogin.account.extra_data
        try:
            user = user_for(claims.get("id_token", {}), claims.get("userinfo", {}))
        except RefusedError as error:
            messages.error(request, str(error))
            raise ImmediateHttpResponse(redirect("account_login")) from None
        onward = sociallogin.get_redirect_url(request)
        raise ImmediateHttpResponse(perform_login(request, user, redirect_url=onward))

    def on_authentication_error(
        self, request: Any, provider: Any, error: Any = None, exception: Any = None, extra_context: Any = None
    ) -> NoReturn:
        cause = exception or request.GET.get("error") or "the state is unknown or too old"
        raise ImmediateHttpResponse(failure(request, cause))
