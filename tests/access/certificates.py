from tests.access.table import ANYONE, OWNER_AND_STAFF, SIGNED_IN, get


def furnish(world):
    world.certificate = world.approved.approval.certificate


def code(world):
    return [world.certificate.code]


OWNED = [get(OWNER_AND_STAFF, "certificate")]

EXPECTED = {
    "certificates": [get(SIGNED_IN)],
    "certificate": OWNED,
    "certificate-pdf": OWNED,
    "certificate-bundle": OWNED,
    "certificate-period": [get(SIGNED_IN)],
    "api:certificates-period": [
        get(SIGNED_IN, data={"since": "2001-01-01", "until": "2001-01-31"}, status=409)
    ],
    "lookup": [get(ANYONE), get(ANYONE, data=lambda w: {"number": w.certificate.number})],
    "status": [get(ANYONE, code)],
    "authority": [get(ANYONE)],
    "api:certificates-list": [get(SIGNED_IN)],
    "api:certificates-detail": OWNED,
    "api:certificates-pdf": OWNED,
    "api:certificates-evidence": OWNED,
    "api:status": [get(ANYONE, code)],
}
