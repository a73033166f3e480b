"""Each group's severity and its history, the import of past lots, and the lab's settings."""

from typing import Any

from django import forms
from django.contrib import messages
from django.core.files import File
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import get_language
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from apps import formats
from apps.accounts.models import Request
from apps.core import audit, store
from apps.core.downloads import spreadsheet
from apps.core.errors import NOT_DONE, message
from apps.core.pages import file_name, form_page, matching, page_of, sent
from apps.core.roles import STAFF, Role, require
from apps.formats.limits import MAX_TABLE_BYTES
from apps.lots import drift, types
from apps.lots.catalogue import GROUP_STEPS
from apps.lots.models import Group, Member, Policy
from apps.lots.search import GROUPS
from apps.lots.services import groups, labels
from apps.lots.views import steps
from apps.standards.sampling.history import Change, Standing
from apps.standards.sampling.spreadsheet import COLUMNS
from apps.text import InputError, Text

LOTS_ON_THE_TIMELINE = 120
NEW_TYPES_SHOWN = 20


def _find(request: Request, pk: int) -> Group:
    return get_object_or_404(Group.objects.visible_to(request.user), pk=pk)


def group_list(request: Request) -> HttpResponse:
    require(request.user, Role.MANUFACTURER, *STAFF)
    words = request.GET.get("q", "")
    found = Group.objects.visible_to(request.user).filter(pk__in=Member.objects.values("group"))
    context: dict[str, Any] = {
        "page": page_of(request, found.filter(matching(words, *GROUPS.words)).select_related("company"))
    }
    if request.user.has(Role.REVIEWER):
        new = types.products_for(request.user).exclude(pk__in=Member.objects.values("product"))
        new = new.filter(matching(words, "brand", "model", "company__name_zh", "company__name_en"))
        context["new_types"] = new.select_related("company").order_by("-id")[:NEW_TYPES_SHOWN]
    return render(request, "lots/groups.html", context)


@require_POST
def start(request: Request, pk: int) -> HttpResponse:
    product = get_object_or_404(types.products_for(request.user), pk=pk)
    return redirect(groups.start(actor=request.user, product=product))


def _timeline(standing: Standing, links: dict[str, int]) -> list[dict[str, Any]]:
    """The spells under each regime, newest first, each with the change that began it."""
    changes: list[Change | None] = [None, *standing.changes]
    starts = [0, *(change.after_lots for change in standing.changes), len(standing.lots)]
    spells = []
    for change, first, end in zip(changes, starts, starts[1:], strict=False):
        shown = max(first, end - LOTS_ON_THE_TIMELINE)
        lots = [
            (number, lot, links.get(lot.test.reference))
            for number, lot in enumerate(standing.lots[shown:end], shown + 1)
        ]
        spells.append({"change": change, "lots": lots, "hidden": shown - first})
    return spells[::-1]


def _page(request: Request, group: Group, refusal: steps.Refusal) -> HttpResponse:
    standing = group.standing()
    context = {
        "group": group,
        "standing": standing,
        "timeline": _timeline(
            standing, dict(group.current_events.exclude(lot=None).values_list("lot__number", "lot"))
        ),
        "notes": group.current_events.exclude(note=""),
        "lots": group.lots.all()[:8],
        "drift": bool(standing.lots) and group.current_events.exclude(lot=None).exists(),
        "can_import": request.user.has(Role.REVIEWER) and groups.can_import(group),
        "history": audit.history(request.user, group)[:100],
        **steps.offers(request, group, GROUP_STEPS, refusal),
    }
    return render(request, "lots/group.html", context, status=refusal.status)


def group(request: Request, pk: int) -> HttpResponse:
    return _page(request, _find(request, pk), steps.Refusal())


def group_drift(request: Request, pk: int) -> HttpResponse:
    found = _find(request, pk)
    context = {"group": found, "charts": list(drift.drift_charts(found)), "lots_shown": drift.LOTS_SHOWN}
    return render(request, "lots/drift.html", context)


@require_POST
def step(request: Request, pk: int, key: str) -> HttpResponse:
    return steps.take(
        request,
        _find(request, pk),
        GROUP_STEPS.get(key),
        lambda refusal: _page(request, _find(request, pk), refusal),
    )


def table_in(file: File[Any] | None) -> tuple[bytes, str]:
    if file is None:
        raise InputError(Text("A file is required.", "必須上傳檔案。"))
    # One byte more than a table may have, so that the reader itself refuses a larger one.
    return file.read(MAX_TABLE_BYTES + 1), file_name(file.name)


def import_past_lots(request: Request, pk: int) -> HttpResponse:
    """The file is read and shown first. The session remembers which one the reviewer then confirms."""
    require(request.user, Role.REVIEWER)
    found, status = _find(request, pk), 200
    context: dict[str, Any] = {"group": found, "can_import": groups.can_import(found)}
    previewed = request.session.get(key := f"past-lots-{pk}")
    try:
        if previewed and request.POST.get("confirm") == previewed[0]:
            groups.import_past_lots(
                actor=request.user, group=found, data=store.load(previewed[0]), name=previewed[1]
            )
            del request.session[key]
            messages.success(request, str(groups.IMPORTED.label))
            return redirect(found)
        if request.method == "POST":
            data, name = table_in(request.FILES.get("file"))
            _events, standing, skipped = groups.read_past_lots(found, data, name)
            request.session[key] = [sha256 := store.put(data).sha256, name]
            context |= {"standing": standing, "timeline": _timeline(standing, {}), "skipped": skipped}
            context |= {"sha256": sha256, "name": name}
    except NOT_DONE as error:
        context["problem"], status = message(error), steps.status_of(error)
    return render(request, "lots/import.html", context, status=status)


def history_template(request: HttpRequest) -> HttpResponse:
    return spreadsheet(formats.template(COLUMNS, language=get_language() or "en"), "past-lots.xlsx")


class PolicyForm(forms.ModelForm[Policy]):
    class Meta:
        model = Policy
        fields = ["label_code", "first_label", "same_level", "notice_days", "change_days"]


def policy(request: Request) -> HttpResponse:
    require(request.user, Role.ADMINISTRATOR)
    form = PolicyForm(sent(request), instance=Policy.current())
    return form_page(request, form, labels.set_policy, title=_("Lot settings"), back=reverse("lot-policy"))
