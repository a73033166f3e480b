"""The settings, and the services that the site depends on."""

import shutil
from datetime import timedelta

from django.conf import settings
from django.core import checks
from django.core.files.storage import default_storage
from django.db import connection
from django.utils import timezone

from apps.core import guards, upkeep
from apps.core.models import AuditEntry
from labsite import preflight
from labsite.backup import sequences
from labsite.doctor import Found
from labsite.monitoring import health

_BACKUP_AGE = timedelta(days=2)  # one missed night
_LITTLE_ROOM_BYTES = 2 * settings.MAX_UPLOAD_BYTES


def configuration() -> Found:
    """Production's own refusals are among Django's deployment checks."""
    messages = checks.run_checks(include_deployment_checks=settings.PRODUCTION)
    heard = [each for each in messages if each.is_serious(checks.WARNING) and not each.is_silenced()]
    kind = "In production" if settings.PRODUCTION else "A demo" if settings.DEMO else "Not in production"
    return Found(
        f"{kind}, at {settings.SITE_URL}/.",
        [str(each.msg) for each in heard if each.is_serious()],
        [str(each.msg) for each in heard if not each.is_serious()],
    )


def database() -> Found:
    if problems := preflight.database_problems():
        return Found("", problems)
    if guards.retired(connection):
        return Found("", [f"{connection.settings_dict['NAME']}: {guards.MOVED}"])
    return Found(
        f"{connection.display_name} {connection.settings_dict['NAME']}, with every migration applied.",
        [f"The next id of {table} is taken already." for table in sequences.lagging(connection)],
    )


def redis() -> Found:
    if not settings.REDIS_URL:
        return Found("Not used: the queue and live updates are in the data folder.")
    cause = health.services()["redis"]
    return Found("It answers.", [f"Redis cannot be used: {cause}"] if cause else [])


def storage() -> Found:
    if cause := health.services()["storage"]:
        return Found("", [cause])
    free = shutil.disk_usage(settings.DATA_DIR).free
    room = f"{free / 1e9:,.1f} GB is free for {settings.DATA_DIR}."
    return Found(
        f"{default_storage.probe()} {room}",  # type: ignore[attr-defined]
        warnings=[f"Only {room}"] if free < _LITTLE_ROOM_BYTES else [],
    )


def background() -> Found:
    """Only a warning, since a laboratory is also examined while it is stopped."""
    silent = [problem for problem in health.background().values() if problem]
    return Found("A worker and the scheduler are running.", warnings=silent)


def backup() -> Found:
    last = AuditEntry.objects.filter(action=upkeep.BACKED_UP.action).first()
    if last is None:
        return Found("", warnings=["No backup is on record."])
    age = timezone.now() - last.at
    warnings = [f"The last backup is {age.days} days old."] if age > _BACKUP_AGE else []
    if last.data["damage"]:
        warnings.append(f"The last backup lacks {last.data['damage']} damaged raw files.")
    return Found(f"The last is {last.data['file']}.", warnings=warnings)
