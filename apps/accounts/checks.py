"""For `manage.py check --deploy`."""

from typing import Any

from django.conf import settings
from django.core import checks
from django.db import DatabaseError

from apps.accounts import authenticators
from apps.accounts.models import User


def accounts_check(**kwargs: Any) -> list[checks.Error]:
    try:
        demo = list(User.objects.filter(is_demo=True, is_active=True).values_list("email", flat=True))
        unreadable = authenticators.unreadable()
    except DatabaseError:  # not there yet, or not migrated: a process would refuse to start anyway
        return []
    errors = []
    if demo and settings.PRODUCTION:
        problem = f"These accounts were made by a demo, and production refuses them: {', '.join(demo)}."
        errors.append(checks.Error(problem, hint="Start from an empty database.", id="tocsin.E002"))
    if unreadable:
        problem = f"keys/second-factor-key does not open the second factor of: {', '.join(unreadable)}."
        hint = "Restore that file from a backup, or run `tocsin recover-user` for each."
        errors.append(checks.Error(problem, hint=hint, id="tocsin.E003"))
    return errors
