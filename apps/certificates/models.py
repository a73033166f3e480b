import secrets
from collections.abc import Iterable
from datetime import date
from functools import cached_property

from django.db import models
from django.db.models import Exists, OuterRef, Q
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from apps.accounts.models import User
from apps.applicants.models import Company
from apps.certificates.content import Content
from apps.certificates.versions import parse
from apps.core import store
from apps.core.models import Blob, WriteOnce
from apps.core.roles import STAFF
from apps.products.models import Product


class Standing(models.TextChoices):
    VALID = "valid", _("Valid")
    EXPIRED = "expired", _("Expired")
    SUSPENDED = "suspended", _("Suspended")
    REVOKED = "revoked", _("Revoked")
    SUPERSEDED = "superseded", _("Superseded")


FINAL = (Standing.REVOKED, Standing.SUPERSEDED)
_TONES = {Standing.VALID: "good", Standing.SUSPENDED: "warn", Standing.SUPERSEDED: "warn"}


def new_code() -> str:
    return secrets.token_hex(10)


def stands_at(standings: Iterable[Standing], key: str = "pk") -> Q:
    """For rows with a certificate's id in `key`, and its `valid_until`. Few have had any decision."""
    later = StandingChange.objects.filter(certificate=OuterRef("certificate"), id__gt=OuterRef("id"))
    latest = StandingChange.objects.filter(~Exists(later))

    def decided(*among: Standing) -> Q:
        return Q((f"{key}__in", latest.filter(standing__in=among).values("certificate")))

    expired = Q(valid_until__lt=timezone.localdate())

    def at(standing: Standing) -> Q:
        if standing == Standing.VALID:
            return ~expired & ~decided(Standing.SUSPENDED, *FINAL)
        if standing == Standing.EXPIRED:
            return expired & ~decided(*FINAL)
        return decided(standing) if standing in FINAL else ~expired & decided(standing)

    return Q(Q(pk__in=[]), *map(at, standings), _connector=Q.OR)


class Certificates(models.QuerySet["Certificate"]):
    def visible_to(self, user: User) -> "Certificates":
        return self if user.has(*STAFF) else self.filter(product__company__in=Company.ids_for(user))

    def standing(self, *standings: Standing) -> "Certificates":
        """`Certificate.standing` in the database. It leaves out the records that go with a certificate."""
        return self.filter(stands_at(standings), goes_with=None)


class Certificate(WriteOnce):
    """A certificate, or a record that goes with one. It does not know what it certifies."""

    number = models.CharField(max_length=40, unique=True)
    kind = models.CharField(max_length=40, db_index=True)
    title = models.JSONField()  # a Text
    product = models.ForeignKey(Product, models.PROTECT, related_name="+")
    goes_with = models.ForeignKey("self", models.PROTECT, null=True, related_name="records")
    code = models.CharField(max_length=20, unique=True)  # in the QR code
    issued_on = models.DateField(db_index=True)
    valid_until = models.DateField(null=True)
    simulated = models.BooleanField()
    content_blob = models.ForeignKey(Blob, models.PROTECT, related_name="+")

    objects = Certificates.as_manager()

    class Meta:
        ordering = ["-id"]

    def __str__(self) -> str:
        return self.number

    def get_absolute_url(self) -> str:
        return reverse("certificate", args=[self.pk])

    @cached_property
    def content(self) -> Content:
        return parse(Content, store.load(self.content_blob_id))

    @property
    def documents(self) -> list["Certificate"]:
        """The certificate and its records."""
        main = self.goes_with or self
        return [main, *sorted(main.records.all(), key=lambda record: record.pk)]

    @property
    def last_day(self) -> date | None:
        return (self.goes_with or self).valid_until

    @property
    def last_change(self) -> "StandingChange | None":
        return max((self.goes_with or self).changes.all(), key=lambda change: change.pk, default=None)

    @property
    def standing(self) -> Standing:
        change = self.last_change
        decided = Standing(change.standing) if change else Standing.VALID
        expired = self.last_day is not None and self.last_day < timezone.localdate()
        return Standing.EXPIRED if expired and decided not in FINAL else decided

    @property
    def adverse_change(self) -> "StandingChange | None":
        """The decision that keeps it from being valid, which is public."""
        change = self.last_change
        return change if change and change.standing != Standing.VALID else None

    @property
    def successor(self) -> "Certificate | None":
        change = self.last_change
        return change.successor if change else None

    @property
    def current(self) -> "Certificate":
        """The last of its successors, or itself."""
        successor = self.successor
        return successor.current if successor else self

    @property
    def rests_on(self) -> list["Certificate"]:
        """For a lot's document, the type approvals that it names, as they stand today."""
        if self.content.lot is None:
            return []
        numbers = [number for related in self.content.related for number in related.number.split(", ")]
        return [
            named.current
            for named in Certificate.objects.filter(number__in=numbers).exclude(valid_until=None)
        ]

    @property
    def tone(self) -> str:
        return _TONES.get(self.standing, "bad")

    @property
    def signed(self) -> bool:
        return hasattr(self, "pdf")

    @property
    def complete(self) -> bool:
        return all(document.signed for document in self.documents)


class StandingChange(WriteOnce):
    """A decision on a certificate after its issue. The latest holds, and expiry needs none."""

    certificate = models.ForeignKey(Certificate, models.PROTECT, related_name="changes")
    standing = models.CharField(max_length=20, choices=Standing)
    ground = models.JSONField(null=True)  # a Text
    reason = models.TextField(blank=True)  # public, unless it lifts a suspension
    due_on = models.DateField(null=True)  # of the improvement that lifts a suspension
    successor = models.OneToOneField(Certificate, models.PROTECT, null=True, related_name="+")
    inherited = models.BooleanField(default=False)  # from the certificate that this one superseded
    at = models.DateTimeField(auto_now_add=True)

    class Meta:
        ordering = ["id"]
        constraints = [
            models.UniqueConstraint(
                fields=["certificate"], condition=models.Q(standing__in=FINAL), name="a_certificate_ends_once"
            )
        ]

    def __str__(self) -> str:
        return f"{self.certificate} {self.standing}"

    @property
    def is_final(self) -> bool:
        return self.standing in FINAL


class SignedPdf(WriteOnce):
    certificate = models.OneToOneField(Certificate, models.PROTECT, primary_key=True, related_name="pdf")
    blob = models.ForeignKey(Blob, models.PROTECT, related_name="+")

    def __str__(self) -> str:
        return f"{self.certificate}.pdf"


class Rendering(models.Model):
    """A document that still needs its PDF. A worker claims it until `claimed_until`."""

    certificate = models.OneToOneField(
        Certificate, models.PROTECT, primary_key=True, related_name="rendering"
    )
    queued_at = models.DateTimeField(default=timezone.now)
    claimed_until = models.DateTimeField(default=timezone.now)
    problem = models.TextField(blank=True)

    def __str__(self) -> str:
        return str(self.certificate)
