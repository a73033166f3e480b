"""Where raw data is kept."""

from typing import Any
from urllib.parse import urlsplit

from apps.text import InputError, Text
from labsite.settings.base import DATA_DIR, env


def _bucket(url: str) -> dict[str, Any]:
    address = urlsplit(url)
    name, _slash, prefix = address.path.strip("/").partition("/")
    if address.scheme not in ("http", "https") or not address.hostname or "@" in address.netloc or not name:
        raise InputError(
            Text.plain("TOCSIN_S3_URL must be like https://host/bucket or https://host/bucket/prefix.")
        )
    # Without them, boto would look for credentials of its own, in files and on the network.
    keys = {f"{part}_key": env.str(f"TOCSIN_S3_{part.upper()}_KEY", "") for part in ("access", "secret")}
    if not all(keys.values()):
        raise InputError(Text.plain("TOCSIN_S3_URL needs TOCSIN_S3_ACCESS_KEY and TOCSIN_S3_SECRET_KEY."))
    options = {
        "endpoint_url": f"{address.scheme}://{address.netloc}",
        "bucket_name": name,
        "location": prefix,
        "region_name": env.str("TOCSIN_S3_REGION", "") or "us-east-1",
        "security_token": None,
        "session_profile": None,
    }
    return {"BACKEND": "apps.core.bucket.WriteOnceBucket", "OPTIONS": options | keys}


STORAGES: dict[str, Any] = {
    "default": {"BACKEND": "apps.core.storage.WriteOnceStorage", "OPTIONS": {"location": DATA_DIR / "raw"}},
    "staticfiles": {"BACKEND": "django.contrib.staticfiles.storage.StaticFilesStorage"},
}
if env.str("TOCSIN_S3_URL", ""):
    STORAGES["default"] = _bucket(env.str("TOCSIN_S3_URL"))
