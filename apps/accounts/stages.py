from typing import Any

from allauth.account.stages import LoginStage
from django.shortcuts import redirect


class SecondFactorStage(LoginStage):
    """Follows the password or the provider. Until it is passed the visitor is nobody, even to enrol."""

    key = "second_factor"
    urlname = "second-factor"

    def handle(self) -> tuple[Any, bool]:
        user = self.login.user
        if not (user.has_second_factor or user.needs_second_factor):
            return None, True
        self.request.session.cycle_key()
        return redirect(self.urlname), True
