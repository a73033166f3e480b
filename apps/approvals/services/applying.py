"""What a manufacturer does with an application, and the messages on it."""

from collections.abc import Collection, Mapping
from datetime import date
from typing import Any

from django.core.exceptions import ValidationError
from django.core.files import File
from django.utils import timezone
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from apps.accounts.models import User
from apps.applicants.models import Company
from apps.applicants.services import change_company, require_member
from apps.approvals import amendments, asked
from apps.approvals.models import (
    AMENDMENTS,
    CHANGES,
    EDITABLE,
    PENDING,
    Application,
    Approval,
    Comment,
    CommentKind,
    Kind,
    State,
)
from apps.core import audit, numbering
from apps.core.errors import RefusedError, field_messages, written
from apps.core.roles import LAB, Role, require
from apps.products import services as products
from apps.products.models import Document
from apps.standards import terms
from apps.standards.fields import FieldErrors, parse_values
from apps.testruns.services import orders

DRAFTED = audit.Event("application.drafted", _("Draft saved"))
DETACHED = audit.Event("application.document_removed", _("Document removed"))
SUBMITTED = audit.Event("application.submitted", _("Application submitted"))
WITHDRAWN = audit.Event("application.withdrawn", _("Application withdrawn"))
REJECTED = audit.Event("application.rejected", _("Application rejected"))
COMMENTED = audit.Event("application.commented", _("Comment added"))

_MAX_DRAFT_CHARACTERS = 100_000


def require_state(application: Application, states: Collection[State]) -> None:
    if application.state not in states:
        text = gettext("That is not possible now. The application stands at: %(stage)s.")
        raise RefusedError(text % {"stage": application.stage})


def move(application: Application, state: State, **changes: Any) -> None:
    application.state, application.revision = state, application.revision + 1
    for field, value in changes.items():
        setattr(application, field, value)
    application.save()


def create(*, actor: User, company: Company, family: str, values: Mapping[str, Any]) -> Application:
    with audit.change():
        product = products.add_product(actor=actor, company=company, family=family)
        application = Application.objects.create(product=product)
        save_draft(actor=actor, application=application, values=values)
    return application


def amend(*, actor: User, approval: Approval, kind: str) -> Application:
    """A draft that starts as the approval stands; or the one of this kind that is there already."""
    product = approval.application.product
    require_member(actor, product.company)
    if kind not in AMENDMENTS:
        text = gettext("Choose one of: %(options)s.") % {"options": ", ".join(AMENDMENTS)}
        raise ValidationError({"kind": text})
    with audit.change(approval):
        amendments.require_possible(kind, approval)
        application, new = Application.objects.get_or_create(
            product=product, kind=kind, amends=approval, state=State.DRAFT
        )
        if new:
            application.documents.set(approval.specification.documents.all())
            details = {field.key: getattr(product.company, field.key) for field in asked.HOLDER}
            request = details if kind == Kind.PARTICULARS else {}
            save_draft(
                actor=actor, application=application, values=approval.specification.values, request=request
            )
    return application


def save_draft(
    *,
    actor: User,
    application: Application,
    values: Mapping[str, Any] | None = None,
    request: Mapping[str, Any] | None = None,
) -> None:
    """A draft may be incomplete or wrong. It is checked when it is submitted. A part left out stays."""
    require_member(actor, application.product.company)
    text = audit.canonical([values, request])
    if len(text) > _MAX_DRAFT_CHARACTERS:
        raise ValidationError(
            {"values": gettext("Use at most %(n)d characters.") % {"n": _MAX_DRAFT_CHARACTERS}}
        )
    with audit.change(application):
        require_state(application, EDITABLE)
        if values is not None:
            application.draft = dict(values)
        if request is not None:
            application.draft_request = dict(request)
        application.save()
        if application.state == State.DRAFT and application.kind == Kind.APPROVAL:
            products.copy_names(application.product, application.draft)
        DRAFTED.record(actor, application, sha256=audit.sha256(text))


def attach(*, actor: User, application: Application, kind: str, file: File[Any]) -> Document:
    require_member(actor, application.product.company)
    require_state(application, EDITABLE)
    document = products.stored_document(actor=actor, product=application.product, kind=kind, file=file)
    with audit.change(application):
        require_state(application, EDITABLE)
        products.add_document(actor, document)
        application.documents.add(document)
    return document


def detach(*, actor: User, application: Application, document: Document) -> None:
    """A specification that was submitted with the document keeps it."""
    require_member(actor, application.product.company)
    with audit.change(application):
        require_state(application, EDITABLE)
        application.documents.remove(document)
        DETACHED.record(actor, application, sha256=document.blob_id)


def _declare(actor: User, application: Application) -> None:
    """Fix the specification and the request, or report every fault of both at once."""
    approved, errors = application.amends, dict[str, str]()
    try:
        fields = asked.request_fields(application.kind, application.product.family_key)
        application.request = parse_values(fields, application.draft_request)
    except FieldErrors as error:
        errors |= field_messages(error)
    try:
        application.specification = products.declare(
            actor=actor,
            product=application.product,
            values=approved.specification.values
            if approved and application.kind not in CHANGES
            else application.draft,
            documents=list(application.documents.all()),
        )
    except ValidationError as error:
        errors |= field_messages(error)
    if errors:
        raise ValidationError(errors)


def _update_company(actor: User, company: Company, request: Mapping[str, Any]) -> None:
    """New particulars are the company's from now on. An agent cannot change them, only apply for them."""
    details = {field.key: request.get(field.key, "") for field in asked.HOLDER}
    if all(getattr(company, key).split() == value.split() for key, value in details.items()):
        return
    if not company.members.contains(actor):
        raise ValidationError(gettext("One of the company's own members must first enter these on its page."))
    change_company(actor=actor, company=company, **details)


def _decision_due(application: Application) -> date | None:
    """A tested application's months start at acceptance. An extension should not outlast its approval."""
    if application.needs_tests or application.amends is None:
        return None
    due_on = terms.decision_due(timezone.localdate(), application.terms)
    return min(due_on, application.amends.last_day) if application.kind == Kind.EXTENSION else due_on


def submit(*, actor: User, application: Application) -> None:
    product = application.product
    require_member(actor, product.company)
    with audit.change(application):
        require_state(application, EDITABLE)
        if current := Approval.objects.of(product):
            amendments.require_possible(application.kind, current, application)
            if application.number is None:
                application.amends = current
        _declare(actor, application)
        assert application.specification is not None
        amendments.check_content(application)
        if application.kind == Kind.APPROVAL:
            products.copy_names(application.product, application.specification.values)
        if application.kind == Kind.PARTICULARS:
            _update_company(actor, product.company, application.request)
        move(
            application,
            State.SUBMITTED,
            number=application.number or numbering.next_number("AP"),
            submitted_at=timezone.now(),
            first_submitted_on=application.first_submitted_on or timezone.localdate(),
            due_on=_decision_due(application),
        )
        SUBMITTED.record(
            actor, application, specification=application.specification.blob_id, request=application.request
        )


def turn_down(actor: User, application: Application, reason: str) -> None:
    """Inside `audit.change()`, once the permission is checked."""
    add_comment(actor, application, CommentKind.REJECTION, reason)
    move(application, State.REJECTED, decided_at=timezone.now(), due_on=None)
    if application.order:
        orders.close(actor=actor, order=application.order)
    REJECTED.record(actor, application)


def withdraw(*, actor: User, application: Application) -> None:
    """Article 28: possible until the decision."""
    require_member(actor, application.product.company)
    with audit.change(application):
        require_state(application, [State.DRAFT, *PENDING])
        move(application, State.WITHDRAWN, decided_at=timezone.now(), due_on=None)
        if application.order:
            orders.close(actor=actor, order=application.order)
        WITHDRAWN.record(actor, application)


def add_comment(actor: User, application: Application, kind: CommentKind, text: str) -> Comment:
    """Inside `audit.change()`, once the permission is checked."""
    added = Comment.objects.create(application=application, kind=kind, author=actor, text=text)
    COMMENTED.record(actor, application, kind=kind, sha256=audit.sha256(text))
    return added


def comment(*, actor: User, application: Application, text: str, staff_only: bool = False) -> Comment:
    if staff_only or not actor.has(Role.MANUFACTURER):
        require(actor, *LAB)
    else:
        require_member(actor, application.product.company)
    text = written("text", text)
    with audit.change(application):
        if application.number is None:
            raise RefusedError(gettext("Submit the application first."))
        return add_comment(actor, application, CommentKind.NOTE if staff_only else CommentKind.MESSAGE, text)
