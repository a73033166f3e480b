import threading

from celery import shared_task
from django.db.models import QuerySet
from django.utils import timezone

from apps.certificates import services
from apps.certificates.models import Rendering

# A process renders one document at a time. Threads that waited for their turn would starve live runs.
_rendering = threading.Lock()


def _due() -> QuerySet[Rendering]:
    """One that has failed goes to the back, so that it cannot hold up the others."""
    return Rendering.objects.filter(claimed_until__lte=timezone.now()).order_by("claimed_until", "pk")


@shared_task
def render(certificate_id: int) -> None:
    """Whichever thread is rendering also takes on what arrives meanwhile."""
    if not _rendering.acquire(blocking=False):
        return
    try:
        services.render(certificate_id)
        while pending := _due().first():
            services.render(pending.pk)
    finally:
        _rendering.release()


@shared_task
def sweep() -> None:
    if pending := _due().first():
        services.queue_rendering(pending.pk)
