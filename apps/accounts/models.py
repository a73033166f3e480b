import hashlib

from django.conf import settings
from django.contrib.auth.base_user import AbstractBaseUser, BaseUserManager
from django.db import models
from django.db.models import Q
from django.db.models.functions import Lower
from django.http import HttpRequest
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from apps.core.roles import Role


class Users(models.QuerySet["User"]):
    def visible_to(self, user: "User") -> "Users":
        return self if user.has(Role.ADMINISTRATOR) else self.filter(pk=user.pk)

    def holding(self, role: Role) -> "Users":
        return self.filter(is_active=True, **{f"is_{role}": True})


UserManager = BaseUserManager.from_queryset(Users)


class User(AbstractBaseUser):
    """A person. Lab staff may hold several roles; a manufacturer holds no other."""

    email = models.EmailField(_("E-mail"), unique=True)
    name = models.CharField(_("Name"), max_length=100)
    is_active = models.BooleanField(_("May sign in"), default=True)
    is_manufacturer = models.BooleanField(default=False)
    is_technician = models.BooleanField(default=False)
    is_reviewer = models.BooleanField(default=False)
    is_auditor = models.BooleanField(default=False)
    is_administrator = models.BooleanField(default=False)
    language = models.CharField(max_length=10, blank=True, choices=settings.LANGUAGES)  # of their e-mail
    wants_mail = models.BooleanField(default=True)  # as well as notices in the site
    is_demo = models.BooleanField(default=False)  # made by a demo
    second_factor_since = models.DateTimeField(null=True, blank=True)  # a change of phone keeps it
    session_generation = models.PositiveIntegerField(default=0)  # raised to end all sessions

    few = True  # so a search reads them all
    objects = UserManager()

    USERNAME_FIELD = "email"
    REQUIRED_FIELDS = ["name"]

    class Meta:
        ordering = ["name", "id"]
        constraints = [
            models.CheckConstraint(condition=Q(email=Lower("email")), name="email_in_lower_case"),
            models.CheckConstraint(
                condition=Q(is_manufacturer=False)
                | Q(is_technician=False, is_reviewer=False, is_auditor=False, is_administrator=False),
                name="manufacturer_is_not_staff",
                violation_error_message=_("A manufacturer cannot also hold a role in the laboratory."),
            ),
        ]

    def __str__(self) -> str:
        return self.name

    @property
    def roles(self) -> list[Role]:
        return [role for role in Role if getattr(self, f"is_{role}")]

    def has(self, *roles: Role) -> bool:
        return self.is_active and any(role in self.roles for role in roles)

    @property
    def has_second_factor(self) -> bool:
        return self.second_factor_since is not None

    @property
    def needs_second_factor(self) -> bool:
        return settings.PRODUCTION and not self.is_manufacturer

    @property
    def is_barred(self) -> bool:
        return settings.PRODUCTION and self.is_demo

    @property
    def is_admitted(self) -> bool:
        """Whether a session or a token may stand for this user now."""
        lacking = self.needs_second_factor and not self.has_second_factor
        return self.is_active and not self.is_barred and not lacking

    @property
    def uses_sso(self) -> bool:
        return bool(settings.OIDC_ISSUER) and self.identities.filter(issuer=settings.OIDC_ISSUER).exists()

    @property
    def confirms_by_code(self) -> bool:
        """Someone who comes in by single sign-on may never have used their password."""
        return self.has_second_factor and self.uses_sso

    def get_session_auth_hash(self) -> str:
        return f"{super().get_session_auth_hash()}.{self.session_generation}"


class Request(HttpRequest):
    """A request that has passed LoginRequiredMiddleware."""

    user: User


class Tokens(models.QuerySet["Token"]):
    def visible_to(self, user: User) -> "Tokens":
        return self if user.has(Role.ADMINISTRATOR) else self.filter(user=user)

    def current(self) -> "Tokens":
        return self.filter(revoked_at=None, expires_at__gt=timezone.now())


class Token(models.Model):
    """Lets a program act as a user. Only the secret's hash is kept."""

    user = models.ForeignKey(User, models.PROTECT, related_name="tokens")
    name = models.CharField(_("What it is for"), max_length=100)
    sha256 = models.CharField(max_length=64, unique=True)
    scopes = models.JSONField()
    created_at = models.DateTimeField(auto_now_add=True)
    expires_at = models.DateTimeField()
    last_used_at = models.DateTimeField(null=True)  # to the minute
    revoked_at = models.DateTimeField(null=True)

    objects = Tokens.as_manager()

    class Meta:
        ordering = ["-id"]

    def __str__(self) -> str:
        return self.name

    @staticmethod
    def hashed(secret: bytes) -> str:
        return hashlib.sha256(secret).hexdigest()

    @property
    def is_admitted(self) -> bool:
        """Where a second factor is required, a token that was got without one does not count."""
        since = self.user.second_factor_since
        too_early = self.user.needs_second_factor and since is not None and self.created_at < since
        return self.user.is_admitted and not too_early


class Step(models.TextChoices):
    PASSWORD = "password"
    CODE = "code"
    CONFIRMATION = "confirmation"  # asked of someone who is signed in


class Lockout(models.Model):
    """Recent wrong attempts at one step, for one e-mail address, whether or not it has an account."""

    key = models.CharField(max_length=64)
    step = models.CharField(max_length=20, choices=Step.choices)
    failures = models.PositiveIntegerField(default=0)
    lapses_at = models.DateTimeField(db_index=True)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["key", "step"], name="one_count_for_each_step")]

    def __str__(self) -> str:
        return f"{self.step}: {self.failures}"


class Identity(models.Model):
    """Who a user is at an OpenID Connect provider."""

    user = models.ForeignKey(User, models.PROTECT, related_name="identities")
    issuer = models.CharField(max_length=500)
    subject = models.CharField(max_length=255)

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["issuer", "subject"], name="one_user_for_each_identity"),
            models.UniqueConstraint(fields=["issuer", "user"], name="one_identity_at_each_issuer"),
        ]

    def __str__(self) -> str:
        return self.subject
