"""Booking rooms, chambers and people. Every check runs under the one lock, so none is booked twice."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from datetime import datetime, time, timedelta
from functools import cache
from itertools import groupby, pairwise
from typing import Any

from django.core.exceptions import ValidationError
from django.db.models import Q, QuerySet
from django.utils import timezone
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from apps.accounts.models import User
from apps.core import audit
from apps.core.errors import RefusedError
from apps.core.roles import LAB, Role, require
from apps.equipment.models import Instrument, Kind, Room
from apps.standards.durations import GRID_MINUTES, Duration, duration
from apps.testruns.models import Booking, Item, Order, OrderState, WorkingHours
from apps.testruns.scheduling import Diary, Task

BOOKED = audit.Event("booking.made", _("Booking made"))
CANCELLED = audit.Event("booking.cancelled", _("Booking cancelled"))
SCHEDULED = audit.Event("order.scheduled", _("Schedule accepted"))
HOURS_SET = audit.Event("calendar.hours_set", _("Working hours set"))

FURTHEST = timedelta(days=730)
MOST_MINUTES = 90 * 24 * 60


@dataclass(frozen=True)
class Crew:
    """Who tests an order, and where. A lab with no room or chamber on record books only the person."""

    person: User
    room: Room | None = None
    chamber: Instrument | None = None

    @classmethod
    def usual(cls, person: User) -> "Crew":
        chamber = Instrument.objects.filter(kind=Kind.CHAMBER, in_service=True).first()
        return cls(person, Room.objects.first(), chamber)

    def places(self, item: Item) -> dict[str, Any]:
        """A run on a bench holds its room throughout, even while the sample is in the chamber."""
        roles = item.method.roles
        return {"room": self.room if roles else None, "chamber": self.chamber if "chamber" in roles else None}

    def task(self, item: Item, length: Duration) -> Task:
        attended, alone = (timedelta(minutes=n) for n in (length.attended_minutes, length.unattended_minutes))
        return Task(attended, alone, self.person, [place for place in self.places(item).values() if place])


@dataclass(frozen=True)
class Line:
    """One test of a schedule."""

    item: Item
    starts_at: datetime
    length: Duration
    ends_at: datetime | None = None  # as proposed; on acceptance it is worked out again


def can_plan(order: Order) -> bool:
    return order.state in (OrderState.AWAITING_SAMPLES, OrderState.TESTING)


def still_to_come(order: Order) -> QuerySet[Booking]:
    """The order's bookings that a new schedule replaces, and that end with the order."""
    undone = Q(item__result=None) | Q(starts_at__gt=timezone.now())
    return Booking.objects.filter(undone, item__sample__order=order)


def _from(start: datetime) -> QuerySet[Booking]:
    return Booking.objects.filter(ends_at__gt=start).select_related("room", "chamber", "person")


def _diary(others: QuerySet[Booking]) -> Diary:
    hours = WorkingHours.current()
    diary = Diary(hours.opens, hours.closes, hours.weekdays)
    for booking in others:
        for taken, span in booking.uses:
            diary.taken[taken].append(span)
        if booking.holiday:
            diary.holidays.append(booking.slot.whole)
    return diary


def _check_time(field: str, moment: datetime) -> None:
    today = timezone.localtime().replace(hour=0, minute=0, second=0, microsecond=0)
    if not today <= moment <= today + FURTHEST:
        raise ValidationError({field: gettext("Choose a time from today to two years ahead.")})


def propose(*, order: Order, crew: Crew, not_before: datetime | None = None) -> list[Line]:
    """The tests that have no verdict, each at its earliest time, soonest first. Nothing is booked."""
    earliest = max(timezone.now(), not_before or timezone.now())
    _check_time("not_before", earliest)
    start = timezone.localtime(earliest)
    midnight = start.replace(hour=0, minute=0, second=0, microsecond=0)
    start += (midnight - start) % timedelta(minutes=GRID_MINUTES)
    family, spec = order.specification.family, order.specification.spec
    length = cache(lambda key, case: duration(family.method(key), spec, case))
    items = order.items.filter(result=None).select_related("sample").order_by("sample__position", "id")
    samples = [list(tests) for _key, tests in groupby(items, lambda item: item.sample_id)]
    for item in items:
        item.sample.order = order
    diary = _diary(_from(start).exclude(pk__in=still_to_come(order)))
    tasks = [[crew.task(item, length(item.method_key, item.case_key)) for item in tests] for tests in samples]
    lines = [
        Line(item, slot.start, length(item.method_key, item.case_key), slot.end)
        for tests, slots in zip(samples, diary.plan(tasks, start), strict=True)
        for item, slot in zip(tests, slots, strict=True)
    ]
    return sorted(lines, key=lambda line: line.starts_at)


def _clash(booking: Booking) -> str | None:
    for other in _from(booking.starts_at).filter(starts_at__lt=booking.ends_at):
        for taken, span in booking.uses:
            if any(taken == theirs and span.overlaps(when) for theirs, when in other.uses):
                return gettext("%(name)s is already booked from %(start)s to %(end)s: %(purpose)s.") % {
                    "name": taken,
                    "start": f"{other.slot.start:%Y-%m-%d %H:%M}",
                    "end": f"{other.slot.end:%Y-%m-%d %H:%M}",
                    "purpose": other,
                }
    return None


def _check_lines(order: Order, lines: Sequence[Line]) -> None:
    undone = set(order.items.filter(result=None).values_list("pk", flat=True))
    named = [line.item.pk for line in lines]
    if len(set(named)) < len(named) or not undone.issuperset(named):
        raise RefusedError(gettext("Schedule only this order's tests that have no verdict, each once."))
    for line in lines:
        _check_time(f"tests.{line.item.pk}", line.starts_at)
        attended, unattended = line.length.attended_minutes, line.length.unattended_minutes
        if not (0 < attended <= MOST_MINUTES and 0 <= unattended <= MOST_MINUTES):
            cause = gettext("A test takes from 1 minute to 90 days.")
            raise ValidationError({f"tests.{line.item.pk}": cause})


def schedule(*, actor: User, order: Order, crew: Crew, lines: Sequence[Line]) -> list[Booking]:
    """Book all of these or none, in place of the order's earlier schedule. Overtime is allowed."""
    require(actor, Role.TECHNICIAN)
    with audit.change(order):
        if not can_plan(order):
            raise RefusedError(gettext("Testing on this order is over."))
        _check_lines(order, lines)
        still_to_come(order).delete()
        diary = _diary(_from(min((line.starts_at for line in lines), default=timezone.now())))
        made, errors = [], {}
        for line in sorted(lines, key=lambda line: line.starts_at):
            task = crew.task(line.item, line.length)
            slot = diary.starting(task, timezone.localtime(line.starts_at))
            booking = Booking(
                item=line.item,
                starts_at=slot.start,
                ends_at=slot.end,
                away_from=slot.away.start if slot.away else None,
                away_until=slot.away.end if slot.away else None,
                person=crew.person,
                **crew.places(line.item),
            )
            if clash := _clash(booking):
                errors[f"tests.{line.item.pk}"] = clash
                continue
            booking.save()
            diary.take(task, slot)
            made.append((line.item, booking))
        made.sort(key=lambda pair: (pair[0].sample_id, pair[0].pk))
        for (item, booking), (following, later) in pairwise(made):
            if item.sample_id == following.sample_id and later.starts_at < booking.ends_at:
                cause = gettext("On this sample, it comes after: %(test)s.") % {"test": booking}
                errors[f"tests.{following.pk}"] = cause
        if errors:
            raise ValidationError(errors)
        SCHEDULED.record(actor, order, bookings=[_facts(booking) for _item, booking in made])
    return [booking for _item, booking in made]


def _facts(booking: Booking) -> dict[str, Any]:
    names = ("item_id", "starts_at", "ends_at", "room_id", "chamber_id", "person_id", "holiday")
    return {name: value for name in names if (value := getattr(booking, name))}


def book(*, actor: User, **details: Any) -> Booking:
    """Maintenance, leave, a visit or a holiday."""
    require(actor, *LAB)
    booking = Booking(**details)
    booking.full_clean(validate_constraints=False)
    _check_time("ends_at", booking.ends_at)
    if not booking.title:
        raise ValidationError({"title": gettext("Write a few words here first.")})
    if not booking.ends_at - FURTHEST <= booking.starts_at < booking.ends_at:
        raise ValidationError({"starts_at": gettext("It must start before it ends, by at most two years.")})
    if not (booking.uses or booking.holiday):
        raise ValidationError(gettext("Choose a room, a chamber or a person, or make it a holiday."))
    with audit.change():
        if clash := _clash(booking):
            raise RefusedError(clash)
        booking.save()
        BOOKED.record(actor, booking, **_facts(booking))
    return booking


def cancel(*, actor: User, booking: Booking) -> None:
    require(actor, *LAB)
    with audit.change():
        if Booking.objects.filter(pk=booking.pk).delete()[0]:
            CANCELLED.record(actor, booking, **_facts(booking))


def set_hours(*, actor: User, opens: time, closes: time, weekdays: Collection[int]) -> WorkingHours:
    require(actor, *LAB)
    if closes <= opens:
        raise ValidationError({"closes": gettext("Work must end after it starts.")})
    if not weekdays or not set(weekdays) <= set(range(7)):
        raise ValidationError({"weekdays": gettext("Choose at least one day of the week.")})
    with audit.change():
        hours = WorkingHours.current()
        hours.opens, hours.closes, hours.weekdays = opens, closes, sorted(set(weekdays))
        hours.save()
        HOURS_SET.record(actor, hours, opens=opens, closes=closes, weekdays=hours.weekdays)
    return hours
