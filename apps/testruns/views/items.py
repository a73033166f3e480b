"""One test on one sample: start it on instruments, upload a file, or type the readings."""

from dataclasses import dataclass, field
from typing import Any

from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone
from django.utils.translation import get_language

from apps import formats
from apps.accounts.models import Request
from apps.core import declared, store
from apps.core.downloads import spreadsheet
from apps.core.errors import NOT_DONE, field_messages
from apps.core.pages import sent
from apps.core.roles import Role, require
from apps.equipment.models import Agent
from apps.standards import fields
from apps.standards.method import Source, Worksheet
from apps.testruns import previews
from apps.testruns.forms import EquipmentForm
from apps.testruns.models import Item, OrderState, Result, Run, RunSource
from apps.testruns.services import runs, worksheets
from apps.testruns.services.worksheets import Chosen
from apps.testruns.views.orders import chosen_agent


@dataclass
class Slot:
    """A place for files on a worksheet, with those that are in it."""

    declared: fields.Upload
    files: list[Chosen] = field(default_factory=list)
    error: str = ""

    @property
    def shown(self) -> list[tuple[Chosen, previews.Preview | None]]:
        return [
            (chosen, self._preview(chosen) if self.declared.quantities else None) for chosen in self.files
        ]

    @property
    def templates(self) -> list[formats.Quantity]:
        return [quantity for quantity in formats.TEMPLATES if quantity in self.declared.quantities]

    def _preview(self, chosen: Chosen) -> previews.Preview:
        upload = chosen.upload
        return previews.of_file(store.load(upload.blob_id), upload.name, self.declared, chosen.series)


def _fill(request: Request, item: Item, source: Source, slot: Slot, errors: dict[str, str]) -> bool:
    """Put the kept and the new files in a slot. True if the user has yet to see what was read."""
    kept = [pk for pk in request.POST.getlist("kept") if pk.isdecimal() and pk != request.POST.get("remove")]
    uploads = item.uploads.filter(field=slot.declared.key, pk__in=kept)
    slot.files = [Chosen(upload, request.POST.get(f"series.{upload.pk}")) for upload in uploads]
    files = request.FILES.getlist(f"file.{slot.declared.key}")
    for file in files:
        try:
            new = worksheets.upload(
                actor=request.user, item=item, source=source, field=slot.declared.key, file=file
            )
        except NOT_DONE as error:
            errors |= field_messages(error)
        else:
            slot.files = [*slot.files, Chosen(new)] if slot.declared.multiple else [Chosen(new)]
    return bool(files and slot.declared.quantities)


def _submit(
    request: Request,
    item: Item,
    source: Source,
    sheet: Worksheet,
    slots: list[Slot],
    used: EquipmentForm,
    errors: dict[str, str],
) -> Run | None:
    require(request.user, Role.TECHNICIAN)
    reason = request.POST.get("reason", "")
    try:
        if source == Source.AGENT:
            return runs.start(actor=request.user, items=[item], agent=chosen_agent(request), reason=reason)[0]
        unseen = [_fill(request, item, source, slot, errors) for slot in slots]
        if not used.is_valid():
            errors[""] = " ".join(str(error) for field in used for error in field.errors)
        if any(unseen) or errors or "remove" in request.POST or "preview" in request.POST:
            return None
        return worksheets.record(
            actor=request.user,
            item=item,
            source=source,
            readings=declared.posted(sheet.fields, request.POST),
            files=[chosen for slot in slots for chosen in slot.files],
            reason=reason,
            instruments=used.cleaned_data.get("instruments", ()),
            raw_upload=used.cleaned_data.get("raw_upload", False),
            room=used.cleaned_data.get("measured_in"),
        )
    except NOT_DONE as error:
        errors |= field_messages(error)
        return None


def _recent_conditions(request: Request, item: Item) -> dict[str, Any]:
    """The room as this technician last typed it today, to save typing it for every worksheet."""
    today = item.order.runs.filter(performed_by=request.user, finished_at__date=timezone.localdate())
    last = Result.objects.filter(run__in=today.exclude(source=Source.AGENT)).last()
    return last.evaluation.conditions.model_dump(exclude_none=True) if last else {}


def item(request: Request, pk: int) -> HttpResponse:
    visible = Item.objects.visible_to(request.user).select_related("sample__order__specification__product")
    found = get_object_or_404(visible, pk=pk)
    agents = Agent.objects.visible_to(request.user).filter(in_service=True)
    sources = [source for source in Source if source in found.method.sources]
    usable = [source for source in sources if source != Source.AGENT or agents]
    source = next((s for s in sources if s == request.GET.get("source")), usable[0])
    sheet = Worksheet() if source == Source.AGENT else worksheets.worksheet_of(found, source)
    slots = [Slot(upload) for upload in sheet.uploads]
    used = EquipmentForm(sent(request), method=found.method, source=source)
    errors: dict[str, str] = {}
    if request.method == "POST":
        if run := _submit(request, found, source, sheet, slots, used, errors):
            return redirect(run)
        values = declared.posted(sheet.fields, request.POST)
    else:
        values = _recent_conditions(request, found)
    status = 400 if errors else 200
    for slot in slots:
        slot.error = errors.pop(slot.declared.key, "")
    reason_error = errors.pop("reason", "")
    controls = declared.controls(sheet.fields, values, errors)
    testing = found.order.state == OrderState.TESTING or request.method == "POST"
    context = {
        "item": found,
        "order": found.order,
        "runs": Run.objects.visible_to(request.user)
        .filter(item=found)
        .select_related("result", "performed_by"),
        "can_test": request.user.has(Role.TECHNICIAN) and testing,
        "sources": [RunSource(source.value) for source in sources],
        "source": source.value,
        "agents": agents,
        "slots": slots,
        "used": used,
        "needs_reading": any(s.declared.quantities and s.declared.required and not s.files for s in slots),
        "controls": controls,
        "problems": declared.unplaced(controls, errors),
        "reason_error": reason_error,
        "refused": status == 400,
    }
    return render(request, "testruns/item.html", context, status=status)


def template(request: Request, quantity: str) -> HttpResponse:
    for known, columns in formats.TEMPLATES.items():
        if known == quantity:
            return spreadsheet(formats.template(columns, language=get_language() or "en"), f"{known}.xlsx")
    raise Http404
