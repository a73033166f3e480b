import json
from datetime import UTC
from typing import Any

from django.conf import settings
from django.core.validators import MaxValueValidator, MinValueValidator, RegexValidator
from django.db import models
from django.utils import timezone
from django.utils.translation import get_language
from django.utils.translation import gettext_lazy as _

from apps.core.roles import STAFF, HasRoles
from apps.text import Text


class WriteOnce(models.Model):
    """A record that the database refuses to change or delete. A correction is a new record."""

    write_once = True  # read by apps.core.guards

    class Meta:
        abstract = True


class Named(models.Model):
    """Something with a Chinese name and, if it has one, an English name."""

    name_zh = models.CharField(_("Name in Chinese"), max_length=100)
    name_en = models.CharField(_("Name in English"), max_length=150, blank=True)

    class Meta:
        abstract = True

    def __str__(self) -> str:
        return self.name.pick(get_language())

    @property
    def name(self) -> Text:
        return Text(self.name_en or self.name_zh, self.name_zh)


class Laboratory(Named):
    """The lab that runs this site, as its certificates name it. There is one row."""

    address = models.CharField(_("Address"), max_length=200)
    logo = models.ForeignKey("Blob", models.PROTECT, null=True, blank=True, related_name="+")  # a PNG
    demo = models.BooleanField(default=False, editable=False)

    class Meta:
        constraints = [models.CheckConstraint(condition=models.Q(id=1), name="one_laboratory")]

    @classmethod
    def current(cls) -> "Laboratory | None":
        return cls.objects.first()


class Counter(models.Model):
    name = models.CharField(max_length=60, primary_key=True)
    value = models.BigIntegerField(default=0)

    def __str__(self) -> str:
        return self.name

    @classmethod
    def value_of(cls, name: str) -> int:
        return cls.objects.filter(name=name).values_list("value", flat=True).first() or 0


class Year(models.TextChoices):
    WESTERN = "western", _("Western year, counting from 1 each year")
    ROC = "roc", _("ROC year, counting from 1 each year")
    NONE = "none", _("No year, counting on for ever")


class NumberFormat(WriteOnce):
    """How a series is spelt from now on. The latest holds."""

    series = models.CharField(max_length=16)
    prefix = models.CharField(
        max_length=16,
        validators=[
            # No part of it can then be taken for a year or a serial number.
            RegexValidator(
                r"^[A-Z][A-Z0-9]*(-[A-Z][A-Z0-9]*)*\Z",
                _("Use A to Z, digits and hyphens, with a letter at the start and after each hyphen."),
            )
        ],
    )
    year = models.CharField(max_length=10, choices=Year, default=Year.WESTERN)
    digits = models.PositiveSmallIntegerField(validators=[MinValueValidator(1), MaxValueValidator(8)])

    class Meta:
        ordering = ["id"]

    def __str__(self) -> str:
        return self.series


class Blob(WriteOnce):
    """Bytes in the raw-data store."""

    sha256 = models.CharField(max_length=64, primary_key=True)
    size = models.BigIntegerField()

    def __str__(self) -> str:
        return self.sha256


class AuditEntries(models.QuerySet["AuditEntry"]):
    def visible_to(self, user: HasRoles) -> "AuditEntries":
        return self if user.has(*STAFF) else self.none()


class AuditEntry(WriteOnce):
    sequence = models.BigIntegerField(primary_key=True)
    at = models.DateTimeField()
    actor = models.CharField(max_length=60)  # "accounts.user:7", or "system"
    actor_name = models.CharField(max_length=300)
    action = models.CharField(max_length=60)
    subject = models.CharField(max_length=60)
    subject_name = models.CharField(max_length=300)
    data_json = models.TextField()  # text, so that no database respells what was hashed
    previous_hash = models.CharField(max_length=64)
    hash = models.CharField(max_length=64)

    objects = AuditEntries.as_manager()

    class Meta:
        ordering = ["-sequence"]
        # `db_index` would give each text a second index, for LIKE.
        indexes = [
            models.Index(fields=[name])
            for name in ("at", "actor", "action", "subject", "subject_name", "hash")
        ]

    def __str__(self) -> str:
        return f"{self.sequence} {self.action}"

    @property
    def data(self) -> dict[str, Any]:
        return dict(json.loads(self.data_json))

    @property
    def at_utc(self) -> str:
        return self.at.astimezone(UTC).isoformat(timespec="microseconds")


class AuditHead(models.Model):
    """The end of the chain. Its one row is also the lock that every change of state takes."""

    sequence = models.BigIntegerField(default=0)
    hash = models.CharField(max_length=64, default="0" * 64)

    class Meta:
        constraints = [models.CheckConstraint(condition=models.Q(id=1), name="one_audit_head")]

    def __str__(self) -> str:
        return f"{self.sequence} {self.hash}"


class Receipt(models.Model):
    """Says that a request has been carried out, so that it is not carried out again."""

    key = models.CharField(max_length=64, primary_key=True)  # a keyed hash of the user and the request's name
    fingerprint = models.CharField(max_length=64, blank=True)  # likewise, of what it asked for
    subject = models.CharField(max_length=60)  # as its audit entry names what it made or changed
    at = models.DateTimeField(default=timezone.now, db_index=True)
    status = models.PositiveSmallIntegerField(null=True)  # once it has been answered
    answer = models.TextField(null=True)  # noqa: DJ001 (the API's JSON, or where a form led; None if not kept)

    def __str__(self) -> str:
        return self.subject


class Notices(models.QuerySet["Notice"]):
    def visible_to(self, user: Any) -> "Notices":
        return self.filter(user=user)


class Notice(models.Model):
    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.CASCADE, related_name="notices")
    key = models.CharField(max_length=250)  # of the occasion
    text = models.JSONField()  # a Text
    about = models.JSONField()  # a Text
    url = models.CharField(max_length=200)
    company = models.CharField(max_length=60, blank=True, db_index=True)  # for which the user acted
    at = models.DateTimeField()
    read_at = models.DateTimeField(null=True)

    objects = Notices.as_manager()

    class Meta:
        ordering = ["-at", "-id"]
        constraints = [models.UniqueConstraint(fields=["key", "user"], name="each_notice_once")]
        indexes = [models.Index(fields=["user", "read_at"]), models.Index(fields=["user", "-at", "-id"])]

    def __str__(self) -> str:
        return self.headline

    @property
    def headline(self) -> str:
        return Text(**self.text).pick(get_language())

    @property
    def subject(self) -> str:
        return Text(**self.about).pick(get_language())


class Mail(models.Model):
    """An e-mail that no server has taken yet."""

    to = models.EmailField()
    subject = models.CharField(max_length=300)
    body = models.TextField()
    notice = models.ForeignKey(Notice, models.CASCADE, null=True, related_name="+")
    next_try = models.DateTimeField(default=timezone.now, db_index=True)
    attempts = models.PositiveIntegerField(default=0)
    problem = models.TextField(blank=True)

    class Meta:
        ordering = ["id"]

    def __str__(self) -> str:
        return self.subject
