import re
from functools import cache

from django.core.exceptions import ValidationError
from django.db import connection, models
from django.db.models import Exists, F, OuterRef, Q
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from apps.accounts.models import User
from apps.core import audit
from apps.core.models import Named
from apps.core.roles import STAFF


def validate_tax_id(number: str) -> None:
    """統一編號: the digit sums of the weighted digits add up to a multiple of 5 (of 10 before 2023).

    A seventh digit of 7 gives 28, then 10, which counts as either 1 or 0.
    """
    if not re.fullmatch(r"[0-9]{8}", number):
        raise ValidationError(_("A business number has eight digits."))
    total = sum(
        sum(divmod(int(digit) * weight, 10))
        for digit, weight in zip(number, (1, 2, 1, 2, 1, 2, 4, 1), strict=True)
    )
    if total % 5 and not (number[6] == "7" and (total + 1) % 5 == 0):
        raise ValidationError(_("This business number fails its check digit. Look for a mistyped digit."))


class Companies(models.QuerySet["Company"]):
    def visible_to(self, user: User) -> "Companies":
        return self if user.has(*STAFF) else self.of(user)

    def of(self, user: User) -> "Companies":
        """Those that a manufacturer acts for: their own first, then those whose agent one of these is.

        A mandate is not passed on: an agent's agent has no part in it.
        """
        own = Company.members.through.objects.filter(user=user, company=OuterRef("pk"))
        return self.filter(pk__in=Company.ids_for(user)).order_by(Exists(own).desc(), "name_zh", "id")


@cache
def _acted_for() -> str:
    """Compiled once, since a manufacturer's every list asks it."""
    own = Company.members.through.objects.filter(user=0).values("company")
    factories = Mandate.objects.standing().filter(agent__members=0).order_by().values("factory")
    return own.union(factories, all=True).query.sql_with_params()[0]


class Company(Named):
    tax_id = models.CharField(
        _("Business number"),
        max_length=8,
        unique=True,
        validators=[validate_tax_id],
        error_messages={"unique": _("A company with this business number is already registered.")},
    )
    person_in_charge = models.CharField(_("Person in charge"), max_length=100)
    address = models.CharField(_("Address"), max_length=200)
    phone = models.CharField(_("Telephone"), max_length=40, blank=True)
    members = models.ManyToManyField(User, related_name="companies")

    few = True  # so a search reads them all
    objects = Companies.as_manager()

    class Meta:
        ordering = ["name_zh", "id"]

    def get_absolute_url(self) -> str:
        return reverse("company", args=[self.pk])

    @staticmethod
    def ids_for(user: User) -> list[int]:
        """`Company.objects.of`, for filters. With a subquery, PostgreSQL plans for an average company."""
        with connection.cursor() as cursor:
            cursor.execute(_acted_for(), [user.pk, user.pk])
            return [pk for (pk,) in cursor.fetchall()]

    @property
    def people(self) -> models.QuerySet[User]:
        """`Company.objects.of`, seen from the company."""
        acting = Q(companies=self) | Q(companies__in=self.agents.standing().values("agent"))
        return User.objects.filter(is_active=True, pk__in=User.objects.filter(acting).values("pk"))

    def members_visible_to(self, user: User) -> models.QuerySet[User]:
        """An agent does not see who works at the factory."""
        return self.members.all() if user.has(*STAFF) or self.members.contains(user) else self.members.none()


class Invitations(models.QuerySet["Invitation"]):
    def visible_to(self, user: User) -> "Invitations":
        return self.filter(company__members=user)

    def open(self) -> "Invitations":
        return self.filter(closed_at=None, expires_at__gt=timezone.now(), invited_by__is_active=True)

    def opened_by(self, secret: str) -> "Invitations":
        return self.open().filter(sha256=audit.sha256(secret))


class Invitation(models.Model):
    """Lets one person join a company, once. Only the hash of its link's secret is kept."""

    company = models.ForeignKey(Company, models.PROTECT, related_name="invitations")
    email = models.EmailField()
    sha256 = models.CharField(max_length=64, unique=True)
    invited_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    created_at = models.DateTimeField(auto_now_add=True)
    expires_at = models.DateTimeField()
    closed_at = models.DateTimeField(null=True, blank=True)  # used, cancelled or replaced

    objects = Invitations.as_manager()

    class Meta:
        ordering = ["id"]

    def __str__(self) -> str:
        return self.email


class Mandates(models.QuerySet["Mandate"]):
    def visible_to(self, user: User) -> "Mandates":
        own = user.companies.all()
        return self if user.has(*STAFF) else self.filter(Q(factory__in=own) | Q(agent__in=own))

    def standing(self) -> "Mandates":
        return self.filter(ended_at=None)


class Mandate(models.Model):
    """A factory's grant to an agent or importer, to act for it."""

    factory = models.ForeignKey(Company, models.PROTECT, related_name="agents")
    agent = models.ForeignKey(Company, models.PROTECT, related_name="factories")
    granted_at = models.DateTimeField(auto_now_add=True)
    ended_at = models.DateTimeField(null=True)

    objects = Mandates.as_manager()

    class Meta:
        ordering = ["id"]
        constraints = [
            models.UniqueConstraint(
                fields=["factory", "agent"], condition=Q(ended_at=None), name="one_standing_mandate"
            ),
            models.CheckConstraint(condition=~Q(factory=F("agent")), name="agent_is_another_company"),
        ]

    def __str__(self) -> str:
        return f"{self.factory} → {self.agent}"


DETAILS = ["name_zh", "name_en", "tax_id", "person_in_charge", "address", "phone"]
