from importlib import import_module

from django.apps import AppConfig
from django.conf import settings
from django.core import checks

from labsite import translations


class LabsiteConfig(AppConfig):
    name = "labsite"

    def ready(self) -> None:
        import_module("labsite.celery")
        checks.register(
            import_module("labsite.preflight").deployment_check, checks.Tags.security, deploy=True
        )
        translations.compile_into(settings.LOCALE_PATHS[0])
