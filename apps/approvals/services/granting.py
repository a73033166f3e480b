"""What follows a decision in favour: the documents, and their place in the register."""

from collections.abc import Mapping
from datetime import date
from typing import Any

from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from apps.accounts.models import User
from apps.approvals import amendments, documents
from apps.approvals.evidence import Evidence
from apps.approvals.models import CHANGES, Application, Approval, Entry, Kind, State
from apps.approvals.services.applying import move
from apps.certificates import services as certificates
from apps.core import audit
from apps.products import services as products
from apps.standards import terms
from apps.standards.life import life_of
from apps.testruns.selectors import Sheet

GRANTED = audit.Event("approval.granted", _("Type approval granted"))


def _valid_until(application: Application, current: Approval | None) -> date | None:
    if application.product.family.service == "report":
        return None
    if current is None or application.kind == Kind.TYPE_CHANGE:  # Article 15 applies Article 13 to it
        fresh = terms.valid_until(timezone.localdate(), application.terms)
        return max(fresh, current.last_day) if current else fresh
    if application.kind == Kind.EXTENSION:
        return max(amendments.extended_until(application), current.last_day)
    return current.last_day


def grant(
    actor: User, application: Application, confirmed: Mapping[str, Any] | None, sheet: Sheet | None = None
) -> Approval:
    """Part of a decision that the caller has checked. Without `confirmed`, the earlier answers stand."""
    current = Approval.objects.of(application.product)
    valid_until = _valid_until(application, current)
    if current:
        # Another amendment may have been granted since this one was submitted. It builds on that.
        application.amends = current
        assert application.specification is not None
        stale = application.specification.blob_id != current.specification.blob_id
        if stale and application.kind not in (*CHANGES, Kind.CORRECTION):
            application.specification = current.specification
    answers = dict(current.confirmed if current and confirmed is None else confirmed or {})
    move(application, State.APPROVED, decided_at=timezone.now(), due_on=None)
    evidence = Evidence(application, sheet)
    products.copy_names(application.product, evidence.specification.values)
    GRANTED.record(
        actor,
        application,
        kind=application.kind,
        confirmed=answers,
        runs=[result.run for result in evidence.results if result.stands],
    )
    certificate = documents.issue(actor, evidence, answers, valid_until)
    if current:
        reason = application.request["reason"] if application.kind == Kind.CORRECTION else ""
        certificates.supersede(
            actor, current.certificate, certificate, documents.OCCASIONS[application.kind], reason
        )
    content = certificate.content
    name, product = content.holder.name, content.product
    listed = life_of(application.product.family_key).listed(content.particulars)
    return Approval.objects.create(
        application=application,
        certificate=certificate,
        approved_by=actor,
        confirmed=answers,
        words=" ".join([content.number, name.zh, name.en, product.brand, product.type_name, product.model]),
        issued_on=content.issued_on,
        valid_until=content.valid_until,
        entry_json=Entry(holder=content.holder, product=content.product, lines=list(listed)).model_dump(
            mode="json"
        ),
    )
