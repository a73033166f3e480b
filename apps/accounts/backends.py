from typing import Any

from allauth.account.auth_backends import AuthenticationBackend

from apps.accounts.models import User


class Backend(AuthenticationBackend):
    def get_user(self, user_id: Any) -> User | None:
        """Pages, the API and WebSockets all find a session's user here, on every request."""
        user = User.objects.filter(pk=user_id).first()
        return user if user and user.is_admitted else None
