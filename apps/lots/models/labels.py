from django.db import models
from django.db.models import Q
from django.utils.translation import gettext_lazy as _

from apps.accounts.models import User
from apps.core.models import WriteOnce
from apps.lots.models.lots import Line
from apps.lots.models.policy import LABEL_DIGITS


class Fate(models.TextChoices):
    SPOILED = "spoiled", _("Spoiled")
    LOST = "lost", _("Lost")
    RETURNED = "returned", _("Returned or destroyed")


def label_text(code: str, number: int) -> str:
    return f"{code}{number:0{LABEL_DIGITS}d}"


class Span(WriteOnce):
    """Consecutive label numbers."""

    code = models.CharField(max_length=12, blank=True)
    first = models.BigIntegerField(unique=True)
    last = models.BigIntegerField(unique=True)
    by = models.ForeignKey(User, models.PROTECT, related_name="+")
    at = models.DateTimeField(auto_now_add=True)

    class Meta:
        abstract = True
        ordering = ["first"]
        constraints = [
            models.CheckConstraint(condition=Q(first__lte=models.F("last")), name="%(class)s_rises")
        ]

    def __str__(self) -> str:
        return " – ".join(dict.fromkeys(label_text(self.code, end) for end in (self.first, self.last)))

    @property
    def count(self) -> int:
        return self.last - self.first + 1


class LabelRange(Span):
    line = models.ForeignKey(Line, models.PROTECT, related_name="ranges")
    in_advance = models.BooleanField()


class LabelReport(Span):
    """Labels of one range that will never stand for an approved unit."""

    range = models.ForeignKey(LabelRange, models.PROTECT, related_name="reports")
    fate = models.CharField(max_length=20, choices=Fate)
    note = models.TextField(blank=True)
