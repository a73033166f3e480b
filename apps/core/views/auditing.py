"""Finding any record, and what happened to it."""

from collections.abc import Iterable
from typing import Any

from django.db.models import Q
from django.http import HttpResponse
from django.shortcuts import render

from apps.core import audit, searching
from apps.core.forms import SearchForm
from apps.core.pages import Total, page_of, search_in
from apps.core.roles import STAFF, require
from apps.core.search import TRAIL

_SHOWN = 5  # of each kind, until the user picks one
_KINDS_SHOWN = 3


def _group(index: searching.Index, records: Iterable[Any], total: Total) -> dict[str, Any]:
    rows = [(index.url(r), index.cells(r), index.traced and audit.reference(r)) for r in records]
    return {"index": index, "rows": rows, "total": total}


def _overview(query: list[Any]) -> dict[str, Any]:
    """The first kinds that have a match. Those that were not reached are offered as links."""
    user, search = query[:2]
    groups: list[object] = []
    others = [index for index in searching.indexes().values() if user.has(*index.roles)]
    while others and not (search.reading and len(groups) == _KINDS_SHOWN):
        if found := list((index := others.pop(0)).find(*query)[: _SHOWN + 1]):
            groups.append(_group(index, found[:_SHOWN], Total(len(found[:_SHOWN]), more=len(found) > _SHOWN)))
    return {"groups": groups, "others": others}


def search(request: Any) -> HttpResponse:
    form, indexes = SearchForm(request.GET), searching.indexes()
    context: dict[str, Any] = {"form": form, "groups": [], "traces": request.user.has(*STAFF)}
    if form.is_valid():
        words, *period = (form.cleaned_data[name] for name in ("find", "since", "until"))
        chosen = indexes.get(request.GET.get("kind", ""))
        lists = 1 if chosen else len(indexes)
        query: list[Any] = [request.user, search_in(request, words, lists), *period]
        if chosen:
            page: Any = page_of(request, chosen.find(*query), 50)
            context |= {"page": page, "groups": [_group(chosen, page, page.paginator.total)]}
        else:
            context |= _overview(query)
    return render(request, "core/search.html", context)


def audit_trail(request: Any) -> HttpResponse:
    require(request.user, *STAFF)
    form = SearchForm(request.GET.dict() | {"find": request.GET.get("q", "")})
    form.is_valid()
    query = form.cleaned_data
    subjects = [subject.replace("\0", "") for subject in request.GET.getlist("of")]
    entries = TRAIL.find(
        request.user,
        search_in(request, query.get("find", "")),
        query.get("since"),
        query.get("until"),
        Q(subject__in=searching.with_parts(subjects)) if subjects else Q(),
    )
    context = {
        "form": form,
        "page": page_of(request, entries.none() if form.errors else entries, 50),
        "check": audit.check_chain() if "check" in request.GET else None,
        "subjects": subjects,
        "about": [e.subject_name for s in subjects[:5] if (e := TRAIL.rows.filter(subject=s).first())],
    }
    return render(request, "core/audit.html", context)
