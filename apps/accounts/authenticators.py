"""How second factors are stored and checked. allauth does the arithmetic of the codes.

An app's `Authenticator.data` is `{"secret": sealed, "last_step": n}`, and that of the recovery codes
`{"seed": sealed, "used_mask": n}`. A sealed value is `v1:` and a Fernet token.
"""

import hmac
import os
import tempfile
import unicodedata
from contextlib import suppress
from pathlib import Path

from allauth.mfa.adapter import DefaultMFAAdapter
from allauth.mfa.models import Authenticator
from allauth.mfa.recovery_codes.internal.auth import RecoveryCodes
from allauth.mfa.totp.internal import auth as totp
from cryptography.fernet import Fernet, InvalidToken
from django.conf import settings
from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from apps.accounts.models import User

APP, RECOVERY = Authenticator.Type.TOTP, Authenticator.Type.RECOVERY_CODES
_VERSION = "v1:"


class UnreadableError(ValidationError):
    """The key is missing, or is another installation's."""


def _key_file() -> Path:
    return Path(settings.KEY_DIR) / "second-factor-key"


def _make_key(path: Path) -> None:
    """Of several racing processes, the first wins."""
    path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
    descriptor, draft = tempfile.mkstemp(dir=path.parent, prefix=".")
    try:
        with os.fdopen(descriptor, "wb") as file:
            file.write(Fernet.generate_key())
            file.flush()
            os.fsync(descriptor)
        with suppress(FileExistsError):
            os.link(draft, path)
    finally:
        Path(draft).unlink()


def seal(text: str) -> str:
    if not (path := _key_file()).exists():
        _make_key(path)
    return _VERSION + Fernet(path.read_bytes()).encrypt(text.encode()).decode()


def unseal(sealed: str) -> str:
    try:
        return Fernet(_key_file().read_bytes()).decrypt(sealed.removeprefix(_VERSION)).decode()
    except (OSError, ValueError, InvalidToken):
        raise UnreadableError(
            _("The key that protects second factors is missing or wrong. Tell an administrator.")
        ) from None


class Adapter(DefaultMFAAdapter):
    def encrypt(self, text: str) -> str:
        return seal(text)

    def decrypt(self, encrypted_text: str) -> str:
        return unseal(encrypted_text)


def new_secret() -> str:
    return str(totp.generate_totp_secret())


def _digits(typed: str) -> str:
    """People type spaces and hyphens, and Chinese input methods give full-width digits."""
    return "".join(unicodedata.normalize("NFKC", typed).replace("-", "").split())


def step_of(secret: str, code: str) -> int | None:
    """The 30-second step, next to now, that has this code."""
    for step in totp.yield_hotp_counters_from_time():
        expected = totp.format_hotp_value(totp.hotp_value(secret, step))
        if hmac.compare_digest(expected.encode(), _digits(code).encode()):
            return int(step)
    return None


def store_app(user: User, secret: str, step: int) -> None:
    Authenticator.objects.create(user=user, type=APP, data={"secret": seal(secret), "last_step": step})


def use_app_code(user: User, code: str) -> bool:
    """Inside `audit.change()`. allauth would note a used code in the cache, which can be flushed."""
    app = Authenticator.objects.filter(user=user, type=APP).first()
    step = step_of(unseal(app.data["secret"]), code) if app else None
    if step is None or step <= app.data["last_step"]:
        return False
    app.data["last_step"] = step
    app.save(update_fields=["data"])
    return True


def store_recovery_codes(user: User) -> list[str]:
    Authenticator.objects.filter(user=user, type=RECOVERY).delete()
    return [f"{code[:4]}-{code[4:8]}-{code[8:]}" for code in RecoveryCodes.activate(user).generate_codes()]


def use_recovery_code(user: User, code: str) -> bool:
    codes, digits = Authenticator.objects.filter(user=user, type=RECOVERY).first(), _digits(code)
    return bool(codes and digits.isascii() and RecoveryCodes(codes).validate_code(digits))


def recovery_codes_left(user: User) -> int:
    codes = Authenticator.objects.filter(user=user, type=RECOVERY).first()
    return int(settings.MFA_RECOVERY_CODE_COUNT - codes.data["used_mask"].bit_count()) if codes else 0


def discard(user: User) -> None:
    Authenticator.objects.filter(user=user).delete()


def unreadable() -> list[str]:
    """The addresses of those whose second factor the key does not open."""
    found = []
    apps = Authenticator.objects.filter(type=APP, user__is_active=True)
    for email, data in apps.values_list("user__email", "data"):
        try:
            unseal(data["secret"])
        except UnreadableError:
            found.append(email)
    return sorted(found)
