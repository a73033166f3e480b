from collections.abc import Mapping
from typing import Any

from django.contrib import messages
from django.http import FileResponse, Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from apps.accounts.models import Request
from apps.core import audit, declared, store
from apps.core.downloads import FileType, download, served
from apps.core.errors import BAD_INPUT, RefusedError, field_messages
from apps.core.pages import reporting
from apps.core.roles import STAFF, Role, require
from apps.standards.method import Source
from apps.testruns import previews
from apps.testruns.models import OrderState, Result, Run, RunFile, RunState
from apps.testruns.selectors import Sheet
from apps.testruns.services import runs, worksheets
from apps.testruns.views import console
from apps.text import InputError


def _find(request: Request, pk: int) -> Run:
    visible = Run.objects.visible_to(request.user)
    return get_object_or_404(visible.select_related("item__sample__order__specification__product"), pk=pk)


def _back(request: Request, run: Run) -> HttpResponse:
    """To whichever of the two pages with a console the button was on."""
    order_page = run.item.order.get_absolute_url()
    return redirect(order_page if request.POST.get("back") == order_page else run)


def _page(request: Request, run: Run, errors: Mapping[str, str]) -> HttpResponse:
    item, files = run.item, run.files.select_related("blob")
    context: dict[str, Any] = {
        "run": run,
        "item": item,
        "order": item.order,
        "files": files,
        # The longest first, so that the player does not start on the loud calibrator take.
        "sounds": sorted((file for file in files if file.is_sound), key=lambda file: -file.blob.size),
        "history": audit.history(request.user, run)[:100],
        **console.for_run(request, run, errors),
    }
    if run.state == RunState.DONE:
        fields = (
            [] if run.source == Source.AGENT else worksheets.worksheet_of(item, Source(run.source)).fields
        )
        context["result"] = run.result
        context["readings"] = declared.described(fields, run.result.measurement.readings)
    if run.finished and request.user.has(Role.TECHNICIAN) and item.order.state == OrderState.TESTING:
        context |= {"can_test": True, "next": Sheet(item.order).next_open(item)}
    return render(request, "testruns/run.html", context, status=400 if errors else 200)


def run(request: Request, pk: int) -> HttpResponse:
    return _page(request, _find(request, pk), {})


def run_charts(request: Request, pk: int) -> HttpResponse:
    result = get_object_or_404(Result, run=_find(request, pk))
    return render(request, "testruns/_charts.html", {"evaluation": result.evaluation})


def run_console(request: Request, pk: int) -> HttpResponse:
    found = _find(request, pk)
    require(request.user, *STAFF)
    return console.refreshed(request, console.for_run(request, found))


@require_POST
def answer(request: Request, pk: int) -> HttpResponse:
    found = _find(request, pk)
    prompt = found.status and found.status.prompt
    values = declared.posted(runs.prompt_fields(prompt), request.POST) if prompt else {}
    try:
        runs.answer(actor=request.user, run=found, prompt_id=request.POST.get("prompt_id", ""), values=values)
    except BAD_INPUT as error:
        return _page(request, found, field_messages(error))
    except RefusedError as error:
        messages.error(request, str(error))
    return _back(request, found)


@require_POST
def abort(request: Request, pk: int) -> HttpResponse:
    found = _find(request, pk)
    with reporting(request):
        runs.abort(actor=request.user, run=found)
    return _back(request, found)


@require_POST
def resume(request: Request, pk: int) -> HttpResponse:
    found = _find(request, pk)
    with reporting(request):
        runs.resume(actor=request.user, run=found)
    return _back(request, found)


@require_POST
def abandon(request: Request, pk: int) -> HttpResponse:
    found = _find(request, pk)
    with reporting(request, _("The run is abandoned, and the room is free.")):
        runs.abandon(actor=request.user, run=found)
    return _back(request, found)


def listen(request: Request, pk: int) -> HttpResponse:
    """One channel of a recording, made loud enough to hear. No figure rests on it."""
    file = get_object_or_404(RunFile.objects.visible_to(request.user), pk=pk)
    channel = request.GET.get("channel", "")
    try:
        sound = previews.audible(store.load(file.blob_id), int(channel) if channel.isdecimal() else 1)
    except InputError:
        raise Http404 from None
    return served(sound, "preview.wav", FileType.WAV)


def run_file(request: Request, pk: int) -> FileResponse:
    file = get_object_or_404(RunFile.objects.visible_to(request.user), pk=pk)
    return download(file.blob_id, file.name)
