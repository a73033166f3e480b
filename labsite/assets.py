"""Static files, served from where they are installed, under addresses that change with their contents."""

import hashlib
from functools import lru_cache
from pathlib import Path

from django.conf import settings
from django.contrib.staticfiles import finders
from django.contrib.staticfiles.storage import StaticFilesStorage
from django.http import HttpRequest, HttpResponse
from whitenoise.middleware import WhiteNoiseMiddleware


@lru_cache(maxsize=1024)
def _version(name: str) -> str | None:
    found = finders.find(name)
    if not found or not Path(found).is_file():
        return None
    return hashlib.sha256(Path(found).read_bytes()).hexdigest()[:12]


class VersionedStorage(StaticFilesStorage):
    def url(self, name: str | None) -> str:
        version = None if settings.DEBUG or not name else _version(name)
        return super().url(name) + (f"?v={version}" if version else "")


class StaticFiles(WhiteNoiseMiddleware):
    """A browser keeps a file for good if it asked for the version that it got."""

    def serve(self, static_file: object, request: HttpRequest) -> HttpResponse:
        response: HttpResponse = super().serve(static_file, request)
        wanted = request.GET.get("v")
        if wanted and wanted == _version(request.path_info.removeprefix(self.static_prefix)):
            response["Cache-Control"] = "max-age=31536000, public, immutable"
        return response
