"""Which tables a database has after a given list of migrations."""

from collections.abc import Iterable

from django.db.backends.base.base import BaseDatabaseWrapper
from django.db.migrations.loader import MigrationLoader
from django.db.migrations.recorder import MigrationRecorder
from django.db.models import Model

from apps import __version__
from labsite.backup import refusal, values
from labsite.backup.manifest import Kind

Migration = tuple[str, str]

LIVE_UPDATES = "channels_lite"  # installed on one PC only, with a database of its own


def applied(connection: BaseDatabaseWrapper) -> list[Migration]:
    return sorted(key for key in MigrationRecorder(connection).applied_migrations() if key[0] != LIVE_UPDATES)


def known(migrations: Iterable[Migration], whose: str) -> list[Migration]:
    """The same migrations by the names that this release has for them, since a library may squash its own."""
    loader, names = MigrationLoader(None), set(migrations)
    for key, squashed in loader.replacements.items():
        if names >= set(squashed.replaces):
            names = names - set(squashed.replaces) | {key}
    if unknown := sorted(names - set(loader.graph.nodes)):
        raise refusal(
            f"{whose} is from a newer release than this one, {__version__}, which does not know the "
            f"migration {'.'.join(unknown[0])}. Upgrade Tocsin first."
        )
    return sorted(names)


def pending(connection: BaseDatabaseWrapper) -> list[Migration]:
    loader = MigrationLoader(connection)
    return sorted(
        key for key in loader.graph.nodes if key not in loader.applied_migrations and key[0] != LIVE_UPDATES
    )


def models_after(migrations: list[Migration]) -> dict[str, type[Model]]:
    """By table, as the migrations left them, whatever the code has become since."""
    if not migrations:
        return {}
    state = MigrationLoader(None).graph.make_state(migrations)
    models = state.apps.get_models(include_auto_created=True)
    return {m._meta.db_table: m for m in models if m._meta.managed and not m._meta.proxy}


def columns_of(model: type[Model]) -> dict[str, Kind]:
    fields = model._meta.local_concrete_fields
    return {str(field.column): values.kind_of(field) for field in fields if not field.generated}
