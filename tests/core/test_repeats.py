"""A request that is sent twice, and one whose answer never left the site."""

import re
from datetime import timedelta

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db.models import F

from apps.accounts.models import Token
from apps.applicants.models import Invitation
from apps.approvals.models import Application
from apps.core import audit, receipts, repeats
from apps.core.models import Receipt
from tests.lab import at_once
from tests.standards.examples import CONE

DRAFT = {"family": "loudspeaker", "values": CONE}


def post(client, path="/applications/", body=DRAFT, key="one", **options):
    return client.post(f"/api/v1{path}", body, headers={"Idempotency-Key": key}, **options)


def lose_answers():
    """As if the site had died just after each commit, a minute ago."""
    Receipt.objects.update(status=None, answer=None, at=F("at") - timedelta(minutes=1))


def test_a_repeat_gets_the_first_answer_and_changes_nothing(lab):
    maker = lab.api(lab.maker)
    first, entries = post(maker), audit.head().sequence
    again = post(maker)
    assert (again.status_code, again.json(), again["Idempotent-Replayed"]) == (201, first.json(), "true")
    assert "Idempotent-Replayed" not in first
    assert (Application.objects.count(), audit.head().sequence) == (1, entries)

    other = post(maker, body=DRAFT | {"values": {}})
    assert (other.status_code, list(other.json()["fields"])) == (400, ["Idempotency-Key"])
    assert post(maker, key="").status_code == 400
    assert post(maker, key="two").json()["id"] != first.json()["id"]
    assert post(lab.api(lab.rival)).json()["product"] != first.json()["product"]

    Token.objects.update(revoked_at=F("created_at"))
    assert post(maker).status_code == 401


def test_a_refused_request_leaves_its_key_free_and_a_done_one_is_not_refused(lab):
    maker, path = lab.api(lab.maker), f"/applications/{lab.draft().pk}/"
    assert post(maker, f"{path}comments/", {}).status_code == 400
    assert [post(maker, f"{path}submit/", {}).status_code for _ in range(2)] == [200, 200]
    assert post(maker, f"{path}submit/", {}, key="two").status_code == 409


def test_uploads_are_compared_by_content(lab):
    maker, application = lab.api(lab.maker), lab.draft()
    before = application.documents.all()[0].kind, application.documents.count()

    def attach(content):
        body = {"kind": before[0], "file": SimpleUploadedFile("a.pdf", content)}
        return post(maker, f"/applications/{application.pk}/attach/", body, format="multipart").status_code

    assert [attach(b"first"), attach(b"first"), attach(b"other")] == [200, 200, 400]
    assert application.documents.count() == before[1] + 1
    assert application.documents.get(name="a.pdf").blob.size == len(b"first")


def test_the_change_and_its_receipt_stand_or_fall_together(lab, monkeypatch):
    maker = lab.api(lab.maker)
    with monkeypatch.context() as patch:
        patch.setattr(Receipt, "save", lambda *_, **__: 1 / 0)
        with pytest.raises(ZeroDivisionError):
            post(maker)
    assert not Application.objects.exists()

    made = post(maker).json()["id"]
    lose_answers()
    again = post(maker)
    assert (again.status_code, again.json()["subject"]) == (409, f"approvals.application:{made}")

    receipts.forget_old()
    assert post(maker).status_code == 409
    Receipt.objects.update(at=F("at") - timedelta(hours=24))
    receipts.forget_old()
    assert post(maker).status_code == 201


def test_a_paper_is_stored_and_attached_in_one_change(lab, monkeypatch):
    application = lab.draft()
    before, path = application.documents.count(), f"/applications/{application.pk}/attach/"
    kind, maker = application.documents.all()[0].kind, lab.api(lab.maker)

    def attach():
        return post(
            maker, path, {"kind": kind, "file": SimpleUploadedFile("a.pdf", b"a")}, format="multipart"
        )

    with monkeypatch.context() as patch:
        patch.setattr(type(application.documents), "add", lambda *_: 1 / 0)
        with pytest.raises(ZeroDivisionError):
            attach()
    assert (attach().status_code, application.documents.count()) == (200, before + 1)


def test_a_secret_answer_is_not_kept(lab):
    maker, path = lab.api(lab.maker), f"/companies/{lab.maker.companies.get().pk}/invite/"
    first, again = (post(maker, path, {"email": "new@example.org"}) for _ in range(2))
    assert first.json()["link"].split("/")[-2] not in str(Receipt.objects.values().get())
    assert (again.status_code, Invitation.objects.count()) == (409, 1)


@pytest.mark.postgres
def test_sendings_that_race_make_one_record(committing_lab):
    clients = [committing_lab.api(committing_lab.maker) for _ in range(4)]
    answers = at_once(*(lambda client=client: post(client) for client in clients))
    assert [answer.json()["id"] for answer in answers] == [Application.objects.get().pk] * 4


def test_a_form_sent_twice_makes_one_record(lab):
    browser, path = lab.browser(lab.maker), "/applications/new/?family=loudspeaker"

    def opened():
        token = re.search(r'csrfmiddlewaretoken" value="(\w+)', browser.get(path).text)[1]
        return {"csrfmiddlewaretoken": token, "model": "C-1"}

    form = opened()
    first, again = browser.post(path, form), browser.post(path, form, follow=True)
    assert (again.redirect_chain[0][0], Application.objects.count()) == (first.url, 1)
    assert "nothing was done twice" in again.text

    lose_answers()
    again = browser.post(path, form, follow=True)
    assert again.redirect_chain[0][0] == Application.objects.get().get_absolute_url()
    assert "was interrupted" in again.text

    browser.post(path, form | {"model": "C-2"})  # after Back
    browser.post(path, opened())
    assert Application.objects.count() == 3


def test_every_post_of_the_schema_has_the_header(lab):
    paths = lab.api(lab.maker).get("/api/v1/schema/", {"format": "json"}).json()["paths"]
    posts = [operations["post"] for operations in paths.values() if "post" in operations]
    assert posts
    assert all(repeats.HEADER in [each["name"] for each in post["parameters"]] for post in posts)
