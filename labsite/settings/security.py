"""Secrets, hosts, cookies and limits."""

from ipaddress import ip_network
from urllib.parse import urlsplit

from django.core.exceptions import ImproperlyConfigured

from labsite import datafolder
from labsite.settings.base import KEY_DIR, PRODUCTION, SITE_URL, env

SECRET_KEY = env.str("TOCSIN_SECRET_KEY", "") or datafolder.secret(KEY_DIR / "secret-key")
METRICS_TOKEN = env.str("TOCSIN_METRICS_TOKEN", "")

ALLOWED_HOSTS = [urlsplit(SITE_URL).hostname or "", "localhost", "127.0.0.1", "[::1]"]
CSRF_TRUSTED_ORIGINS = [SITE_URL]
SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = SITE_URL.startswith("https://")
CSRF_FAILURE_VIEW = "apps.core.views.errors.stale_form"

# The web server takes the client's address and scheme from X-Forwarded-* only when one of these sent them.
# Django itself reads no such header.
try:
    TRUSTED_PROXIES = [
        str(ip_network(each.strip()))
        for each in env.str("TOCSIN_TRUSTED_PROXIES", "127.0.0.1,::1").split(",")
    ]
except ValueError as _error:
    raise ImproperlyConfigured(f"TOCSIN_TRUSTED_PROXIES: {_error}.") from None

SECURE_SSL_REDIRECT = SECURE_HSTS_INCLUDE_SUBDOMAINS = PRODUCTION
SECURE_HSTS_SECONDS = 365 * 24 * 3600 if PRODUCTION else 0
# `preload` consents to a listing in browsers that takes months to undo. Only the domain's owner may do so.
SILENCED_SYSTEM_CHECKS = ["security.W021"]

MAX_UPLOAD_BYTES = 1024**3
# For each user, or each address that is not signed in.
REQUESTS_PER_MINUTE = env.int("TOCSIN_REQUESTS_PER_MINUTE", 6000)
UPLOADS_PER_MINUTE = env.int("TOCSIN_UPLOADS_PER_MINUTE", 600)
