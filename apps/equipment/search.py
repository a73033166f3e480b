from django.utils.translation import gettext_lazy as _

from apps.core.roles import STAFF, Role
from apps.core.searching import Index
from apps.equipment.models import Instrument

INSTRUMENTS = Index(
    position=60,
    key="instruments",
    title=_("Instruments"),
    rows=Instrument.objects.all(),
    roles=[*STAFF, Role.ADMINISTRATOR],
    words=["number", "name_zh", "name_en", "model", "serial", "calibrations__certificate"],
    dates=["calibrations__calibrated_on", "calibrations__due_on"],
    columns={
        _("Asset number"): "number",
        _("Name"): "name",
        _("Make and model"): "make",
        _("Status"): lambda instrument: instrument.standing[0],
        _("Last day of use"): "calibration.due_on",
    },
    exported={
        _("Calibration certificate's number"): "calibration.certificate",
        _("Calibrated by"): "calibration.calibrated_by",
        _("Calibrated on"): "calibration.calibrated_on",
    },
    related=["calibration"],
)
