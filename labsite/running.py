"""The site, a worker and the scheduler, each run in this process until it is told to stop."""

import gc
import logging
import multiprocessing
import os
import signal
import threading
import warnings
from typing import Any

import uvicorn
from celery.exceptions import SecurityWarning
from django.conf import settings

from apps import __version__
from apps.text import InputError, Text
from labsite.celery import app

log = logging.getLogger(__name__)


def _announce(name: str) -> None:
    logging.captureWarnings(True)
    log.info("The %s of Tocsin %s is starting.", name, __version__)


def _stop_with(parent: multiprocessing.process.BaseProcess) -> None:
    parent.join()
    signal.raise_signal(signal.SIGTERM)


def application() -> Any:
    """Called in each process of the site. One whose parent was killed must let go of the port."""
    if parent := multiprocessing.parent_process():
        threading.Thread(target=_stop_with, args=[parent], daemon=True).start()
    logging.captureWarnings(True)
    from django.urls import get_resolver

    from labsite import asgi
    from labsite.monitoring import metrics

    metrics.share()
    get_resolver().reverse_dict  # noqa: B018 (imports every view now, and not during the first request)
    gc.freeze()  # or a full collection would walk all that is loaded, in the middle of some request
    return asgi.application


def site(host: str, port: int, processes: int | None) -> None:
    if processes is None:
        several = settings.PRODUCTION and settings.REDIS_URL
        processes = min(max(os.cpu_count() or 0, 2), 4) if several else 1
    if processes > 1 and not settings.REDIS_URL:
        raise InputError(Text.plain("several processes need TOCSIN_REDIS_URL, to share their rate limits."))
    _announce("site")
    uvicorn.run(
        f"{__name__}:application",
        factory=True,
        host=host,
        port=port,
        workers=processes,
        lifespan="off",
        log_config=None,
        log_level="warning",
        access_log=False,
        server_header=False,
        forwarded_allow_ips=settings.TRUSTED_PROXIES,
        timeout_keep_alive=130,  # longer than a proxy's, or it could send a request down a closing connection
        timeout_graceful_shutdown=3,
        timeout_worker_healthcheck=60,
    )


def worker() -> int:
    from labsite.monitoring import metrics, tasks

    if not settings.PRODUCTION:
        warnings.filterwarnings("ignore", category=SecurityWarning)  # about being run by root
    _announce("worker")
    metrics.share()
    tasks.watch_worker(app)
    # Threads, since they work on Windows too. With countdowns pending, prefetching must be unlimited.
    running = app.Worker(pool_cls="threads", concurrency=6, prefetch_multiplier=0, quiet=True)
    running.start()
    return int(running.exitcode or 0)


def scheduler() -> None:
    from labsite.monitoring import tasks

    _announce("scheduler")
    tasks.watch_scheduler()
    # Everything recurs within a minute, so there is no schedule worth a file that a crash could spoil.
    app.Beat(scheduler="celery.beat:Scheduler", quiet=True).run()
