import io
from datetime import date

import openpyxl
import pytest
from django.core.exceptions import ValidationError
from django.utils import timezone

from apps.approvals import reports, wanted
from apps.approvals.services import overseeing, reviewing, standing
from apps.core.errors import RefusedError
from apps.standards.fields import FieldErrors
from apps.testruns.selectors import Sheet
from apps.testruns.services import orders
from tests.approvals.stages import amended, in_taipei, latest, receive, sign
from tests.lots.driver import Lots
from tests.standards.visual_alarm.examples import CEILING


def panel(lab, application, agrees):
    values = {"met_on": str(timezone.localdate()), "agrees": agrees, "members": "A, B", "minutes": "Seen"}
    lab.decide(overseeing.record_panel, application, values=values)


def test_the_panel_can_bar_an_approval_and_agrees_only_to_what_it_saw(lab):
    application = lab.handed_in()
    panel(lab, application, False)
    with pytest.raises(RefusedError, match="panel objects"):
        lab.decide(reviewing.approve, application)
    panel(lab, application, True)
    overseeing.set_terms(actor=lab.administrator, family_key="loudspeaker", values={"panel_required": True})
    lab.decide(reviewing.send_back, application, reason="Once more")
    lab.type_in(lab.item(application, "insulation"), reason="Asked to")
    orders.hand_in(actor=lab.technician, order=application.order)
    with pytest.raises(RefusedError, match="yet to agree"):
        lab.decide(reviewing.approve, application)
    panel(lab, application, True)
    record = lab.decide(reviewing.approve, application).approval.certificate.records.get().content.record
    assert record.remarks[0].en.startswith("The panel agreed on")


def test_the_lab_sets_the_terms_of_visual_alarms_but_not_of_loudspeakers(lab):
    with pytest.raises(FieldErrors, match="decision_months"):
        overseeing.set_terms(actor=lab.reviewer, family_key="loudspeaker", values={"decision_months": 2})
    with pytest.raises(ValidationError, match="close after"):
        overseeing.set_terms(
            actor=lab.reviewer, family_key="visual_alarm", values={"extension_closes_months": 6}
        )
    overseeing.set_terms(actor=lab.reviewer, family_key="visual_alarm", values={"decision_months": 2})
    with in_taipei("2026-03-10T23:59:59"):
        assert lab.accepted(CEILING, "visual_alarm").due_on == date(2026, 5, 10)
    with in_taipei("2026-03-11T00:00:00"):
        assert lab.accepted().due_on == date(2026, 7, 11)


def test_a_year_with_lots_needs_a_sample_and_a_failed_one_a_correction(lab):
    def open_duties(year):
        return [duty.family.key for duty in reports.duties(year) if duty.open]

    with in_taipei("2026-01-01T00:00:00"):
        approved = lab.approved()
        assert open_duties(2026) == []
        Lots.of(lab).decided(approved.product_id, quantity=2)
        assert (open_duties(2025), open_duties(2026)) == ([], ["loudspeaker"])
        values = {"source": "market", "place": "A shop", "units": 1}
        sample = overseeing.take_sample(
            actor=lab.reviewer, approval=latest(approved), values=values, methods=["sound_pressure"]
        )
        assert lab.browser(lab.maker).get(sample.order.get_absolute_url()).status_code == 404
        receive(lab, sample.order)
        lab.type_in(sample.order.items.get(), level_db=88)
        orders.hand_in(actor=lab.technician, order=sample.order)
        overseeing.conclude(actor=lab.reviewer, sample=sample, version=Sheet(sample.order).fingerprint)
        assert lab.browser(lab.maker).get(sample.order.get_absolute_url()).status_code == 200
        assert (open_duties(2026), sample.conforms) == ([], False)
        assert [each.due_on for each in wanted.of_holder(latest(approved))] == [date(2026, 3, 1)]
        overseeing.confirm_correction(actor=lab.reviewer, sample=sample, reason="Recalled")
        assert not list(wanted.of_holder(latest(approved)))


@pytest.mark.postgres
def test_the_monthly_report_divides_at_midnight_in_taipei(lab):
    def totals(year, month):
        return [(t.matter, t.outcome, t.cases, t.units) for t in reports.Month(date(year, month, 1)).totals]

    with in_taipei("2021-01-31T23:59:59"):
        approved = lab.approved()
    with in_taipei("2021-02-01T00:00:00"):
        Lots.of(lab).decided(approved.product_id, quantity=2)
        sign(lab, standing.suspend, approved, ground="other", reason="Because")
        amended(lab, approved, "reissue")
    assert totals(2021, 1) == [("Type approval", "Approved", 1, 0)]
    assert totals(2021, 2) == [
        ("Lot approval", "Pass", 1, 2),
        ("Reissue", "Approved", 1, 0),
        ("Standing of an approval", "Suspended", 1, 0),
    ]
    assert totals(2026, 1) == [("Standing of an approval", "Expired", 1, 0)]
    workbook = lab.api(lab.auditor).get("/api/v1/monthly-reports/2021-02/export/").content
    assert openpyxl.load_workbook(io.BytesIO(workbook)).active.max_row == 4
