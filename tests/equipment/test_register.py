import io
import zipfile
from datetime import date, timedelta

import numpy as np
import pytest
from django.core.exceptions import ValidationError
from django.core.files.base import ContentFile
from django.urls import reverse
from django.utils import timezone

from apps.approvals.services import reviewing
from apps.certificates import verification
from apps.certificates.models import Certificate
from apps.core import store
from apps.core.errors import RefusedError
from apps.equipment import matching, register
from apps.standards.equipment import MicrophoneResponse
from apps.standards.evaluation import evaluate
from apps.standards.method import Source
from apps.testruns import tracing
from apps.testruns.services import conducting, orders, runs, worksheets
from apps.text import InputError
from hardware_agent import protocol
from tests.equipment.examples import BRIGHT, at, calibration, instrument, microphone
from tests.hardware_agent.bench import Bench
from tests.standards.examples import CONE, ROOM, passing_readings

LAST_SECOND, MIDNIGHT = "2027-03-31T15:59:59+00:00", "2027-03-31T16:00:00+00:00"  # in Taipei
FLAT = "Frequency (Hz),SPL (dB)\n" + "".join(f"{hz:.2f},90\n" for hz in np.geomspace(20, 20000, 121))


@pytest.fixture(scope="module")
def simulated(tmp_path_factory):
    devices = {"SN-*": {"ideal": True, "sensitivity_db": 91.3}}
    with Bench(tmp_path_factory.mktemp("bench"), devices=devices, microphones=1) as bench:
        yield bench


@pytest.fixture
def agent(lab, simulated, settings):
    settings.DEMO = True
    yield lab.agent(simulated.url, simulated.token)
    simulated.reset()


def start(lab, agent, application, method, sample=1):
    return runs.start(actor=lab.technician, items=[lab.item(application, method, sample)], agent=agent)[0]


def typed(lab, application, *instruments, sample=1):
    return worksheets.record(
        actor=lab.technician,
        item=lab.item(application, "impedance", sample),
        source=Source.TYPED,
        readings=passing_readings(CONE, "impedance", "tap1"),
        instruments=instruments,
    )


def said(texts):
    return " ".join(text.en for text in texts)


def test_the_due_date_is_the_last_day_in_taipei_on_which_a_run_starts(lab, agent):
    with at("2027-03-31T02:00:00+00:00"):
        application = lab.testing()
        meter = instrument(lab, "DMM-1", "multimeter", days_left=0, serial="simulated02")
    with at(LAST_SECOND):
        in_time = start(lab, agent, application, "impedance")
        conducting._dispatch(in_time, conducting.AgentClient(agent))
        assert typed(lab, application, meter, sample=3).result.evaluation.flags == []
    with at(MIDNIGHT):
        lab.tend(in_time)
        too_late = lab.tend(start(lab, agent, application, "impedance", sample=2))
        with pytest.raises(InputError, match="ran out on 2027-03-31"):
            typed(lab, application, meter, sample=2)
    assert (in_time.result.verdict, list(in_time.instruments.all())) == ("pass", [meter])
    assert "ran out on 2027-03-31, while the run was under way" in said(in_time.result.evaluation.flags)
    assert (too_late.state, too_late.job) == ("failed", None)
    assert too_late.problem["en"] == "The calibration of DMM-1 儀器 ran out on 2027-03-31."


def test_a_calibration_file_corrects_its_microphone_and_an_empty_register_is_only_noted(lab, agent):
    application = lab.testing()
    instrument(
        lab, "HV-1", "safety-tester", days_left=-1, serial="SIMULATED06"
    )  # this test has no use for it
    plain = lab.tend(start(lab, agent, application, "response")).result.evaluation
    microphone(lab, agent=agent, channel=1)
    run = lab.tend(start(lab, agent, application, "response", sample=2))
    corrected = run.result.evaluation

    assert "Not in the equipment register: generator (Agilent" in said(plain.notes)
    assert "register" not in said(plain.flags)
    assert "taken out for: MIC-1" in said(corrected.notes)
    bare = run.result.measurement.model_copy(update={"equipment": None})
    raw = evaluate(application.specification.family, CONE, bare, store.load)
    for key, change_db in {"level_1000_db": 0, "upper_db": -3}.items():
        assert corrected.figure(key).value - raw.figure(key).value == pytest.approx(change_db, abs=0.01)
    assert {"microphone.txt", "certificate.pdf"} < {file.name for file in run.files.all()}


def test_the_bundle_holds_the_calibration_records_and_verify_recomputes_the_correction(lab):
    application, used = lab.testing(), microphone(lab)
    item = lab.item(application, "response")
    upload = worksheets.upload(
        actor=lab.technician,
        item=item,
        source=Source.FILE,
        field="curve",
        file=ContentFile(FLAT.encode(), "r.csv"),
    )
    run = worksheets.record(
        actor=lab.technician,
        item=item,
        source=Source.FILE,
        readings=ROOM,
        files=[worksheets.Chosen(upload)],
        instruments=[used],
        raw_upload=True,
    )
    assert run.result.evaluation.figure("upper_db").value == pytest.approx(87)
    lab.type_the_rest(application.order)
    lab.handed_in = lambda values: application
    lab.api(lab.technician).post(reverse("api:orders-hand-in", args=[application.order_id]))
    lab.approved()
    lab.render()
    certificate = Certificate.objects.get(goes_with=None)
    response = lab.browser(lab.auditor).get(reverse("certificate-bundle", args=[certificate.pk]))
    bundle = io.BytesIO(b"".join(response.streaming_content))

    assert verification.verify(bundle, None).valid
    with zipfile.ZipFile(bundle) as archive:
        held = [archive.read(name) for name in archive.namelist()]
    assert BRIGHT in held
    assert b"%PDF the microphone's certificate" in held
    assert any(b'"calibrated_by":"A calibration lab"' in data for data in held)


@pytest.mark.parametrize("name", ["dayton_imm6_cmm26181", "umik1_7175488", "umik1_7175488_90deg"])
def test_a_real_calibration_file_changes_a_tone_by_its_own_figure(shared, name):
    path = shared / "samples" / "microphones" / f"{name}.txt"
    rows = np.array([line.split()[:2] for line in path.read_text().splitlines() if line[:1].isdigit()], float)
    response = MicrophoneResponse.read(path.read_bytes(), path.name)
    for near_hz in (31.5, 250, 10000, 16000):
        hz, deviation_db = rows[abs(rows[:, 0] - near_hz).argmin()]
        tone = np.sin(2 * np.pi * hz * np.arange(96000) / 48000)
        change_db = 20 * np.log10(response.corrected(tone, 48000)[24000:].std() / tone[24000:].std())
        assert change_db == pytest.approx(np.interp(1000, *rows.T) - deviation_db, abs=0.05)


@pytest.mark.parametrize("content", [FLAT.encode(), b"no numbers", b"Hz,dB\n20,0\n100,0.1\n500,0\n"])
def test_what_is_no_calibration_file_is_refused(lab, content):
    with pytest.raises(InputError):
        microphone(lab, content)


def test_a_serial_number_is_matched_whole_and_only_in_its_role(lab):
    agent = lab.agent(lab.closed_address())
    for number, kind, serial in [
        ("A", "multimeter", "14"),
        ("B", "generator", "MY57"),
        ("C", "multimeter", "MY5"),
    ]:
        instrument(lab, number, kind, serial=serial)
    reported = protocol.Instrument(role="multimeter", driver="d", identity="Keysight,34461A,MY57,A.02.14")
    assert matching.recognised(agent, reported) == []
    fixed = instrument(lab, "D", "multimeter", agent=agent)
    assert matching.recognised(agent, reported) == [fixed]
    itself = instrument(lab, "E", "multimeter", serial="MY57")
    assert matching.recognised(agent, reported) == [itself]


def test_a_failed_check_stops_the_instrument_and_lists_what_it_touched_since_the_last_good_one(lab):
    application = lab.testing()
    with at("2027-01-04T02:00:00+00:00"):
        meter = instrument(lab, "DMM-1", check_nominal=94, check_tolerance=0.3)
        before = typed(lab, application, meter)
    with at("2027-01-10T16:30:00+00:00"):  # the 11th in Taipei
        assert register.record_check(actor=lab.technician, instrument=meter, value=94.3).passed
        since = typed(lab, application, meter, sample=2)
    with at("2027-01-20T02:00:00+00:00"):
        assert not register.record_check(actor=lab.technician, instrument=meter, value=94.31).passed
        with pytest.raises(InputError, match="found out of tolerance"):
            typed(lab, application, meter, sample=3)
        assert tracing.last_known_good(meter) == date(2027, 1, 11)
        assert tracing.touched(lab.auditor, meter, date(2027, 1, 11)).runs == [since]
        assert tracing.touched(lab.auditor, meter, None).runs == [since, before]

        register.record_calibration(actor=lab.technician, instrument=meter, **calibration(certificate="Old"))
        assert meter.unfit  # a certificate from before the fault clears nothing
        fresh = calibration(certificate="C-2", calibrated_on=date(2027, 1, 20))
        register.record_calibration(actor=lab.technician, instrument=meter, **fresh)
        assert typed(lab, application, meter, sample=3).result.verdict == "pass"


def test_an_entry_is_corrected_under_its_number_and_history_replaces_nothing(lab):
    today, meter = timezone.localdate(), instrument(lab, "DMM-1")

    def record(**changes):
        register.record_calibration(actor=lab.technician, instrument=meter, **calibration(**changes))
        last = today + timedelta(30)
        due = lab.api(lab.auditor).get(
            reverse("api:instruments-list"), {"due_by": f"{last.year - 1911}/{last:%m/%d}"}
        )
        return [each["id"] for each in due.json()["results"]]

    assert record(certificate="C-0", calibrated_on=today - timedelta(400), days_left=-35) == []
    assert record(calibrated_on=today - timedelta(90), days_left=30) == [meter.pk]
    for wrong in ({"calibrated_on": today + timedelta(1)}, {"days_left": -60}):
        with pytest.raises(ValidationError):
            record(**wrong)


def test_no_certificate_rests_on_an_instrument_in_doubt(lab):
    application, meter = lab.testing(), instrument(lab, "DMM-1")
    run = typed(lab, application, meter)
    lab.type_the_rest(application.order)
    orders.hand_in(actor=lab.technician, order=application.order)
    register.report_out_of_tolerance(actor=lab.technician, instrument=meter, note="Dropped")
    with pytest.raises(RefusedError, match=run.number):
        lab.decide(reviewing.approve, application)
    register.clear(actor=lab.reviewer, instrument=meter, note="It was another meter")
    assert lab.decide(reviewing.approve, application).state == "approved"


@pytest.mark.parametrize("on_arrival", [False, True])
def test_a_new_calibration_does_not_vouch_for_earlier_results(lab, on_arrival):
    application, meter = lab.testing(), instrument(lab, "DMM-1")
    before = typed(lab, application, meter)
    if not on_arrival:
        register.report_out_of_tolerance(actor=lab.technician, instrument=meter, note="Dropped")
    details = calibration(certificate="C-2", calibrated_on=timezone.localdate())
    register.record_calibration(
        actor=lab.technician, instrument=meter, arrived_out_of_tolerance=on_arrival, **details
    )
    after = typed(lab, application, meter, sample=2)
    assert tracing.in_doubt([before.number, after.number]) == [before.number]
    lab.type_the_rest(application.order)
    orders.hand_in(actor=lab.technician, order=application.order)
    with pytest.raises(RefusedError, match=before.number):
        lab.decide(reviewing.approve, application)
    register.assess(actor=lab.reviewer, instrument=meter, note="0.3 % off, against a margin of 12 %")
    assert lab.decide(reviewing.approve, application).state == "approved"
    with pytest.raises(RefusedError, match="No result"):
        register.assess(actor=lab.reviewer, instrument=meter, note="Again")
