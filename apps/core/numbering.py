"""Numbers without gaps: one is taken in the transaction that uses it, and returns if that rolls back."""

import re

from django.conf import settings
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from apps.core.models import Counter, NumberFormat, Year
from apps.formats.dates import ROC_EPOCH

# What is numbered, with the prefix and digits that it has until an administrator chooses others.
SERIES = {
    "AP": (_("Applications"), 4),
    "TO": (_("Test orders"), 4),
    "RUN": (_("Runs"), 5),
    "TA": (_("Type approval certificates"), 4),
    "TR": (_("Test records and reports"), 4),
    "MS": (_("Market samples"), 4),
    "LOT": (_("Lots"), 5),
    "LA": (_("Lot approval certificates"), 5),
    "LR": (_("Lot test records"), 5),
}


def take(name: str, count: int = 1) -> range:
    """The next `count` values of a counter. Call it inside `audit.change()`."""
    counter, _new = Counter.objects.select_for_update().get_or_create(name=name)
    first = counter.value + 1
    counter.value += count
    counter.save()
    return range(first, first + count)


def format_of(series: str, digits: int) -> NumberFormat:
    chosen = NumberFormat.objects.filter(series=series).last()
    return chosen or NumberFormat(series=series, prefix=series, year=Year.WESTERN, digits=digits)


def formats() -> list[NumberFormat]:
    return [format_of(series, digits) for series, (_label, digits) in SERIES.items()]


def _marked(*parts: object) -> str:
    """A demo's numbers never look like real ones."""
    return "-".join(str(part) for part in (settings.DEMO and "DEMO", *parts) if part)


def _counter(spelling: NumberFormat) -> str:
    """It does not depend on the prefix or on the calendar, so a series runs on through a change of either."""
    return _marked(spelling.series, spelling.year != Year.NONE and timezone.localdate().year)


def _spelt(spelling: NumberFormat, serial: int) -> str:
    year = timezone.localdate().year
    shown = {Year.WESTERN: year, Year.ROC: year - ROC_EPOCH}.get(Year(spelling.year))
    return _marked(spelling.prefix, shown, f"{serial:0{spelling.digits}d}")


def upcoming(spelling: NumberFormat) -> str:
    """What the next number will be. It is not taken."""
    return _spelt(spelling, Counter.value_of(_counter(spelling)) + 1)


def next_number(prefix: str, digits: int = 4) -> str:
    """Such as TA-2026-0001, by the year in Taipei, or as the administrator has respelt that series."""
    spelling = format_of(prefix, digits)
    return _spelt(spelling, take(_counter(spelling))[0])


def place_of(number: str) -> tuple[str, int] | None:
    """The counter and its value that give this number today, if any do."""
    if serial := re.search(r"-([0-9]{1,12})\Z", number):
        for spelling in formats():
            if _spelt(spelling, int(serial[1])) == number:
                return _counter(spelling), int(serial[1])
    return None
