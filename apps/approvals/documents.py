"""What a type approval's certificate (Article 11 of the approval regulations) and its record say."""

from collections.abc import Mapping
from datetime import date
from functools import partial
from typing import Any

from apps.accounts.models import User
from apps.approvals import amendments
from apps.approvals.evidence import Evidence
from apps.approvals.models import Kind
from apps.certificates import drafting, services
from apps.certificates.content import Record, Related, Signatory
from apps.certificates.models import Certificate
from apps.core import numbering
from apps.standards.life import life_of
from apps.standards.terms import Terms
from apps.text import Text

STATEMENT = Text(
    "Samples of the product below were tested and found to conform to the standard named here. "
    "Its type is approved.",
    "下列產品之樣品經試驗，符合本書所列之認可基準，准予{term}。",
)
REGULATIONS = Text(
    "Regulations for the Approval of Fire Apparatus and Equipment, Article {article}",
    "消防機具器材及設備認可實施辦法第 {article} 條",
)
ARTICLES: Mapping[str, int] = {
    Kind.EXTENSION: 13,
    Kind.REISSUE: 14,
    Kind.TYPE_CHANGE: 15,
    Kind.MINOR_CHANGE: 16,
    Kind.PARTICULARS: 17,
}
OCCASIONS: Mapping[str, Text] = {  # on which a certificate replaces another
    Kind.TYPE_CHANGE: Text("Type change", "型式變更"),
    Kind.MINOR_CHANGE: Text("Minor change", "輕微變更"),
    Kind.PARTICULARS: Text("Change of particulars", "記載事項變更"),
    Kind.EXTENSION: Text("Extension", "展延"),
    Kind.REISSUE: Text("Reissue", "補發或換發"),
    Kind.CORRECTION: Text("Correction of an error", "更正錯誤"),
}


def _notices(terms: Terms) -> list[Text]:
    return [
        Text(
            "Each production lot needs lot approval before it leaves the factory or, if imported, is sold.",
            "產品於國內製造出廠前或國外進口銷售前，應逐批取得個別認可。",
        ),
        Text(
            "A change to the type needs approval. A change of name, address or person in charge "
            "must be applied for within {days} days.",
            "型式有變更者應申請認可；名稱、地址或負責人變更者，應於變更次日起 {days} 日內申請變更。",
        ).format(days=terms.particulars_days),
        Text(
            "An extension may be applied for in the first {length} of the last {opens} months of validity.",
            "有效期限屆滿前 {opens} 個月起之 {length} 個月內，得申請展延。",
        ).format(
            opens=terms.extension_opens_months,
            length=terms.extension_opens_months - terms.extension_closes_months,
        ),
    ]


def _record(evidence: Evidence, confirmed: Mapping[str, Any]) -> Record | None:
    """There is a new record after new tests, and in place of one that went with a wrong certificate."""
    declared, amended = evidence.specification, evidence.application.amends
    form = declared.family.record(declared.spec, evidence.outcomes, confirmed)
    if evidence.sheets:
        return drafting.record(evidence.sheets, form, confirmed, list(evidence.remarks()))
    if amended is None or evidence.application.kind != Kind.CORRECTION:
        return None
    wrong = amended.certificate.documents[-1].content.record
    return wrong.model_copy(update={"form": form, "confirmed": dict(confirmed)}) if wrong else None


def issue(
    reviewer: User, evidence: Evidence, confirmed: Mapping[str, Any], valid_until: date | None
) -> Certificate:
    """The certificate with its record; or, for a family that is only tested, the report."""
    application, declared = evidence.application, evidence.specification
    family, life = declared.family, life_of(declared.family.key)
    common = drafting.resting_on(declared, evidence.results)
    related = [Related(title=Text("Application", "申請案"), number=str(application))]
    if amended := application.amends:
        common["holder"] = amendments.holder_after(application, amended.holder)
        replaces = Text("Replaces ({occasion})", "取代（{occasion}）")
        related.append(
            Related(title=replaces.format(occasion=OCCASIONS[application.kind]), number=str(amended))
        )
    issued = partial(
        services.issue,
        reviewer,
        application.product,
        particulars=list(family.approved_particulars(declared.spec, evidence.outcomes, confirmed)),
        signatories=[Signatory(role=Text("Reviewer", "審查人"), name=reviewer.name)],
        earlier_specifications=evidence.earlier_specifications,
        **common,
    )
    record = _record(evidence, confirmed)
    if record:
        tests = Related(title=family.record_title, number=numbering.next_number("TR"))
    else:
        assert amended is not None
        tests = amended.certificate.content.related[-1]  # the record, as it is named below
    recorded = partial(issued, number=tests.number, title=tests.title, basis=[family.standard], record=record)
    if family.service == "report":
        return recorded(kind="test-report", related=related)
    regulations = [REGULATIONS.format(article=ARTICLES.get(application.kind, 11))] if life.regulated else []
    certificate = issued(
        kind="type-approval",
        number=numbering.next_number("TA"),
        title=life.certificate_title,
        statement=STATEMENT.format(term=life.term),
        basis=[family.standard, *regulations],
        valid_until=valid_until,
        notices=_notices(application.terms),
        related=[*related, tests],
    )
    if record:
        own = Related(title=life.certificate_title, number=certificate.number)
        recorded(kind="type-test-record", goes_with=certificate, related=[related[0], own])
    return certificate
