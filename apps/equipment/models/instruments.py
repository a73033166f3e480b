"""The equipment register."""

import math
from datetime import date, timedelta
from decimal import Decimal

from django.core.exceptions import ValidationError
from django.db import models
from django.db.models import F, Q
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from apps.accounts.models import User
from apps.core.models import Blob, Named, WriteOnce
from apps.equipment.models.benches import Agent, LabEquipment
from apps.standards.equipment import RawFile
from apps.text import Text

DUE_SOON = timedelta(days=30)


def finite(value: float) -> None:
    if not math.isfinite(value):
        raise ValidationError(gettext("Enter a number."))


class Kind(models.TextChoices):
    """Where the agent has a role for it, the value is that role."""

    MICROPHONE = "microphone", _("Microphone")
    CALIBRATOR = "calibrator", _("Sound calibrator")
    ACQUISITION = "microphones", _("Microphone input unit")
    SOUND_LEVEL_METER = "sound-level-meter", _("Sound level meter")
    GENERATOR = "generator", _("Generator")
    MULTIMETER = "multimeter", _("Multimeter")
    POSITIONER = "positioner", _("Positioner")
    SAFETY_TESTER = "safety-tester", _("Safety tester")
    CHAMBER = "chamber", _("Climate chamber")
    WEATHER = "weather", _("Weather station")
    SUPPLY = "supply", _("Power supply")
    OSCILLOSCOPE = "oscilloscope", _("Oscilloscope")
    PHOTODETECTOR = "photodetector", _("Photodetector")
    GONIOMETER = "goniometer", _("Goniometer")
    SPECTRUM_ANALYSER = "spectrum-analyser", _("Spectrum analyser")
    OTHER = "other", _("Another instrument")


class Instruments(LabEquipment):
    def due_by(self, day: date) -> "Instruments":
        """Those in service whose calibration runs out by that day, or already has."""
        due = self.filter(in_service=True, calibration__due_on__lte=day)
        return due.select_related("calibration").order_by("calibration__due_on", "number")


class Instrument(Named):
    number = models.CharField(_("Asset number"), max_length=40, unique=True)
    kind = models.CharField(_("Kind of instrument"), max_length=30, choices=Kind)
    model = models.CharField(_("Make and model"), max_length=100, blank=True)
    serial = models.CharField(
        _("Serial number"),
        max_length=60,
        blank=True,
        help_text=_("As the instrument reports it. Tocsin recognises it by this on any bench."),
    )
    agent = models.ForeignKey(
        Agent,
        models.PROTECT,
        null=True,
        blank=True,
        related_name="instruments",
        verbose_name=_("Fixed to the bench"),
        help_text=_("Only for one that reports no serial number, such as a microphone or a calibrator."),
    )
    channel = models.PositiveSmallIntegerField(
        _("Channel"), null=True, blank=True, help_text=_("Of a microphone on a bench, counted from 1.")
    )
    check_nominal = models.FloatField(
        _("Check value"),
        null=True,
        blank=True,
        validators=[finite],
        help_text=_("What it should read in a check between calibrations, such as 94 with a calibrator."),
    )
    check_tolerance = models.FloatField(_("Tolerance (±)"), null=True, blank=True, validators=[finite])
    check_unit = models.CharField(_("Unit of the check"), max_length=20, blank=True)
    in_service = models.BooleanField(_("In service"), default=True)
    calibration = models.ForeignKey(  # the latest
        "Calibration", models.PROTECT, null=True, blank=True, editable=False, related_name="+"
    )

    few = True  # so a search reads them all
    objects = Instruments.as_manager()

    class Meta:
        ordering = ["number"]
        constraints = [
            models.UniqueConstraint(
                fields=["agent", "channel"],
                condition=Q(in_service=True),
                name="one_microphone_on_a_channel",
                violation_error_message=_("Another microphone is on this channel of the bench."),
            )
        ]

    def __str__(self) -> str:
        return f"{self.number} {super().__str__()}"

    def get_absolute_url(self) -> str:
        return reverse("instrument", args=[self.pk])

    def clean(self) -> None:
        errors = {}
        if self.kind == Kind.MICROPHONE and self.agent_id:
            if not self.channel:
                errors["channel"] = gettext("Give the microphone's channel, from 1.")
        elif self.channel is not None:
            errors["channel"] = gettext("Only a microphone on a bench has a channel.")
        nominal, tolerance = self.check_nominal, self.check_tolerance
        if (nominal is None) != (tolerance is None) or (tolerance is not None and tolerance <= 0):
            errors["check_tolerance"] = gettext("Give a check value with a tolerance above 0, or neither.")
        if errors:
            raise ValidationError(errors)

    @property
    def make(self) -> str:
        return " · ".join(filter(None, (self.model, self.serial)))

    @property
    def check_limits(self) -> str:
        return f"{self.check_nominal:.12g} ± {self.check_tolerance:.12g} {self.check_unit}"

    @property
    def out_of_tolerance(self) -> bool:
        return any(finding.cleared_at is None for finding in self.findings.all())

    @property
    def results_in_doubt(self) -> bool:
        return any(finding.assessed_at is None for finding in self.findings.all())

    @property
    def unfit(self) -> Text | None:
        """Why it may not start a run today. The due date itself is the last day of use."""
        due_on = self.calibration.due_on if self.calibration else None
        if not self.in_service:
            cause = Text("{number} {name} is out of service.", "{number} {name} 已停用。")
        elif self.out_of_tolerance:
            cause = Text("{number} {name} was found out of tolerance.", "{number} {name} 經發現超出允差。")
        elif due_on is None:
            cause = Text("{number} {name} has no calibration on record.", "{number} {name} 沒有校正紀錄。")
        elif due_on < timezone.localdate():
            cause = Text(
                "The calibration of {number} {name} ran out on {due_on}.",
                "{number} {name} 之校正已於 {due_on} 到期。",
            )
        else:
            return None
        return cause.format(number=self.number, name=self.name, due_on=due_on)

    @property
    def standing(self) -> tuple[str, str]:
        """A word for it, and that word's tone."""
        if not self.in_service:
            return gettext("Out of service"), "idle"
        if self.out_of_tolerance:
            return gettext("Out of tolerance"), "bad"
        if self.unfit or self.calibration is None:
            return gettext("Out of calibration"), "bad"
        if self.calibration.due_on <= timezone.localdate() + DUE_SOON:
            return gettext("Calibration due soon"), "warn"
        return gettext("In calibration"), "good"


class Calibration(WriteOnce):
    instrument = models.ForeignKey(Instrument, models.PROTECT, related_name="calibrations")
    certificate = models.CharField(
        _("Calibration certificate's number"),
        max_length=60,
        help_text=_("To correct an entry, record it again under the same number."),
    )
    calibrated_by = models.CharField(_("Calibrated by"), max_length=150)
    calibrated_on = models.DateField(_("Calibrated on"))
    due_on = models.DateField(_("Last day of use"))
    corrections = models.TextField(
        _("Corrections"),
        max_length=2000,
        blank=True,
        help_text=_("As the certificate states them. They go on the record, and change no figure."),
    )
    certificate_name = models.CharField(max_length=200, blank=True)
    certificate_blob = models.ForeignKey(Blob, models.PROTECT, null=True, blank=True, related_name="+")
    response_name = models.CharField(max_length=200, blank=True)
    response_blob = models.ForeignKey(Blob, models.PROTECT, null=True, blank=True, related_name="+")
    recorded_by = models.ForeignKey(User, models.PROTECT, related_name="+")

    objects = LabEquipment.as_manager()

    class Meta:
        ordering = ["-calibrated_on", "-id"]
        constraints = [
            models.CheckConstraint(condition=Q(due_on__gt=F("calibrated_on")), name="due_after_calibration")
        ]

    def __str__(self) -> str:
        return self.certificate

    @property
    def files(self) -> dict[str, RawFile]:
        kept = {
            "certificate": (self.certificate_name, self.certificate_blob_id),
            "response": (self.response_name, self.response_blob_id),
        }
        return {key: RawFile(name=name, sha256=sha256) for key, (name, sha256) in kept.items() if sha256}


class Check(WriteOnce):
    """A reading of a known value between calibrations, with the tolerance that held then."""

    instrument = models.ForeignKey(Instrument, models.PROTECT, related_name="checks")
    at = models.DateTimeField(auto_now_add=True)
    value = models.FloatField(_("Reading"), validators=[finite])
    nominal = models.FloatField()
    tolerance = models.FloatField()
    unit = models.CharField(max_length=20, blank=True)
    checked_by = models.ForeignKey(User, models.PROTECT, related_name="+")

    class Meta:
        ordering = ["-id"]

    def __str__(self) -> str:
        return f"{self.value:.12g} ({self.nominal:.12g} ± {self.tolerance:.12g}) {self.unit}".strip()

    @property
    def passed(self) -> bool:
        """On the digits as typed, so that 94.3 is within 94 ± 0.3."""
        value, nominal, tolerance = (Decimal(repr(n)) for n in (self.value, self.nominal, self.tolerance))
        return abs(value - nominal) <= tolerance


class Finding(models.Model):
    """The instrument was out of tolerance.

    Until this is cleared, it starts no run. Until it is assessed, no document rests on what the instrument
    gave between `good_on` and the clearing: a new calibration says nothing about those results.
    """

    instrument = models.ForeignKey(Instrument, models.PROTECT, related_name="findings")
    note = models.TextField()
    found_on = models.DateField()
    good_on = models.DateField(null=True)  # its last calibration or good check before that
    cleared_at = models.DateTimeField(null=True)
    cleared_because = models.TextField(blank=True)
    assessed_at = models.DateTimeField(null=True)
    assessment = models.TextField(blank=True)

    class Meta:
        ordering = ["-id"]

    def __str__(self) -> str:
        return f"{self.instrument} {self.found_on}"
