"""Setting up, using and removing an authenticator app and its recovery codes."""

from django.core.exceptions import PermissionDenied, ValidationError
from django.utils import timezone
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from apps.accounts import alerts, authenticators, lockout, services
from apps.accounts.models import Step, User
from apps.core import audit
from apps.core.errors import RefusedError
from apps.core.roles import Role, require

ENROLLED = audit.Event("second_factor.enrolled", _("Second factor set up"))
REMOVED = audit.Event("second_factor.removed", _("Second factor removed"))
RESET = audit.Event("second_factor.reset", _("Second factor reset"))
CODES_MADE = audit.Event("second_factor.recovery_codes_made", _("New recovery codes made"))
CODE_USED = audit.Event("second_factor.recovery_code_used", _("Recovery code used"))


def _start_afresh(user: User, *, enrolled: bool) -> None:
    """Forget the old factor, and end every session and every sign-in that is half done."""
    authenticators.discard(user)
    user.second_factor_since = (user.second_factor_since or timezone.now()) if enrolled else None
    user.session_generation += 1
    user.save(update_fields=["second_factor_since", "session_generation"])


def enrol(*, actor: User, secret: str, code: str) -> list[str]:
    """Set up an app, in place of any other. Gives the recovery codes, which cannot be shown again."""
    if (step := authenticators.step_of(secret, code)) is None:
        raise ValidationError({"code": gettext("The code is wrong. Check that the phone's clock is right.")})
    generation = actor.session_generation
    with audit.change(actor):
        if actor.session_generation != generation:
            raise PermissionDenied(gettext("The second factor has just been changed. Sign in again."))
        ENROLLED.record(actor, actor, replaced=actor.has_second_factor)
        _start_afresh(actor, enrolled=True)
        authenticators.store_app(actor, secret, step)
        alerts.send(actor, _("An authenticator app was set up for your account"))
        return authenticators.store_recovery_codes(actor)


def verify(*, user: User, code: str) -> None:
    """The second step of signing in. Each code, from the app or from the recovery list, works once."""

    def is_right() -> bool:
        if authenticators.use_app_code(user, code):
            return True
        if used := authenticators.use_recovery_code(user, code):
            CODE_USED.record(user, user, left=authenticators.recovery_codes_left(user))
            alerts.send(user, _("A recovery code was used to sign in to your account"))
        return used

    if not lockout.attempt(user.email, Step.CODE, is_right):
        raise ValidationError({"code": gettext("The code is wrong, or has been used already.")})


def renew_recovery_codes(*, actor: User) -> list[str]:
    with audit.change(actor):
        if not actor.has_second_factor:
            raise RefusedError(gettext("Set up an authenticator app first."))
        CODES_MADE.record(actor, actor)
        alerts.send(actor, _("New recovery codes were made for your account"))
        return authenticators.store_recovery_codes(actor)


def remove(*, actor: User) -> None:
    with audit.change(actor):
        if actor.needs_second_factor:
            raise RefusedError(gettext("The laboratory's staff must keep a second factor."))
        if actor.has_second_factor:
            _start_afresh(actor, enrolled=False)
            REMOVED.record(actor, actor)
            alerts.send(actor, _("The second factor of your account was removed"))


def reset(*, actor: User | None, user: User) -> None:
    """For a lost phone, which may be in other hands, so sessions and tokens end too.

    With no actor, it is someone at the server's own command line.
    """
    if actor is not None:
        require(actor, Role.ADMINISTRATOR)
    if actor == user:
        raise RefusedError(gettext("Change your own second factor on your account page."))
    with audit.change(user):
        lockout.lift(actor=actor, user=user)
        for token in user.tokens.filter(revoked_at=None):
            services.revoke_token(actor=actor, token=token)
        _start_afresh(user, enrolled=False)
        RESET.record(actor, user)
        alerts.send(user, _("An administrator reset the second factor of your account"))
