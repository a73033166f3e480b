"""A person's own account and tokens."""

from typing import Any

from django.conf import settings
from django.contrib.auth.decorators import login_not_required
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views import i18n
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_POST

from apps.accounts import authenticators, services
from apps.accounts.forms import PreferencesForm, TokenForm
from apps.accounts.models import Request, Token
from apps.accounts.views.confirming import confirmed_page
from apps.core.pages import form_page, reporting, sent


def account(request: Request, secret: str = "") -> HttpResponse:
    context = {
        "tokens": request.user.tokens.current(),
        "codes_left": authenticators.recovery_codes_left(request.user),
        "secret": secret,
    }
    return render(request, "accounts/account.html", context)


@never_cache
def add_token(request: Request) -> HttpResponse:
    def act(**values: Any) -> HttpResponse:
        return account(request, services.issue_token(actor=request.user, **values))

    return confirmed_page(
        request,
        TokenForm(sent(request)),
        act,
        title=_("Create a token"),
        lead=_("A program that holds it acts as you, within what you choose here."),
        back=reverse("account"),
    )


def preferences(request: Request) -> HttpResponse:
    form = PreferencesForm(sent(request), initial=vars(request.user))
    return form_page(
        request, form, services.set_preferences, title=_("E-mail settings"), back=reverse("notices")
    )


@login_not_required
def set_language(request: Request) -> HttpResponse:
    """For this browser's pages, and for the user's e-mail."""
    if request.user.is_authenticated and (language := request.POST.get("language")) in dict(
        settings.LANGUAGES
    ):
        services.set_preferences(actor=request.user, language=language)
    return i18n.set_language(request)


@require_POST
def revoke_token(request: Request, pk: int) -> HttpResponse:
    token = get_object_or_404(Token.objects.visible_to(request.user), pk=pk)
    with reporting(request, _("The token no longer works.")):
        services.revoke_token(actor=request.user, token=token)
    return redirect("account") if token.user == request.user else redirect("user-change", token.user_id)
