"""Runs without the agent: typed readings and uploaded files."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from django.core.exceptions import ValidationError
from django.core.files import File
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from apps.accounts.models import User
from apps.core import audit, store
from apps.core.errors import RefusedError, printable
from apps.core.pages import file_name
from apps.core.roles import Role, require
from apps.equipment import matching
from apps.equipment.models import Instrument, Room
from apps.products.services import words_in
from apps.standards import evaluation
from apps.standards.fields import FieldErrors, parse_values
from apps.standards.method import InputFile, Source, Worksheet
from apps.testruns import previews
from apps.testruns.models import Item, Run, Upload
from apps.testruns.services import judging, runs
from apps.text import InputError

UPLOADED = audit.Event("run.file_uploaded", _("File uploaded"))


@dataclass(frozen=True)
class Chosen:
    """An upload that a run counts, with the column that the user picked."""

    upload: Upload
    series: str | None = None


def worksheet_of(item: Item, source: Source) -> Worksheet:
    if source == Source.AGENT or source not in item.method.sources:
        raise RefusedError(gettext("This test does not take its data that way."))
    specification = item.order.specification
    return evaluation.worksheet(
        specification.family, specification.spec, item.method_key, item.case_key, source
    )


def upload(*, actor: User, item: Item, source: Source, field: str, file: File[Any]) -> Upload:
    """Keep a file for a worksheet. A data file that cannot be read is refused at once."""
    require(actor, Role.TECHNICIAN)
    runs.require_testing(item.order)
    slots = {slot.key: slot for slot in worksheet_of(item, source).uploads}
    if field not in slots:
        raise ValidationError(
            {"field": gettext("Choose one of: %(options)s.") % {"options": ", ".join(slots)}}
        )
    name = file_name(file.name)
    printable(**{field: name})
    if not file.size:
        raise ValidationError({field: gettext("%(name)s is empty.") % {"name": name}})
    if slots[field].quantities:
        try:
            previews.of_file(file.read(), name, slots[field])
        except InputError as error:
            raise FieldErrors({field: error.text}) from error
    blob = store.put(file)
    with audit.change():
        kept = Upload.objects.create(item=item, field=field, name=name, blob=blob)
        UPLOADED.record(actor, item.order, item=str(item), name=name, sha256=blob.sha256)
    return kept


def record(
    *,
    actor: User,
    item: Item,
    source: Source,
    readings: Mapping[str, Any],
    files: Sequence[Chosen] = (),
    reason: str = "",
    instruments: Sequence[Instrument] = (),
    raw_upload: bool = False,
    room: Room | None = None,
) -> Run:
    """Evaluate a worksheet and keep the result. Bad input raises, and leaves no run behind.

    With `raw_upload`, the named microphone's calibration file is applied to the uploaded data.
    """
    require(actor, Role.TECHNICIAN)
    runs.require_testing(item.order)
    if any(chosen.upload.item_id != item.pk for chosen in files):
        raise ValidationError({"files": gettext("A file was uploaded for another test.")})
    parsed = parse_values(worksheet_of(item, source).fields, readings)
    printable(**dict(words_in(parsed)))
    inputs = [
        InputFile(field=c.upload.field, name=c.upload.name, sha256=c.upload.blob_id, series=c.series or None)
        for c in files
    ]
    if raw_upload and not (source == Source.FILE and item.method.corrects_uploads):
        raise RefusedError(gettext("This test cannot apply a calibration file to such data."))
    equipment = matching.named(instruments, raw_upload)
    measurement, found = judging.evaluate(
        item, source, readings=parsed, files=inputs, equipment=equipment, room=room
    )
    kept = runs.keep(measurement)
    with audit.change():
        run = runs.begin(actor, item, source, reason, room=room)
        runs.conclude(run, measurement, kept, found)
    return run
