"""The demo's password is public, so only a demo may use it."""

from django.conf import settings
from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

PASSWORD = "tocsin-demo"


class PasswordValidator:
    def validate(self, password: str, user: object = None) -> None:
        if password == PASSWORD and (settings.PRODUCTION or not settings.DEMO):
            raise ValidationError(_("This is the demo's password, which everyone knows."))

    def get_help_text(self) -> str:
        return _("It cannot be the demo's password.")
