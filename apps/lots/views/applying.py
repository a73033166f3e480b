"""The application form, with the plan shown as it is filled in."""

from collections.abc import Callable, Mapping
from typing import Any

from django.contrib import messages
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _

from apps.accounts.models import Request
from apps.approvals import register
from apps.core import declared
from apps.core.errors import NOT_DONE, field_messages, message
from apps.core.pages import page_of
from apps.core.roles import Role, require
from apps.lots import types
from apps.lots.models import Lot, Paper
from apps.lots.services import applying, groups
from apps.lots.views.steps import gather_papers, status_of
from apps.products.models import Product
from apps.standards.fields import is_blank


def _product(request: Request, pk: int) -> Product:
    require(request.user, Role.MANUFACTURER)
    return get_object_or_404(types.products_for(request.user), pk=pk)


def _members(product: Product) -> list[Product]:
    group = groups.group_of(product)
    return list(group.products) if group.pk else [product]


def _typed(data: Mapping[str, Any], members: list[Product]) -> tuple[list[dict[str, Any]], dict[str, Any]]:
    lines = [
        {"product": product.pk, **declared.posted(applying.LINE_FIELDS, data, f"lines.{index}.")}
        for index, product in enumerate(members)
    ]
    return lines, declared.posted(applying.FIELDS, data)


def _foresight(product: Product, lines: list[dict[str, Any]], values: Mapping[str, Any]) -> dict[str, Any]:
    counts = [line.get(key) for line in lines for key in ("quantity", "spares")]
    if is_blank(counts):
        return {}
    try:
        return {"plan": applying.foreseen_plan(groups.group_of(product), counts, values.get("test_on", ""))}
    except NOT_DONE as error:
        return {"no_plan": message(error)}


def choose(request: Request) -> HttpResponse:
    require(request.user, Role.MANUFACTURER)
    held = register.search(
        types.approvals_for(request.user), request.GET.get("q", ""), "", register.STANDINGS
    )
    page = page_of(request, held)
    return render(request, "lots/choose.html", {"page": page, "choices": list(types.choices(list(page)))})


def plan(request: Request, pk: int) -> HttpResponse:
    product = _product(request, pk)
    return render(
        request, "lots/_foresight.html", _foresight(product, *_typed(request.GET, _members(product)))
    )


def _form(request: Request, product: Product, lot: Lot | None, save: Callable[..., Lot]) -> HttpResponse:
    members, errors, status = _members(product), dict[str, str](), 200
    lines, values = _typed(request.POST, members)
    papers: list[Paper] = []
    if request.method == "POST":
        try:
            gather_papers(request, product.company, papers)
            if "submit" in request.POST:
                saved = save(actor=request.user, lines=lines, values=values, papers=papers)
                messages.success(request, _("Submitted. The laboratory will fix the test date."))
                return redirect(saved)
        except NOT_DONE as error:
            errors, status = dict(field_messages(error)), status_of(error)
    elif lot:
        saved_lines = {line.specification.product_id: vars(line) for line in lot.lines.all()}
        lines, papers = [saved_lines.get(member.pk, {}) for member in members], list(lot.papers.all())
        values = vars(lot) | {"advance_labels": lot.wants_advance_labels}

    rows = []
    for index, (member, line) in enumerate(zip(members, lines, strict=True)):
        controls = declared.controls(applying.LINE_FIELDS, line)
        for control in controls:
            control.name = f"lines.{index}.{control.name}"
            control.error = errors.get(control.name, "")
        rows.append((member, controls))
    controls = declared.controls(applying.FIELDS, values, errors)
    shown = [*controls, *(control for _member, row in rows for control in row)]
    context = {
        "product": product,
        "lot": lot,
        "rows": rows,
        "controls": controls,
        "papers": papers,
        "papers_error": errors.get("papers"),
        "refused": bool(errors),
        "problems": declared.unplaced(shown, {key: text for key, text in errors.items() if key != "papers"}),
        **_foresight(product, lines, values),
    }
    return render(request, "lots/form.html", context, status=status)


def new(request: Request, pk: int) -> HttpResponse:
    product = _product(request, pk)
    return _form(request, product, None, lambda **typed: applying.apply(product=product, **typed))


def amend(request: Request, pk: int) -> HttpResponse:
    require(request.user, Role.MANUFACTURER)
    lot = get_object_or_404(Lot.objects.visible_to(request.user), pk=pk)
    if (product := lot.group.products.first()) is None:
        raise Http404
    return _form(request, product, lot, lambda **typed: applying.amend(lot=lot, **typed))
