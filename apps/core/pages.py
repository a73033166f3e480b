"""Small things that the views of every app share."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import date
from typing import Any

from django.contrib import messages
from django.core.paginator import Page, Paginator
from django.db.models import QuerySet
from django.forms import BaseForm
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils import timezone
from django.utils.translation import gettext as _
from django_stubs_ext import StrOrPromise

from apps.core.downloads import spreadsheet
from apps.core.errors import NOT_DONE, message
from apps.core.forms import refusals_into
from apps.core.roles import Role
from apps.core.searching import Index, index_of
from apps.core.searching import matching as matching

QUEUE_LENGTH = 8


class ExportWanted(Exception):  # noqa: N818 (like Http404, it only ends the view)
    def __init__(self, index: Index, rows: QuerySet[Any]) -> None:
        self.index, self.rows = index, rows


def page_of(request: HttpRequest, rows: QuerySet[Any], size: int = 30) -> Page[Any]:
    """With `?export` the view ends here, and the user gets every row of this very list as a workbook."""
    wanted = "export" in request.GET and request.user.is_authenticated
    if wanted and (index := index_of(getattr(rows, "model", None))):
        raise ExportWanted(index, rows)
    return Paginator(rows, size).get_page(request.GET.get("page"))


@contextmanager
def reporting(request: HttpRequest, done: str = "") -> Iterator[None]:
    """For a button with nothing typed: say on the next page whether the service did it."""
    try:
        yield
    except NOT_DONE as error:
        messages.error(request, message(error))
    else:
        if done:
            messages.success(request, done)


def form_page(
    request: HttpRequest,
    form: BaseForm,
    save: Callable[..., object],
    *,
    title: str,
    back: str,
    lead: str = "",
) -> HttpResponse:
    """A page with one form, whose values go to a service. What was typed stays if it refuses."""
    if request.method == "POST" and form.is_valid():
        with refusals_into(form):
            save(actor=request.user, **form.cleaned_data)
            messages.success(request, _("Saved."))
            return redirect(back)
    return render(request, "form_page.html", {"form": form, "title": title, "back": back, "lead": lead})


def sent(request: HttpRequest) -> Any:
    """The data to bind a form to: none until the form is posted."""
    return request.POST if request.method == "POST" else None


def exported(index: Index, rows: QuerySet[Any]) -> HttpResponse:
    return spreadsheet(index.workbook(rows), f"{index.key}-{timezone.localdate()}.xlsx")


def file_name(name: str | None) -> str:
    """An uploaded file's name, fit to store and print."""
    return "".join(character for character in name or "" if character.isprintable())[-200:] or "file"


@dataclass(frozen=True)
class Link:
    """An entry of the main menu."""

    position: int
    route: str
    label: StrOrPromise
    roles: Sequence[Role]
    also: Sequence[str] = ()  # other paths that belong to it


@dataclass(frozen=True)
class QueueRow:
    url: str
    number: str
    title: str
    subtitle: str
    status: str
    tone: str
    due_on: date | None = None


@dataclass(frozen=True)
class Queue:
    """One list on the home page: what waits for this user."""

    title: str
    rows: Sequence[QueueRow]
    total: int
    url: str
    empty: str
