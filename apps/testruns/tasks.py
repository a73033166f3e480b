from celery import shared_task

from apps.core.queue import enqueue
from apps.equipment.models import Agent
from apps.testruns import watching
from apps.testruns.services import conducting


@shared_task
def tend(agent_id: int, chain: str) -> None:
    if not watching.renew(agent_id, chain):
        return
    if conducting.tend(Agent.objects.get(pk=agent_id)):
        enqueue(tend.name, agent_id, chain, countdown=watching.POLL_SECONDS)
    else:
        watching.rest(agent_id, chain)


@shared_task
def sweep() -> None:
    watching.wake_all()
