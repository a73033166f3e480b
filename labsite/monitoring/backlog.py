"""What is waiting, read when metrics are asked for. Each query touches only unfinished work."""

import logging
from collections.abc import Iterator
from datetime import datetime

from django.db import Error
from django.db.models import Count, Min
from django.utils import timezone
from prometheus_client.core import GaugeMetricFamily

from apps import __version__
from apps.certificates.models import Rendering
from apps.core.models import Mail
from apps.testruns.models import UNFINISHED, Run
from labsite.monitoring import health

log = logging.getLogger(__name__)


def _gauge(name: str, meaning: str, value: float) -> GaugeMetricFamily:
    return GaugeMetricFamily(f"tocsin_{name}", meaning, value=value)


def _gauges(name: str, meaning: str, label: str, values: dict[str, float]) -> GaugeMetricFamily:
    family = GaugeMetricFamily(f"tocsin_{name}", meaning, labels=[label])
    for key, value in values.items():
        family.add_metric([key], value)
    return family


def _age(since: datetime | None) -> float:
    return (timezone.now() - since).total_seconds() if since else 0


def _waiting() -> Iterator[GaugeMetricFamily]:
    rows = Run.objects.unfinished().order_by().values_list("state").annotate(Count("pk"), Min("created_at"))
    counts: dict[str, float] = dict.fromkeys(map(str, UNFINISHED), 0)
    ages = counts.copy()
    for state, number, oldest in rows:
        counts[state], ages[state] = number, _age(oldest)
    yield _gauges("runs", "Unfinished runs.", "state", counts)
    yield _gauges("runs_oldest_seconds", "Time since the oldest of them was started.", "state", ages)

    documents = Rendering.objects.aggregate(number=Count("pk"), oldest=Min("queued_at"))
    yield _gauge("documents_waiting", "Documents that have no signed PDF yet.", documents["number"])
    yield _gauge("documents_oldest_seconds", "How long the oldest has waited.", _age(documents["oldest"]))
    yield _gauge("mail_waiting", "E-mails that no server has taken yet.", Mail.objects.count())
    yield _gauge("mail_failing", "Those whose last try failed.", Mail.objects.exclude(problem="").count())


class Backlog:
    def collect(self) -> Iterator[GaugeMetricFamily]:
        causes = health.services() | health.background()
        yield _gauges("info", "The release that answers.", "version", {__version__: 1})
        yield _gauges("up", "1 if the health check passes.", "check", {k: not v for k, v in causes.items()})
        if not causes["database"]:
            try:
                yield from _waiting()
            except Error as error:
                log.warning("The waiting work was not counted: %s", error)
