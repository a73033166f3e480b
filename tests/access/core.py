from apps.core import notifying, services
from tests.access.table import (
    ADMINISTRATOR,
    ANYONE,
    MAKER,
    OWNER_AND_STAFF,
    SIGNED_IN,
    STAFF,
    Call,
    form,
    get,
    post,
    put,
)
from tests.core.pictures import picture

SECRETS = ["confidential", "staff_only"]
LABORATORY = {"name_zh": "實驗室", "address": "路 1 號"}
NUMBERS = {"series": "TA", "prefix": "SP", "year": "roc", "digits": 3}


def furnish(world):
    services.set_logo(actor=world.lab.administrator, file=picture())
    notifying.follow_trail()
    world.notice = world.lab.maker.notices.first()


def searches(words):
    """What any visitor may try, in the hope of another company's model or a staff note."""
    return [get(SIGNED_IN, data=lambda w, name=name: {words: getattr(w, name)[:-1]}) for name in SECRETS]


EXPECTED = {
    "home": [get(ANYONE)],
    "go": [
        get(OWNER_AND_STAFF, data=lambda w: {"number": w.submitted.number}),
        get(STAFF, data=lambda w: {"number": w.run.number}),
        get(MAKER | STAFF, data=lambda w: {"number": w.certificate.number}),
    ],
    "set_language": [post(ANYONE, data={"language": "en"})],
    "audit": [get(STAFF), get(STAFF, data={"check": ""})],
    "laboratory": form(ADMINISTRATOR, data=LABORATORY, status=302),
    "logo": [get(ANYONE)],
    "logo-set": [post(ADMINISTRATOR, data=lambda w: {"file": picture()}, status=302)],
    "number-format": form(ADMINISTRATOR, lambda w: ["TA"], NUMBERS, status=302),
    "search": [*searches("find"), get(SIGNED_IN, data={"kind": "applications", "export": ""})],
    "notices": [get(SIGNED_IN)],
    "notice": [get(MAKER, "notice")],
    "notices-read": [post(SIGNED_IN)],
    "api:logo": [put(ADMINISTRATOR, data=lambda w: {"file": picture()}), Call("delete", ADMINISTRATOR)],
    "api:number-formats-list": [get(ADMINISTRATOR)],
    "api:number-formats-detail": [put(ADMINISTRATOR, lambda w: ["TA"], NUMBERS)],
    "api:notices-list": [get(SIGNED_IN)],
    "api:notices-detail": [get(MAKER, "notice")],
    "api:notices-read": [post(MAKER, "notice")],
    "api:notices-read-all": [post(SIGNED_IN)],
    "api:search-kinds": [get(SIGNED_IN)],
    "api:search-records": [
        get(SIGNED_IN, lambda w, kind=kind: [kind]) for kind in ("applications", "messages")
    ],
    "api:search-export": [get(SIGNED_IN, lambda w: ["applications"])],
    "api:audit-history": [get(STAFF, data=lambda w: {"subject": f"approvals.application:{w.submitted.pk}"})],
    "api:unknown": [],
    "api:docs": [get(ANYONE)],
    "api:schema": [get(ANYONE)],
    "api:laboratory": [get(SIGNED_IN), put(ADMINISTRATOR, data=LABORATORY)],
    "api:audit-list": [get(STAFF)],
    "api:audit-check": [get(STAFF)],
}
