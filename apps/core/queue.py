from typing import Any

from celery import current_app
from django.db import transaction

from apps.core.outages import Breaker

_breaker = Breaker("work waits for a sweep")


def enqueue(task: str, *arguments: Any, countdown: float | None = None) -> None:
    """Queue a task once the transaction commits.

    If the queue is down, the change still stands and the fault is logged: a sweep finds the work later.
    """

    def send() -> None:
        _breaker.try_to(lambda: current_app.send_task(task, arguments, countdown=countdown, retry=False))

    transaction.on_commit(send, robust=True)
