from django.core.files.uploadedfile import SimpleUploadedFile
from django.utils import timezone

from apps.approvals.models import PanelDecision
from apps.approvals.services import applying, corrective, overseeing, reviewing, standing
from apps.testruns.selectors import Sheet
from apps.testruns.services import orders
from tests.access.table import (
    ADMINISTRATOR,
    ANYONE,
    LAB,
    MAKER,
    OWNER_AND_STAFF,
    REVIEWER,
    RIVAL,
    SIGNED_IN,
    STAFF,
    form,
    get,
    patch,
    post,
    put,
)
from tests.approvals.stages import failed, latest, pass_all, receive, sign
from tests.lab import PASSWORD
from tests.standards.examples import CONE

SAMPLE = {"source": "market", "place": "A shop", "units": 1}
SIGNED = {"ground": "other", "reason": "Because", "password": PASSWORD}


def furnish(world):
    lab, secret = world.lab, CONE | {"model": world.confidential}
    world.draft = lab.draft(secret)
    world.submitted = lab.submitted(secret)
    world.accepted = lab.accepted(secret)
    world.testing = lab.testing(secret)
    world.handed_in = lab.handed_in(secret)
    world.approved = lab.approved()  # what is approved is public
    world.sent_back = lab.decide(reviewing.send_back, lab.handed_in(secret), reason=world.staff_only)
    world.failed = failed(lab, secret)
    world.correcting = lab.decide(corrective.order_test, failed(lab, secret), reason="Too quiet")
    for application in (world.submitted, world.approved):
        applying.comment(actor=lab.reviewer, application=application, text=world.staff_only, staff_only=True)
    world.draft_document = world.draft.documents.get()
    world.document = world.submitted.documents.get()
    lab.render()
    world.approval, world.product = latest(world.approved), world.approved.product
    suspended = lab.approved()
    sign(lab, standing.suspend, suspended, ground="other", reason="Because")
    world.suspended, world.suspended_product = latest(suspended), suspended.product
    lab.decide(overseeing.record_panel, world.handed_in, values=panel(world))
    world.panel = PanelDecision.objects.get()
    world.sampled, world.short = (
        overseeing.take_sample(
            actor=lab.reviewer, approval=world.approval, values=SAMPLE, methods=["insulation"]
        )
        for _ in range(2)
    )
    pass_all(lab, world.sampled.order)
    receive(lab, world.short.order)
    lab.type_in(world.short.order.items.get(), megohms=1)
    orders.hand_in(actor=lab.technician, order=world.short.order)
    overseeing.conclude(actor=lab.reviewer, sample=world.short, version=Sheet(world.short.order).fingerprint)


def deciding(stage):
    return post(
        REVIEWER,
        stage,
        lambda w: {
            "version": reviewing.version_of(getattr(w, stage)),
            "reason": "Because",
            "correction": "Because",
            "password": PASSWORD,
        },
    )


def panel(world):
    return {
        "met_on": str(timezone.localdate()),
        "agrees": "true",
        "members": "A",
        "minutes": world.staff_only,
    }


def versioned_panel(world):
    return panel(world) | {"version": reviewing.version_of(world.handed_in)}


def conclusion(world):
    return {"conclude": "", "version": Sheet(world.sampled.order).fingerprint}


def correction(world):
    return {field.key: field.default or "" for field in standing.correction_fields(world.approval)} | SIGNED


def this_month(world):
    return [f"{timezone.localdate():%Y-%m}"]


def family(world):
    return ["loudspeaker"]


def drawing(world):
    return {"kind": "drawings", "file": SimpleUploadedFile("a.pdf", b"a")}


SHOWN = [
    get(MAKER, "draft"),
    *(get(OWNER_AND_STAFF, at) for at in ("submitted", "testing", "handed_in", "sent_back", "approved")),
]
COMMENTS = [
    post(MAKER | LAB, "submitted", {"text": "Hello"}),
    post(LAB, "submitted", {"text": "Hello", "staff_only": True}),
]
DECISIONS = {
    "accept": "submitted",
    "return": "submitted",
    "send-back": "handed_in",
    "corrective-test": "failed",
    "reject": "handed_in",
    "approve": "handed_in",
}

EXPECTED = {
    "applications": [get(OWNER_AND_STAFF | RIVAL)],
    "application-new": [
        get(MAKER | RIVAL),
        get(MAKER | RIVAL, data={"family": "loudspeaker"}),
        post(MAKER | RIVAL),
    ],
    "application": SHOWN,
    "application-edit": form(MAKER, "draft"),
    "application-withdraw": [post(MAKER, "testing")],
    "application-comment": COMMENTS,
    "document": [get(MAKER, "draft_document"), get(OWNER_AND_STAFF, "document")],
    "api:families-list": [get(SIGNED_IN)],
    "api:documents-content": [get(MAKER, "draft_document"), get(OWNER_AND_STAFF, "document")],
    "api:applications-list": [
        get(SIGNED_IN),
        post(MAKER | RIVAL, data={"family": "loudspeaker", "values": {}}),
    ],
    "api:applications-detail": SHOWN,
    "api:applications-draft": [put(MAKER, "draft", {"values": {}})],
    "api:applications-attach": [post(MAKER, "draft", drawing)],
    "application-paper": [post(MAKER, "correcting", drawing)],
    "api:applications-paper": [post(MAKER, "correcting", drawing)],
    "api:applications-detach": [post(MAKER, "draft", lambda w: {"document": w.draft_document.pk})],
    "api:applications-submit": [post(MAKER, "draft")],
    "api:applications-withdraw": [post(MAKER, "testing")],
    "api:applications-comments": [
        get(OWNER_AND_STAFF, "submitted"),
        get(OWNER_AND_STAFF, "sent_back"),
        *COMMENTS,
    ],
    "api:applications-review": [get(STAFF, "handed_in")],
    "application-panel": form(REVIEWER, "handed_in", versioned_panel),
    "register": [get(ANYONE)],
    "approvals": [get(OWNER_AND_STAFF | RIVAL)],
    "approval": [get(OWNER_AND_STAFF, "product")],
    "approval-amend": [post(MAKER, "product", {"kind": "reissue"})],
    "approval-suspend": form(REVIEWER, "product", SIGNED),
    "approval-reinstate": form(REVIEWER, "suspended_product", SIGNED),
    "approval-revoke": form(REVIEWER, "product", SIGNED),
    "approval-correct": form(REVIEWER, "product", correction),
    "approval-sample": form(REVIEWER, "product", SAMPLE | {"methods": ["insulation"]}),
    "panel": [get(STAFF)],
    "market-samples": [get(STAFF)],
    "market-sample": [
        get(STAFF, "sampled"),
        get(OWNER_AND_STAFF, "short"),
        post(REVIEWER, "sampled", conclusion),
    ],
    "monthly-report": [get(STAFF)],
    "terms": [get(STAFF | ADMINISTRATOR)],
    "terms-set": form(REVIEWER | ADMINISTRATOR, family, {"panel_required": "true"}),
    "api:applications-panel": [post(REVIEWER, "handed_in", versioned_panel)],
    "api:register-list": [get(ANYONE)],
    "api:approvals-list": [get(SIGNED_IN)],
    "api:approvals-detail": [get(OWNER_AND_STAFF, "approval")],
    "api:approvals-amend": [post(MAKER, "approval", {"kind": "reissue"})],
    "api:approvals-suspend": [post(REVIEWER, "approval", SIGNED)],
    "api:approvals-reinstate": [post(REVIEWER, "suspended", SIGNED)],
    "api:approvals-revoke": [post(REVIEWER, "approval", SIGNED)],
    "api:approvals-correct": [
        post(REVIEWER, "approval", {"password": PASSWORD, "values": {"reason": "A slip"}})
    ],
    "api:approvals-sample": [post(REVIEWER, "approval", SAMPLE | {"methods": ["insulation"]})],
    "api:panel-decisions-list": [get(SIGNED_IN)],
    "api:panel-decisions-detail": [get(STAFF, "panel")],
    "api:market-samples-list": [get(SIGNED_IN)],
    "api:market-samples-detail": [get(STAFF, "sampled"), get(OWNER_AND_STAFF, "short")],
    "api:market-samples-duties": [get(STAFF, data={"year": 2026})],
    "api:market-samples-conclude": [post(REVIEWER, "sampled", conclusion)],
    "api:market-samples-send-back": [post(REVIEWER, "sampled", {"reason": "Again"})],
    "api:market-samples-confirm-correction": [post(REVIEWER, "short", {"reason": "Recalled"})],
    "api:monthly-reports-detail": [get(STAFF, this_month)],
    "api:monthly-reports-export": [get(STAFF, this_month)],
    "api:terms-detail": [
        get(SIGNED_IN, family),
        patch(REVIEWER | ADMINISTRATOR, family, {"panel_required": True}),
    ],
    **{f"application-{name}": [deciding(stage)] for name, stage in DECISIONS.items()},
    **{f"api:applications-{name}": [deciding(stage)] for name, stage in DECISIONS.items()},
}
