"""What the other settings depend on."""

import re
from pathlib import Path

import django_stubs_ext
from django.core.exceptions import ImproperlyConfigured

from labsite.environment import Env

django_stubs_ext.monkeypatch()
env = Env()

DATA_DIR = Path(env.str("TOCSIN_DATA", "tocsin-data")).resolve()
try:
    DATA_DIR.mkdir(mode=0o700, parents=True, exist_ok=True)
except OSError as error:
    raise ImproperlyConfigured(f"The data folder {DATA_DIR} cannot be made: {error.strerror}.") from None
KEY_DIR = DATA_DIR / "keys"
DEMO = env.bool("TOCSIN_DEMO", False)
SITE_URL = env.str("TOCSIN_URL", "http://127.0.0.1:8000").rstrip("/").lower()
if not re.fullmatch(r"https?://([\w.-]+|\[[0-9a-f:]+\])(:\d{1,5})?", SITE_URL):
    raise ImproperlyConfigured("TOCSIN_URL must be an address with no path, such as https://lab.example.org.")
DEBUG = env.bool("TOCSIN_DEBUG", False)
PRODUCTION = env.bool("TOCSIN_PRODUCTION", SITE_URL.startswith("https://") and not DEMO)
REDIS_URL = env.str("TOCSIN_REDIS_URL", "")
