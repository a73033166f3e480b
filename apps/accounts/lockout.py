"""Stops the guessing of one account's password or code.

Each step has its own count, so that a right password does not wipe the count of wrong codes, and a
stranger at the sign-in page cannot stop a reviewer from signing. An address without an account is counted
and locked like any other.
"""

import math
from collections.abc import Callable
from datetime import datetime, timedelta

from django.conf import settings
from django.core.exceptions import ValidationError
from django.db.models import Max, QuerySet
from django.utils import timezone
from django.utils.crypto import salted_hmac
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from apps.accounts import alerts
from apps.accounts.models import Lockout, Step, User
from apps.core import audit
from apps.core.roles import Role, require

FAILED = audit.Event("user.attempt_failed", _("Wrong password or code"))
LOCKED = audit.Event("user.locked", _("Account locked"))
UNLOCKED = audit.Event("user.unlocked", _("Account unlocked"))


def _key(email: str) -> str:
    """Hashed, because people type all sorts of things into the address field."""
    return salted_hmac("lockout", email.strip().lower(), algorithm="sha256").hexdigest()


def _counts(email: str) -> QuerySet[Lockout]:
    return Lockout.objects.filter(key=_key(email), lapses_at__gt=timezone.now())


def _until(counts: QuerySet[Lockout]) -> datetime | None:
    locks = counts.filter(failures__gte=settings.LOCKOUT_FAILURES)
    until: datetime | None = locks.aggregate(until=Max("lapses_at"))["until"]
    return until


def locked_until(user: User) -> datetime | None:
    return _until(_counts(user.email))


def _count_failure(email: str, step: Step) -> None:
    now = timezone.now()
    Lockout.objects.filter(lapses_at__lte=now).delete()
    count = _counts(email).filter(step=step).first() or Lockout(key=_key(email), step=step)
    count.failures, count.lapses_at = count.failures + 1, now + timedelta(minutes=settings.LOCKOUT_MINUTES)
    count.save()
    if user := User.objects.filter(email=email.strip().lower()).first():
        FAILED.record(None, user, step=step)
        if count.failures >= settings.LOCKOUT_FAILURES:
            LOCKED.record(None, user, step=step, until=count.lapses_at)
            if step != Step.PASSWORD:  # someone has the password already, or a signed-in browser
                alerts.send(user, _("Your account was locked after too many wrong attempts"))


def attempt(email: str, step: Step, is_right: Callable[[], bool]) -> bool:
    """Judge one attempt, or refuse it whatever it was. Call this outside any transaction.

    Attempts take turns, so parallel guesses gain nothing. Hash a password beforehand: that is slow.
    """
    with audit.change():
        counts = _counts(email).filter(step=step)
        if until := _until(counts):
            minutes = math.ceil((until - timezone.now()) / timedelta(minutes=1))
            raise ValidationError(
                gettext("Too many wrong attempts. Try again in %(minutes)d min, or ask an administrator.")
                % {"minutes": max(minutes, 1)}
            )
        if is_right():
            counts.delete()
            return True
        _count_failure(email, step)
        return False


def forget_passwords(user: User) -> None:
    """Guesses at an old password say nothing about a new one."""
    _counts(user.email).filter(step=Step.PASSWORD).delete()


def lift(*, actor: User | None, user: User) -> None:
    """With no actor, it is someone at the server's own command line."""
    if actor is not None:
        require(actor, Role.ADMINISTRATOR)
    with audit.change():
        if locked_until(user):
            UNLOCKED.record(actor, user)
        _counts(user.email).delete()
