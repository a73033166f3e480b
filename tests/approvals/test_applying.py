import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from apps.approvals.models import Application
from apps.approvals.services import applying, reviewing
from apps.core.errors import RefusedError
from tests.applicants.people import represented
from tests.standards.examples import CONE, PERFORMANCE, TAPPED


def test_a_draft_keeps_whatever_was_typed(lab):
    maker = lab.browser(lab.maker)
    typed = {"model": '<i>"M"</i>', "low_hz": "about 200", "taps.1.watts": "3"}
    page = maker.post("/applications/new/?family=loudspeaker", typed, follow=True).text
    for kept in ('value="&lt;i&gt;&quot;M&quot;&lt;/i&gt;"', 'value="about 200"', 'value="3"'):
        assert kept in page
    assert Application.objects.get().number is None


def test_an_impossible_specification_is_refused_with_every_cause(lab):
    application = lab.draft(CONE | {"low_hz": "NaN", "taps": [{"watts": -1, "ohms": 8, "class": "Z"}]})
    applying.detach(actor=lab.maker, application=application, document=application.documents.get())
    response = lab.api(lab.maker).post(f"/api/v1/applications/{application.pk}/submit/")
    assert response.status_code == 400
    assert set(response.json()["fields"]) == {"low_hz", "taps.0.watts", "taps.0.class", "papers.drawings"}
    assert lab.submitted().number.endswith("-0001")


def test_an_empty_attachment_is_named_and_the_draft_is_kept(lab):
    application = lab.draft()
    data = {"model": "Kept", "submit": "", "papers.drawings": SimpleUploadedFile("blank.pdf", b"")}
    assert (
        "blank.pdf is empty"
        in lab.browser(lab.maker).post(f"/applications/{application.pk}/edit/", data).text
    )
    application.refresh_from_db()
    assert (application.state, application.draft["model"]) == ("draft", "Kept")


@pytest.mark.parametrize(
    "body",
    ['{"values": {"a": "\\u0000"}}', '{"values": {"a": "\\ud800"}}', '{"values": {"a": 1e999}}', "[1]"],
)
def test_json_that_no_database_holds_is_refused(lab, body):
    path = f"/api/v1/applications/{lab.draft().pk}/draft/"
    assert lab.api(lab.maker).put(path, body, content_type="application/json").status_code == 400


def test_a_resubmission_supersedes_and_both_versions_stay(lab):
    application = lab.submitted()
    number = application.number
    with pytest.raises(RefusedError):
        applying.save_draft(actor=lab.maker, application=application, values={})
    lab.decide(reviewing.return_for_changes, application, reason="Wrong model")
    applying.save_draft(actor=lab.maker, application=application, values=CONE | {"model": "UNSENT"})
    assert "UNSENT" not in lab.api(lab.reviewer).get(f"/api/v1/applications/{application.pk}/").text
    applying.submit(actor=lab.maker, application=application)
    assert application.number == number
    assert [s.values["model"] for s in application.product.specifications.all()] == ["UNSENT", "C-1"]


@pytest.mark.parametrize(("values", "per_sample"), [(CONE, 11), (TAPPED, 15), (TAPPED | PERFORMANCE, 17)])
def test_the_order_lists_what_the_specification_needs(lab, values, per_sample):
    # Ten methods, temperature twice; two more for each further tap; two more for performance design.
    order = lab.accepted(values).order
    assert [sample.items.count() for sample in order.samples.all()] == [per_sample] * 3
    assert order.items.filter(method_key="sound_power").exists() == values["performance_design"]


def test_withdrawing_closes_the_order(lab):
    application = lab.testing()
    applying.withdraw(actor=lab.maker, application=application)
    with pytest.raises(RefusedError, match="over"):
        lab.type_in(lab.item(application, "insulation"))


def test_a_documents_name_stays_text_in_the_header(lab):
    application = lab.draft()
    file = SimpleUploadedFile('圖 "1".html', b"<script>alert(1)</script>")
    document = applying.attach(actor=lab.maker, application=application, kind="drawings", file=file)
    response = lab.browser(lab.maker).get(document.get_absolute_url())
    assert response["Content-Type"] == "application/octet-stream"
    assert response["Content-Disposition"] == "attachment; filename*=utf-8''%E5%9C%96%20_1_.html"


def test_an_agent_chooses_the_company_that_applies(lab):
    represented(lab.maker, by=lab.rival)
    factory, browser, api = lab.maker.companies.get(), lab.browser(lab.rival), lab.api(lab.rival)
    assert "For which company?" in browser.get("/applications/new/?family=loudspeaker").text
    browser.post(f"/applications/new/?family=loudspeaker&company={factory.pk}", {"model": "F-1"})
    new = {"family": "loudspeaker", "values": {}}
    assert api.post("/api/v1/applications/", new).status_code == 400
    api.post("/api/v1/applications/", new | {"company": factory.pk})
    assert factory.products.count() == 2
