"""Restores a backup on an empty system, starts that, and verifies its documents as a visitor would."""

import io
import json
import time
import warnings
from dataclasses import dataclass

from tests.hardware_agent.bench import until
from tests.load import checks
from tests.load.ledger import Ledger
from tests.load.system import System
from tests.load.user import User

_HEAD = "SELECT sequence FROM core_audithead"
_HASH = "SELECT (SELECT hash FROM core_auditentry WHERE sequence = %s)"


@dataclass
class Backup:
    entries_before: int
    entries: int
    entries_after: int
    seconds: float


def back_up(system, folder):
    before, began = system.value(_HEAD), time.monotonic()
    made = json.loads(system.tocsin("backup", folder, "--json"))
    return Backup(before, made["audit_entries"], system.value(_HEAD), time.monotonic() - began)


def restore(original, backup, folder, auditor, generated, say):
    """Yields a sentence for each fault. `auditor` signs in on the restored system too."""
    if not backup.entries_before <= backup.entries <= backup.entries_after:
        yield f"the backup is of no moment while it ran: {backup}"
    if backup.entries_before == backup.entries_after:
        yield "nothing changed while the backup ran"
    authority, last = auditor.page("/ca.pem").content, original.value(_HASH, backup.entries)
    original.stop()
    with System(folder.with_name("restored")) as system:
        began = time.monotonic()
        system.tocsin("restore", folder)
        say(f"restored on an empty system in {time.monotonic() - began:.0f} s")
        if system.value(_HASH, backup.entries) != last:
            yield "the restored chain is not the original's"
        with system.connection() as db:
            yield from (f"restored: {fault}" for fault in (*checks.numbers(db), *checks.chain(db)))
        system.start_all()
        until(lambda: not system.value("SELECT count(*) FROM certificates_rendering"), "the last signatures")
        if not generated:
            say(system.tocsin("doctor", "--only", "hashes", "--only", "certificates").strip())
        visitor = User(system, Ledger(), auditor.role, auditor.pk, auditor.email)
        with visitor.http:
            visitor.sign_in()
            yield from _verify(system, visitor, authority, generated, say)


def _verify(system, visitor, authority, generated, say):
    """All but the first `generated` documents, which share one stand-in PDF."""
    warnings.filterwarnings("ignore", "DSA is deprecated")
    from apps.certificates.verification import verify

    with system.connection() as db:
        query = "SELECT id, number, goes_with_id IS NULL FROM certificates_certificate WHERE id > %s"
        documents = db.execute(query, [generated]).fetchall()
    if not documents:
        yield "the backup holds no document of the crowd's"
    for pk, number, main in documents:
        for form in ("pdf", "evidence") if main else ("pdf",):
            report = verify(io.BytesIO(visitor.page(f"/certificates/{pk}/{form}/").content), authority)
            if not (report.valid and report.signer_checked):
                failed = [f"{check.name}: {check.detail.en}" for check in report.checks if not check.ok]
                yield f"restored: the {form} of {number} does not verify: {failed}"
                continue
            stated = {content.number: content.audit_head for content in report.documents}.get(number)
            if stated is None or system.value(_HASH, stated.sequence) != stated.sha256:
                yield f"restored: the {form} of {number} is another's, or disagrees with the chain"
    say(f"checked {len(documents)} PDFs and {sum(main for *_, main in documents)} evidence bundles there")
