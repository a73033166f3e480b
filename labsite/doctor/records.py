"""The audit chain, the triggers that guard it, and every hash in the database."""

import json
from collections import Counter
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

from django.db import connection

from apps.approvals.models import Comment
from apps.approvals.services.applying import COMMENTED
from apps.certificates.models import Certificate, SignedPdf
from apps.certificates.services import ISSUED, SIGNED
from apps.core import audit, guards, store
from apps.core.models import AuditEntry, Blob
from apps.products.models import Specification
from apps.testruns.models import Result
from apps.testruns.services.runs import EVALUATED
from labsite.backup import progress
from labsite.backup.snapshot import one_moment
from labsite.doctor import Found

_Claims = Iterator[tuple[str, *tuple[str, ...]]]  # a subject, and what is said of it
_BINS = 4096


def faults() -> list[str]:
    """Of the database. Whoever has just copied the raw files has read them too."""
    return [*chain().faults, *hashed_records().faults]


def write_once() -> Found:
    return Found(
        f"The database refuses to change the rows of {len(guards.tables())} tables.",
        [f"The rows of {table} can be changed. Run: tocsin migrate" for table in guards.unguarded()],
    )


def chain() -> Found:
    check = audit.check_chain()
    found = [f"The audit trail disagrees with the document {number}." for number in check.contradicted_by]
    if check.broken_at is not None:
        found.append(f"Audit entry {check.broken_at} is missing or has been altered.")
    return Found(f"{check.entries} entries, and the {check.documents} documents that witness them.", found)


def raw_files() -> Found:
    count, total, found = 0, 0, []
    blobs = Blob.objects.values_list("sha256", "size")
    for sha256, size in progress.shown(blobs.iterator(), "raw files", blobs.count()):
        count, total = count + 1, total + size
        try:
            with store.open_checked(sha256) as file:
                if file.size != size:
                    found.append(f"The raw file {sha256} is on record with another size.")
        except store.DamagedError as error:
            found.append(str(error))
    return Found(f"{count} files, {total / 1e6:,.1f} MB.", found)


def hashed_records() -> Found:
    """Rows whose content or file the audit trail names by hash, and specifications against their files."""
    count, found = 0, []
    with one_moment(connection):  # or a result that is recorded meanwhile would be on one side only
        for what, event, keys, stored in (
            ("result", EVALUATED, ("verdict", "measurement", "evaluation"), _results),
            ("comment", COMMENTED, ("sha256",), _comments),
            ("content", ISSUED, ("content",), partial(_files, Certificate, "content_blob")),
            ("PDF", SIGNED, ("sha256",), partial(_files, SignedPdf, "blob")),
        ):
            claims, subjects = _differing(partial(_audited, event, *keys), stored)
            count += claims
            found += [f"A {what} of {subject} is not the one in the audit trail." for subject in subjects]
    for pk, values, sha256 in Specification.objects.values_list("pk", "values", "blob").iterator():
        count += 1
        try:
            # By value, since PostgreSQL respells JSON.
            if json.loads(store.load(sha256)) != values:
                found.append(f"The values of products.specification:{pk} are not those in its file.")
        except (store.DamagedError, ValueError):
            found.append(f"The file of products.specification:{pk} cannot be read.")
    return Found(f"{count} results, comments, documents and specifications.", found)


def _differing(audited: Callable[[], _Claims], stored: Callable[[], _Claims]) -> tuple[int, list[str]]:
    """How many claims there are, and the subjects on which the two sides differ.

    Each side's hashes are summed in a fixed number of bins. Only the bins that differ are then compared.
    """
    count, bins = 0, [0] * _BINS
    for sign, claims in ((1, audited), (-1, stored)):
        for claim in claims():
            count += sign > 0
            bins[hash(claim[0]) % _BINS] += sign * int(audit.sha256(repr(claim)), 16)
    if not any(bins):
        return count, []
    balance = Counter(claim for claim in audited() if bins[hash(claim[0]) % _BINS])
    balance.subtract(claim for claim in stored() if bins[hash(claim[0]) % _BINS])
    return count, sorted({claim[0] for claim, excess in balance.items() if excess})


def _audited(event: audit.Event, *keys: str) -> _Claims:
    entries = AuditEntry.objects.filter(action=event.action).order_by()
    for subject, data_json in entries.values_list("subject", "data_json").iterator():
        try:
            data = json.loads(data_json)
            yield subject, *(str(data[key]) for key in keys)
        except (ValueError, LookupError, TypeError):
            yield (subject,)


def _results() -> _Claims:
    rows = Result.objects.values_list("run", "verdict", "measurement_blob", "evaluation_json")
    for run, verdict, measurement, evaluation in rows.iterator(chunk_size=200):
        yield f"testruns.run:{run}", verdict, measurement, audit.sha256(evaluation)


def _comments() -> _Claims:
    for application, text in Comment.objects.values_list("application", "text").iterator():
        yield f"approvals.application:{application}", audit.sha256(text)


def _files(model: Any, field: str) -> _Claims:
    for pk, sha256 in model.objects.values_list("pk", field).iterator():
        yield f"certificates.certificate:{pk}", sha256
