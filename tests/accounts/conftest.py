from datetime import timedelta

import pytest
from django.utils import timezone


@pytest.fixture
def production(lab, settings):
    settings.PRODUCTION = True


@pytest.fixture
def later(monkeypatch):
    """Moves the site's clock on."""

    def move(**span):
        now = timezone.now() + timedelta(**span)
        monkeypatch.setattr(timezone, "now", lambda: now)

    return move
