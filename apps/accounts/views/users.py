"""The administrator's pages."""

from django import forms
from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from apps.accounts import lockout, second_factor, services, sso
from apps.accounts.forms import NewStaffForm, UserForm
from apps.accounts.models import Request, User
from apps.accounts.views.confirming import confirmed_page
from apps.core.forms import refusals_into
from apps.core.pages import form_page, matching, page_of, reporting, sent
from apps.core.roles import Role, require


def _find(request: Request, pk: int) -> User:
    require(request.user, Role.ADMINISTRATOR)
    return get_object_or_404(User.objects.visible_to(request.user), pk=pk)


def users(request: Request) -> HttpResponse:
    require(request.user, Role.ADMINISTRATOR)
    found = User.objects.visible_to(request.user).filter(matching(request.GET.get("q", ""), "name", "email"))
    return render(request, "accounts/users.html", {"page": page_of(request, found)})


def add(request: Request) -> HttpResponse:
    require(request.user, Role.ADMINISTRATOR)
    form = NewStaffForm(sent(request))
    return form_page(
        request, form, services.add_staff, title=_("Add a member of staff"), back=reverse("users")
    )


def change(request: Request, pk: int) -> HttpResponse:
    form = UserForm(sent(request), user := _find(request, pk))
    if form.is_valid():
        with refusals_into(form):
            services.change_user(actor=request.user, user=user, **form.cleaned_data)
            messages.success(request, _("Saved."))
            return redirect("users")
    context = {
        "form": form,
        "title": user.email,
        "back": reverse("users"),
        "person": user,
        "locked_until": lockout.locked_until(user),
        "tokens": user.tokens.current(),
    }
    return render(request, "accounts/user.html", context)


@require_POST
def unlock(request: Request, pk: int) -> HttpResponse:
    with reporting(request, _("Account unlocked")):
        lockout.lift(actor=request.user, user=_find(request, pk))
    return redirect("user-change", pk)


@require_POST
def unlink(request: Request, pk: int) -> HttpResponse:
    with reporting(request, _("Single sign-on unlinked")):
        sso.unlink(actor=request.user, user=_find(request, pk))
    return redirect("user-change", pk)


def reset_second_factor(request: Request, pk: int) -> HttpResponse:
    user, back = _find(request, pk), reverse("user-change", args=[pk])

    def act() -> HttpResponse:
        second_factor.reset(actor=request.user, user=user)
        messages.success(request, _("Second factor reset"))
        return redirect(back)

    lead = _("First make sure that it is %(name)s who asks. Their sessions and API tokens will end.")
    return confirmed_page(
        request,
        forms.Form(sent(request)),
        act,
        title=_("Reset the second factor"),
        lead=lead % {"name": user},
        back=back,
    )
