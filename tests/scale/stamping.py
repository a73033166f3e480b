"""Stamps out a copy of a stencil for each case of the calendar, continuing every id, number and the chain."""

import hashlib
import random
from collections import defaultdict
from contextlib import nullcontext
from datetime import UTC, timedelta

from django.db.models import Q
from django.utils import timezone

from apps.core import audit, notifying
from apps.core.models import AuditEntry, Blob, Counter, Mail, Notice
from apps.lots.models import Group, Lot, Policy, State
from apps.lots.services import groups
from tests.scale import loading, population
from tests.scale.stencil import continue_ids, counting_models, last_id, numbered_models

_CASES_IN_A_BATCH = 2000


class Press:
    def __init__(self, seed):
        self.chance, self.head = random.Random(seed), audit.head()
        self.last = {model: last_id(model) for model in numbered_models()}
        self.counters = defaultdict(int, Counter.objects.values_list("name", "value"))
        self.rows, self.write = defaultdict(list), loading.file_writer()
        self.unread_since = timezone.now() - timedelta(days=3)
        self.first_label, self.zone = Policy.current().first_label, timezone.get_default_timezone()

    def _own_values(self, stencil, case):
        at, day = case.at.astimezone(UTC), case.at.astimezone(self.zone).date()
        moment = at.isoformat(timespec="microseconds").encode()
        values = {
            b"moment": moment,
            b"now": moment[:26].replace(b"T", b" "),
            b"head": self.head.hash.encode(),
        }
        values[b"read"] = values[b"now"] if case.at < self.unread_since else b"\\N"
        for name, text in case.texts.items():
            values[name.encode()], values[f"{name}_folded".encode()] = text.encode(), text.lower().encode()
        for model, names in stencil.ids.items():
            first = self.last[model] + 1
            self.last[model] += len(names)
            values.update(zip(names, range(first, first + len(names)), strict=True))
        for name, series, digits in stencil.numbers.values():
            self.counters[counter := f"{series}-{day.year}"] += 1
            values[name] = f"{counter}-{self.counters[counter]:0{digits}d}".encode()
        for name, digits in stencil.randoms:
            values[name] = self.chance.randbytes(digits // 2).hex().encode()
        for name, later in stencil.days.items():
            values[name] = (day + later).isoformat().encode()
        for name, place in stencil.labels.items():
            values[name] = self.first_label - 1 + self.counters["labels"] + place
        self.counters["labels"] += max(stencil.labels.values(), default=0)
        return values

    def stamp(self, stencil, case):
        values = (case.parent.values if case.parent else {}) | self._own_values(stencil, case)
        for name, template, is_file in stencil.hashed:
            sha256 = hashlib.sha256(data := template % values).hexdigest()
            values[name] = sha256.encode()
            if is_file:
                self.write(sha256, data)
                self.rows[Blob].append(b"%s\t%d\n" % (values[name], len(data)))
        self.head.hash = sha256  # a case ends with an audit entry
        for model, template in stencil.rows.items():
            self.rows[model].append(template % values)
        return values

    def flush(self):
        for model, rows in self.rows.items():
            loading.insert(model, b"".join(rows))
        self.rows.clear()

    def finish(self):
        self.head.sequence = self.last[AuditEntry]
        self.head.save()
        self.counters[notifying._CURSOR] = self.head.sequence
        for name, value in self.counters.items():
            Counter(name, value).save()
        for model in counting_models():
            continue_ids(model, self.last[model])


def fill(lab, stencils, size, *, seed=1, around=nullcontext):
    """Add `size` to a `tests.lab.Lab`, whose `maker` becomes the large manufacturer. Needs a transaction."""
    notifying.follow_trail()
    companies, cases = population.calendar(size, now := timezone.now(), seed)
    for case, user in zip(companies, (lab.maker, lab.rival), strict=False):
        case.values = stencils.values_of(user)
    first_group, first_notice = last_id(Group), last_id(Notice)
    press, parents = Press(seed), {case.parent for case in cases}
    shared = {sha256: size for each in stencils.values() for sha256, size in each.shared_blobs.items()}
    Blob.objects.bulk_create((Blob(*each) for each in shared.items()), ignore_conflicts=True)
    with around():
        for number, case in enumerate(cases, 1):
            if not case.values:
                values = press.stamp(stencils[case.stencil], case)
                case.values = values if case in parents else {}
            if number % _CASES_IN_A_BATCH == 0:
                press.flush()
        press.flush()
    press.finish()
    # Any other group stands at normal inspection, as its stencil says.
    moved = Lot.objects.filter(Q(applied_at__gt=now - timedelta(days=200)) | Q(state=State.REJECTED))
    for group in Group.objects.filter(pk__gt=first_group, pk__in=moved.values("group")):
        groups._refresh(group)
    notifying.remind()
    Mail.objects.filter(notice__gt=first_notice).delete()
