"""Secrets, hosts, cookies and limits."""

from urllib.parse import urlsplit

from labsite import datafolder
from labsite.settings.base import KEY_DIR, SITE_URL, env

SECRET_KEY = env.str("TOCSIN_SECRET_KEY", "") or datafolder.secret(KEY_DIR / "secret-key")

ALLOWED_HOSTS = [urlsplit(SITE_URL).hostname or "", "localhost", "127.0.0.1", "[::1]"]
CSRF_TRUSTED_ORIGINS = [SITE_URL]
SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = SITE_URL.startswith("https://")
CSRF_FAILURE_VIEW = "apps.core.views.errors.stale_form"
MAX_UPLOAD_BYTES = 1024**3
# For each user, or each address that is not signed in.
REQUESTS_PER_MINUTE = env.int("TOCSIN_REQUESTS_PER_MINUTE", 6000)
UPLOADS_PER_MINUTE = env.int("TOCSIN_UPLOADS_PER_MINUTE", 600)
