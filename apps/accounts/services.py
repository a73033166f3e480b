import secrets
from collections.abc import Collection
from datetime import timedelta

from django.conf import settings
from django.contrib.auth.hashers import make_password
from django.contrib.auth.password_validation import validate_password
from django.core.exceptions import PermissionDenied, ValidationError
from django.utils import timezone
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from apps.accounts import authenticators, lockout
from apps.accounts.models import Step, Token, User
from apps.accounts.scopes import Scope
from apps.core import audit
from apps.core.errors import RefusedError, printable, written
from apps.core.roles import Role, require

ADDED = audit.Event("user.added", _("User added"))
CHANGED = audit.Event("user.changed", _("User changed"))
PASSWORD_SET = audit.Event("user.password_set", _("Password set"))
TOKEN_ISSUED = audit.Event("token.issued", _("API token issued"))
TOKEN_REVOKED = audit.Event("token.revoked", _("API token revoked"))

LONGEST_TOKEN_DAYS = 365


def _hashed(password: str) -> str:
    try:
        validate_password(password)
    except ValidationError as error:
        raise ValidationError({"password": error.messages}) from None
    return make_password(password)


def _set_roles(user: User, roles: Collection[str]) -> None:
    if not roles or not set(roles) <= set(Role):
        raise ValidationError(
            {"roles": gettext("Choose one of: %(options)s.") % {"options": ", ".join(Role)}}
        )
    for role in Role:
        setattr(user, f"is_{role}", role in roles)


def prepared(*, email: str, name: str, password: str, roles: Collection[str]) -> User:
    """A checked user, not yet saved. Hashing is slow, so it is done before the transaction."""
    printable(name=name)
    user = User(
        email=email.strip().lower(), name=name.strip(), password=_hashed(password), is_demo=settings.DEMO
    )
    _set_roles(user, roles)
    return user


def enrol(user: User, *, actor: User | None) -> User:
    """Save a prepared user. The caller has checked the permission."""
    with audit.change():
        user.full_clean()
        user.save()
        ADDED.record(actor, user, email=user.email, roles=user.roles)
    return user


def add_staff(*, actor: User | None, email: str, name: str, password: str, roles: Collection[str]) -> User:
    """With no actor, it is someone at the server's own command line."""
    if actor is not None:
        require(actor, Role.ADMINISTRATOR)
    if Role.MANUFACTURER in roles:
        raise ValidationError({"roles": gettext("Manufacturers register themselves, with their company.")})
    return enrol(prepared(email=email, name=name, password=password, roles=roles), actor=actor)


def change_user(
    *, actor: User, user: User, name: str, is_active: bool, roles: Collection[str], password: str = ""
) -> User:
    require(actor, Role.ADMINISTRATOR)
    printable(name=name)
    hashed = _hashed(password) if password else None
    with audit.change(user):
        if user.is_manufacturer != (Role.MANUFACTURER in roles):
            raise ValidationError(
                {"roles": gettext("An account cannot move between a company and the laboratory.")}
            )
        user.name, user.is_active, user.password = name, is_active, hashed or user.password
        _set_roles(user, roles)
        user.full_clean()
        user.save()
        if not User.objects.holding(Role.ADMINISTRATOR).exists():
            raise RefusedError(gettext("The laboratory needs at least one administrator."))
        if hashed:
            lockout.forget_passwords(user)
        CHANGED.record(
            actor, user, name=name, is_active=is_active, roles=user.roles, password_set=bool(hashed)
        )
    return user


def _store_password(actor: User | None, user: User, hashed: str) -> None:
    user.password = hashed
    with audit.change():
        user.save(update_fields=["password"])
        lockout.forget_passwords(user)
        PASSWORD_SET.record(actor, user)


def set_own_password(*, user: User, password: str) -> None:
    """The caller has checked the old password, or a reset link."""
    _store_password(user, user, make_password(password))


def set_password_at_server(*, user: User, password: str) -> None:
    """By someone at the server's own command line."""
    _store_password(None, user, _hashed(password))


def set_preferences(*, actor: User, **preferences: object) -> None:
    """`language` and `wants_mail`. They decide nothing, so they are not audited."""
    User.objects.filter(pk=actor.pk).update(**preferences)


def confirm_identity(actor: User, password: str) -> None:
    """An approval is a signature, so whoever is at the keyboard must know the password.

    Those who use single sign-on may give a code from their authenticator app instead.
    """
    known, by_code = actor.check_password(password), actor.confirms_by_code

    def is_right() -> bool:
        return known or (by_code and authenticators.use_app_code(actor, password))

    try:
        right = lockout.attempt(actor.email, Step.CONFIRMATION, is_right)
    except ValidationError as error:
        raise ValidationError({"password": error.messages}) from None
    if not right and by_code:
        raise ValidationError({"password": gettext("That is neither your password nor an unused code.")})
    if not right:
        raise ValidationError({"password": gettext("The password is wrong.")})


def issue_token(
    *, actor: User, name: str, scopes: Collection[str] = tuple(Scope), days: int = LONGEST_TOKEN_DAYS
) -> str:
    """The secret, which cannot be shown again."""
    name = written("name", name, max_length=100)
    if not scopes or not set(scopes) <= set(Scope):
        raise ValidationError(
            {"scopes": gettext("Choose one of: %(options)s.") % {"options": ", ".join(Scope)}}
        )
    if not 1 <= days <= LONGEST_TOKEN_DAYS:
        raise ValidationError(
            {"days": gettext("A token lasts from 1 to %(most)d days.") % {"most": LONGEST_TOKEN_DAYS}}
        )
    secret = f"tocsin_{secrets.token_urlsafe(32)}"
    with audit.change():
        if not User.objects.get(pk=actor.pk).is_admitted:
            raise PermissionDenied(gettext("This account may not sign in, or needs a second factor first."))
        token = Token.objects.create(
            user=actor,
            name=name,
            sha256=Token.hashed(secret.encode()),
            scopes=[scope.value for scope in Scope if scope in scopes],
            expires_at=timezone.now() + timedelta(days=days),
        )
        TOKEN_ISSUED.record(actor, token, scopes=token.scopes, expires_at=token.expires_at)
    return secret


def revoke_token(*, actor: User | None, token: Token) -> None:
    """By its owner or an administrator. With no actor, it is someone at the server's own command line."""
    if actor is not None and token.user_id != actor.pk:
        require(actor, Role.ADMINISTRATOR)
    with audit.change(token):
        if token.revoked_at is None:
            token.revoked_at = timezone.now()
            token.save(update_fields=["revoked_at"])
            TOKEN_REVOKED.record(actor, token, owner=token.user.email)
