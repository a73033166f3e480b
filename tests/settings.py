"""The site's own settings, in a throw-away folder, with nothing between processes."""

import atexit
import os
import shutil
import tempfile

_folder = tempfile.mkdtemp(prefix="tocsin-test-")
atexit.register(shutil.rmtree, _folder, ignore_errors=True)
os.environ["TOCSIN_DATA"] = _folder

from labsite.settings import *  # noqa: E402, F403
from labsite.settings import DATABASES  # noqa: E402

DATABASES.pop("live", None)
if "sqlite" in DATABASES["default"]["ENGINE"]:
    # A file, so that threads race as they do in use.
    DATABASES["default"]["TEST"] = {"NAME": f"{_folder}/test.sqlite3"}
    DATABASES["default"]["OPTIONS"]["init_command"] = "PRAGMA journal_mode=WAL; PRAGMA synchronous=OFF;"
else:
    DATABASES["default"]["CONN_MAX_AGE"] = 0  # a thread that kept one would stop the database being dropped
CHANNEL_LAYERS = {"default": {"BACKEND": "channels.layers.InMemoryChannelLayer"}}
CACHES = {"default": {"BACKEND": "django.core.cache.backends.locmem.LocMemCache"}}
CELERY_BROKER_URL = "memory://"
CELERY_BROKER_TRANSPORT = "memory"
PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
LANGUAGE_CODE = "en"
