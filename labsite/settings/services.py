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


# A server that has vanished without closing its connections is noticed in seconds, and not in hours.
_POSTGRES_TIME_OUTS = {
    "connect_timeout": 5,
    "keepalives_idle": 10,
    "keepalives_interval": 5,
    "keepalives_count": 3,
    "tcp_user_timeout": 25_000,
}
_REDIS_TIME_OUTS = {"socket_connect_timeout": 2, "socket_timeout": 2}

DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"
DATABASES = {"default": _sqlite("tocsin.sqlite3", "FULL")}
if env.str("TOCSIN_DATABASE_URL", ""):
    # Each thread keeps its connection, and tries it before each request or task. A pool would hold requests
    # while the server is away, and back off for minutes after it has returned.
    DATABASES["default"] = env.db_url("TOCSIN_DATABASE_URL") | {
        "CONN_MAX_AGE": None,
        "CONN_HEALTH_CHECKS": True,
    }
    DATABASES["default"]["OPTIONS"] = _options = _POSTGRES_TIME_OUTS | DATABASES["default"].get("OPTIONS", {})
    # Compiling a short query over a long table takes far longer than running it.
    _options.setdefault("options", "-c jit=off")

# The database is the truth about all work. A lost task is found again by the sweeps.
SWEEP_SECONDS = 5
CELERY_TASK_IGNORE_RESULT = True
CELERY_WORKER_ENABLE_REMOTE_CONTROL = False
CELERY_WORKER_HIJACK_ROOT_LOGGER = False
CELERY_BROKER_CONNECTION_RETRY_ON_STARTUP = True
CELERY_BROKER_CONNECTION_MAX_RETRIES = None
CELERY_WORKER_CANCEL_LONG_RUNNING_TASKS_ON_CONNECTION_LOSS = False
CELERY_DB_REUSE_MAX = 10_000  # or Celery would connect anew for each task; see labsite/celery.py
CELERY_BEAT_SCHEDULE = {
    task: {"task": task, "schedule": SWEEP_SECONDS, "options": {"expires": SWEEP_SECONDS * 2}}
    for task in ("apps.testruns.tasks.sweep", "apps.certificates.tasks.sweep", "apps.core.tasks.sweep")
} | {"remind": {"task": "apps.core.tasks.remind", "schedule": 60, "options": {"expires": 60}}}

CHANNEL_LAYERS: dict[str, Any]
CACHES: dict[str, Any]
CELERY_BROKER_TRANSPORT_OPTIONS: dict[str, Any]
if REDIS_URL:
    CELERY_BROKER_URL = REDIS_URL
    # Whoever sends a task tries once. A worker goes on trying to reconnect.
    CELERY_BROKER_TRANSPORT_OPTIONS = _REDIS_TIME_OUTS | {"max_retries": 0, "socket_keepalive": True}
    CELERY_TASK_PUBLISH_RETRY = False
    # Subscriptions are no keys, so they outlast a flush, and they are renewed after a restart.
    CHANNEL_LAYERS = {
        "default": {
            "BACKEND": "channels_redis.pubsub.RedisPubSubChannelLayer",
            "CONFIG": {"hosts": [{"address": REDIS_URL, **_REDIS_TIME_OUTS}]},
        }
    }
    CACHES = {
        "default": {
            "BACKEND": "apps.core.cache.FallbackCache",
            "LOCATION": REDIS_URL,
            "OPTIONS": _REDIS_TIME_OUTS,
        }
    }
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
