from importlib import import_module

from django.apps import AppConfig
from django.db.models.signals import post_migrate, pre_migrate

from apps.core import guards


class CoreConfig(AppConfig):
    name = "apps.core"

    def ready(self) -> None:
        import_module("apps.core.upkeep")  # for the labels of its events
        pre_migrate.connect(guards.refuse_if_retired, sender=self)
        post_migrate.connect(guards.install, sender=self)
