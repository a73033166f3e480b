"""The manufacturer's form."""

from collections.abc import Mapping, Sequence
from typing import Any

from django.contrib import messages
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _

from apps.accounts.models import Request
from apps.applicants.services import require_member
from apps.applicants.views import acting_for, choose_company
from apps.approvals import asked
from apps.approvals.models import CHANGES, EDITABLE, Application, Comment, CommentKind, Kind
from apps.approvals.services import applying
from apps.core import declared
from apps.core.errors import NOT_DONE, field_messages, message
from apps.core.roles import Role, require
from apps.standards.families import FAMILIES
from apps.standards.fields import Field, Section
from apps.standards.life import life_of
from apps.standards.method import Family
from apps.text import Text


def _parts(family: Family[Any], application: Application | None) -> tuple[Sequence[Field], Sequence[Section]]:
    """What an amendment asks, and the specification if this kind of application may change it."""
    kind = application.kind if application else Kind.APPROVAL
    return asked.request_fields(kind, family.key), family.sections if kind in (
        Kind.APPROVAL,
        *CHANGES,
    ) else ()


def _form(
    request: Request,
    family: Family[Any],
    application: Application | None,
    values: Mapping[str, Any],
    errors: dict[str, str],
) -> HttpResponse:
    status = 400 if errors else 200
    documents = list(application.documents.all()) if application else []
    papers = [
        (paper, [d for d in documents if d.kind == paper.key], errors.pop(f"papers.{paper.key}", ""))
        for paper in (application.product.papers if application and application.amends else family.papers)
    ]
    questions, parts = _parts(family, application)
    sections = [
        (section.title, declared.controls(section.fields, values, errors))
        for section in (Section(Text("What you apply for", "申請事項"), questions), *parts)
        if section.fields
    ]
    returns = Comment.objects.visible_to(request.user).filter(
        application=application, kind=CommentKind.RETURN
    )
    context = {
        "family": family,
        "title": Text("Application for {term}", "{term}申請").format(term=life_of(family.key).term),
        "application": application,
        "company": application.product.company if application else acting_for(request),
        "sections": sections,
        "papers": papers,
        "problems": declared.unplaced([control for _title, shown in sections for control in shown], errors),
        "refused": status == 400,
        "returned": returns.last(),
    }
    return render(request, "approvals/form.html", context, status=status)


def _save(request: Request, application: Application) -> HttpResponse:
    """Whichever button was pressed, what was typed and chosen is kept first."""
    actor, family = request.user, application.product.family
    questions, parts = _parts(family, application)
    values = declared.posted([field for section in parts for field in section.fields], request.POST)
    answers = declared.posted(questions, request.POST)
    errors: dict[str, str] = {}
    try:
        applying.save_draft(actor=actor, application=application, values=values or None, request=answers)
        for document in application.documents.all():
            if str(document.pk) == request.POST.get("remove"):
                applying.detach(actor=actor, application=application, document=document)
        for paper in application.product.papers:
            for file in request.FILES.getlist(f"papers.{paper.key}"):
                try:
                    applying.attach(actor=actor, application=application, kind=paper.key, file=file)
                except NOT_DONE as error:
                    errors[f"papers.{paper.key}"] = message(error)
        if "submit" in request.POST and not errors:
            applying.submit(actor=actor, application=application)
            messages.success(request, _("Submitted as %(number)s.") % {"number": application})
            return redirect(application)
    except NOT_DONE as error:
        errors |= field_messages(error)
    if errors:
        return _form(request, family, application, values | answers, errors)
    messages.success(request, _("The draft is saved. You can come back to it at any time."))
    return redirect("application-edit", application.pk)


def new(request: Request) -> HttpResponse:
    require(request.user, Role.MANUFACTURER)
    key = request.GET.get("family")
    if key is None and len(FAMILIES) > 1:
        return render(request, "approvals/families.html", {"families": FAMILIES.values()})
    family = FAMILIES.get(key or next(iter(FAMILIES)))
    if family is None:
        raise Http404
    company = acting_for(request)
    if company is None:
        return choose_company(request)
    if request.method != "POST":
        return _form(request, family, None, {}, {})
    return _save(request, applying.create(actor=request.user, company=company, family=family.key, values={}))


def edit(request: Request, pk: int) -> HttpResponse:
    application = get_object_or_404(Application.objects.visible_to(request.user), pk=pk)
    require_member(request.user, application.product.company)
    if request.method == "POST":
        return _save(request, application)
    if application.state not in EDITABLE:
        return redirect(application)
    typed = application.draft | application.draft_request
    return _form(request, application.product.family, application, typed, {})
