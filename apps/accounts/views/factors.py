"""The second step of signing in, and a person's own second factor."""

from typing import Any

import segno
from allauth.account.stages import LoginStageController
from django import forms
from django.contrib import messages
from django.contrib.auth import update_session_auth_hash
from django.contrib.auth.decorators import login_not_required
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.cache import never_cache

from apps.accounts import authenticators, second_factor
from apps.accounts.forms import CodeForm
from apps.accounts.models import Request, User
from apps.accounts.stages import SecondFactorStage
from apps.accounts.views.confirming import confirmed_page
from apps.core.forms import refusals_into
from apps.core.pages import sent

_OFFER = "second_factor_offer"


def _offer(request: HttpRequest, user: User) -> dict[str, str]:
    """The secret on offer. It outlasts a reload, since the phone may have scanned it already."""
    owner, kept = [user.pk, user.session_generation], request.session.get(_OFFER)
    if not kept or kept["owner"] != owner:
        kept = {"owner": owner, "secret": authenticators.seal(authenticators.new_secret())}
        request.session[_OFFER] = kept
    secret = authenticators.unseal(kept["secret"])
    picture = segno.make(authenticators.Adapter().build_totp_url(user, secret), error="m")
    return {
        "secret": secret,
        "spaced": " ".join(secret[start : start + 4] for start in range(0, len(secret), 4)),
        "picture": picture.svg_data_uri(light="#fff", omitsize=True),
    }


def _recovery_codes(request: HttpRequest, codes: list[str], onward: str) -> HttpResponse:
    request.session.pop(_OFFER, None)
    return render(request, "accounts/recovery_codes.html", {"codes": codes, "onward": onward})


def _enrol_first(request: HttpRequest, stage: Any) -> HttpResponse:
    form, offer = CodeForm(sent(request)), _offer(request, stage.login.user)
    if form.is_valid():
        with refusals_into(form):
            codes = second_factor.enrol(actor=stage.login.user, secret=offer["secret"], **form.cleaned_data)
            return _recovery_codes(request, codes, stage.exit()["Location"])
    return render(request, "accounts/enrol.html", {"form": form, "offer": offer})


@login_not_required
@never_cache
def second_step(request: HttpRequest) -> HttpResponse:
    stage = LoginStageController.enter(request, SecondFactorStage.key)
    if stage is None or request.user.is_authenticated or not stage.login.user.is_active:
        return stage.abort() if stage else redirect("account_login")
    if not (user := stage.login.user).has_second_factor:
        return _enrol_first(request, stage)
    form = CodeForm(sent(request))
    if form.is_valid():
        with refusals_into(form):
            second_factor.verify(user=user, **form.cleaned_data)
            if (left := authenticators.recovery_codes_left(user)) <= 2:
                warning = _("Recovery codes left: %(left)d. Make new ones on your account page.")
                messages.warning(request, warning % {"left": left})
            return stage.exit()
    return render(request, "accounts/second_step.html", {"form": form})


@never_cache
def enrol(request: Request) -> HttpResponse:
    offer = _offer(request, request.user)

    def act(code: str) -> HttpResponse:
        codes = second_factor.enrol(actor=request.user, secret=offer["secret"], code=code)
        update_session_auth_hash(request, request.user)
        return _recovery_codes(request, codes, reverse("account"))

    return confirmed_page(request, CodeForm(sent(request)), act, "accounts/enrol.html", offer=offer)


@never_cache
def renew_codes(request: Request) -> HttpResponse:
    back = reverse("account")
    return confirmed_page(
        request,
        forms.Form(sent(request)),
        lambda: _recovery_codes(request, second_factor.renew_recovery_codes(actor=request.user), back),
        title=_("Make new recovery codes"),
        lead=_("The old ones will stop working."),
        back=back,
    )


def remove(request: Request) -> HttpResponse:
    def act() -> HttpResponse:
        second_factor.remove(actor=request.user)
        update_session_auth_hash(request, request.user)
        messages.success(request, _("Second factor removed"))
        return redirect("account")

    return confirmed_page(
        request,
        forms.Form(sent(request)),
        act,
        title=_("Remove the second factor"),
        lead=_("Your password alone will then open your account."),
        back=reverse("account"),
    )
