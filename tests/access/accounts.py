from tests.access.table import (
    ADMINISTRATOR,
    ANYONE,
    AUDITOR,
    MAKER,
    OWNER_AND_STAFF,
    SIGNED_IN,
    form,
    get,
    patch,
    post,
    put,
)
from tests.lab import PASSWORD, company_details


def furnish(world):
    world.lab.api(world.lab.maker)
    world.token, world.auditor = world.lab.maker.tokens.first(), world.lab.auditor
    world.company = world.lab.maker.companies.get()


NEW = {"email": "new@example.org", "name": "New", "password": PASSWORD, "roles": ["auditor"]}
CONFIRMED = {"password": PASSWORD}
CHANGED = {"name": "Changed", "is_active": True, "roles": ["auditor"]}

EXPECTED = {
    "account_login": form(ANYONE),
    "account_logout": form(ANYONE),
    "account_signup": form(ANYONE),
    "account_inactive": [get(ANYONE)],
    "account_change_password": form(SIGNED_IN),
    "account_reset_password": form(ANYONE),
    "account_reset_password_done": [get(ANYONE)],
    "account_reset_password_from_key": [get(ANYONE, lambda w: ["1", "wrong"])],
    "account_reset_password_from_key_done": [get(ANYONE)],
    "second-factor": form(ANYONE, status=302),
    "sso": [get(ANYONE, status=404)],  # no provider is set
    "openid_connect_callback": [get(ANYONE, status=404)],
    "account": [get(SIGNED_IN)],
    "second-factor-enrol": form(SIGNED_IN),
    "second-factor-codes": form(SIGNED_IN, data=CONFIRMED),
    "second-factor-remove": form(SIGNED_IN, data=CONFIRMED, status=302),
    "token-add": form(SIGNED_IN, data={"name": "A script", "scopes": "read", "days": 1} | CONFIRMED),
    "user-unlock": [post(ADMINISTRATOR, "auditor")],
    "user-unlink": [post(ADMINISTRATOR, "auditor")],
    "user-reset": form(ADMINISTRATOR, "auditor", CONFIRMED, status=302),
    "preferences": form(SIGNED_IN, data={"language": "en"}, status=302),
    "api:users-preferences": [put(SIGNED_IN, data={"language": "en"})],
    "token-revoke": [post(MAKER | ADMINISTRATOR, "token")],
    "users": [get(ADMINISTRATOR)],
    "user-add": form(ADMINISTRATOR, data=NEW, status=302),
    "user-change": form(ADMINISTRATOR, "auditor", CHANGED, status=302),
    "company": [get(OWNER_AND_STAFF, "company")],
    "company-change": form(MAKER, "company", company_details(), status=302),
    "api:users-list": [get(SIGNED_IN), post(ADMINISTRATOR, data=NEW)],
    "api:users-me": [get(SIGNED_IN)],
    "api:users-detail": [get(ADMINISTRATOR | AUDITOR, "auditor"), put(ADMINISTRATOR, "auditor", CHANGED)],
    "api:companies-list": [get(SIGNED_IN)],
    "api:companies-detail": [get(OWNER_AND_STAFF, "company"), patch(MAKER, "company", {"phone": "1"})],
}
