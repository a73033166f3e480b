"""Turns the rows that the real services wrote for one case into a stencil, which stamps out copies.

While a case is recorded, every table hands out ids from a range of its own, far above any real id. An id can
then be recognised wherever it ended up: in a column, an address, a JSON value or an audit entry's subject.
So nothing here needs to know the models' fields.
"""

import json
import re
from collections import defaultdict
from contextlib import contextmanager
from datetime import date, datetime, timedelta
from uuid import UUID

from django.apps import apps
from django.db import connection, models, transaction
from django.utils import timezone

from apps.accounts.models import Token
from apps.certificates.models import Certificate
from apps.core import audit, notifying, numbering, store
from apps.core.models import AuditEntry, AuditHead, Blob, Counter, Mail, Notice
from apps.products.models import Specification

BLANK_TAX_ID = "12345675"
_LABELS, _IDS, _RANGE = 1_199_000_000, 1_200_000_000, 1_000_000
_VARIES = re.compile(
    r"(?P<hex>\b(?:[0-9a-f]{64}|[0-9a-f]{32}|[0-9a-f]{20})\b)"
    r"|(?P<moment>\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d(?:\.\d+)?(?:Z|\+\d\d:\d\d))"
    r"|(?P<day>(?<![\w-])\d{4}-\d\d-\d\d(?![\d-]))"
    rf"|(?P<number>(?:DEMO-)?\b(?:{'|'.join(numbering.SERIES)})-\d{{4}}-\d{{4,}})"
    rf"|(?P<blank_number>\b{BLANK_TAX_ID}\b)"
    r"|(?P<id>(?<![\d.])1[123]\d{8}(?!\d))"
    r"|(?P<blank>(?i:zz[a-z]+?zz))",
    re.ASCII,
)


def blank(name):
    """What a case types where each copy is to have a text of its own."""
    return f"ZZ{name.upper()}ZZ"


def numbered_models():
    """Those whose key is an integer: their own, or another row's."""
    found = [m for m in apps.get_models(include_auto_created=True) if m._meta.managed and not m._meta.proxy]
    present = connection.introspection.table_names()
    return [
        model
        for model in found
        if model._meta.db_table in present
        and isinstance(getattr(model._meta.pk, "target_field", model._meta.pk), models.IntegerField)
    ]


def counting_models():
    return [model for model in numbered_models() if isinstance(model._meta.pk, models.AutoField)]


def last_id(model):
    return model._base_manager.aggregate(last=models.Max("pk"))["last"] or 0


def continue_ids(model, after):
    table = model._meta.db_table
    with connection.cursor() as cursor:
        if connection.vendor == "postgresql":
            sequence = "SELECT setval(pg_get_serial_sequence(%s, %s), %s, false)"
            cursor.execute(sequence, [table, model._meta.pk.column, after + 1])
        else:
            cursor.execute("DELETE FROM sqlite_sequence WHERE name = %s", [table])
            cursor.execute("INSERT INTO sqlite_sequence VALUES (%s, %s)", [table, after])


@contextmanager
def undone():
    with transaction.atomic():
        yield
        transaction.set_rollback(True)


@contextmanager
def recording():
    """Nothing that is done inside stays in the database."""
    counting = counting_models()
    try:
        with undone():
            notifying.follow_trail()
            AuditHead.objects.update(sequence=_IDS)
            Counter("labels", _LABELS).save()
            for place, model in enumerate(counting, 1):
                continue_ids(model, _IDS + place * _RANGE)
            yield
    finally:
        for model in counting:
            continue_ids(model, last_id(model))


def _escaped(text):
    return text.replace("\\", "\\\\").replace("\t", "\\t").replace("\n", "\\n").replace("\r", "\\r")


class Stencil:
    """All that has been recorded and that `parent` does not hold.

    A template is bytes for the % operator. Rows are in the text format of PostgreSQL's COPY.
    """

    def __init__(self, parent=None):
        notifying.follow_trail()
        self.today = timezone.localdate()
        self.seen = set(parent.seen) if parent else set()
        self.names = dict(parent.names) if parent else {}
        self.ids, self.numbers, self.randoms, self.days, self.labels = defaultdict(list), {}, [], {}, {}
        found = {model: rows for model in numbered_models() if (rows := self._new(model))}
        self._name_keys(found)
        self.hashed = list(self._hashed(found))
        self.rows = {model: b"".join(map(self._row, rows)) for model, rows in found.items()}
        self.numbers = dict(sorted(self.numbers.items()))
        self.shared_blobs = dict(Blob.objects.exclude(pk__in=list(self.names)).values_list("pk", "size"))

    def skip(self):
        """Leave whatever was recorded since out of the stencils that build on this one."""
        notifying.follow_trail()
        for model in numbered_models():
            self._new(model)

    def _new(self, model):
        recorded = model._base_manager.filter(pk__gt=_IDS).order_by("pk")
        rows = [row for row in recorded if (model, row.pk) not in self.seen]
        self.seen.update((model, row.pk) for row in rows)
        return [] if model in (Mail, Token) else rows  # the mail counts as sent

    def _name(self, text):
        self.names[str(text)] = name = f"v{len(self.names)}"
        return name.encode()

    def _name_keys(self, found):
        for model, rows in found.items():
            if not model._meta.pk.is_relation:
                self.ids[model] = [self._name(row.pk) for row in rows]
        self.randoms += [(self._name(row.code), 20) for row in found.get(Certificate, ())]

    def _hashed(self, found):
        """Each file and audit entry, after its inputs: (name of its hash, template, is it a file)."""

        def file(sha256):
            template = self._template(store.load(sha256).decode())
            return self._name(sha256), template, True

        for sha256 in dict.fromkeys(row.blob_id for row in found.get(Specification, ())):
            if sha256 not in self.names:
                yield file(sha256)
        contents = {audit.reference(row): row.content_blob_id for row in found.get(Certificate, ())}
        self.names[found[AuditEntry][0].previous_hash] = "head"
        for e in found[AuditEntry]:
            if e.subject in contents:
                yield file(contents.pop(e.subject))
            said = [e.actor, e.actor_name, e.action, e.subject, e.subject_name, e.data_json]
            template = self._template(audit.canonical([e.previous_hash, e.sequence, e.at_utc, *said]))
            yield self._name(e.hash), template, False

    def _row(self, row):
        cells = [self._cell(field, getattr(row, field.attname)) for field in row._meta.concrete_fields]
        return b"\t".join(cells) + b"\n"

    def _cell(self, field, value):
        if field is Notice.read_at.field:
            return b"%(read)s"
        if value is None:
            return b"\\N"
        if isinstance(field, models.JSONField):
            value = json.dumps(value, ensure_ascii=False)
        elif isinstance(value, bool):
            value = int(value)
        elif isinstance(value, datetime):
            if value < timezone.now() + timedelta(hours=1):
                return b"%(now)s"
            value = f"{value:%Y-%m-%d %H:%M:%S}"
        elif isinstance(value, UUID) and (value := value.hex) not in self.names:
            self.randoms.append((self._name(value), 32))
        return self._template(_escaped(str(value)))

    def _template(self, text):
        return _VARIES.sub(self._placeholder, text.replace("%", "%%")).encode()

    def _placeholder(self, match):
        text, kind = match[0], match.lastgroup
        if kind == "blank":
            return f"%({text[2:-2].lower()}{'_folded' if text.islower() else ''})s"
        if kind == "blank_number":
            return "%(taxid)s"
        if kind == "moment":
            return "%(moment)s"
        if kind == "day" and (days := (date.fromisoformat(text) - self.today).days) >= 0:
            self.days[f"day{days}".encode()] = timedelta(days)
            return f"%(day{days})s"
        if kind == "id" and _LABELS < int(text) < _IDS:
            self.labels[f"label{text}".encode()] = int(text) - _LABELS
            in_print = match.string[match.start() - 1 : match.start()].isalpha()
            return f"%(label{text}){'010d' if in_print else 'd'}"
        if kind == "number" and text not in self.names:
            series, _year, serial = text.rsplit("-", 2)
            self.numbers[text] = (self._name(text), series, len(serial))
        if text not in self.names:
            return text
        return f"%({self.names[text]}){'d' if kind == 'id' else 's'}"
