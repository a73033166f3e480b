"""Long lists: what a quick search leaves out, and how far a page counts."""

import re

import pytest

from apps.core import finding, pages
from tests.core.test_search import table
from tests.standards.examples import CONE

NOTICE = "may have missed older records"


@pytest.fixture
def old(lab, monkeypatch):
    """An application that is no longer among the latest."""
    monkeypatch.setattr(pages, "READ", 3)
    monkeypatch.setattr(finding, "_LATEST", 2)
    first = lab.submitted(CONE | {"model": "ANCIENT-1"})
    for number in range(3):
        lab.submitted(CONE | {"model": f"NEW-{number}"})
    return first


def shown(lab, user, words, **more):
    page = lab.browser(user).get("/search/", {"find": words, "kind": "applications", **more}).text
    return [int(pk) for pk in re.findall(r'href="/applications/(\d+)/"', page)], NOTICE in page


@pytest.mark.postgres
def test_leads_reach_an_old_record_and_the_page_says_what_it_may_have_missed(lab, old):
    for words in (old.number.lower(), "ｃｉｅｎｔ", f"甲公司 {CONE['brand']} ancient"):
        assert shown(lab, lab.auditor, words) == ([old.pk], True)
        assert shown(lab, lab.rival, words) == ([], False)
    assert shown(lab, lab.auditor, "ancient nonsense") == ([], True)
    fragment = old.number[-8:]
    assert shown(lab, lab.auditor, fragment) == ([], True)
    assert shown(lab, lab.auditor, fragment, thorough="yes") == ([old.pk], False)


def test_exports_and_the_api_miss_nothing(lab, old):
    fragment = old.number[-8:]
    exported = lab.browser(lab.auditor).get(
        "/search/", {"find": fragment, "kind": "applications", "export": ""}
    )
    assert [row[0] for row in table(exported)[1:]] == [old.number]
    assert (
        lab.api(lab.auditor).get("/api/v1/search/applications/records/", {"q": fragment}).json()["count"] == 1
    )


def test_the_first_kinds_are_shown_and_the_others_are_offered(lab):
    lab.approved()
    browser = lab.browser(lab.auditor)
    quick, thorough = (
        browser.get("/search/", {"find": "甲公司", **more}).text for more in ({}, {"thorough": ""})
    )
    assert re.findall(r'<section class="panel" id="(\w+)"', quick) == [
        "applications",
        "approvals",
        "certificates",
    ]
    assert ("kind=runs" in quick, 'id="runs"' in quick, 'id="runs"' in thorough) == (True, False, True)


def test_a_page_counts_a_little_way_ahead_and_the_last_can_be_reached(lab, monkeypatch):
    monkeypatch.setattr(pages, "COUNTED", 100)
    for _ in range(220):
        lab.api(lab.maker)  # an audit entry each
    total = lab.api(lab.auditor).get("/api/v1/audit/").json()["count"]
    browser = lab.browser(lab.auditor)
    said = [
        re.search(r"\d+–\d+ / \d+\+?", browser.get("/audit/", {"page": n}).text)[0]
        for n in (1, 2, 5, 99, "x")
    ]
    assert said == ["1–50 / 100+", "51–100 / 200+", *[f"201–{total} / {total}"] * 2, "1–50 / 100+"]
