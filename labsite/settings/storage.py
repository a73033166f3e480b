"""Where raw data is kept."""

from labsite.settings.base import DATA_DIR

STORAGES = {
    "default": {"BACKEND": "apps.core.storage.WriteOnceStorage", "OPTIONS": {"location": DATA_DIR / "raw"}},
    "staticfiles": {"BACKEND": "django.contrib.staticfiles.storage.StaticFilesStorage"},
}
