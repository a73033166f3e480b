from datetime import UTC, datetime, time, timedelta, timezone
from functools import partial
from itertools import combinations, pairwise
from zoneinfo import ZoneInfo

import pytest
from django.core.exceptions import ValidationError
from django.urls import reverse
from hypothesis import given
from hypothesis import strategies as st

from apps.core.errors import RefusedError
from apps.equipment import services as equipment
from apps.standards import evaluation
from apps.standards.durations import Duration, duration
from apps.standards.families import FAMILIES
from apps.testruns.models import Booking
from apps.testruns.scheduling import Diary, Span, Task
from apps.testruns.services import bookings, orders
from tests.equipment.examples import at, instrument
from tests.lab import at_once
from tests.standards.examples import CONE


def day(number, hour, minute=0):
    """Of March 2027, in Taipei. The 1st is a Monday."""
    return datetime(2027, 3, number, hour, minute, tzinfo=ZoneInfo("Asia/Taipei"))


def task(attended, unattended=0, holds=("room",)):
    return Task(timedelta(minutes=attended), timedelta(minutes=unattended), "person", holds)


def diary():
    return Diary(time(9), time(17), range(5))


def test_an_exposure_runs_over_the_weekend_while_the_next_sample_is_inspected():
    week = diary()
    week.holidays.append(Span(day(8, 0), day(9, 0)))
    first, second = week.plan([[task(30, 720), task(60)], [task(30, holds=()), task(45)]], day(5, 16))
    assert [(slot.start, slot.end) for slot in first] == [
        (day(5, 16), day(9, 9, 15)),
        (day(9, 9, 15), day(9, 10, 15)),
    ]
    assert [(slot.start, slot.end) for slot in second] == [
        (day(5, 16, 30), day(5, 17)),
        (day(9, 10, 15), day(9, 11)),
    ]


TASKS = st.builds(
    task, st.integers(1, 480), st.sampled_from([0, 0, 150, 720, 4000]), st.sampled_from([(), ("room",)])
)


@given(st.lists(st.lists(TASKS, max_size=4), max_size=3), st.integers(0, 10000))
def test_a_plan_keeps_the_order_and_the_hours_and_takes_nothing_twice(samples, minutes):
    week, start = diary(), day(1, 0) + timedelta(minutes=minutes)
    room, person = [Span(day(3, 10), day(4, 11))], [Span(day(2, 13), day(2, 15))]
    week.taken |= {"room": list(room), "person": list(person)}
    for tasks, slots in zip(samples, week.plan(samples, start), strict=True):
        assert all(one.end <= other.start for one, other in pairwise(slots))
        for each, slot in zip(tasks, slots, strict=True):
            assert start <= slot.start <= slot.end - each.attended - each.unattended
            room += [slot.whole] * len(each.holds)
            person += slot.attended
    for span in person:
        assert span.start.weekday() < 5
        assert (
            span.start.replace(hour=9, minute=0)
            <= span.start
            < span.end
            <= span.start.replace(hour=17, minute=0)
        )
    for spans in (room, person):
        assert all(a.end <= b.start or b.end <= a.start for a, b in combinations(spans, 2))


def test_durations_follow_the_standards_exposures():
    family = FAMILIES["loudspeaker"]
    spec = evaluation.specification(family, CONE)[1]
    assert duration(family.method("endurance"), spec, "all").unattended_minutes == 8 * 60
    # 12 hours, after 33 minutes from 23 °C down to -10 °C.
    assert duration(family.method("temperature"), spec, "cold").unattended_minutes == 12 * 60 + 35
    assert duration(family.method("heat"), spec, "all").unattended_minutes == 0


def test_a_proposal_is_booked_as_it_stands_and_the_next_order_fits_around_it(lab):
    room = equipment.save_room(actor=lab.administrator, name_zh="無響室")
    with at("2027-03-01T00:02:00+00:00"):
        chamber, api = instrument(lab, "CH-1", "chamber"), lab.api(lab.technician)
        first, second = (reverse("api:orders-schedule", args=[lab.accepted().order_id]) for _ in range(2))
        stale, proposed = api.get(second).json(), api.get(first).json()
        made = api.post(first, proposed).json()
        assert proposed["tests"][0]["starts_at"] == "2027-03-01T09:00:00+08:00"
        times = [
            {t["test"]: (t["starts_at"], t["ends_at"]) for t in each} for each in (proposed["tests"], made)
        ]
        assert times[0] == times[1]
        assert {(each["room"], each["chamber"]) for each in made} == {
            (None, None),
            (room.pk, None),
            (room.pk, chamber.pk),
        }
        assert "already booked" in str(api.post(second, stale).json()["fields"])
        assert Booking.objects.count() == len(made)
        assert api.post(second, api.get(second).json()).status_code == 201

        orders.close(actor=lab.reviewer, order=Booking.objects.earliest("id").item.order)
        assert Booking.objects.count() == len(made)


def test_a_time_may_have_any_offset_and_one_off_the_calendar_is_refused(lab):
    api, start = lab.api(lab.technician), datetime.now(UTC) + timedelta(days=1)
    hour = timedelta(hours=1)
    bookings.book(actor=lab.technician, title="Holiday", holiday=True, starts_at=start, ends_at=start + hour)
    far_west = timezone(-timedelta(hours=23, minutes=37))
    for moment, count in ((start - hour, 0), (start + hour, 1)):
        answer = api.get("/api/v1/bookings/", {"before": moment.astimezone(far_west).isoformat()})
        assert answer.json()["count"] == count

    order = lab.testing().order
    for beyond in ("9999-12-31T23:00:00-23:00", "0001-01-01T00:00:00+23:00", "0001-01-01T00:00:00"):
        assert api.get("/api/v1/bookings/", {"after": beyond}).status_code == 400
    query = {"person": lab.technician.pk, "not_before": "9999-12-31T23:00:00-23:00"}
    assert api.get(f"/api/v1/orders/{order.pk}/schedule/", query).status_code == 400
    page = lab.browser(lab.technician).get(reverse("order-plan", args=[order.pk]), query)
    assert "two years ahead" in page.text


def test_a_change_cannot_swap_the_tests_of_a_sample(lab):
    order, crew = lab.accepted().order, bookings.Crew(lab.technician)
    one, two = order.items.filter(sample__position=1)[:2]
    lines = [bookings.Line(one, day(2, 9), Duration(30)), bookings.Line(two, day(1, 9), Duration(30))]
    with at("2027-03-01T00:00:00+00:00"), pytest.raises(ValidationError, match="it comes after"):
        bookings.schedule(actor=lab.technician, order=order, crew=crew, lines=lines)
    assert not Booking.objects.exists()


@pytest.mark.postgres
def test_of_several_who_book_a_room_at_once_one_gets_it(committing_lab):
    lab = committing_lab
    room = equipment.save_room(actor=lab.administrator, name_zh="無響室")
    book = partial(bookings.book, actor=lab.technician, title="Maintenance", room=room)
    with at("2027-03-01T00:00:00+00:00"):
        outcomes = at_once(*(partial(book, starts_at=day(1, 9, n), ends_at=day(1, 10)) for n in range(6)))
        assert sorted(type(each).__name__ for each in outcomes) == ["Booking", *[RefusedError.__name__] * 5]
        book(starts_at=day(1, 10), ends_at=day(1, 11))
    assert Booking.objects.count() == 2
