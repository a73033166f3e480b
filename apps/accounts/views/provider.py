"""The way to the identity provider, and back."""

from collections.abc import Callable
from functools import wraps
from typing import Any

from allauth.account.utils import get_next_redirect_url
from allauth.socialaccount.providers.openid_connect import views as openid_connect
from django.conf import settings
from django.contrib.auth.decorators import login_not_required
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_GET
from requests import RequestException

from apps.accounts import sso


def _entrance(view: Callable[..., Any]) -> Callable[..., HttpResponse]:
    @login_not_required
    @never_cache
    @require_GET
    @wraps(view)
    def guarded(request: HttpRequest, **arguments: str) -> Any:
        if not settings.OIDC_ISSUER:
            raise Http404
        if request.user.is_authenticated:
            return redirect("home")
        try:
            return view(request, **arguments)
        except (RequestException, KeyError) as error:  # it is away, or its answer lacks something
            return sso.failure(request, error)

    return guarded


@_entrance
def start(request: HttpRequest) -> Any:
    """Reached by a link. From a form, the content security policy would stop every redirect on the way."""
    provider = sso.Adapter().get_provider(request, sso.PROVIDER_ID)
    return provider.redirect(request, process="login", next_url=get_next_redirect_url(request))


@_entrance
def finish(request: HttpRequest, provider_id: str) -> Any:
    return openid_connect.callback(request, provider_id)
