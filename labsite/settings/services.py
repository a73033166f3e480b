"""The database, the queue, live updates and the cache."""

from typing import Any

from labsite.settings.base import DATA_DIR, REDIS_URL, env


def _sqlite(name: str, synchronous: str) -> dict[str, Any]:
    return {
        "ENGINE": "django.db.backends.sqlite3",
        "NAME": DATA_DIR / name,
        "CONN_MAX_AGE": None,
        "OPTIONS": {
            "transaction_mode": "IMMEDIATE",
            "timeout": 30,
            "init_command": f"PRAGMA journal_mode=WAL; PRAGMA synchronous={synchronous};",
        },
    }


DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"
DATABASES = {"default": _sqlite("tocsin.sqlite3", "FULL")}
if env.str("TOCSIN_DATABASE_URL", ""):
    DATABASES["default"] = env.db_url("TOCSIN_DATABASE_URL") | {"CONN_HEALTH_CHECKS": True}
    DATABASES["default"].setdefault("OPTIONS", {})["pool"] = {"min_size": 1, "max_size": 20}

# The database is the truth about all work. A lost task is found again by the sweeps.
SWEEP_SECONDS = 5
CELERY_TASK_IGNORE_RESULT = True
CELERY_WORKER_ENABLE_REMOTE_CONTROL = False
CELERY_WORKER_HIJACK_ROOT_LOGGER = False
CELERY_BROKER_CONNECTION_RETRY_ON_STARTUP = True
CELERY_BEAT_SCHEDULE = {
    task: {"task": task, "schedule": SWEEP_SECONDS, "options": {"expires": SWEEP_SECONDS * 2}}
    for task in ("apps.testruns.tasks.sweep", "apps.certificates.tasks.sweep", "apps.core.tasks.sweep")
} | {"remind": {"task": "apps.core.tasks.remind", "schedule": 60, "options": {"expires": 60}}}

CHANNEL_LAYERS: dict[str, Any]
CACHES: dict[str, Any]
if REDIS_URL:
    CELERY_BROKER_URL = REDIS_URL
    CHANNEL_LAYERS = {
        "default": {"BACKEND": "channels_redis.core.RedisChannelLayer", "CONFIG": {"hosts": [REDIS_URL]}}
    }
    CACHES = {"default": {"BACKEND": "django.core.cache.backends.redis.RedisCache", "LOCATION": REDIS_URL}}
else:
    CELERY_BROKER_URL = "filesystem://localhost"
    CELERY_BROKER_TRANSPORT = "labsite.folderqueue:Transport"
    CELERY_BROKER_TRANSPORT_OPTIONS = {"folder": str(DATA_DIR / "queue"), "polling_interval": 0.05}
    CACHES = {
        "default": {
            "BACKEND": "django.core.cache.backends.locmem.LocMemCache",
            "OPTIONS": {"MAX_ENTRIES": 50_000},  # or a crowd of visitors would push out the limits' counts
        }
    }
    DATABASES["live"] = _sqlite("live.sqlite3", "OFF")
    DATABASE_ROUTERS = ["labsite.routers.LiveUpdatesRouter"]
    CHANNEL_LAYERS = {
        "default": {"BACKEND": "channels_lite.layers.core.SQLiteChannelLayer", "CONFIG": {"database": "live"}}
    }
