import io
from datetime import UTC, datetime

from django.utils import timezone
from openpyxl import load_workbook
from python_calamine import CalamineWorkbook

from apps.applicants import services as applicants
from apps.approvals.services import applying
from apps.core import searching
from apps.core.models import AuditEntry
from tests.standards.examples import CONE


def found(lab, user, words="", **period):
    kinds = lab.api(user).get("/api/v1/search/kinds/", {"q": words, **period}).json()
    return {each["kind"]: each["count"] for each in kinds if each["count"] and each["kind"] != "audit"}


def table(response):
    return CalamineWorkbook.from_filelike(io.BytesIO(response.content)).get_sheet_by_index(0).to_python()


def test_records_are_found_by_either_name_or_by_number_and_only_by_those_who_may_see_them(lab):
    company = lab.maker.companies.get()
    applicants.change_company(actor=lab.maker, company=company, name_zh="臺北聲學", name_en="Taipei Sound")
    application = lab.approved(CONE | {"model": "QZ-7"})
    applying.comment(actor=lab.reviewer, application=application, text="rattles", staff_only=True)
    theirs = {"applications": 1, "approvals": 1, "certificates": 2, "orders": 1}
    runs = {"runs": application.order.runs.count()}
    for words in ("台北", "taipei SOUND", "００００００05"):
        assert found(lab, lab.auditor, words) == theirs | runs | {"companies": 1}
    assert found(lab, lab.auditor, application.number.lower()) == {"applications": 1, "orders": 1}
    assert found(lab, lab.auditor, "rattles") == {"messages": 1}
    assert found(lab, lab.maker, "ｑｚ-7 聲學") == theirs
    assert found(lab, lab.maker, "rattles") == found(lab, lab.rival, "QZ-7") == {}
    assert found(lab, lab.administrator, "QZ-7") == found(lab, lab.auditor, "QZ-7 %") == {}
    assert lab.browser().get("/register/?export")["Content-Type"].startswith("text/html")
    auditor = lab.browser(lab.auditor)
    for kind in searching.indexes():
        assert auditor.get("/search/", {"kind": kind}).status_code == 200
        assert table(auditor.get("/search/", {"kind": kind, "export": ""}))


def test_a_date_means_that_day_in_taipei(lab, monkeypatch):
    for hour in (15, 16, 17):  # midnight is 16:00 UTC
        monkeypatch.setattr(timezone, "now", lambda hour=hour: datetime(2031, 3, 4, hour, tzinfo=UTC))
        lab.submitted(CONE | {"model": f"M{hour}"})
    counts = {"2031-03-04": 1, "民國120年3月5日": 2, "5 March 2031": 2, "120/3/5 M17": 1, "120/3/6": None}
    assert {words: found(lab, lab.auditor, words).get("applications") for words in counts} == counts
    assert found(lab, lab.auditor, since="120/3/5") == {"applications": 2}
    assert found(lab, lab.auditor, "M1", until="120/3/4") == {"applications": 1}
    for path in ("/search/", "/audit/"):
        assert "is not a date" in lab.browser(lab.auditor).get(path, {"since": "soon"}).text


def test_a_list_exports_what_it_shows_and_text_stays_text(lab, monkeypatch):
    lab.submitted(CONE | {"brand": "=1+1", "model": "A"})
    lab.accepted()
    auditor = lab.browser(lab.auditor)
    exported = auditor.get("/applications/", {"state": "submitted", "export": "xlsx"})
    [headings, row] = table(exported)
    assert (row[headings.index("Product")], type(row[headings.index("Submitted")])) == ("=1+1 A", datetime)
    assert "f" not in {cell.data_type for cell in load_workbook(io.BytesIO(exported.content)).active[2]}
    assert table(lab.api(lab.maker).get("/api/v1/search/companies/export/"))[1][0] == "00000005"
    assert len(table(lab.browser(lab.rival).get("/applications/?export"))) == 1
    monkeypatch.setattr(searching, "MAX_EXPORTED_ROWS", 1)
    refused = auditor.get("/applications/?export")
    assert (refused.status_code, "at most 1 rows" in refused.text) == (409, True)


def test_a_whole_history_holds_every_part_and_nothing_else(lab):
    auditor, api = lab.browser(lab.auditor), lab.api(lab.auditor)
    lab.accepted()
    first = AuditEntry.objects.count() + 1
    subject = f"approvals.application:{lab.approved().pk}"
    last = AuditEntry.objects.count()
    lab.submitted()
    rows = table(auditor.get("/audit/", {"of": subject, "export": ""}))[1:]
    assert [row[0] for row in rows] == list(range(last, first - 1, -1))
    assert api.get("/api/v1/audit/history/", {"subject": subject}).json()["count"] == len(rows)
    for nothing in ("x", "a.b:1", "approvals.application:x", f"approvals.application:{10**30}"):
        assert "Nothing was found" in auditor.get("/audit/", {"of": nothing}).text
