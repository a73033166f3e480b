"""A room's checks, and the eco-label limits."""

from collections.abc import Mapping

from django.contrib import messages
from django.http import FileResponse, Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import get_language
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from apps import formats
from apps.accounts.models import Request
from apps.core import declared
from apps.core.downloads import download, spreadsheet
from apps.core.errors import BAD_INPUT, field_messages
from apps.core.pages import page_of, reporting
from apps.core.roles import LAB, STAFF, Role, require
from apps.equipment import room_checks, sheets
from apps.equipment.models import LabLimit, Room, RoomCheck
from apps.standards.fields import parse_values
from apps.standards.noise_emission import eco_labels
from apps.standards.noise_emission.room import checks, free_field


def check_list(request: Request, pk: int) -> HttpResponse:
    room = get_object_or_404(Room.objects.visible_to(request.user), pk=pk)
    context = {
        "room": room,
        "qualified": room_checks.qualified(room),
        "methods": checks.CHECKS.values(),
        "page": page_of(request, room.checks.select_related("performed_by")),
    }
    return render(request, "equipment/room_checks.html", context)


def new_check(request: Request, pk: int, key: str) -> HttpResponse:
    room = get_object_or_404(Room.objects.visible_to(request.user), pk=pk)
    require(request.user, Role.TECHNICIAN)
    if (method := checks.CHECKS.get(key)) is None:
        raise Http404
    source = sheets.chosen_source(request, method)
    sheet = checks.worksheet(key, source)
    errors: Mapping[str, str] = {}
    if request.method == "POST":
        readings, files = declared.posted(sheet.fields, request.POST), sheets.sent_files(sheet, request.FILES)
        try:
            return redirect(
                room_checks.check_room(
                    actor=request.user, room=room, key=key, source=source, readings=readings, files=files
                )
            )
        except BAD_INPUT as error:
            errors = field_messages(error)
    context = {"room": room, **sheets.context(request, method, sheet, errors)}
    return render(request, "equipment/new_room_check.html", context, status=400 if errors else 200)


def check(request: Request, pk: int) -> HttpResponse:
    found = get_object_or_404(RoomCheck.objects.visible_to(request.user), pk=pk)
    fields = checks.worksheet(found.key, found.measurement.source).fields
    readings = declared.described(fields, parse_values(fields, found.measurement.readings))
    return render(request, "equipment/room_check.html", {"check": found, "readings": readings})


def check_file(request: Request, pk: int, sha256: str) -> FileResponse:
    found = get_object_or_404(RoomCheck.objects.visible_to(request.user), pk=pk)
    for file in found.measurement.files:
        if file.sha256 == sha256:
            return download(file.sha256, file.name)
    raise Http404


def traverse_template(request: Request) -> HttpResponse:
    require(request.user, Role.TECHNICIAN)
    return spreadsheet(
        formats.template(free_field.COLUMNS, language=get_language() or "en"), "traverses.xlsx"
    )


def limits(request: Request) -> HttpResponse:
    require(request.user, *STAFF, Role.ADMINISTRATOR)
    own = LabLimit.objects.visible_to(request.user).filter(withdrawn=False)
    rows = [*((each.limit, each.pk) for each in own), *((limit, None) for limit in eco_labels.BUILT_IN)]
    return render(request, "equipment/limits.html", {"rows": rows, "can_change": request.user.has(*LAB)})


def add_limit(request: Request) -> HttpResponse:
    require(request.user, *LAB)
    values = declared.posted(eco_labels.FIELDS, request.POST) if request.method == "POST" else {}
    errors: Mapping[str, str] = {}
    if values:
        try:
            room_checks.add_limit(actor=request.user, values=values)
        except BAD_INPUT as error:
            errors = field_messages(error)
        else:
            messages.success(request, _("Saved."))
            return redirect("limits")
    context = {"controls": declared.controls(eco_labels.FIELDS, values, errors), "refused": bool(errors)}
    return render(request, "equipment/limit.html", context, status=400 if errors else 200)


@require_POST
def withdraw_limit(request: Request, pk: int) -> HttpResponse:
    limit = get_object_or_404(LabLimit.objects.visible_to(request.user), pk=pk)
    with reporting(request, _("Limit withdrawn")):
        room_checks.withdraw_limit(actor=request.user, limit=limit)
    return redirect("limits")
