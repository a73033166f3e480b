"""Finding rows by words. A quick search takes the same time however many years of records there are."""

import unicodedata
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, datetime, time
from functools import cache, cached_property
from typing import Any

from django.db.models import Model, Q, QuerySet
from django.db.models.expressions import RawSQL
from django.utils import timezone

from apps.formats import parse_date
from apps.text import InputError

_LATEST = 100  # rows at each step along a lead
_NAMED = 300  # rows of a short table that may match. A word that matches more leads nowhere
_MAX_WORDS = 10
_LEADING_WORDS = 3

_Route = tuple[tuple[type[Model], str], ...]  # each model on the way, and its relation to the next


def _split(words: str) -> list[str]:
    return words.replace("\0", "")[:500].split()[:_MAX_WORDS]


def _spellings(word: str) -> set[str]:
    narrow = unicodedata.normalize("NFKC", word)
    return {word, narrow, narrow.replace("台", "臺"), narrow.replace("臺", "台")}


def matching(words: str, *fields: str) -> Q:
    """Each word is found in at least one of the fields, in full or half width, with 台 or 臺."""
    condition = Q()
    for word in _split(words):
        found = ((f"{name}__icontains", spelt) for name in fields for spelt in _spellings(word))
        condition &= Q(*found, _connector=Q.OR)
    return condition


def _day(text: str) -> date | None:
    with suppress(InputError):
        return parse_date(text)
    return None


def within(dates: Sequence[str], since: date | None, until: date | None) -> Q:
    """Any of the fields is in the period, in Taipei. A moment's name ends in "at", and a day's does not."""
    condition, earliest, zone = Q(pk__in=[]), date(1900, 1, 1), timezone.get_current_timezone()
    days = max(since or earliest, earliest), max(until or date.max, earliest)
    moments = datetime.combine(days[0], time.min, zone), datetime.combine(days[1], time.max, zone)
    for path in dates:
        condition |= Q((f"{path}__range", moments if path == "at" or path.endswith("_at") else days))
    return condition


def _is_short(model: type[Model]) -> bool:
    return getattr(model, "few", False)


@dataclass(frozen=True)
class _Fields:
    """Those of one model, which `route` leads to from the model that is searched."""

    route: _Route
    model: Any
    paths: tuple[str, ...]

    @cached_property
    def relation(self) -> str:
        return "__".join(name for _model, name in self.route)

    @cached_property
    def indexed(self) -> tuple[str, ...]:
        fields = (self.model._meta.get_field(path) for path in self.paths if "__" not in path)
        leading = {index.fields[0] for index in self.model._meta.indexes}
        return tuple(
            field.name for field in fields if field.unique or field.db_index or field.name in leading
        )

    def joined(self, word: str) -> Q:
        return matching(word, *(f"{self.relation}__{path}".removeprefix("__") for path in self.paths))


@cache
def _by_model(model: type[Model], paths: tuple[str, ...]) -> list[_Fields]:
    found: dict[tuple[_Route, Any], list[str]] = defaultdict(list)
    for path in paths:
        route: _Route = ()
        holder, names = model, path.split("__")
        while (field := holder._meta.get_field(names[0])).is_relation:
            route, holder = (*route, (holder, names.pop(0))), field.related_model  # type: ignore[assignment]
        found[route, holder].append("__".join(names))
    return [_Fields(route, holder, tuple(sorted(rest))) for (route, holder), rest in found.items()]


def _latest(rows: QuerySet[Any], most: int = _LATEST) -> QuerySet[Any]:
    return rows.order_by("-pk").values_list("pk", flat=True)[:most]


class Search:
    """Every word must be in one of a row's fields. A word that is a date also finds the rows of that day.

    With `reading`, it is quick. It looks only at that many of the latest rows, and at those that a lead
    points to: part of a name in a model that is marked `few`, a whole number in an indexed field, or a day.
    `partial` then says whether there were other rows.
    """

    def __init__(self, words: str, *, reading: int = 0) -> None:
        self.words = [words] if _day(words) else _split(words)
        self.days = {word: day for word in self.words if (day := _day(word))}
        self.reading, self.partial = reading, False
        self._keys: dict[tuple[object, ...], list[object]] = {}

    def among(self, rows: Any, paths: Sequence[str], dates: Sequence[str] = ()) -> Any:
        """Filter `rows` in every other way first, so that the latest are those of the list."""
        if not self.words or rows.query.is_empty():
            return rows
        groups, every = _by_model(rows.model, tuple(paths)), rows.model._base_manager.order_by()
        found = every.filter(*(self._condition(word, groups, dates) for word in self.words))
        if not self.reading or _is_short(rows.model):
            return rows.filter(pk__in=found.values("pk"))
        self.partial = self.partial or rows.order_by()[self.reading :].exists()
        looked_at = _latest(rows, self.reading)
        if leads := [every.filter(pk__in=keys).values("pk") for keys in self._leads(every, groups, dates)]:
            looked_at = every.filter(pk__in=looked_at).values("pk").union(*leads, all=True)
        keys = found.filter(pk__in=looked_at).values_list("pk", flat=True)
        return rows.filter(pk__in=_listed(list(keys)))

    def _condition(self, word: str, groups: list[_Fields], dates: Sequence[str]) -> Q:
        """A short table is searched once by itself, and is joined only if much of it matches."""
        condition = within(dates, day, day) if (day := self.days.get(word)) else Q(pk__in=[])
        for fields in groups:
            if not (fields.route and _is_short(fields.model)) or len(self._named(word, fields)) > _NAMED:
                condition |= fields.joined(word)
            elif keys := self._named(word, fields):
                condition |= Q((f"{fields.relation}__in", _listed(keys)))
        return condition

    def _leads(self, every: Any, groups: list[_Fields], dates: Sequence[str]) -> Iterator[Any]:
        for word in self.words[:_LEADING_WORDS]:
            if dates and (day := self.days.get(word)):
                yield _latest(every.filter(within(dates, day, day)))
                continue
            for fields in groups:
                keys: Any = (self._named if _is_short(fields.model) else self._numbered)(word, fields)
                if 0 < len(keys) <= _NAMED:
                    keys = keys[:_LATEST]
                    for nearer, relation in reversed(fields.route):
                        keys = _latest(nearer._base_manager.filter((f"{relation}__in", keys)))
                    yield keys

    def _named(self, word: str, fields: _Fields) -> list[object]:
        if (asked := (word, fields.model, fields.paths)) not in self._keys:
            rows = fields.model._base_manager.filter(matching(word, *fields.paths))
            self._keys[asked] = list(_latest(rows, _NAMED + 1))
        return self._keys[asked]

    def _numbered(self, word: str, fields: _Fields) -> list[object]:
        if not fields.indexed or not any(character.isdigit() for character in word):
            return []
        if (asked := (word, fields.model, fields.indexed)) not in self._keys:
            whole = {case(each) for each in _spellings(word) for case in (str, str.upper, str.lower)}
            exactly = Q(*((f"{name}__in", whole) for name in fields.indexed), _connector=Q.OR)
            self._keys[asked] = list(_latest(fields.model._base_manager.filter(exactly)))
        return self._keys[asked]


def _listed(keys: list[Any]) -> Any:
    """As one piece of SQL. The ORM would take longer over a few hundred parameters than the query takes."""
    return RawSQL(",".join(str(int(key)) for key in keys), ()) if keys else []
