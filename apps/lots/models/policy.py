from django.core.validators import MaxValueValidator, MinValueValidator, RegexValidator
from django.db import models
from django.db.models import Q
from django.utils.translation import gettext_lazy as _

NOTICE_DAYS, CHANGE_DAYS = 10, 5  # approval regulations, Articles 27 and 18
LABEL_DIGITS = 10  # as in the annex to Article 25


class Policy(models.Model):
    """The lab's choices for lot approval. There is one row at most."""

    label_code = models.CharField(
        _("The laboratory's code on labels"),
        max_length=6,
        blank=True,
        validators=[RegexValidator(r"^[A-Z]*\Z", _("Use the capital letters A to Z."))],
    )
    first_label = models.BigIntegerField(
        _("First label number"),
        default=1,
        validators=[MinValueValidator(1), MaxValueValidator(9 * 10 ** (LABEL_DIGITS - 1))],
        help_text=_("It can be changed until the first label is issued."),
    )
    same_level = models.BooleanField(
        _("Corrective tests keep the first test's severity"),
        default=False,
        help_text=_("Otherwise they are one level stricter, as the product standards say."),
    )
    notice_days = models.PositiveSmallIntegerField(
        _("Days of notice for a test"),
        default=NOTICE_DAYS,
        help_text=_("For products outside the approval regulations, which themselves say 10."),
    )
    change_days = models.PositiveSmallIntegerField(
        _("Days before a test until which a lot can be changed"),
        default=CHANGE_DAYS,
        help_text=_("For products outside the approval regulations, which themselves say 5."),
    )

    class Meta:
        constraints = [models.CheckConstraint(condition=Q(id=1), name="one_lot_policy")]

    def __str__(self) -> str:
        return "Lot approval"

    @classmethod
    def current(cls) -> "Policy":
        return cls.objects.first() or cls(id=1)
