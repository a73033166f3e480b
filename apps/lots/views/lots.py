"""The list of lots, a lot's page, its inspections, and the public look-up of a label."""

from contextlib import suppress
from typing import Any

from django.contrib.auth.decorators import login_not_required
from django.http import FileResponse, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.utils import timezone
from django.views.decorators.http import require_POST

from apps.accounts.models import Request
from apps.core import audit
from apps.core.downloads import download
from apps.core.errors import RefusedError
from apps.core.pages import page_of, search_in
from apps.core.roles import STAFF, Role, require
from apps.lots import grid, lookup
from apps.lots.catalogue import LOT_STEPS
from apps.lots.models import BEFORE_DRAW, Inspection, Lot, Paper, State
from apps.lots.search import LOTS
from apps.lots.selectors import Worksheet
from apps.lots.services import applying, deciding, inspecting, labels
from apps.lots.views import steps
from apps.standards.sampling.terms import Stage


def lot_list(request: Request) -> HttpResponse:
    require(request.user, Role.MANUFACTURER, *STAFF)
    found = Lot.objects.visible_to(request.user)
    if (state := request.GET.get("state")) in State.values:
        found = found.filter(state=state)
    found = search_in(request, request.GET.get("q", "")).among(found, LOTS.words, LOTS.dates)
    context = {"page": page_of(request, found.prefetch_related("company")), "states": State.choices}
    return render(request, "lots/list.html", context)


def _find(request: Request, pk: int) -> Lot:
    return get_object_or_404(Lot.objects.visible_to(request.user).select_related("company", "group"), pk=pk)


def _test(request: Request, inspection: Inspection, readable: bool) -> dict[str, Any]:
    under_way = inspection.verdict_json is None and not inspection.void
    shown: dict[str, Any] = {"inspection": inspection, "readable": readable, "verdict": inspection.verdict}
    if readable and not inspection.void:
        shown["sheet"] = sheet = Worksheet(inspection)
        shown["done"] = len(sheet.cells) - sheet.assessment.missing
        shown["can_enter"] = inspection.editable and inspecting.may_enter(request.user, inspection)
        shown["defective"] = [cell for cell in sheet.cells if cell.finding and cell.finding.defects]
        shown["corrections"] = list(sheet.corrections())
        shown["counts"] = {stage: sheet.assessment.counts(stage) for stage in Stage}
        shown["outcome"] = inspection.outcome
        if under_way and inspection.lot.state == State.HANDED_IN:
            shown["verdict"], shown["outcome"] = sheet.verdict, sheet.outcome
    return shown


def _page(request: Request, lot: Lot, refusal: steps.Refusal) -> HttpResponse:
    user = request.user
    readable = set(Inspection.objects.open_to(user).filter(lot=lot).values_list("pk", flat=True))
    tests = lot.inspections.select_related("drawing").order_by("-id")
    context = {
        "lot": lot,
        "tests": [_test(request, each, each.pk in readable) for each in tests],
        "accounts": labels.accounts(lot),
        "sanction": labels.sanction(lot.company),
        "remarks": lot.remarks_for(user),
        "history": audit.history(user, lot)[:100],
        "can_amend": user.has(Role.MANUFACTURER) and applying.can_amend(lot),
        "correction": applying.correction(lot) if lot.state == State.FAILED else None,
        "took_part": lot.state == State.HANDED_IN
        and user.has(Role.REVIEWER)
        and deciding.took_part(user, lot),
        **steps.offers(request, lot, LOT_STEPS, refusal),
    }
    if lot.state in BEFORE_DRAW:
        with suppress(RefusedError):  # suspended, which the page says
            context["plan"] = applying.next_plan(lot, max(lot.test_on, timezone.localdate()))
    return render(request, "lots/lot.html", context, status=refusal.status)


def lot(request: Request, pk: int) -> HttpResponse:
    return _page(request, _find(request, pk), steps.Refusal())


@require_POST
def step(request: Request, pk: int, key: str) -> HttpResponse:
    return steps.take(
        request,
        _find(request, pk),
        LOT_STEPS.get(key),
        lambda refusal: _page(request, _find(request, pk), refusal),
    )


def paper(request: Request, pk: int) -> FileResponse:
    found = get_object_or_404(Paper.objects.visible_to(request.user), pk=pk)
    return download(found.blob_id, found.name)


def pick_list(request: Request, pk: int) -> HttpResponse:
    inspection = get_object_or_404(Inspection.objects.visible_to(request.user), pk=pk)
    units = sorted(inspection.grid.units, key=lambda unit: unit.number)
    rows = [(unit, inspection.lines[unit.batch], inspection.draw.place(unit.number)) for unit in units]
    return render(
        request, "lots/pick_list.html", {"inspection": inspection, "lot": inspection.lot, "rows": rows}
    )


def inspection(request: Request, pk: int) -> HttpResponse:
    found = get_object_or_404(Inspection.objects.open_to(request.user), pk=pk)
    stamp, sheet = grid.stamp(found), Worksheet(found)
    sections = []
    for stage in Stage:
        for index, line in enumerate(found.lines):
            columns = [column for column in sheet.grid.columns[index] if column.stage == stage]
            rows = [
                (unit, unit.places[stage], [column if column in unit.columns else None for column in columns])
                for unit in sheet.grid.sample(stage, index)
            ]
            if rows and columns:
                sections.append({"stage": stage, "line": line, "columns": columns, "rows": rows})
    context = {
        "inspection": found,
        "lot": found.lot,
        "sections": sections,
        "simulated": sheet.simulated,
        "can_enter": inspecting.may_enter(request.user, found),
        "state": {"stamp": stamp, **grid.grid_data(sheet)},
    }
    return render(request, "lots/grid.html", context)


@login_not_required
def label(request: HttpRequest) -> HttpResponse:
    number = request.GET.get("number", "").replace("\0", "").strip()
    found = lookup.find_label(number)
    context = {"number": number, "label": found}
    return render(request, "lots/label.html", context, status=404 if number and not found else 200)
