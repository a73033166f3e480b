"""What is done to the laboratory's data as a whole, from the command line."""

from typing import Any

from django.utils.translation import gettext_lazy as _

from apps.core import audit
from apps.core.models import Laboratory

BACKED_UP = audit.Event("laboratory.backed_up", _("Backup made"))
RESTORED = audit.Event("laboratory.restored", _("Restored from a backup"))
MOVED = audit.Event("laboratory.database_moved", _("Database moved to PostgreSQL"))
RAW_IMPORTED = audit.Event("laboratory.raw_data_imported", _("Raw data copied into the store"))
NUMBERS_SKIPPED = audit.Event("laboratory.numbers_skipped", _("Numbers skipped after a restore"))


def note(event: audit.Event, **data: Any) -> None:
    with audit.change():
        event.record(None, Laboratory.current() or Laboratory(id=1, name_zh="Tocsin"), **data)
