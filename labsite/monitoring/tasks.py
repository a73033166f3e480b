"""A log line and a count for each task, and the heartbeats of the processes that Celery runs."""

import logging
import time
from typing import Any

from celery import Celery, Task, bootsteps, signals
from django.conf import settings

from labsite.monitoring import logs, metrics, pulse

_SLOW_SECONDS = 1

log = logging.getLogger("tocsin.tasks")


@signals.setup_logging.connect
def _keep_our_logging(**kwargs: Any) -> None:
    """Celery sets up its own unless something listens to this."""


@signals.before_task_publish.connect
def _pass_on_request_id(headers: dict[str, Any], **kwargs: Any) -> None:
    if (work := logs.current.get()) and (request_id := work.fields.get("request_id")):
        headers["request_id"] = request_id


def _started(task: Task, task_id: str, **kwargs: Any) -> None:
    task.request.began = time.perf_counter()
    fields = {"request_id": task.request.get("request_id"), "task": task.name, "task_id": task_id}
    logs.current.set(logs.Work(fields))


def _ended(task: Task, state: str | None, **kwargs: Any) -> None:
    seconds = time.perf_counter() - task.request.began
    outcome = {"SUCCESS": "success", "RETRY": "retry"}.get(state or "", "failure")
    metrics.TASKS.labels(task.name, outcome).inc()
    metrics.TASK_SECONDS.labels(task.name).observe(seconds)
    # Sweeps, and the polls of a run, come several times a second.
    scheduled = {entry["task"] for entry in settings.CELERY_BEAT_SCHEDULE.values()}
    routine = (task.name in scheduled or task.request.eta) and seconds < _SLOW_SECONDS
    level = logging.DEBUG if routine and outcome == "success" else logging.INFO
    log.log(level, "task", extra={"fields": {"outcome": outcome, "duration_ms": round(seconds * 1000, 1)}})
    logs.current.set(None)


def _beat(name: str) -> None:
    try:
        pulse.beat(settings.DATA_DIR, name)
    except OSError as error:
        log.warning("The heartbeat was not written: %s", error)


class _WorkerPulse(bootsteps.StartStopStep):
    """Runs only while the queue is connected, and beats from the pool, so that stuck threads silence it."""

    requires = ("celery.worker.consumer.tasks:Tasks",)
    timer: Any = None

    def start(self, consumer: Any) -> None:
        def beat() -> None:
            consumer.pool.apply_async(_beat, ["worker"], callback=lambda result: None)

        beat()
        self.timer = consumer.timer.call_repeatedly(pulse.EVERY_SECONDS, beat)

    def stop(self, consumer: Any) -> None:
        if self.timer:
            self.timer.cancel()

    shutdown = stop


def watch_worker(app: Celery) -> None:
    pulse.reset(settings.DATA_DIR, "worker")
    app.steps["consumer"].add(_WorkerPulse)
    signals.task_prerun.connect(_started)
    signals.task_postrun.connect(_ended)


def _scheduled(**kwargs: Any) -> None:
    _beat("scheduler")


def watch_scheduler() -> None:
    pulse.reset(settings.DATA_DIR, "scheduler")
    signals.after_task_publish.connect(_scheduled)
