"""What an instrument touched, and the little that this app has to ask of those above it."""

from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass
from datetime import date
from typing import Any

from django.db.models import Exists, OuterRef, Q
from django.db.models.functions import TruncDate

from apps.accounts.models import User
from apps.core.parts import modules
from apps.equipment.models import Finding, Instrument
from apps.testruns.models import Run


def offered(name: str) -> Iterator[Callable[..., Any]]:
    """The functions of this name in the apps' menus. So nothing here imports an app above it."""
    return (getattr(menu, name) for menu in modules("menu") if hasattr(menu, name))


@dataclass(frozen=True)
class Touched:
    since: date | None
    runs: list[Run]
    documents: list[Any]  # certificates and their records


def last_known_good(instrument: Instrument) -> date | None:
    """Before the findings not yet assessed, or else before the latest. None if it never was."""
    findings = list(instrument.findings.all())
    days = [each.good_on for each in [f for f in findings if f.assessed_at is None] or findings[:1]]
    return min(day for day in days if day) if days and all(days) else None


def in_doubt(numbers: Collection[str]) -> list[str]:
    """Those of these runs that a finding still casts doubt on."""
    since = Q(good_on=None) | Q(good_on__lte=OuterRef("day"))
    until = Q(cleared_at=None) | Q(cleared_at__gte=OuterRef("run__created_at"))
    findings = Finding.objects.filter(since, until, assessed_at=None, instrument=OuterRef("instrument"))
    uses = Run.instruments.through.objects.filter(run__number__in=numbers)
    uses = uses.annotate(day=TruncDate("run__finished_at")).filter(Exists(findings))
    return sorted(set(uses.values_list("run__number", flat=True)))


def touched(user: User, instrument: Instrument, since: date | None) -> Touched:
    found = Run.objects.visible_to(user).filter(instruments=instrument).defer("job", "progress", "equipment")
    if since:
        found = found.filter(finished_at__date__gte=since)
    runs = list(found.select_related("result", "item__sample__order__specification__product__company"))
    return Touched(since, runs, [document for citing in offered("citing") for document in citing(runs)])
