from typing import Any

from allauth.account.adapter import DefaultAccountAdapter
from allauth.core import context as current
from django.conf import settings
from django.contrib import messages
from django.contrib.sites.requests import RequestSite
from django.core.exceptions import ValidationError
from django.shortcuts import redirect
from django.utils import timezone
from django.utils.translation import get_language
from django.utils.translation import gettext as _

from apps.accounts import demo, lockout, services
from apps.accounts.models import Step, User
from apps.core import mail

SIGNED_IN_AT = "signed_in_at"


class AccountAdapter(DefaultAccountAdapter):
    def authenticate(self, request: Any, **credentials: str) -> User | None:
        if settings.PRODUCTION and credentials["password"] == demo.PASSWORD:
            raise ValidationError(_("The demo's accounts and password do not work on this site."))
        user: User | None = super().authenticate(request, **credentials)
        return user if lockout.attempt(credentials["email"], Step.PASSWORD, lambda: bool(user)) else None

    def pre_login(self, request: Any, user: User, **details: Any) -> Any:
        """Every way in passes here, and then through the stages."""
        if user.is_barred:
            messages.error(request, _("The demo's accounts and password do not work on this site."))
            return redirect("account_login")
        return super().pre_login(request, user, **details)

    def get_login_stages(self) -> list[str]:
        return ["apps.accounts.stages.SecondFactorStage"]

    def set_password(self, user: User, password: str) -> None:
        services.set_own_password(user=user, password=password)

    def login(self, request: Any, user: User) -> None:
        super().login(request, user)
        request.session[SIGNED_IN_AT] = timezone.now().timestamp()
        if not user.language:
            services.set_preferences(actor=user, language=get_language())

    def send_mail(self, template_prefix: str, email: str, context: dict[str, Any]) -> None:
        """Through the outbox, so that no page waits for a mail server."""
        known = {"email": email, "current_site": RequestSite(current.request)}
        message = self.render_mail(template_prefix, email, known | context)
        mail.post(email, message.subject, message.body)

    def add_message(
        self, request: Any, level: int, message_template: str | None = None, *args: Any, **kwargs: Any
    ) -> None:
        """The page itself shows who is signed in."""
        if message_template not in ("account/messages/logged_in.txt", "account/messages/logged_out.txt"):
            super().add_message(request, level, message_template, *args, **kwargs)
