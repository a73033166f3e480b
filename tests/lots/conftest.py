from datetime import timedelta

import pytest
from django.db.models import F
from django.utils import timezone

from apps.accounts.models import Token
from tests.lots.driver import Lots


@pytest.fixture
def lots(lab):
    return Lots.of(lab)


@pytest.fixture
def product(lab):
    """An approved class L cone of 8 Ω. Under 92 dB is minor, under 87.4 moderate, under 73.6 major."""
    return lab.approved().product_id


@pytest.fixture
def wait(monkeypatch):
    """`wait(days)` lets that many days pass."""
    now, passed = timezone.now, []
    monkeypatch.setattr(timezone, "now", lambda: now() + timedelta(days=sum(passed)))

    def let_pass(days):
        passed.append(days)
        Token.objects.update(expires_at=F("expires_at") + timedelta(days=days))

    return let_pass
