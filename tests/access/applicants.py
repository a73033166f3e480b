from apps.applicants import membership
from tests.access.table import ANYONE, MAKER, OWNER_AND_STAFF, RIVAL, SIGNED_IN, get, post
from tests.applicants.people import colleague, represented
from tests.lab import PASSWORD, company_details

NOT_FOR_AGENTS = {
    *("company-change", "company-invite", "member-remove", "agent-appoint", "invitation-cancel"),
    *(f"api:companies-{action}" for action in ("invite", "remove-member", "appoint")),
    *(f"api:invitations-{action}" for action in ("detail", "cancel")),
    "patch api:companies-detail",
    *("token-revoke", "notice", "api:notices-detail", "api:notices-read"),
}


def furnish(world):
    """Also those who have been close to the maker, and must now get no more than a rival does."""
    lab, company = world.lab, world.lab.maker.companies.get()
    world.colleague, left = colleague(lab.maker, "colleague"), colleague(lab.maker, "former-colleague")
    membership.remove(actor=lab.maker, company=company, member=left)
    world.importer = lab.company("agent", company_details("代理商", "00000022"))
    former = lab.company("former-agent", company_details("前代理商", "00000032"))
    world.mandate = represented(lab.maker, by=world.importer)
    membership.end(actor=lab.maker, mandate=represented(lab.maker, by=former))
    represented(world.importer, by=former)  # an agent's agent
    represented(former, by=world.importer)  # and a factory that shares the maker's agent
    world.outsiders = [left, former]
    world.invitation, link = membership.invite(actor=lab.maker, company=company, email="invited@example.org")
    world.secret = link.split("/")[-2]


def accepting(world):
    return {"secret": world.secret, "name": "Invited", "password": PASSWORD}


INVITED, APPOINTED = {"email": "another@example.org"}, {"tax_id": "00000011"}

EXPECTED = {
    "companies": [get(OWNER_AND_STAFF | RIVAL)],
    "company-invite": [post(MAKER, "company", INVITED)],
    "member-remove": [post(MAKER, lambda w: [w.company.pk, w.colleague.pk])],
    "agent-appoint": [post(MAKER, "company", APPOINTED, status=302)],
    "invitation-cancel": [post(MAKER, "invitation")],
    "invitation": [
        get(ANYONE, lambda w: [w.secret]),
        post({"anonymous"}, lambda w: [w.secret], accepting, 302),
    ],
    "mandate-end": [post(MAKER, "mandate")],
    "api:companies-members": [get(OWNER_AND_STAFF, "company")],
    "api:companies-invite": [post(MAKER, "company", INVITED)],
    "api:companies-remove-member": [post(MAKER, "company", lambda w: {"member": w.colleague.pk})],
    "api:companies-appoint": [post(MAKER, "company", APPOINTED)],
    "api:invitations-list": [get(SIGNED_IN)],
    "api:invitations-detail": [get(MAKER, "invitation")],
    "api:invitations-cancel": [post(MAKER, "invitation")],
    "api:invitations-accept": [post({"anonymous"}, data=accepting)],
    "api:mandates-list": [get(SIGNED_IN)],
    "api:mandates-detail": [get(OWNER_AND_STAFF, "mandate")],
    "api:mandates-end": [post(MAKER, "mandate")],
}
