"""Keeps one chain of short tasks on each agent that has work, and mirrors what the agent reports."""

import uuid
from datetime import datetime, timedelta

from django.db.models import Q
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from apps.core import audit
from apps.core.queue import enqueue
from apps.testruns import live
from apps.testruns.models import UNFINISHED, Run, RunState, Watch
from apps.text import Text
from hardware_agent.protocol import JobState, JobStatus

INTERRUPTED = audit.Event("run.interrupted", _("Run interrupted"))

POLL_SECONDS = 0.3
_LEASE_SECONDS = 10
_SLOW_LEASE_SECONDS = 30
_STATES = {JobState.WAITING: RunState.WAITING, JobState.INTERRUPTED: RunState.INTERRUPTED}


def _after(seconds: float) -> datetime:
    return timezone.now() + timedelta(seconds=seconds)


def wake(agent_id: int) -> None:
    """Start a chain, unless one is alive."""
    Watch.objects.get_or_create(agent_id=agent_id, defaults={"until": timezone.now()})
    chain = uuid.uuid4()
    if Watch.objects.filter(agent_id=agent_id, until__lte=timezone.now()).update(
        chain=chain, until=_after(_LEASE_SECONDS)
    ):
        enqueue("apps.testruns.tasks.tend", agent_id, str(chain))


def wake_all() -> None:
    work = Run.objects.filter(Q(state__in=UNFINISHED) | Q(held_by_agent=True)).exclude(agent=None)
    for agent_id in set(work.values_list("agent", flat=True)):
        wake(agent_id)


def renew(agent_id: int, chain: str) -> bool:
    """False if another chain has taken over."""
    return bool(Watch.objects.filter(agent_id=agent_id, chain=chain).update(until=_after(_LEASE_SECONDS)))


def take_time(agent_id: int) -> None:
    """Before a download or an evaluation."""
    Watch.objects.filter(agent_id=agent_id).update(until=_after(_SLOW_LEASE_SECONDS))


def rest(agent_id: int, chain: str) -> None:
    Watch.objects.filter(agent_id=agent_id, chain=chain).update(chain=None, until=timezone.now())
    if Run.objects.unfinished().filter(agent_id=agent_id).exists():
        wake(agent_id)  # queued while this chain was ending


def note_progress(run: Run, status: JobStatus) -> None:
    progress = status.model_dump(mode="json")
    if progress == run.progress and not run.unreachable:
        return
    state = _STATES.get(status.state, RunState.RUNNING)
    # Levels arrive three times a second from each bench. They change no state, so they take no lock.
    running = Run.objects.filter(pk=run.pk, state=RunState.RUNNING, simulated=status.bench.simulated)
    behind = running.filter(progress__revision__lte=status.revision)
    if state == run.state == RunState.RUNNING and behind.update(progress=progress, unreachable=None):
        run.progress, run.unreachable = progress, None
        live.changed(run.item.sample.order_id)
        return
    with audit.change(run):
        if run.finished or (run.progress and run.progress["revision"] > status.revision):
            return
        if state == RunState.INTERRUPTED != run.state:
            INTERRUPTED.record(run.agent, run, problem=status.problem and status.problem.text.en)
        run.state, run.progress, run.unreachable = state, progress, None
        run.simulated |= status.bench.simulated
        run.save()
        live.changed(run.item.sample.order_id)


def note_unreachable(run: Run, cause: Text) -> None:
    text = {"en": cause.en, "zh": cause.zh}
    if run.unreachable != text and Run.objects.unfinished().filter(pk=run.pk).update(unreachable=text):
        live.changed(run.item.sample.order_id)
