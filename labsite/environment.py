"""Environment variables, read strictly: a mistyped value must not quietly switch a safeguard off."""

import os
from typing import Any
from urllib.parse import unquote, urlsplit

import environ
from django.core.exceptions import ImproperlyConfigured

_SWITCHES = {"true": True, "yes": True, "on": True, "1": True}
_SWITCHES |= {"false": False, "no": False, "off": False, "0": False}
_SECRET_ENDINGS = ("_KEY", "_PASSWORD", "_SECRET", "_TOKEN", "PGPASSWORD")


class Env(environ.Env):
    """An empty variable counts as unset, and a leading `$` is only a character."""

    def get_value(
        self, var: str, cast: Any = None, default: Any = environ.Env.NOTSET, parse_default: bool = False
    ) -> Any:
        if not (value := os.environ.get(var)):
            if default is self.NOTSET:
                raise ImproperlyConfigured(f"Set {var}.")
            return default
        try:
            return _SWITCHES[value.lower()] if cast is bool else self.parse_value(value, cast)
        except (KeyError, ValueError):
            wanted = "true or false" if cast is bool else "a whole number" if cast is int else "well formed"
            raise ImproperlyConfigured(f"{var} must be {wanted}.") from None

    def choice(self, var: str, choices: tuple[str, ...], default: str) -> str:
        if (value := str(self.get_value(var, default=default)).lower()) not in choices:
            raise ImproperlyConfigured(f"{var} must be one of {', '.join(choices)}.")
        return value


def password_in(url: str) -> str:
    try:
        return unquote(urlsplit(url).password or "")
    except ValueError:
        return ""


def secrets() -> set[str]:
    """The values of variables that are named as secrets are, and the passwords in addresses."""
    named = {value for name, value in os.environ.items() if name.endswith(_SECRET_ENDINGS)}
    return named | {password_in(value) for name, value in os.environ.items() if name.endswith("_URL")}
