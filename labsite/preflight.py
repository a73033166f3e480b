"""What must hold before a process starts. Each problem is a sentence that names its cause, never a secret."""

import os
import re
import time
from ipaddress import ip_network
from typing import Any

from django.apps import apps
from django.conf import settings
from django.core import checks
from django.db import connection, connections
from django.db.migrations.executor import MigrationExecutor
from django.db.migrations.recorder import MigrationRecorder

from apps.core.models import Laboratory
from apps.text import InputError, Text
from labsite.environment import password_in
from labsite.monitoring import health

DATABASE_WAIT_SECONDS = 30
# Each is long enough not to turn up in a random secret.
_PLACEHOLDER = re.compile(
    "change.?(me|this|it)|default|example|insecure|minioadmin|passw(or)?d|postgres|replace|secret|tocsin"
    "|your.?(key|token)",
    re.IGNORECASE,
)
_RUNS = ("0123456789", "abcdefghij", "qwertyuiop")


def _weakness(value: str, shortest: int) -> str | None:
    if _PLACEHOLDER.search(value):
        return "looks like a default or an example"
    if len(value) < shortest:
        return f"is shorter than {shortest} characters"
    if len(set(value)) < 6 or value in (value + value)[1:-1] or any(run in value.lower() for run in _RUNS):
        return "is too regular"
    return None


def _weak_secrets() -> list[str]:
    """A service may have no password at all, as on a Unix socket or a private network."""
    key = "TOCSIN_SECRET_KEY" if os.environ.get("TOCSIN_SECRET_KEY") else settings.KEY_DIR / "secret-key"
    database = settings.DATABASES["default"]
    password = database.get("PASSWORD") or database.get("OPTIONS", {}).get("password")
    if "postgresql" in database["ENGINE"]:
        password = password or os.environ.get("PGPASSWORD")
    secrets = [
        (key, settings.SECRET_KEY, 50),
        ("The database's password", password, 16),
        ("The password in TOCSIN_REDIS_URL", password_in(settings.REDIS_URL), 16),
        ("TOCSIN_METRICS_TOKEN", settings.METRICS_TOKEN, 16),
        *((name, os.environ.get(name), 16) for name in ("TOCSIN_S3_SECRET_KEY", "TOCSIN_OIDC_CLIENT_SECRET")),
    ]
    return [
        f"{name} {weakness}. Use a random one, such as from: openssl rand -hex 32"
        for name, value, shortest in secrets
        if value and (weakness := _weakness(str(value), shortest))
    ]


def settings_problems() -> list[str]:
    """Why production refuses these settings. Outside production, none."""
    if not settings.PRODUCTION:
        return []
    refused = {
        "TOCSIN_DEBUG is on, which shows the site's insides to visitors.": settings.DEBUG,
        "TOCSIN_DEMO is on, which accepts results from simulators.": settings.DEMO,
        f"TOCSIN_URL is {settings.SITE_URL}, and production needs an https address.": (
            not settings.SITE_URL.startswith("https://")
        ),
        "TOCSIN_URL ends with a slash, so a proxy that shares it would serve only the home page.": (
            os.environ.get("TOCSIN_URL", "").endswith("/")
        ),
        "TOCSIN_TRUSTED_PROXIES covers every address, so any visitor could claim another's.": any(
            ip_network(each).prefixlen == 0 for each in settings.TRUSTED_PROXIES
        ),
    }
    return [problem for problem, found in refused.items() if found] + _weak_secrets()


def deployment_check(**kwargs: Any) -> list[checks.Error]:
    """For `manage.py check --deploy`."""
    return [checks.Error(problem, id="tocsin.E001") for problem in settings_problems()]


def _unreachable() -> list[str]:
    cause = health.database()
    return [f"The database cannot be used: {cause}"] if cause else []


def _newer() -> list[str]:
    loader = MigrationExecutor(connection).loader
    known = {*loader.disk_migrations, *(old for new in loader.replacements.values() for old in new.replaces)}
    installed = {app.label for app in apps.get_app_configs()}  # which depends on the settings
    unknown = sorted(key for key in loader.applied_migrations if key[0] in installed and key not in known)
    if not unknown:
        return []
    return [
        f"A later release of Tocsin has used this database: {'.'.join(unknown[0])} is unknown to this one. "
        "Install that release, or restore a backup from before the upgrade."
    ]


def pending() -> list[str]:
    for each in connections.all():
        executor = MigrationExecutor(each)
        if executor.migration_plan(executor.loader.graph.leaf_nodes()):
            return ["The database has pending migrations. Run: tocsin migrate"]
    return []


def _mixed() -> list[str]:
    laboratory = Laboratory.current()
    if laboratory is None or laboratory.demo == settings.DEMO:
        return []
    found = (
        "The database is a demo's, with accounts whose password is public"
        if laboratory.demo
        else "TOCSIN_DEMO is on, and the database is a real laboratory's"
    )
    return [f"{found}: a demo and a real laboratory cannot share their data."]


def database_problems() -> list[str]:
    return _unreachable() or _newer() or pending() or _mixed()


def _refuse(problems: list[str]) -> None:
    if problems:
        raise InputError(Text.plain("\n  ".join(["cannot start.", *problems])))


def await_database() -> None:
    """After a power cut, PostgreSQL may still be recovering."""
    deadline = time.monotonic() + (0 if connection.vendor == "sqlite" else DATABASE_WAIT_SECONDS)
    while (problems := _unreachable()) and time.monotonic() < deadline:
        time.sleep(0.5)
    _refuse(problems)


def never_migrated() -> bool:
    await_database()
    return not MigrationRecorder(connection).has_table()


def require_settings() -> None:
    _refuse(settings_problems())


def require_migratable() -> None:
    await_database()
    _refuse(_newer())


def require() -> None:
    require_settings()
    require_migratable()
    _refuse(pending() or _mixed())
