"""The audit chain, and every hash in the database. Each check gives what it covered, and its faults."""

import json
from collections import Counter
from collections.abc import Iterator
from typing import Any

from apps.approvals.models import Comment
from apps.approvals.services.applying import COMMENTED
from apps.certificates.models import Certificate, SignedPdf
from apps.certificates.services import ISSUED, SIGNED
from apps.core import audit, store
from apps.core.models import AuditEntry, Blob
from apps.products.models import Specification
from apps.testruns.models import Result
from apps.testruns.services.runs import EVALUATED

Checked = tuple[str, list[str]]
_Claims = Iterator[tuple[str, *tuple[str, ...]]]  # a subject, and what is said of it


def faults() -> list[str]:
    """Of the database. Whoever has just copied the raw files has read them too."""
    return chain()[1] + hashed_records()[1]


def chain() -> Checked:
    check = audit.check_chain()
    found = [f"The audit trail disagrees with the document {number}." for number in check.contradicted_by]
    if check.broken_at is not None:
        found.append(f"Audit entry {check.broken_at} is missing or has been altered.")
    return f"{check.entries} entries, and the {check.documents} documents that witness them.", found


def raw_files() -> Checked:
    count, total, found = 0, 0, []
    for sha256, size in Blob.objects.values_list("sha256", "size").iterator():
        count, total = count + 1, total + size
        try:
            with store.open_checked(sha256) as file:
                if file.size != size:
                    found.append(f"The raw file {sha256} is on record with another size.")
        except store.DamagedError as error:
            found.append(str(error))
    return f"{count} files, {total / 1e6:,.1f} MB.", found


def hashed_records() -> Checked:
    """Rows whose content or file the audit trail names by hash, and specifications against their files."""
    count, found = 0, []
    for what, audited, stored in (
        ("result", _audited(EVALUATED, "verdict", "measurement", "evaluation"), _results()),
        ("comment", _audited(COMMENTED, "sha256"), _comments()),
        ("content", _audited(ISSUED, "content"), _files(Certificate, "content_blob")),
        ("PDF", _audited(SIGNED, "sha256"), _files(SignedPdf, "blob")),
    ):
        balance = Counter(audited)
        count += balance.total()
        balance.subtract(stored)
        subjects = dict.fromkeys(claim[0] for claim, excess in balance.items() if excess)
        found += [f"A {what} of {subject} is not the one in the audit trail." for subject in subjects]
    for pk, values, sha256 in Specification.objects.values_list("pk", "values", "blob").iterator():
        count += 1
        try:
            # By value, since PostgreSQL respells JSON.
            if json.loads(store.load(sha256)) != values:
                found.append(f"The values of products.specification:{pk} are not those in its file.")
        except (store.DamagedError, ValueError):
            found.append(f"The file of products.specification:{pk} cannot be read.")
    return f"{count} results, comments, documents and specifications.", found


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
