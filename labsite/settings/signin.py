"""Passwords, second factors and single sign-on."""

from urllib.parse import urlsplit

from django.core.exceptions import ImproperlyConfigured

from labsite.settings.base import SITE_URL, env


def _positive(name: str, default: int) -> int:
    given = env.str(name, "") or str(default)
    if not given.isdecimal() or not 0 < int(given) < 10**9:
        raise ImproperlyConfigured(f"{name} must be a whole number above 0.")
    return int(given)


AUTH_USER_MODEL = "accounts.User"
AUTHENTICATION_BACKENDS = ["apps.accounts.backends.Backend"]
AUTH_PASSWORD_VALIDATORS = [
    {"NAME": "django.contrib.auth.password_validation.MinimumLengthValidator", "OPTIONS": {"min_length": 10}},
    {"NAME": "django.contrib.auth.password_validation.CommonPasswordValidator"},
    {"NAME": "django.contrib.auth.password_validation.NumericPasswordValidator"},
    {"NAME": "apps.accounts.demo.PasswordValidator"},
]
LOGIN_URL = "account_login"
LOGIN_REDIRECT_URL = "home"
ACCOUNT_ADAPTER = "apps.accounts.adapter.AccountAdapter"
ACCOUNT_FORMS = {
    "login": "apps.accounts.forms.SignInForm",
    "signup": "apps.applicants.forms.RegistrationForm",
    "change_password": "apps.accounts.forms.ChangePasswordForm",
}
ACCOUNT_LOGIN_METHODS = {"email"}
ACCOUNT_SIGNUP_FIELDS = ["email*", "password1*"]
ACCOUNT_USER_MODEL_USERNAME_FIELD = None
ACCOUNT_EMAIL_VERIFICATION = "none"
ACCOUNT_EMAIL_SUBJECT_PREFIX = ""  # the outbox adds its own
ACCOUNT_SESSION_REMEMBER = False

ACCOUNT_RATE_LIMITS = False  # allauth's live only in the cache; apps.accounts has its own, and the lockout
LOCKOUT_FAILURES = _positive("TOCSIN_LOCKOUT_FAILURES", 5)
LOCKOUT_MINUTES = _positive("TOCSIN_LOCKOUT_MINUTES", 15)
# For one address, behind which there may be a whole office.
SIGN_INS_PER_MINUTE = _positive("TOCSIN_SIGN_INS_PER_MINUTE", 300)
RESETS_PER_HOUR = _positive("TOCSIN_RESETS_PER_HOUR", 200)
REGISTRATIONS_PER_HOUR = _positive("TOCSIN_REGISTRATIONS_PER_HOUR", 200)
LOOKUPS_PER_MINUTE = _positive("TOCSIN_LOOKUPS_PER_MINUTE", 1200)

MFA_ADAPTER = "apps.accounts.authenticators.Adapter"
MFA_TOTP_ISSUER = f"Tocsin {urlsplit(SITE_URL).hostname}".replace(":", "")
MFA_TOTP_TOLERANCE = 1  # steps of 30 s, either way
# Recovery codes are derived from a stored seed, so a change to these would void those that people hold.
MFA_RECOVERY_CODE_COUNT = 10
MFA_RECOVERY_CODE_DIGITS = 12

SOCIALACCOUNT_ADAPTER = "apps.accounts.sso.Adapter"
OIDC_ISSUER = env.str("TOCSIN_OIDC_ISSUER", "")
OIDC_CLIENT_ID = env.str("TOCSIN_OIDC_CLIENT_ID", "")
OIDC_CLIENT_SECRET = env.str("TOCSIN_OIDC_CLIENT_SECRET", "")
OIDC_NAME = env.str("TOCSIN_OIDC_NAME", "")
if len({bool(each) for each in (OIDC_ISSUER, OIDC_CLIENT_ID, OIDC_CLIENT_SECRET)}) > 1:
    raise ImproperlyConfigured(
        "Set all of TOCSIN_OIDC_ISSUER, TOCSIN_OIDC_CLIENT_ID and TOCSIN_OIDC_CLIENT_SECRET, or none."
    )
_issuer = urlsplit(OIDC_ISSUER)
_on_this_computer = _issuer.scheme == "http" and _issuer.hostname in ("localhost", "127.0.0.1", "::1")
if OIDC_ISSUER and _issuer.scheme != "https" and not _on_this_computer:
    raise ImproperlyConfigured("TOCSIN_OIDC_ISSUER must be an https address.")
