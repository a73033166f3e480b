from functools import partial
from typing import Any

from allauth.account.utils import perform_login
from django.contrib import messages
from django.contrib.auth.decorators import login_not_required
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_POST

from apps.accounts.models import Request, User
from apps.applicants import membership, services
from apps.applicants.forms import AgentForm, CompanyForm, InvitationForm, JoiningForm
from apps.applicants.models import Company, Invitation, Mandate
from apps.applicants.search import COMPANIES
from apps.core import audit
from apps.core.forms import refusals_into
from apps.core.pages import form_page, page_of, reporting, search_in, sent
from apps.core.roles import STAFF, Role, require


def acting_for(request: Request) -> Company | None:
    """Whom something new is for: the user's only company, or the one that `choose_company` led to."""
    companies = list(Company.objects.of(request.user))
    if "company" in request.GET:
        companies = [each for each in companies if str(each.pk) == request.GET["company"]]
    return companies[0] if len(companies) == 1 else None


def choose_company(request: Request) -> HttpResponse:
    return render(request, "applicants/choose.html", {"companies": Company.objects.of(request.user)})


def _find(request: Request, pk: int) -> Company:
    return get_object_or_404(Company.objects.visible_to(request.user), pk=pk)


def _page(request: Request, company: Company, **shown: Any) -> HttpResponse:
    user, mandates = request.user, Mandate.objects.visible_to(request.user).standing()
    context = {
        "company": company,
        "own": company.members.filter(pk=user.pk).exists(),
        "members": company.members_visible_to(user),
        "invitations": Invitation.objects.visible_to(user).open().filter(company=company),
        "agents": mandates.filter(factory=company).select_related("agent"),
        "factories": mandates.filter(agent=company).select_related("factory"),
        "invitation_form": InvitationForm(),
        "agent_form": AgentForm(),
        "history": audit.history(user, company)[:50],
    }
    return render(request, "applicants/company.html", context | shown)


def company_list(request: Request) -> HttpResponse:
    require(request.user, Role.MANUFACTURER, *STAFF)
    page = page_of(request, COMPANIES.find(request.user, search_in(request, request.GET.get("q", ""))))
    if request.user.has(Role.MANUFACTURER) and len(page) == 1 and not request.GET:
        return redirect(page[0])
    return render(request, "applicants/companies.html", {"page": page})


def company(request: Request, pk: int) -> HttpResponse:
    return _page(request, _find(request, pk))


def change_company(request: Request, pk: int) -> HttpResponse:
    found = _find(request, pk)
    services.require_own(request.user, found)
    return form_page(
        request,
        CompanyForm(sent(request), instance=found),
        partial(services.change_company, company=found),
        title=_("Company details"),
        lead=_("Certificates issued from now on carry these details."),
        back=found.get_absolute_url(),
    )


@require_POST
@never_cache
def invite(request: Request, pk: int) -> HttpResponse:
    found, form = _find(request, pk), InvitationForm(request.POST)
    services.require_own(request.user, found)
    if form.is_valid():
        with refusals_into(form):
            _invitation, link = membership.invite(actor=request.user, company=found, **form.cleaned_data)
            return _page(request, found, link=link)
    return _page(request, found, invitation_form=form)


@require_POST
def cancel_invitation(request: Request, pk: int) -> HttpResponse:
    found = get_object_or_404(Invitation.objects.visible_to(request.user), pk=pk)
    with reporting(request, _("The link no longer works.")):
        membership.cancel(actor=request.user, invitation=found)
    return redirect(found.company)


@login_not_required
@never_cache
def invitation(request: Request, secret: str) -> HttpResponse:
    found = Invitation.objects.opened_by(secret).first()
    if found is None:
        detail = _("This invitation has been used, was cancelled or has expired.")
        return render(request, "error.html", {"title": _("Invitation"), "detail": detail}, status=404)
    form, welcome = JoiningForm(sent(request)), _("You have joined %(company)s.") % {"company": found.company}
    if request.method == "POST" and request.user.is_authenticated:
        with reporting(request, welcome):
            membership.join(actor=request.user, invitation=found)
        return redirect("home")
    if form.is_valid():
        with refusals_into(form):
            user = membership.join_as_new(invitation=found, **form.cleaned_data)
            messages.success(request, welcome)
            return perform_login(request, user)
    known = User.objects.filter(email=found.email).exists()
    return render(request, "applicants/invitation.html", {"invitation": found, "form": form, "known": known})


@require_POST
def remove_member(request: Request, pk: int, member: int) -> HttpResponse:
    found = _find(request, pk)
    person = get_object_or_404(found.members_visible_to(request.user), pk=member)
    with reporting(request, _("%(name)s no longer acts for the company.") % {"name": person}):
        membership.remove(actor=request.user, company=found, member=person)
    return redirect("home" if person == request.user else found)


@require_POST
def appoint_agent(request: Request, pk: int) -> HttpResponse:
    found, form = _find(request, pk), AgentForm(request.POST)
    services.require_own(request.user, found)
    if form.is_valid():
        with refusals_into(form):
            mandate = membership.grant(actor=request.user, factory=found, **form.cleaned_data)
            messages.success(request, _("%(name)s now acts for the company.") % {"name": mandate.agent})
            return redirect(found)
    return _page(request, found, agent_form=form)


@require_POST
def end_mandate(request: Request, pk: int) -> HttpResponse:
    found = get_object_or_404(Mandate.objects.visible_to(request.user), pk=pk)
    with reporting(request, _("%(name)s no longer acts for the company.") % {"name": found.agent}):
        membership.end(actor=request.user, mandate=found)
    return redirect(found.factory if found.factory.members.contains(request.user) else found.agent)
