"""Where raw data is kept."""

import re
from typing import Any

from django.core.exceptions import ImproperlyConfigured

from labsite.settings.base import DATA_DIR, env

_ADDRESS = re.compile(
    r"(?P<server>https?://([a-zA-Z0-9.-]+|\[[0-9a-fA-F:]+\])(:[0-9]{1,5})?)"
    r"/(?P<bucket>[\w.-]+)(?P<prefix>(/[\w-][\w.-]*)*)",
    re.ASCII,
)


def _bucket(url: str) -> dict[str, Any]:
    if not (address := _ADDRESS.fullmatch(url.rstrip("/"))):
        raise ImproperlyConfigured(
            "TOCSIN_S3_URL must be like https://host/bucket or https://host/bucket/prefix."
        )
    # Without them, boto would look for credentials of its own, in files and on the network.
    keys = {f"{part}_key": env.str(f"TOCSIN_S3_{part.upper()}_KEY", "") for part in ("access", "secret")}
    if not all(keys.values()):
        raise ImproperlyConfigured("TOCSIN_S3_URL needs TOCSIN_S3_ACCESS_KEY and TOCSIN_S3_SECRET_KEY.")
    options = {
        "endpoint_url": address["server"],
        "bucket_name": address["bucket"],
        "location": address["prefix"].lstrip("/"),
        "region_name": env.str("TOCSIN_S3_REGION", "") or "us-east-1",
        "security_token": None,
        "session_profile": None,
    }
    return {"BACKEND": "apps.core.bucket.WriteOnceBucket", "OPTIONS": options | keys}


STORAGES: dict[str, Any] = {
    "default": {"BACKEND": "apps.core.storage.WriteOnceStorage", "OPTIONS": {"location": DATA_DIR / "raw"}},
    "staticfiles": {"BACKEND": "labsite.assets.VersionedStorage"},
}
if env.str("TOCSIN_S3_URL", ""):
    STORAGES["default"] = _bucket(env.str("TOCSIN_S3_URL"))
