"""The equipment register: instruments, their calibrations and checks, and faults found in them."""

from datetime import date
from typing import Any

from django.core.exceptions import ValidationError
from django.core.files import File
from django.utils import timezone
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from apps.accounts.models import User
from apps.core import audit, store
from apps.core.errors import RefusedError, printable, written
from apps.core.pages import file_name
from apps.core.roles import LAB, Role, require
from apps.equipment.models import Calibration, Check, Finding, Instrument, Kind
from apps.standards.equipment import MicrophoneResponse
from apps.standards.fields import FieldErrors
from apps.text import InputError

KEEPERS = (Role.TECHNICIAN, Role.ADMINISTRATOR)

SAVED = audit.Event("instrument.saved", _("Instrument saved"))
CALIBRATED = audit.Event("instrument.calibrated", _("Calibration recorded"))
CHECKED = audit.Event("instrument.checked", _("Check recorded"))
FOUND = audit.Event("instrument.out_of_tolerance", _("Found out of tolerance"))
CLEARED = audit.Event("instrument.cleared", _("Returned to use"))
ASSESSED = audit.Event("instrument.assessed", _("Earlier results accepted"))


def save_instrument(*, actor: User, instrument: Instrument | None = None, **details: Any) -> Instrument:
    require(actor, *KEEPERS)
    with audit.change():
        instrument = Instrument.objects.get(pk=instrument.pk) if instrument else Instrument()
        for field, value in details.items():
            setattr(instrument, field, value)
        instrument.number = instrument.number.upper()
        instrument.full_clean()
        printable(number=instrument.number)
        instrument.save()
        SAVED.record(actor, instrument, **details | {"agent": instrument.agent_id})
    return instrument


def _kept(field: str, file: File[Any] | None) -> dict[str, Any]:
    if file is None:
        return {}
    name = file_name(file.name)
    printable(**{f"{field}_file": name})
    return {f"{field}_name": name, f"{field}_blob": store.put(file)}


def _check_response(instrument: Instrument, file: File[Any]) -> None:
    if instrument.kind != Kind.MICROPHONE:
        raise ValidationError({"response_file": gettext("Only a microphone takes a calibration file.")})
    try:
        MicrophoneResponse.read(file.read(), file_name(file.name))
    except InputError as error:
        raise FieldErrors({"response_file": error.text}) from error


def _not_ahead(field: str, day: date) -> None:
    if day > timezone.localdate():
        raise ValidationError({field: gettext("This date has not come yet.")})


def record_calibration(
    *,
    actor: User,
    instrument: Instrument,
    certificate_file: File[Any] | None = None,
    response_file: File[Any] | None = None,
    arrived_out_of_tolerance: bool = False,
    **details: Any,
) -> Calibration:
    """The same certificate number again corrects the earlier entry, which stays on the record."""
    require(actor, *KEEPERS)
    if response_file:
        _check_response(instrument, response_file)
    files = _kept("certificate", certificate_file) | _kept("response", response_file)
    calibration = Calibration(instrument=instrument, recorded_by=actor, **details, **files)
    calibration.full_clean(validate_constraints=False)
    _not_ahead("calibrated_on", calibration.calibrated_on)
    if calibration.due_on <= calibration.calibrated_on:
        raise ValidationError({"due_on": gettext("This must be after the day of calibration.")})
    with audit.change(instrument):
        if arrived_out_of_tolerance:
            _found(actor, instrument, calibration.certificate, calibration.calibrated_on)
        calibration.save()
        latest_entries = {each.certificate: each for each in instrument.calibrations.order_by("id")}
        instrument.calibration = max(latest_entries.values(), key=lambda each: (each.calibrated_on, each.pk))
        instrument.save()
        instrument.findings.filter(cleared_at=None, found_on__lte=calibration.calibrated_on).update(
            cleared_at=timezone.now(), cleared_because=calibration.certificate
        )
        hashes = {"file": calibration.certificate_blob_id, "response": calibration.response_blob_id}
        CALIBRATED.record(actor, instrument, **details, **hashes)
    return calibration


def record_check(*, actor: User, instrument: Instrument, value: float) -> Check:
    """A check between calibrations. One outside its tolerance takes the instrument out of use."""
    require(actor, Role.TECHNICIAN)
    with audit.change(instrument):
        if instrument.check_nominal is None or instrument.check_tolerance is None:
            raise RefusedError(gettext("First give the instrument a check value and its tolerance."))
        check = Check(
            instrument=instrument,
            value=value,
            nominal=instrument.check_nominal,
            tolerance=instrument.check_tolerance,
            unit=instrument.check_unit,
            checked_by=actor,
        )
        check.full_clean()
        check.save()
        CHECKED.record(actor, instrument, value=value, nominal=check.nominal, tolerance=check.tolerance)
        if not check.passed:
            _found(actor, instrument, str(check), timezone.localdate())
    return check


def _last_known_good(instrument: Instrument, found_on: date) -> date | None:
    """Before the day of the finding: what seemed good earlier on that day proves little."""
    calibrated = instrument.calibrations.values_list("calibrated_on", flat=True)
    checked = (timezone.localdate(check.at) for check in instrument.checks.all() if check.passed)
    return max((day for day in (*calibrated, *checked) if day < found_on), default=None)


def _found(actor: User, instrument: Instrument, note: str, found_on: date) -> Finding:
    good_on = _last_known_good(instrument, found_on)
    finding = Finding.objects.create(instrument=instrument, note=note, found_on=found_on, good_on=good_on)
    FOUND.record(actor, instrument, note=note, found_on=found_on, good_on=good_on)
    return finding


def report_out_of_tolerance(*, actor: User, instrument: Instrument, note: str) -> Finding:
    require(actor, *LAB)
    note = written("note", note, max_length=500)
    with audit.change(instrument):
        return _found(actor, instrument, note, timezone.localdate())


def clear(*, actor: User, instrument: Instrument, note: str) -> None:
    """Back into use with no new calibration: the check was mistyped, say. That is a reviewer's call."""
    require(actor, Role.REVIEWER)
    note = written("note", note, max_length=500)
    with audit.change(instrument):
        standing = instrument.findings.filter(cleared_at=None)
        now = timezone.now()
        standing.filter(assessed_at=None).update(assessed_at=now, assessment=note)
        if not standing.update(cleared_at=now, cleared_because=note):
            raise RefusedError(gettext("This instrument is not marked as out of tolerance."))
        CLEARED.record(actor, instrument, note=note)


def assess(*, actor: User, instrument: Instrument, note: str) -> None:
    """Let documents rest on what it gave while it may have been out of tolerance."""
    require(actor, Role.REVIEWER)
    note = written("note", note, max_length=500)
    with audit.change(instrument):
        open_findings = instrument.findings.filter(assessed_at=None)
        if not open_findings.update(assessed_at=timezone.now(), assessment=note):
            raise RefusedError(gettext("No result of this instrument is in doubt."))
        ASSESSED.record(actor, instrument, note=note)
