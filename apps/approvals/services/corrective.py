"""The one corrective test (補正試驗) that a type test may be given."""

from collections.abc import Collection, Sequence
from typing import Any

from django.core.exceptions import ValidationError
from django.core.files import File
from django.utils.translation import get_language, gettext
from django.utils.translation import gettext_lazy as _

from apps.accounts.models import User
from apps.applicants.services import require_member
from apps.approvals.models import Application, CommentKind, CorrectiveTest, State
from apps.approvals.services.applying import add_comment, move
from apps.approvals.services.reviewing import deciding
from apps.core import audit
from apps.core.errors import RefusedError, printable, written
from apps.products import services as products
from apps.standards.life import Corrective, Finding, failures, life_of, to_order
from apps.standards.results import Verdict
from apps.testruns.models import OrderState
from apps.testruns.selectors import Sheet
from apps.testruns.services import orders

ORDERED = audit.Event("application.corrective_test_ordered", _("Corrective test ordered"))
SUPPLEMENTED = audit.Event("application.supplemented", _("Paper added for the corrective test"))


def rules_of(application: Application) -> Corrective | None:
    return life_of(application.product.family_key).corrective


def obstacle(application: Application, sheet: Sheet, findings: Collection[Finding]) -> str:
    """Why these findings allow no corrective test. Empty if they allow one."""
    rules = rules_of(application)
    if rules is None:
        return gettext("This standard has no corrective test.")
    if application.corrective_test:
        return gettext("There has been a corrective test, and only one is allowed.")
    if sheet.order.state == OrderState.AWAITING_SAMPLES or sheet.order.runs.unfinished().exists():
        return gettext("A corrective test follows a first one that has ended.")
    stopped = Finding.EQUIPMENT in findings and sheet.missing
    if not stopped and not (sheet.failed and application.awaits_decision):
        return gettext("No failed result is waiting for review, and no equipment fault stopped a test.")
    family, language = sheet.order.specification.family, get_language()
    barring = dict.fromkeys(
        family.method(outcome.method).title.pick(language)
        for outcome, figure in failures(sheet.outcomes)
        if not rules.allows(outcome.method, figure, findings)
    )
    if barring:
        text = gettext(
            "%(clause)s allows no corrective test for these failures, which are neither minor defects "
            "nor explained by a finding: %(tests)s."
        )
        return text % {"clause": rules.clause, "tests": ", ".join(barring)}
    return ""


def methods_to_repeat(rules: Corrective, sheet: Sheet) -> list[str]:
    """Corrected samples are new ones, so a test that any sample failed or missed is repeated on all."""
    specification = sheet.order.specification
    wanted = {
        cell.item.method_key
        for cell in sheet.cells
        if rules.repeats_all or cell.item.result is None or cell.item.result.verdict != Verdict.PASS
    }
    return to_order(specification.family, specification.spec, wanted)


def order_test(
    *, actor: User, application: Application, version: str, reason: str, findings: Sequence[str] = ()
) -> None:
    """Close the first order as it stands, and open the second. The day of the decision does not move."""
    with deciding(actor, application, version, [State.ACCEPTED]):
        first, rules = application.order, rules_of(application)
        assert first is not None
        assert application.due_on is not None
        offered = [finding for finding in Finding if rules and finding in rules.findings]
        if set(findings) - set(offered):
            text = gettext("Choose one of: %(options)s.") % {"options": ", ".join(offered) or "—"}
            raise ValidationError({"findings": text})
        found, sheet = [finding for finding in offered if finding in findings], Sheet(first)
        if why := obstacle(application, sheet, found):
            raise RefusedError(why)
        assert rules is not None
        reason = written("reason", reason, max_length=500)
        printable(reason=" ".join(reason.split()))
        methods = methods_to_repeat(rules, sheet)
        orders.close(actor=actor, order=first)
        second = orders.open_order(
            actor=actor,
            specification=first.specification,
            reference=str(application),
            due_on=application.due_on,
            methods=[methods] * len(sheet.samples),
        )
        CorrectiveTest.objects.create(
            application=application, first_order=first, findings=found, reason=" ".join(reason.split())
        )
        add_comment(actor, application, CommentKind.CORRECTIVE, reason)
        move(application, State.ACCEPTED, order=second)
        ORDERED.record(actor, application, first=str(first), second=str(second), findings=found)


def takes_papers(application: Application) -> bool:
    return application.state == State.ACCEPTED and application.corrective_test is not None


def add_paper(*, actor: User, application: Application, kind: str, file: File[Any]) -> None:
    """Papers may be completed, in a new version of the specification. Its values stay as tested."""
    require_member(actor, application.product.company)
    document = products.stored_document(actor=actor, product=application.product, kind=kind, file=file)
    with audit.change(application):
        declared = application.specification
        if declared is None or not takes_papers(application):
            raise RefusedError(gettext("Papers can be added only while a corrective test is open."))
        products.add_document(actor, document)
        completed = products.record_version(
            actor, application.product, declared.values, [*declared.documents.all(), document]
        )
        move(application, State.ACCEPTED, specification=completed)
        SUPPLEMENTED.record(actor, application, sha256=document.blob_id)
