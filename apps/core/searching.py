"""What can be searched, exported and traced. Each app declares its own in `search.py`."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from functools import cache
from typing import Any

from django.db import models
from django.db.models import Q
from django.utils.module_loading import autodiscover_modules
from django.utils.translation import get_language
from django.utils.translation import gettext as _
from django_stubs_ext import StrOrPromise

from apps.core import audit
from apps.core.errors import RefusedError
from apps.core.finding import Search, within
from apps.core.roles import STAFF, Role
from apps.formats import write_xlsx
from apps.text import Text

MAX_EXPORTED_ROWS = 50_000
_MAX_SUBJECTS = 20
_INDEXES: list["Index"] = []

Columns = Mapping[StrOrPromise, str | Callable[[Any], object]]  # by a path such as "product.company", or not


@dataclass(frozen=True)
class Index:
    """One kind of record. Declaring it adds it to the search, and an export to each list of that model."""

    position: int
    key: str
    title: StrOrPromise
    rows: Any  # a queryset that has `visible_to`
    words: Sequence[str]  # fields that whoever sees the record may read
    dates: Sequence[str]
    columns: Columns
    exported: Columns = field(default_factory=dict)  # further columns, which only a workbook has room for
    roles: Sequence[Role] = (Role.MANUFACTURER, *STAFF)  # who can open its pages
    related: Sequence[str] = ()  # what the columns follow
    url: Callable[[Any], str] = lambda record: record.get_absolute_url()
    # The records whose audit entries are part of this one's history.
    parts: Callable[[Any], Iterable[models.Model | None]] = lambda record: ()
    traced: bool = True  # it is the subject of audit entries

    def __post_init__(self) -> None:
        _INDEXES.append(self)

    def find(
        self, user: Any, search: Search, since: date | None = None, until: date | None = None, *narrower: Q
    ) -> models.QuerySet[Any]:
        rows = (self.rows.visible_to(user) if user.has(*self.roles) else self.rows.none()).filter(*narrower)
        if since or until:
            rows = rows.filter(within(self.dates, since, until))
            if any("__" in path for path in self.dates):  # a join can repeat a row
                rows = rows.distinct()
            elif len(self.dates) == 1:  # or the database would walk back to the period from today
                rows = rows.order_by(f"-{self.dates[0]}", "-pk")
        return self.joined(search.among(rows, self.words, self.dates))

    def joined(self, rows: models.QuerySet[Any]) -> models.QuerySet[Any]:
        return rows.select_related(*self.related) if self.related else rows

    def cells(self, record: Any, columns: Columns | None = None) -> list[object]:
        sources = (columns or self.columns).values()
        return [_plain(source(record) if callable(source) else _follow(record, source)) for source in sources]

    def workbook(self, rows: models.QuerySet[Any]) -> bytes:
        if rows.count() > MAX_EXPORTED_ROWS:
            text = _("An export holds at most %(n)d rows. Narrow the search, by period for example.")
            raise RefusedError(text % {"n": MAX_EXPORTED_ROWS})
        columns = {**self.columns, **self.exported}
        table = (self.cells(record, columns) for record in self.joined(rows).iterator(chunk_size=2000))
        return write_xlsx([str(heading) for heading in columns], table, title=str(self.title))


def _follow(record: Any, path: str) -> object:
    for name in path.split("."):
        if (record := getattr(record, name)) is None:
            return None
    return record() if callable(record) else record


def _plain(value: object) -> object:
    if isinstance(value, Text):
        return value.pick(get_language())
    if isinstance(value, bool):
        return _("Yes") if value else _("No")
    return value if value is None or isinstance(value, int | float | date) else str(value)


@cache
def indexes() -> dict[str, Index]:
    autodiscover_modules("search")
    return {index.key: index for index in sorted(_INDEXES, key=lambda index: index.position)}


def index_of(model: object) -> Index | None:
    return next((index for index in indexes().values() if index.rows.model is model), None)


def with_parts(subjects: Sequence[str]) -> set[str]:
    """The audit subjects that make up the history of these: themselves, their parts, and so on."""
    found = set(subjects[:_MAX_SUBJECTS])
    waiting = [record for subject in found if (record := audit.referred_to(subject))]
    while waiting:
        index = index_of(type(record := waiting.pop()))
        for part in filter(None, index.parts(record) if index else ()):
            if (subject := audit.reference(part)) not in found:
                found.add(subject)
                waiting.append(part)
    return found
