"""What the other settings depend on."""

from pathlib import Path

import django_stubs_ext
import environ

django_stubs_ext.monkeypatch()
env = environ.Env()

DATA_DIR = Path(env.str("TOCSIN_DATA", "tocsin-data")).resolve()
DATA_DIR.mkdir(mode=0o700, parents=True, exist_ok=True)
KEY_DIR = DATA_DIR / "keys"
DEMO = env.bool("TOCSIN_DEMO", False)
SITE_URL = env.str("TOCSIN_URL", "http://127.0.0.1:8000").rstrip("/")
DEBUG = env.bool("TOCSIN_DEBUG", False)
PRODUCTION = env.bool("TOCSIN_PRODUCTION", SITE_URL.startswith("https://") and not DEMO)
REDIS_URL = env.str("TOCSIN_REDIS_URL", "")
