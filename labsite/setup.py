"""Gets Django and the database ready, for the commands that run or manage a site."""

import os
from pathlib import Path

from apps.text import InputError, Text

_PANGO = (
    "Pango is missing, and certificates need it. Install it with one of:\n"
    "  sudo apt-get install -y libpango-1.0-0 libpangoft2-1.0-0 libharfbuzz-subset0\n"
    "  brew install pango"
)


def load_django(data: Path | None) -> None:
    if data is not None:
        os.environ["TOCSIN_DATA"] = str(data.resolve())
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "labsite.settings")
    import django
    from django.core.exceptions import ImproperlyConfigured
    from django.utils import translation

    try:
        django.setup()
    except ImproperlyConfigured as error:
        raise InputError(Text.plain(str(error))) from None
    translation.activate("en")


def migrate() -> None:
    """Refuses a database that cannot be reached, or that a later release has used."""
    from labsite import upgrading

    upgrading.migrate()


def require_pango() -> None:
    try:
        import weasyprint  # noqa: F401
    except OSError:
        raise InputError(Text.plain(_PANGO)) from None
