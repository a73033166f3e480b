from functools import cached_property

from django.db import models
from django.db.models import Q
from django.urls import reverse

from apps.accounts.models import User
from apps.applicants.models import Company
from apps.core.models import WriteOnce
from apps.core.roles import STAFF
from apps.lots.models.lots import Line, Lot, State
from apps.standards.sampling import entries
from apps.standards.sampling.draw import Draw
from apps.standards.sampling.inspection import Grid
from apps.standards.sampling.plans import Plan
from apps.standards.sampling.terms import Attempt
from apps.standards.sampling.verdict import LotVerdict
from apps.testruns.models import Order


class Drawing(WriteOnce):
    """A locked lot's plan, seed and units. Not even the database lets them change."""

    plan = models.JSONField()
    draw = models.JSONField()
    drawn_on = models.DateField()
    drawn_by = models.ForeignKey(User, models.PROTECT, related_name="+")

    def __str__(self) -> str:
        return str(self.draw["seed"])


class Inspections(models.QuerySet["Inspection"]):
    def visible_to(self, user: User) -> "Inspections":
        return self if user.has(*STAFF) else self.filter(lot__company__in=Company.ids_for(user))

    def open_to(self, user: User) -> "Inspections":
        """A manufacturer reads the entries once they are final, or when they are its own."""
        own_or_final = Q(witnessed=False) | Q(verdict_json__isnull=False)
        return self if user.has(*STAFF) else self.visible_to(user).filter(own_or_final)


class Inspection(models.Model):
    """One test of a lot: its first, a corrective test or a retest."""

    lot = models.ForeignKey(Lot, models.PROTECT, related_name="inspections")
    attempt = models.CharField(max_length=20)
    drawing = models.OneToOneField(Drawing, models.PROTECT, related_name="+")
    witnessed = models.BooleanField()
    after_abort = models.BooleanField(default=False)
    void = models.BooleanField(default=False)  # the exemption under which it was drawn was withdrawn
    orders = models.ManyToManyField(Order, related_name="+")  # for runs: one for each model at most
    report = models.JSONField(default=dict)  # what was stated when the results were handed in
    handed_in_on = models.DateField(null=True)
    verdict_json = models.JSONField(null=True)
    outcome = models.CharField(max_length=20, blank=True)  # after replacement from spares
    levels = models.JSONField(default=dict)  # the numbers by specification and column, for the drift charts

    objects = Inspections.as_manager()

    class Meta:
        ordering = ["id"]
        constraints = [
            models.UniqueConstraint(
                fields=["lot", "attempt"],
                condition=Q(void=False) & ~Q(attempt=Attempt.RETEST.value),
                name="one_first_and_one_corrective_test",
            )
        ]

    def __str__(self) -> str:
        return f"{self.lot} {self.attempt}"

    def get_absolute_url(self) -> str:
        return reverse("inspection", args=[self.pk])

    @cached_property
    def plan(self) -> Plan:
        return Plan.model_validate(self.drawing.plan)

    @cached_property
    def draw(self) -> Draw:
        return Draw.model_validate(self.drawing.draw)

    @property
    def verdict(self) -> LotVerdict | None:
        return None if self.verdict_json is None else LotVerdict.model_validate(self.verdict_json)

    @property
    def editable(self) -> bool:
        return self.lot.state == State.TESTING and self.verdict_json is None and not self.void

    @cached_property
    def lines(self) -> list[Line]:
        return list(self.lot.lines.select_related("specification", "type_certificate"))

    @cached_property
    def grid(self) -> Grid:
        return Grid(self.lot.group.rules, self.plan, self.draw, [line.batch for line in self.lines])


class Entry(WriteOnce):
    """One version of one cell. Two entries made from the same version cannot both be stored."""

    inspection = models.ForeignKey(Inspection, models.PROTECT, related_name="entries")
    sample = models.PositiveIntegerField()
    column = models.CharField(max_length=100)
    version = models.PositiveIntegerField()
    token = models.CharField(max_length=64, blank=True)  # the sender's, so that a resend is stored once
    said = models.JSONField()  # value, above, defects and note
    by = models.ForeignKey(User, models.PROTECT, related_name="+")
    at = models.DateTimeField(auto_now_add=True)

    class Meta:
        ordering = ["id"]
        constraints = [
            models.UniqueConstraint(fields=["inspection", "sample", "column", "version"], name="one_entry")
        ]

    def __str__(self) -> str:
        return f"{self.sample} {self.column} v{self.version}"

    @cached_property
    def entry(self) -> entries.Entry:
        return entries.Entry(sample=self.sample, column=self.column, by=self.by.name, at=self.at, **self.said)
