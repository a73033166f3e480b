"""The hash-chained audit trail, and the transaction that every change of state runs in."""

import hashlib
import json
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from django.apps import apps
from django.core.exceptions import ValidationError
from django.core.serializers.json import DjangoJSONEncoder
from django.db import connection, models, transaction
from django.utils import timezone, translation
from django.utils.module_loading import autodiscover_modules
from django_stubs_ext import StrOrPromise

from apps.core import receipts
from apps.core.models import AuditEntry, AuditHead
from apps.core.roles import HasRoles

SYSTEM = "system"
LABELS: dict[str, StrOrPromise] = {}
# Nobody waits for the lock for ever, and PostgreSQL takes it from a process that has hung or is cut off.
_TIME_OUTS = "SET LOCAL lock_timeout = '30s'; SET LOCAL idle_in_transaction_session_timeout = '60s'"


def canonical(value: Any) -> str:
    return json.dumps(
        value,
        cls=DjangoJSONEncoder,
        sort_keys=True,
        separators=(",", ":"),
        ensure_ascii=False,
        allow_nan=False,
    )


def sha256(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()


def reference(thing: models.Model) -> str:
    return f"{thing._meta.label_lower}:{thing.pk}"


def referred_to(subject: str) -> models.Model | None:
    label, _colon, pk = subject.partition(":")
    try:
        return apps.get_model(label)._default_manager.filter(pk=pk).first()
    except (LookupError, ValueError, ValidationError):
        return None


def head() -> AuditHead:
    """Lock the end of the chain until the transaction ends."""
    return AuditHead.objects.select_for_update().get_or_create(id=1)[0]


@contextmanager
def change(*fresh: models.Model) -> Iterator[None]:
    """Open a transaction that no other change overlaps, and reread the given records inside it.

    The chain needs its entries in one order anyway. Taking its lock first means that a service can
    check and then write, with no race and no deadlock, the same on SQLite and PostgreSQL.
    Slow work (evaluation, rendering, the network) belongs outside.
    """
    outermost = not connection.in_atomic_block
    with transaction.atomic():
        if outermost and connection.vendor == "postgresql":
            with connection.cursor() as cursor:
                cursor.execute(_TIME_OUTS)
        head()
        with receipts.covering():
            for record in fresh:
                record.refresh_from_db()
            yield


def _digest(entry: AuditEntry) -> str:
    who, what = [entry.actor, entry.actor_name], [entry.action, entry.subject, entry.subject_name]
    return sha256(
        canonical([entry.previous_hash, entry.sequence, entry.at_utc, *who, *what, entry.data_json])
    )


@dataclass(frozen=True)
class Event:
    """A named kind of decision. Each app declares its own beside its services."""

    action: str
    label: StrOrPromise

    def __post_init__(self) -> None:
        LABELS[self.action] = self.label

    def record(self, actor: models.Model | None, subject: models.Model, /, **data: Any) -> None:
        """Append an entry, inside `change()`. With no actor, Tocsin itself acted."""
        last = head()
        with translation.override("zh-hant"):
            actor_name, subject_name = "Tocsin" if actor is None else str(actor), str(subject)
        entry = AuditEntry(
            sequence=last.sequence + 1,
            at=timezone.now(),
            actor=SYSTEM if actor is None else reference(actor),
            actor_name=actor_name[:300],
            action=self.action,
            subject=reference(subject),
            subject_name=subject_name[:300],
            data_json=canonical(data),
            previous_hash=last.hash,
        )
        entry.hash = _digest(entry)
        entry.save(force_insert=True)
        last.sequence, last.hash = entry.sequence, entry.hash
        last.save()
        receipts.note(entry.subject)


def history(user: HasRoles, *subjects: models.Model) -> models.QuerySet[AuditEntry]:
    return AuditEntry.objects.visible_to(user).filter(
        subject__in=[reference(subject) for subject in subjects]
    )


@dataclass(frozen=True)
class Witness:
    """A document that was handed out with the chain's head of its day in it."""

    number: str
    sequence: int
    sha256: str


WITNESSES: list[Callable[[], Iterable[Witness]]] = []  # filled by each app's `witnesses.py`


@dataclass(frozen=True)
class ChainCheck:
    entries: int
    head_hash: str
    broken_at: int | None  # the first entry that is missing, altered or out of place
    documents: int = 0  # how many were compared with the chain
    contradicted_by: tuple[str, ...] = ()  # the numbers of those that hold another head, oldest first


def check_chain() -> ChainCheck:
    """Hashes find a changed row. Only the documents find a chain that was hashed anew from there on."""
    autodiscover_modules("witnesses")
    witnesses = [witness for source in WITNESSES for witness in source()]
    wanted, hashes = {witness.sequence for witness in witnesses}, {}
    last = AuditHead.objects.first() or AuditHead()
    sequence, previous = 0, AuditHead().hash
    for entry in AuditEntry.objects.order_by("sequence").iterator(chunk_size=5000):
        sequence += 1
        sound = (entry.sequence, entry.previous_hash, entry.hash) == (sequence, previous, _digest(entry))
        if not sound or (sequence == last.sequence and entry.hash != last.hash):
            return ChainCheck(sequence - 1, previous, broken_at=sequence)
        previous = entry.hash
        if sequence in wanted:
            hashes[sequence] = entry.hash
    others = tuple(w.number for w in witnesses if hashes.get(w.sequence) != w.sha256)
    return ChainCheck(
        sequence, previous, sequence + 1 if sequence < last.sequence else None, len(witnesses), others
    )
