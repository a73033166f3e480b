from importlib import import_module

from django.apps import AppConfig
from django.core import checks


class AccountsConfig(AppConfig):
    name = "apps.accounts"

    def ready(self) -> None:
        checks.register(
            import_module(f"{self.name}.checks").accounts_check, checks.Tags.security, deploy=True
        )
