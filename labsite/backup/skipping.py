"""A restored laboratory has forgotten the numbers issued after the backup. They must not come twice."""

import re

from django.conf import settings

from apps.core import audit, numbering, upkeep
from apps.core.models import AuditEntry, Counter
from apps.lots.models import LABEL_DIGITS, Policy
from labsite.backup import refusal


def _place_of(number: str) -> tuple[str, int]:
    policy = Policy.current()
    code = "DEMO" if settings.DEMO else policy.label_code
    if label := re.fullmatch(f"{re.escape(code)}([0-9]{{{LABEL_DIGITS}}})", number):
        return "labels", int(label[1]) - policy.first_label + 1
    if place := numbering.place_of(number):
        return place
    raise refusal(
        f"{number} is neither a label nor a number as this laboratory spells them now. "
        "A series that starts anew each year needs no skipping for a past year."
    )


def count_up_to(number: str) -> int:
    if not AuditEntry.objects.filter(action=upkeep.RESTORED.action).exists():
        raise refusal("this laboratory has never been restored, so its numbers must have no gap.")
    counter, value = _place_of(number)
    return max(value - Counter.value_of(counter), 0)


def skip_past(numbers: list[str]) -> None:
    with audit.change():
        for number in numbers:
            if count := count_up_to(number):
                numbering.take(_place_of(number)[0], count)
                upkeep.note(upkeep.NUMBERS_SKIPPED, last=number, count=count)
