"""Pages that change how someone signs in first make sure who is at the keyboard."""

from collections.abc import Callable
from typing import Any

from django import forms
from django.http import HttpResponse
from django.shortcuts import render
from django.utils import timezone
from django.utils.translation import gettext as _

from apps.accounts import services
from apps.accounts.adapter import SIGNED_IN_AT
from apps.accounts.models import Request
from apps.core.forms import refusals_into

_FRESH_SECONDS = 600


def _password_field(request: Request) -> forms.CharField:
    user, hint = request.user, ""
    if user.confirms_by_code:
        hint = _("Or a code from your authenticator app.")
    elif user.uses_sso:
        hint = _("Or sign out and in again, and you will not be asked for ten minutes.")
    widget = forms.PasswordInput({"autocomplete": "current-password"})
    return forms.CharField(label=_("Your password"), strip=False, help_text=hint, widget=widget)


def confirmed_page(
    request: Request,
    form: forms.Form,
    act: Callable[..., HttpResponse],
    template: str = "accounts/confirm.html",
    **context: Any,
) -> HttpResponse:
    """`act` gets the form's values. The password is asked for, unless the sign-in is fresh."""
    if timezone.now().timestamp() - request.session.get(SIGNED_IN_AT, 0) > _FRESH_SECONDS:
        form.fields["password"] = _password_field(request)
    if form.is_valid():
        values = dict(form.cleaned_data)
        with refusals_into(form):
            if "password" in values:
                services.confirm_identity(request.user, values.pop("password"))
            return act(**values)
    return render(request, template, {"form": form, **context})
