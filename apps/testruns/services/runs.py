"""What a technician does with a run on the instruments, and how any run begins and ends."""

import uuid
from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import Any

from django.core.exceptions import ValidationError
from django.utils import timezone
from django.utils.translation import get_language, gettext
from django.utils.translation import gettext_lazy as _

from apps import __version__
from apps.accounts.models import User
from apps.core import audit, numbering, store
from apps.core.errors import RefusedError, printable, written
from apps.core.models import Blob
from apps.core.roles import Role, require
from apps.equipment import matching
from apps.equipment.models import Agent
from apps.standards.equipment import Equipment
from apps.standards.fields import Choice, Field, Number, parse_values
from apps.standards.method import Measurement, Source
from apps.standards.results import Evaluation, Verdict
from apps.testruns import live, watching
from apps.testruns.client import AgentClient, AgentError
from apps.testruns.models import Item, Order, OrderState, Result, Run, RunFile, RunState
from apps.text import Text
from hardware_agent.protocol import Answer, Prompt

STARTED = audit.Event("run.started", _("Run started"))
ANSWERED = audit.Event("run.answered", _("Operator answered"))
RESUMED = audit.Event("run.resumed", _("Run resumed"))
ABORT_REQUESTED = audit.Event("run.abort_requested", _("Abort requested"))
ABANDONED = audit.Event("run.abandoned", _("Run abandoned"))
STOPPED = audit.Event("run.stopped", _("Run ended without a result"))
EVALUATED = audit.Event("run.evaluated", _("Result recorded"))


def require_testing(order: Order) -> None:
    if order.state == OrderState.AWAITING_SAMPLES:
        raise RefusedError(gettext("The samples have not been received yet."))
    if order.state != OrderState.TESTING:
        raise RefusedError(gettext("Testing on this order is over."))


def begin(actor: User, item: Item, source: Source, reason: str, **details: Any) -> Run:
    """Inside `audit.change()`, once the permission is checked."""
    item = Item.objects.select_related("sample__order").get(pk=item.pk)
    require_testing(item.order)
    if item.runs.filter(pk__in=Run.objects.unfinished()).exists():
        raise RefusedError(gettext("A run of this test is already under way."))
    reason = written("reason", reason, required=False, max_length=500)
    if item.result_id is not None and not reason:
        raise ValidationError({"reason": gettext("This test already has a verdict. Say why it is repeated.")})
    printable(reason=reason)
    run = Run.objects.create(
        number=numbering.next_number("RUN", digits=5),
        item=item,
        source=source,
        state=RunState.QUEUED,
        performed_by=actor,
        reason=reason,
        **details,
    )
    item.order.testers.add(actor)
    STARTED.record(actor, run, item=str(item), source=source, reason=reason)
    return run


def keep(measurement: Measurement) -> Blob:
    """Before the change that concludes a run, since the store may be across a network."""
    return store.put(measurement.model_dump_json().encode())


def conclude(run: Run, measurement: Measurement, kept: Blob, evaluation: Evaluation) -> None:
    """Inside `audit.change()`. The earlier result, if any, stays on the record."""
    evaluation_json = evaluation.model_dump_json()
    result = Result.objects.create(
        run=run,
        verdict=evaluation.verdict,
        evaluation_json=evaluation_json,
        measurement_blob=kept,
        software_version=__version__,
    )
    for file in measurement.files:
        RunFile.objects.get_or_create(run=run, name=file.name, blob_id=file.sha256)
    run.instruments.set(matching.instruments_of(measurement.equipment))
    if evaluation.verdict != Verdict.INVALID:
        Item.objects.filter(pk=run.item_id).update(result=result)
        # Whatever was compared with the replaced result has to be judged again.
        methods = run.item.order.specification.family.every_method
        followers = [method.key for method in methods if run.item.method_key in method.follows]
        run.item.sample.items.filter(method_key__in=followers).update(result=None)
    _finish(run, RunState.DONE)
    EVALUATED.record(
        None,
        run,
        verdict=result.verdict,
        measurement=result.measurement_blob_id,
        evaluation=audit.sha256(evaluation_json),
        simulated=run.simulated,
    )


def stop(run: Run, state: RunState, problem: Text | None = None) -> None:
    """End a run without a result, unless it has ended already."""
    with audit.change(run):
        if not run.finished:
            run.problem = problem and {"en": problem.en, "zh": problem.zh}
            _finish(run, state)
            STOPPED.record(None, run, state=state, problem=problem and problem.en)


def _finish(run: Run, state: RunState) -> None:
    run.state, run.finished_at, run.unreachable = state, timezone.now(), None
    run.save()
    live.changed(run.item.sample.order_id)


def start(*, actor: User, items: Sequence[Item], agent: Agent, reason: str = "") -> list[Run]:
    """Queue tests on a bench. They run one after another, in this order."""
    require(actor, Role.TECHNICIAN)
    if not items:
        raise RefusedError(gettext("No test is left that instruments can run."))
    if any(Source.AGENT not in item.method.sources for item in items):
        raise RefusedError(gettext("This test does not run on instruments."))
    batch = uuid.uuid4()
    with audit.change(agent):
        if not agent.in_service:
            raise RefusedError(gettext("This bench is out of service."))
        started = [
            begin(actor, item, Source.AGENT, reason, agent=agent, room=agent.room, batch=batch)
            for item in items
        ]
        watching.wake(agent.pk)
        live.changed(items[0].sample.order_id)
    return started


def prompt_fields(prompt: Prompt) -> list[Field]:
    return [
        Choice(
            question.key, question.label, options={option.value: option.label for option in question.options}
        )
        if question.options
        else Number(question.key, question.label, unit=question.unit)
        for question in prompt.questions
    ]


def _refusal(error: AgentError) -> RefusedError:
    return RefusedError(error.text.pick(get_language()))


def answer(*, actor: User, run: Run, prompt_id: str, values: Mapping[str, Any]) -> None:
    """The answer is recorded first and then sent, since it may switch on high voltage."""
    require(actor, Role.TECHNICIAN)
    with audit.change(run):
        prompt = run.status.prompt if run.status and run.state == RunState.WAITING else None
        if prompt is None or prompt.id != prompt_id or run.abort_requested:
            raise RefusedError(gettext("That question is no longer open."))
        parsed = parse_values(prompt_fields(prompt), values)
        run.item.order.testers.add(actor)
        ANSWERED.record(actor, run, prompt=prompt.text.en, values=parsed)
    try:
        with AgentClient.of(run) as client:
            watching.note_progress(run, client.answer(run, Answer(prompt_id=prompt_id, values=parsed)))
    except AgentError as error:
        raise _refusal(error) from error


def resume(*, actor: User, run: Run) -> None:
    require(actor, Role.TECHNICIAN)
    with audit.change(run):
        if run.state != RunState.INTERRUPTED or run.abort_requested:
            raise RefusedError(gettext("Only an interrupted run can be resumed."))
        matching.require_fit(matching.instruments_of(run.equipment and Equipment(**run.equipment)))
        run.item.order.testers.add(actor)
        RESUMED.record(actor, run)
    try:
        with AgentClient.of(run) as client:
            watching.note_progress(run, client.resume(run))
    except AgentError as error:
        raise _refusal(error) from error


def request_abort(actor: User, run: Run) -> None:
    """Inside `audit.change()`. The worker repeats the request until the agent has taken it."""
    ABORT_REQUESTED.record(actor, run)
    Run.objects.filter(pk=run.pk).update(abort_requested=True)
    if run.state == RunState.QUEUED:
        stop(run, RunState.ABORTED)
    live.changed(run.item.sample.order_id)


def abort(*, actor: User, run: Run) -> None:
    """Stop a run, and those queued behind it by the same press of Start."""
    require(actor, Role.TECHNICIAN)
    with audit.change(run):
        # The run may have ended while the button was on its way, and the next may have begun.
        stopping = list(Run.objects.unfinished().filter(batch=run.batch, pk__gte=run.pk))
        if not stopping:
            raise RefusedError(gettext("This run has already ended."))
        for each in stopping:
            request_abort(actor, each)
    for each in stopping:
        if not each.finished:
            # Straight to the agent as well: stopping must not wait for a worker.
            with suppress(AgentError), AgentClient.of(each) as client:
                client.abort(each)


def abandon(*, actor: User, run: Run) -> None:
    """Free the room when an abort cannot be confirmed. The technician vouches that all outputs are off."""
    require(actor, Role.TECHNICIAN)
    with audit.change(run):
        if not can_abandon(run):
            raise RefusedError(gettext("Only a run whose abort cannot be confirmed can be abandoned."))
        ABANDONED.record(actor, run)
        stop(
            run,
            RunState.ABORTED,
            Text(
                "The agent did not confirm the abort. {name} confirmed that all outputs were off.",
                "代理程式未確認中止。{name} 已確認所有輸出皆已關閉。",
            ).format(name=actor.name),
        )


def can_abandon(run: Run) -> bool:
    return (
        run.abort_requested
        and not run.finished
        and bool(run.unreachable or (run.status and run.status.alarms))
    )
