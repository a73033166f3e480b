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
from apps.core.finding import Search
from apps.core.finding import matching as matching
from apps.core.forms import refusals_into
from apps.core.roles import Role
from apps.core.searching import Index, index_of

QUEUE_LENGTH = 8
COUNTED = 1000  # rows. Counting all of a long list would take longer than showing its first page
READ = 1500  # rows that a quick search reads, among all the lists of a page

Rows = QuerySet[Any] | list[Any]


class ExportWanted(Exception):  # noqa: N818 (like Http404, it only ends the view)
    def __init__(self, index: Index, rows: QuerySet[Any]) -> None:
        self.index, self.rows = index, rows


@dataclass(frozen=True)
class Total:
    """How many rows there are, or that there are more than `number`."""

    number: int
    more: bool = False

    def __str__(self) -> str:
        return f"{self.number}{'+' * self.more}"

    @classmethod
    def of(cls, rows: Rows, most: int = COUNTED) -> "Total":
        if isinstance(rows, list):
            return cls(len(rows))
        found = rows.order_by().values("pk")[: most + 1].count()
        return cls(min(found, most), found > most)


class _Pages(Paginator[Any]):
    """Counts a little way beyond the page that is asked for."""

    def __init__(self, rows: Rows, size: int, asked: str) -> None:
        super().__init__(rows, size)
        reached = size * int(asked) if asked.isdecimal() and len(asked) < 10 else 0
        self.total = Total.of(rows, (reached // COUNTED + 1) * COUNTED)
        self.count = self.total.number + size * self.total.more


def search_in(request: Any, words: str, lists: int = 1) -> Search:
    """Quick, until the user asks for more. The page then says if it has left anything out."""
    quick = request.GET.keys().isdisjoint(("thorough", "export"))
    request.search = search = Search(words, reading=READ // lists if quick else 0)
    return search


def page_of(request: HttpRequest, rows: Rows, size: int = 30) -> Page[Any]:
    """With `?export` the view ends here, and the user gets every row of this very list as a workbook."""
    wanted = "export" in request.GET and request.user.is_authenticated
    if wanted and isinstance(rows, QuerySet) and (index := index_of(rows.model)):
        raise ExportWanted(index, rows)
    asked = request.GET.get("page", "")
    return _Pages(rows, size, asked).get_page(asked)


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
    total: int | Total
    url: str
    empty: str

    @property
    def has_more(self) -> bool:
        return getattr(self.total, "number", self.total) != len(self.rows)
