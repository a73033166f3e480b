"""What documents are signed with."""

from pathlib import Path
from urllib.parse import urlsplit

from django.core.exceptions import ImproperlyConfigured

from labsite.settings.base import env

TSA_URL = env.str("TOCSIN_TSA_URL", "")
TSA_CA = Path(_path).resolve() if (_path := env.str("TOCSIN_TSA_CA", "")) else None

if TSA_URL and not (urlsplit(TSA_URL).scheme in ("http", "https") and urlsplit(TSA_URL).hostname):
    raise ImproperlyConfigured("TOCSIN_TSA_URL must be an http:// or https:// address.")
if TSA_CA and not TSA_URL:
    raise ImproperlyConfigured("TOCSIN_TSA_CA is set without TOCSIN_TSA_URL, so nothing would be stamped.")
