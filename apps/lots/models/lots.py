from datetime import date
from typing import TYPE_CHECKING

from django.db import models
from django.db.models import Q
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from apps.accounts.models import User
from apps.applicants.models import Company
from apps.certificates.models import Certificate
from apps.core.models import Blob, WriteOnce
from apps.core.roles import STAFF
from apps.lots.models.groups import Group, Owned
from apps.products.models import Specification
from apps.standards.sampling.inspection import Batch
from apps.standards.sampling.serials import Serials
from apps.standards.sampling.terms import Attempt

if TYPE_CHECKING:
    from apps.lots.models.inspections import Inspection


class Papers(models.QuerySet["Paper"]):
    def visible_to(self, user: User) -> "Papers":
        if user.has(*STAFF):
            return self.filter(pk__in=Lot.papers.through.objects.values("paper"))
        return self.filter(company__in=Company.ids_for(user))


class Paper(WriteOnce):
    """A factory test record, an import declaration or another paper of a lot."""

    company = models.ForeignKey(Company, models.PROTECT, related_name="+")
    name = models.CharField(max_length=200)
    blob = models.ForeignKey(Blob, models.PROTECT, related_name="+")

    objects = Papers.as_manager()

    class Meta:
        ordering = ["id"]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("lot-paper", args=[self.pk])


class LotState(models.TextChoices):
    APPLIED = "applied", _("Submitted")
    SCHEDULED = "scheduled", _("Test date fixed")
    TESTING = "testing", _("Under inspection")
    ABORTED = "aborted", _("Stopped by equipment failure")
    HANDED_IN = "handed_in", _("Awaiting decision")
    FAILED = "failed", _("Failed, to be settled")
    APPROVED = "approved", _("Approved")
    REJECTED = "rejected", _("Rejected")
    WITHDRAWN = "withdrawn", _("Withdrawn")


State = LotState
BEFORE_DRAW = [State.APPLIED, State.SCHEDULED]
DRAWN = [State.TESTING, State.ABORTED, State.HANDED_IN]
OPEN = [*BEFORE_DRAW, *DRAWN, State.FAILED]
_TONES = {State.APPROVED: "good", State.REJECTED: "bad", State.FAILED: "bad", State.WITHDRAWN: "idle"}
_TONES |= {State.ABORTED: "warn", State.HANDED_IN: "warn"}


class Lot(models.Model):
    """An application for lot approval (個別認可)."""

    number = models.CharField(max_length=40, unique=True)
    company = models.ForeignKey(Company, models.PROTECT, related_name="+")
    group = models.ForeignKey(Group, models.PROTECT, related_name="lots")
    name = models.TextField()  # its models, for lists
    state = models.CharField(max_length=20, choices=State, default=State.APPLIED)
    revision = models.PositiveIntegerField(default=0)  # rises with every change but an entry
    attempt = models.CharField(max_length=20, default=Attempt.FIRST.value)  # the latest applied for
    size = models.PositiveIntegerField()  # spares included
    carton_size = models.PositiveIntegerField(null=True)
    place = models.CharField(max_length=200)
    test_on = models.DateField(db_index=True)
    wants_advance_labels = models.BooleanField(default=False)
    papers = models.ManyToManyField(Paper, related_name="+")
    inspectors = models.ManyToManyField(User, related_name="+")
    applied_at = models.DateTimeField(auto_now_add=True, db_index=True)
    certificate = models.OneToOneField(Certificate, models.PROTECT, null=True, related_name="+")

    objects = Owned.as_manager()

    class Meta:
        ordering = ["-id"]
        indexes = [models.Index(fields=["state", "-id"]), models.Index(fields=["company", "-id"])]
        constraints = [
            # 參八: the next lot waits until this one is settled.
            models.UniqueConstraint(fields=["group"], condition=Q(state__in=OPEN), name="one_open_lot"),
        ]

    def __str__(self) -> str:
        return self.number

    def get_absolute_url(self) -> str:
        return reverse("lot", args=[self.pk])

    @property
    def tone(self) -> str:
        return _TONES.get(State(self.state), "busy")

    @property
    def due_on(self) -> date | None:
        return self.test_on if self.state in BEFORE_DRAW else None

    def remarks_for(self, user: User) -> models.QuerySet["Remark"]:
        remarks = self.remarks.select_related("by")
        return remarks if user.has(*STAFF) else remarks.filter(staff_only=False)

    @property
    def inspection(self) -> "Inspection":
        """The latest, once there has been a draw."""
        return self.inspections.latest("id")


class Line(models.Model):
    """The units of one model in a lot."""

    lot = models.ForeignKey(Lot, models.PROTECT, related_name="lines")
    specification = models.ForeignKey(Specification, models.PROTECT, related_name="+")
    type_certificate = models.ForeignKey(Certificate, models.PROTECT, related_name="+")
    quantity = models.PositiveIntegerField()
    spares = models.PositiveIntegerField()
    first_serial = models.CharField(max_length=60, db_index=True)
    last_serial = models.CharField(max_length=60, db_index=True)
    # The same range, in the form that finds an overlap with another lot.
    stem = models.CharField(max_length=200, db_index=True)
    first_number = models.BigIntegerField()
    last_number = models.BigIntegerField()
    approved = models.PositiveIntegerField(null=True)

    class Meta:
        ordering = ["id"]

    def __str__(self) -> str:
        return str(self.specification.values["model"])

    @property
    def batch(self) -> Batch:
        return Batch(
            self.specification.spec, Serials.between(self.first_serial, self.last_serial), self.spares
        )


class Remark(WriteOnce):
    """Words that came with a step: an improvement, a disposal, the reason for an abort."""

    lot = models.ForeignKey(Lot, models.PROTECT, related_name="remarks")
    action = models.CharField(max_length=60)  # of the step's audit event
    text = models.TextField()
    staff_only = models.BooleanField(default=False)
    by = models.ForeignKey(User, models.PROTECT, related_name="+")
    at = models.DateTimeField(auto_now_add=True)

    class Meta:
        ordering = ["id"]

    def __str__(self) -> str:
        return f"{self.lot} {self.action}"
