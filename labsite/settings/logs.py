from labsite.settings.base import PRODUCTION, env

_FORMAT = env.choice("TOCSIN_LOG_FORMAT", ("json", "text"), "json" if PRODUCTION else "text")
_LEVEL = env.choice("TOCSIN_LOG_LEVEL", ("debug", "info", "warning"), "info" if PRODUCTION else "warning")

LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "formatters": {
        "json": {"()": "labsite.monitoring.logs.Json"},
        "text": {"()": "labsite.monitoring.logs.Plain"},
    },
    "handlers": {"console": {"class": "logging.StreamHandler", "formatter": _FORMAT}},
    # Libraries stay at warnings, since below that they log addresses and headers.
    "root": {"handlers": ["console"], "level": "WARNING"},
    "loggers": {
        "django": {"handlers": [], "level": "WARNING"},
        "django.request": {"level": "ERROR"},
        **{name: {"level": _LEVEL.upper()} for name in ("apps", "labsite", "tocsin")},
    },
}
