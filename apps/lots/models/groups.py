from datetime import date
from typing import Any

from django.db import models
from django.urls import reverse
from django.utils import timezone
from pydantic import TypeAdapter

from apps.accounts.models import User
from apps.applicants.models import Company
from apps.core.models import Blob, WriteOnce
from apps.core.roles import STAFF
from apps.products.models import Product
from apps.standards.lots import LotRules, rules_for
from apps.standards.sampling import history
from apps.standards.sampling.standing import derive_standing
from apps.standards.sampling.terms import Regime

_EVENT: TypeAdapter[history.Event] = TypeAdapter(history.Event)


class Owned(models.QuerySet[Any]):
    def visible_to(self, user: User) -> "Owned":
        return self if user.has(*STAFF) else self.filter(company__in=Company.ids_for(user))


class Group(models.Model):
    """The types that share lots, and so one history of severity. Most groups have a single type."""

    company = models.ForeignKey(Company, models.PROTECT, related_name="+")
    family_key = models.CharField(max_length=40)
    kind = models.CharField(max_length=40, blank=True)
    units_for_exemption = models.PositiveIntegerField()
    name = models.TextField()
    revision = models.PositiveIntegerField(default=0)
    replaced_until = models.BigIntegerField(default=0)  # events up to this one gave way to a later import
    # Copies of what the history gives, for lists. Decisions replay the history itself.
    last_regime = models.CharField(max_length=20, default=Regime.NORMAL.value)
    lapses_on = models.DateField(null=True)
    check_due = models.DateField(null=True)
    may_be_exempted = models.BooleanField(default=False)

    objects = Owned.as_manager()

    class Meta:
        ordering = ["-id"]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("lot-group", args=[self.pk])

    @property
    def rules(self) -> LotRules[Any]:
        rules = rules_for(self.family_key)
        assert rules is not None
        return rules

    @property
    def regime(self) -> Regime:
        lapsed = self.lapses_on is not None and self.lapses_on <= timezone.localdate()
        return Regime.NORMAL if lapsed else Regime(self.last_regime)

    @property
    def products(self) -> models.QuerySet[Product]:
        return Product.objects.filter(pk__in=self.members.values("product")).order_by("id")

    @property
    def current_events(self) -> models.QuerySet["Event"]:
        return self.events.filter(pk__gt=self.replaced_until)

    def standing(self, on: date | None = None) -> history.Standing:
        events = [event.event for event in self.current_events]
        day = max([on or timezone.localdate(), *(event.date for event in events[-1:])])
        return derive_standing(
            self.rules.scheme, events, on=day, units_for_exemption=self.units_for_exemption
        )


class Member(models.Model):
    product = models.OneToOneField(Product, models.PROTECT, primary_key=True, related_name="+")
    group = models.ForeignKey(Group, models.PROTECT, related_name="members")

    def __str__(self) -> str:
        return str(self.product)


class Event(WriteOnce):
    """One event of a group's history. Severity is derived from these, and is stored nowhere else."""

    group = models.ForeignKey(Group, models.PROTECT, related_name="events")
    data = models.JSONField()
    lot = models.ForeignKey("Lot", models.PROTECT, null=True, related_name="+")
    imported = models.ForeignKey(Blob, models.PROTECT, null=True, related_name="+")  # the spreadsheet
    note = models.TextField(blank=True)

    class Meta:
        ordering = ["id"]

    def __str__(self) -> str:
        return str(self.data["kind"])

    @property
    def event(self) -> history.Event:
        return _EVENT.validate_python(self.data)
