"""E-mail about a person's own sign-in. It is sent whatever their e-mail settings say."""

from django.conf import settings
from django.utils import translation
from django.utils.translation import gettext as _
from django_stubs_ext import StrOrPromise

from apps.accounts.models import User
from apps.core import mail


def send(user: User, what_happened: StrOrPromise) -> None:
    with translation.override(user.language or settings.LANGUAGE_CODE):
        advice = _("If you did not expect this, change your password and tell the laboratory at once.")
        mail.post(user.email, str(what_happened), f"{what_happened}\n\n{advice}\n\n{settings.SITE_URL}/\n")
