"""Rooms, and the agents that drive their instruments."""

from typing import Self

from django.core.validators import RegexValidator
from django.db import models
from django.utils.translation import gettext_lazy as _

from apps.accounts.models import User
from apps.core.models import Named
from apps.core.roles import STAFF, Role


class LabEquipment(models.QuerySet):
    def visible_to(self, user: User) -> Self:
        return self if user.has(*STAFF, Role.ADMINISTRATOR) else self.none()


class Room(Named):
    """A room holds one run at a time."""

    few = True  # so a search reads them all
    objects = LabEquipment.as_manager()

    class Meta:
        ordering = ["id"]


class Agent(models.Model):
    """A hardware agent, and so the bench of instruments behind it. It runs one job at a time."""

    name = models.CharField(_("Name"), max_length=100, unique=True)
    room = models.ForeignKey(Room, models.PROTECT, verbose_name=_("Room"), related_name="agents")
    url = models.CharField(
        _("Agent's address"),
        max_length=200,
        unique=True,
        validators=[
            RegexValidator(
                r"^https?://([A-Za-z0-9.-]+|\[[0-9A-Fa-f:]+\])(:[0-9]{1,5})?\Z",
                _("Give a scheme, a host and a port, such as https://bench-1.example:8765."),
            )
        ],
    )
    token = models.CharField(
        _("Token"), max_length=200, validators=[RegexValidator(r"^[!-~]+\Z", _("Use ASCII without spaces."))]
    )
    certificate = models.TextField(
        _("TLS certificate"),
        blank=True,
        help_text=_("For an https address with a certificate of its own: that certificate, as PEM."),
    )
    in_service = models.BooleanField(_("In service"), default=True)

    few = True  # so a search reads them all
    objects = LabEquipment.as_manager()

    class Meta:
        ordering = ["id"]

    def __str__(self) -> str:
        return self.name
