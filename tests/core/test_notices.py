import logging
from datetime import datetime, time, timedelta
from smtplib import SMTPRecipientsRefused
from zoneinfo import ZoneInfo

import pytest
from django.core import mail
from django.core.mail.backends import locmem
from django.urls import reverse
from django.utils import timezone

from apps.applicants import membership
from apps.approvals.services import applying, overseeing, reviewing, standing
from apps.core import audit, notifying, tasks
from apps.core.models import Mail, Notice
from apps.equipment import register
from apps.testruns import watching
from apps.testruns.models import Run
from apps.testruns.selectors import Sheet
from apps.testruns.services import orders, runs
from apps.text import Text
from hardware_agent import protocol
from tests.applicants.people import represented
from tests.approvals.stages import in_taipei, latest, receive, sign
from tests.core.hearing import heard
from tests.equipment.examples import instrument
from tests.lab import at_once
from tests.lots.driver import Lots


@pytest.fixture(autouse=True)
def no_rule_fails(caplog):
    yield
    assert not [line.exc_text for line in caplog.get_records("call") if line.levelno >= logging.ERROR]


def test_each_role_hears_of_its_part_of_an_application_once(lab):
    lab.accepted()
    assert heard(lab.maker) == ["Your application was accepted", "Please send samples for testing: 3"]
    assert heard(lab.reviewer) == ["Application submitted"]
    assert heard(lab.technician) == ["Samples are expected"]
    lab.approved()  # while the worker was down, so nobody is asked for samples that have long arrived
    assert heard(lab.maker)[1:] == ["Your application was decided, and its documents are issued"]
    assert heard(lab.reviewer) == ["Application submitted", "Results are waiting for a decision"]
    assert heard(lab.technician) == []
    assert [heard(user) for user in (lab.maker, lab.rival, lab.auditor, lab.administrator)] == [[]] * 4
    assert len(mail.outbox) == 8


def test_staff_notes_and_drafts_stay_on_their_own_side(lab):
    applying.withdraw(actor=lab.maker, application=lab.draft())
    assert heard(lab.reviewer) == []
    application = lab.handed_in()
    for user in (lab.maker, lab.reviewer, lab.technician):
        heard(user)
    mail.outbox.clear()
    applying.comment(actor=lab.technician, application=application, text="a note", staff_only=True)
    lab.decide(reviewing.send_back, application, reason="a doubt")
    assert heard(lab.maker) == []
    assert heard(lab.reviewer) == ["New staff note"]
    assert heard(lab.technician) == ["Sent back to the laboratory", "New staff note"]
    assert lab.maker.email not in {message.to[0] for message in mail.outbox}
    applying.comment(actor=lab.maker, application=application, text="a question")
    assert (heard(lab.maker), heard(lab.reviewer)) == ([], ["New message"])


def test_mail_is_in_each_users_language_and_can_be_stopped(lab):
    represented(lab.maker, by=lab.rival)
    lab.browser(lab.maker).post("/language/", {"language": "zh-hant"})
    lab.api(lab.reviewer).put("/api/v1/users/me/preferences/", {"wants_mail": False})
    application = lab.decide(reviewing.reject, lab.accepted(), reason="no")
    tasks.sweep()
    last = {message.to[0]: message for message in mail.outbox}
    assert last[lab.maker.email].subject.startswith(f"[Tocsin] 您的申請案未獲認可 · {application.number}")
    assert last[lab.rival.email].subject.startswith("[Tocsin] Your application was rejected")
    assert f"http://127.0.0.1:8000/applications/{application.pk}/\n" in last[lab.maker.email].body
    assert lab.reviewer.email not in last
    assert lab.reviewer.notices.exists()


def test_a_former_agent_keeps_no_notice_of_the_factory(lab):
    mandate = represented(lab.maker, by=lab.rival)
    lab.accepted()
    notifying.follow_trail()
    assert lab.rival.notices.filter(url__contains="applications").exists()
    membership.end(actor=lab.maker, mandate=mandate)
    assert heard(lab.rival) == ["乙公司 now acts for 甲公司", "乙公司 no longer acts for 甲公司"]
    assert sum(message.to == [lab.rival.email] for message in mail.outbox) == 2


def test_reminders_turn_at_midnight_in_taipei(lab, monkeypatch):
    due_on = lab.decide(reviewing.return_for_changes, lab.submitted(), reason="a drawing").due_on
    assert heard(lab.maker) == [f"Your application was returned. Submit it again by {due_on}"]
    soon, late = f"The supplement is due by {due_on}", f"The supplement was due on {due_on}"
    for days, expected in [(-7, [soon]), (-6, []), (-1, [soon]), (0, []), (1, [late]), (2, [])]:
        midnight = datetime.combine(due_on + timedelta(days), time(), ZoneInfo("Asia/Taipei"))
        for moment, news in ((midnight - timedelta(seconds=1), []), (midnight, expected)):
            monkeypatch.setattr(timezone, "now", lambda moment=moment: moment.astimezone(ZoneInfo("UTC")))
            assert heard(lab.maker) == news, moment
    assert heard(lab.reviewer) == ["Application submitted", late]


def skip(monkeypatch, **time):
    later = timezone.now() + timedelta(**time)
    monkeypatch.setattr(timezone, "now", lambda: later)


def test_every_rule_names_an_event_that_exists(lab):
    reverse("home")  # which loads every app's services
    notifying.follow_trail()
    assert {"lot.decided"} < set(notifying._ON_EVENT) <= set(audit.LABELS)


def test_a_lot_is_announced_recalled_and_decided(lab, monkeypatch):
    product, lots, day = lab.approved().product_id, Lots.of(lab), timezone.localdate() + timedelta(12)
    for user in (lab.maker, lab.reviewer):
        heard(user)
    lot = lots.apply(product, test_on=str(day))
    assert heard(lab.reviewer) == ["Lot approval applied for"]
    lots.step(lots.reviewer, lot, "schedule", test_on=str(day))
    assert heard(lab.maker) == heard(lab.technician) == [f"The lot will be tested on {day}"]
    skip(monkeypatch, days=10)
    assert heard(lab.maker) == heard(lab.technician) == [f"The lot's test is near: {day}"]
    skip(monkeypatch, days=3)
    assert heard(lab.technician) == [f"The lot was to be tested on {day}, and has not been drawn"]
    drawn = lots.step(lots.technician, lot, "draw")
    lots.fill(lots.technician.get(f"/inspections/{drawn['inspections'][-1]}/"))
    lots.step(lots.technician, lot, "hand-in", celsius=23, percent_rh=50)
    assert heard(lab.reviewer) == ["Results are waiting for a decision"]
    lots.decide(lot)
    assert set(heard(lab.maker)) == {"Labels issued", "The lot was approved"}
    assert "Normal" in lab.browser(lab.auditor).get("/search/?kind=lot-histories").text
    kinds = lab.api(lab.auditor).get("/api/v1/search/lots/records/", {"q": f"甲公司 {day}"}).json()
    history = lab.api(lab.auditor).get("/api/v1/audit/history/", {"subject": kinds["results"][0]["subject"]})
    assert {"lot.entered", "certificate.issued"} < {entry["action"] for entry in history.json()["results"]}


def test_a_holder_is_reminded_to_extend_and_told_of_expiry(lab):
    with in_taipei("2021-03-09T12:00:00"):
        lab.approved()
        heard(lab.maker)
    extend = "The approval is valid until 2026-03-08. Apply for an extension by 2026-02-08"
    for moment, news in {
        "2025-09-08T23:59:59": [],
        "2025-09-09T00:00:00": [extend],
        "2026-01-24T23:59:59": [],
        "2026-01-25T00:00:00": [extend],
        "2026-03-01T00:00:00": ["The approval expires after 2026-03-08"],
        "2026-03-08T23:59:59": [],
        "2026-03-09T00:00:00": ["The approval expired after 2026-03-08"],
    }.items():
        with in_taipei(moment):
            assert heard(lab.maker) == news, moment


def test_a_holder_hears_of_a_market_sample_only_at_its_end_and_of_a_suspension(lab):
    with in_taipei("2026-01-30T12:00:00"):
        approved = lab.approved()
        heard(lab.maker), heard(lab.reviewer)
        values = {"source": "market", "place": "A shop", "units": 1}
        sample = overseeing.take_sample(
            actor=lab.reviewer, approval=latest(approved), values=values, methods=["sound_pressure"]
        )
        assert heard(lab.maker) == []
        receive(lab, sample.order)
        lab.type_in(sample.order.items.get(), level_db=88)
        orders.hand_in(actor=lab.technician, order=sample.order)
        assert (heard(lab.maker), heard(lab.reviewer)) == ([], ["Results are waiting for a decision"])
        overseeing.conclude(actor=lab.reviewer, sample=sample, version=Sheet(sample.order).fingerprint)
        sign(lab, standing.suspend, approved, ground="unchecked", reason="No records")
        failed = "A market sample does not conform. Correct it by 2026-03-30"
        assert heard(lab.maker) == [failed, "Certificate suspended"]
    for moment, due_on in {"2026-03-31T00:00:00": "2026-03-30", "2026-05-01T00:00:00": "2026-04-30"}.items():
        with in_taipei(moment):
            assert heard(lab.maker) == heard(lab.reviewer) == [f"The improvement was due on {due_on}"]
    assert sample.number in lab.browser(lab.auditor).get("/search/?find=shop").text


def test_calibrations_are_recalled(lab, monkeypatch):
    meter = instrument(lab, "E-1", days_left=31)
    day = timezone.localdate() + timedelta(31)
    soon, late = f"The calibration runs out on {day}", f"The calibration ran out on {day}"
    for days, news in [(0, []), (1, [soon]), (22, []), (1, [soon]), (7, []), (1, [late])]:
        skip(monkeypatch, days=days)
        assert heard(lab.technician) == news
    register.report_out_of_tolerance(actor=lab.technician, instrument=meter, note="dropped")
    assert heard(lab.reviewer) == ["Found out of tolerance"]


def test_an_operator_hears_of_a_run_left_waiting_or_interrupted(lab, monkeypatch):
    other, item = lab.staff("other", "technician"), lab.item(lab.testing(), "withstand")
    [run] = runs.start(actor=lab.technician, items=[item], agent=lab.agent(lab.closed_address()))
    meter = {"role": "safety-tester", "driver": "any", "identity": "ACME,HV-5000,77123"}
    bench = {"name": "b", "software_version": "1", "simulated": False, "instruments": [meter]}
    bench |= {"room": "anechoic", "microphones": 1, "radius_m": 1}
    words = Text.plain("Hands clear?")
    job = {"id": "j", "title": words, "revision": 1, "bench": bench, "steps": []}
    watching.note_progress(run, protocol.JobStatus(state="waiting", prompt={"id": "p", "text": words}, **job))
    assert heard(lab.technician) == []
    skip(monkeypatch, minutes=3)
    assert heard(lab.technician) == ["A run is waiting for you"]
    watching.note_progress(Run.objects.get(), protocol.JobStatus(state="interrupted", **job))
    assert (heard(lab.technician), heard(other)) == (["Run interrupted"], [])
    assert lab.api(lab.auditor).get("/api/v1/search/runs/records/", {"q": "hv-5000"}).json()["count"] == 1


def test_a_dead_mail_server_loses_nothing_and_blocks_nothing(lab, settings, monkeypatch):
    working, settings.EMAIL_BACKEND = settings.EMAIL_BACKEND, "django.core.mail.backends.smtp.EmailBackend"
    settings.EMAIL_HOST, settings.EMAIL_PORT = "127.0.0.1", int(lab.closed_address().rpartition(":")[2])
    lab.submitted()
    assert lab.browser().post("/account/password/reset/", {"email": lab.maker.email}).status_code == 302
    assert heard(lab.reviewer) == ["Application submitted"]
    assert "has not taken: 2" in lab.browser(lab.administrator).get("/").text
    settings.EMAIL_BACKEND = working
    skip(monkeypatch, minutes=1)
    tasks.sweep()
    tasks.sweep()
    assert sorted(message.to[0] for message in mail.outbox) == [lab.maker.email, lab.reviewer.email]
    assert not Mail.objects.exists()


def test_one_refused_address_holds_up_no_other(lab, monkeypatch):
    def choosy(server, messages, send=locmem.EmailBackend.send_messages):
        if messages[0].to == [lab.reviewer.email]:
            raise SMTPRecipientsRefused({})
        return send(server, messages)

    monkeypatch.setattr(locmem.EmailBackend, "send_messages", choosy)
    lab.accepted()
    tasks.sweep()
    assert (len(mail.outbox), Mail.objects.get().to) == (3, lab.reviewer.email)


@pytest.mark.postgres
def test_racing_sweeps_make_and_send_each_notice_once(committing_lab, monkeypatch):
    committing_lab.accepted()
    assert at_once(*[tasks.sweep] * 4) == [None] * 4
    assert Notice.objects.count() == len(mail.outbox) == 4
