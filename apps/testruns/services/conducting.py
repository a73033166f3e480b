"""The worker's side of a run: dispatch, poll, collect, evaluate.

Each call does a little and returns, and any of it can be repeated, even by two workers at once.
"""

import logging
import tempfile

from django.conf import settings
from django.db.models import Q
from django.utils.translation import gettext_lazy as _

from apps.core import audit, outages, store
from apps.equipment.models import Agent
from apps.testruns import live, watching
from apps.testruns.client import AgentClient, AgentError, UnreachableError
from apps.testruns.models import ON_THE_BENCH, UNFINISHED, OrderState, Run, RunFile, RunState
from apps.testruns.services import judging, runs
from apps.text import InputError, Text
from hardware_agent import protocol
from hardware_agent.protocol import Bench, Job, JobState, JobStatus

DISPATCHED = audit.Event("run.dispatched", _("Sent to the agent"))
COLLECTED = audit.Event("run.file_collected", _("Recording stored"))

SIMULATED = Text(
    "This bench is simulated, and simulated results are refused outside a demo.",
    "此測試台為模擬設備；非示範模式下不接受模擬結果。",
)

log = logging.getLogger(__name__)


def tend(agent: Agent) -> bool:
    """Move this agent's work on by one step. True if there is more to do soon."""
    own = Run.objects.filter(agent=agent).order_by("id")
    with AgentClient(agent) as client:
        for ended in own.filter(held_by_agent=True).exclude(state__in=UNFINISHED):
            _release(ended, client)
        run = own.filter(state__in=ON_THE_BENCH).first() or own.filter(state=RunState.QUEUED).first()
        if run is None:
            return False
        if run.state == RunState.QUEUED:
            _dispatch(run, client)
        if run.state in ON_THE_BENCH:
            _poll(run, client)
    return True


def _unfit(bench: Bench) -> Text | None:
    if bench.protocol != protocol.VERSION:
        return Text(
            "The agent speaks protocol {theirs}, and this site speaks {ours}.",
            "代理程式使用第 {theirs} 版協定，本站使用第 {ours} 版。",
        ).format(theirs=bench.protocol, ours=protocol.VERSION)
    return SIMULATED if bench.simulated and not settings.DEMO else None


def _occupied(run: Run) -> bool:
    return Run.objects.filter(Q(room=run.room) | Q(agent=run.agent), state__in=ON_THE_BENCH).exists()


def _dispatch(run: Run, client: AgentClient) -> None:
    """Plan the steps and take the room. Nothing has been sent yet, so any fault simply ends the run."""
    if _occupied(run):
        return
    item = run.item
    try:
        bench = client.bench()
        if problem := _unfit(bench):
            raise InputError(problem)
        judging.check_ready(run, bench)
        steps = item.method.steps(item.order.specification.spec, item.case_key, item.sample.serial, bench)
    except (AgentError, InputError) as error:
        with audit.change(run):
            if run.state == RunState.QUEUED:  # and not sent by another worker meanwhile
                runs.stop(run, RunState.FAILED, error.text)
        return
    held = Run.objects.filter(agent=run.agent, held_by_agent=True).values_list("job_id", flat=True)
    if bench.active_job in {str(job_id) for job_id in held}:
        return  # an abandoned run is still being stopped
    with audit.change(run):
        if run.state == RunState.QUEUED and not _occupied(run):
            run.job = Job(title=item.title, steps=list(steps)).model_dump(mode="json")
            run.state, run.held_by_agent, run.simulated = RunState.RUNNING, True, bench.simulated
            run.save()
            DISPATCHED.record(None, run, agent=str(run.agent), job=run.job_id, simulated=bench.simulated)
            live.changed(item.sample.order_id)


def _poll(run: Run, client: AgentClient) -> None:
    try:
        if run.abort_requested:
            status = client.abort(run)
        elif run.progress is None:
            status = client.submit(run, Job.model_validate(run.job))
        else:
            status = client.status(run)
        _collect(run, status, client)
    except UnreachableError as error:
        # The job may well be running. Only the agent can say, so the run keeps its room.
        watching.note_unreachable(run, error.text)
        return
    except AgentError as error:
        if run.abort_requested and error.code == "unknown_job":
            runs.stop(run, RunState.ABORTED)
        else:
            runs.stop(run, RunState.FAILED, error.text)
        return
    watching.note_progress(run, status)
    if problem := _unfit(status.bench):
        runs.stop(run, RunState.FAILED, problem)
    elif status.alarms:
        return  # until every output is known to be off, the run stays in sight and keeps the room
    elif status.state == JobState.DONE:
        _evaluate(run, status)
    elif status.state.finished:
        state = RunState.ABORTED if status.state == JobState.ABORTED else RunState.FAILED
        runs.stop(run, state, status.problem.text if status.problem else None)


def _collect(run: Run, status: JobStatus, client: AgentClient) -> None:
    """Store each finished take as soon as there is one, so that it is kept however the run ends."""
    stored = set(run.files.values_list("name", "blob_id"))
    for file in status.files():
        if (file.name, file.sha256) in stored:
            continue
        watching.take_time(client.agent.pk)
        with tempfile.TemporaryFile() as copy:
            client.download(run, file, copy)
            blob = store.put(copy)
        with audit.change():
            if RunFile.objects.get_or_create(run=run, name=file.name, blob=blob)[1]:
                COLLECTED.record(run.agent, run, name=file.name, sha256=blob.sha256)


def _evaluate(run: Run, status: JobStatus) -> None:
    job = status.model_copy(update={"readouts": [], "trace": None})
    if run.agent_id:
        watching.take_time(run.agent_id)
    try:
        measurement, found = judging.evaluate_job(run, job)
    except InputError as error:
        runs.stop(run, RunState.FAILED, error.text)
        return
    except Exception as error:
        if outages.passing(error):
            raise
        # Trying again would fail again, and hold the room for ever.
        log.exception("Evaluating %s failed", run)
        problem = Text(
            "The recordings are kept, but could not be evaluated: {e}", "錄音已保存，但無法評估：{e}"
        )
        runs.stop(run, RunState.FAILED, problem.format(e=repr(error)))
        return
    kept = runs.keep(measurement)
    with audit.change(run):
        if run.finished:
            return
        # An abort that came after the last step does not undo a finished measurement.
        if run.item.order.state != OrderState.TESTING:
            runs.stop(run, RunState.ABORTED)
        else:
            runs.conclude(run, measurement, kept, found)


def _release(run: Run, client: AgentClient) -> None:
    """Let the agent forget a run that has ended here, once it has stopped and its data is stored."""
    try:
        status = client.abort(run) if run.state != RunState.DONE else client.status(run)
        if not status.state.finished:
            return
        if _unfit(status.bench) is None:
            _collect(run, status, client)
        client.acknowledge(run)
    except AgentError as error:
        if error.code != "unknown_job":
            return
    Run.objects.filter(pk=run.pk).update(held_by_agent=False)
