import logging
from collections.abc import Iterator, Sequence
from datetime import date, timedelta
from typing import Any

from django.conf import settings
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from apps.accounts.models import User
from apps.certificates import key_services
from apps.certificates.content import AuditHead, Content
from apps.certificates.keys import Keys
from apps.certificates.models import Certificate, Rendering, SignedPdf, Standing, StandingChange, new_code
from apps.core import audit, store
from apps.core.errors import RefusedError
from apps.core.queue import enqueue
from apps.products.models import Product
from apps.text import InputError, Text

ISSUED = audit.Event("certificate.issued", _("Document issued"))
SIGNED = audit.Event("certificate.signed", _("PDF signed"))
_CHANGED = {
    Standing.SUSPENDED: audit.Event("certificate.suspended", _("Certificate suspended")),
    Standing.VALID: audit.Event("certificate.reinstated", _("Suspension lifted")),
    Standing.REVOKED: audit.Event("certificate.revoked", _("Certificate revoked")),
    Standing.SUPERSEDED: audit.Event("certificate.superseded", _("Certificate superseded")),
}

KEY_TROUBLE = _("The laboratory's signing key needs attention. Try again later.")

MAX_BUNDLED = 1000  # documents, whose PDFs are all in memory while a bundle is written
SET_ON_ISSUE = ("issued_on", "status_url", "audit_head", "demo", "software_version")
_CLAIM = timedelta(seconds=45)  # if a slow worker's runs out, a second may render too, and one PDF is kept

log = logging.getLogger(__name__)


def keys() -> Keys:
    return key_services.current()


def issue(
    actor: User, product: Product, /, *, goes_with: Certificate | None = None, **fields: Any
) -> Certificate:
    """Part of a decision that the caller has checked, inside `audit.change()`.

    What the document says is fixed here. A worker then renders and signs it.
    """
    head, code = audit.head(), new_code()
    content = Content(
        issued_on=timezone.localdate(),
        status_url=settings.SITE_URL + reverse("status", args=[code]),
        audit_head=AuditHead(sequence=head.sequence, sha256=head.hash),
        demo=settings.DEMO,
        **fields,
    )
    certificate = Certificate.objects.create(
        number=content.number,
        kind=content.kind,
        title={"en": content.title.en, "zh": content.title.zh},
        product=product,
        goes_with=goes_with,
        code=code,
        issued_on=content.issued_on,
        valid_until=content.valid_until,
        simulated=content.simulated,
        content_blob=store.put(content.to_json()),
    )
    Rendering.objects.create(certificate=certificate)
    ISSUED.record(actor, certificate, kind=content.kind, content=certificate.content_blob_id)
    queue_rendering(certificate.pk)
    return certificate


def set_standing(
    actor: User,
    certificate: Certificate,
    standing: Standing,
    *,
    reason: str,
    ground: Text | None = None,
    due_on: date | None = None,
    successor: Certificate | None = None,
) -> None:
    """Part of a decision that the caller has checked, inside `audit.change()`."""
    said = {"reason": reason, "ground": ground and {"en": ground.en, "zh": ground.zh}, "due_on": due_on}
    StandingChange.objects.create(certificate=certificate, standing=standing, successor=successor, **said)
    _CHANGED[standing].record(actor, certificate, successor=successor and successor.number, **said)


def supersede(actor: User, old: Certificate, new: Certificate, ground: Text, reason: str) -> None:
    """As `set_standing`. A new certificate is no way out of a suspension."""
    if (last := old.last_change) and last.standing == Standing.SUSPENDED:
        kept = {name: getattr(last, name) for name in ("standing", "ground", "reason", "due_on")}
        StandingChange.objects.create(certificate=new, inherited=True, **kept)
    set_standing(actor, old, Standing.SUPERSEDED, ground=ground, reason=reason, successor=new)


def queue_rendering(certificate_id: int) -> None:
    enqueue("apps.certificates.tasks.render", certificate_id)


def render(certificate_id: int) -> None:
    """Make the signed PDF, once. After a fault or a crash, the sweep tries again when the claim runs out."""
    pending, now = Rendering.objects.filter(pk=certificate_id), timezone.now()
    if not pending.filter(claimed_until__lte=now).update(claimed_until=now + _CLAIM):
        return
    certificate = Certificate.objects.get(pk=certificate_id)
    try:
        blob = store.put(_signed_pdf(certificate, failed_before=pending.exclude(problem="").exists()))
    except InputError as error:
        log.error("%s must wait: %s", certificate, error.text)
        pending.update(problem=f"{error.text.zh} {error.text.en}")
        return
    except Exception as error:
        log.exception("Rendering %s failed", certificate)
        pending.update(problem=str(error) or repr(error))
        return
    with audit.change():
        if pending.delete()[0]:
            SignedPdf.objects.create(certificate=certificate, blob=blob)
            SIGNED.record(None, certificate, sha256=blob.sha256)


def _signed_pdf(certificate: Certificate, *, failed_before: bool) -> bytes:
    # Imported here, so that only the worker loads WeasyPrint and pyHanko.
    from apps.certificates import pdf, signing
    from apps.certificates.trust import read_trust_file
    from apps.certificates.tsa import Tsa

    signer, tsa = keys(), None
    if settings.TSA_URL:
        tsa = Tsa(settings.TSA_URL, read_trust_file(settings.TSA_CA) if settings.TSA_CA else None)
        if failed_before:  # while the authority is down, do not lay out every waiting document in vain
            tsa.stamp(b"trial")
    return signing.sign(pdf.render(certificate.content), signer, tsa)


def pdf_of(certificate: Certificate) -> SignedPdf:
    if not certificate.signed:
        raise RefusedError(gettext("The PDF is still being prepared."))
    return certificate.pdf


def bundle_of(certificate: Certificate) -> Iterator[bytes]:
    return _bundle(certificate.documents)


def bundle_of_period(actor: User, first: date, last: date) -> Iterator[bytes]:
    """Every document issued from the first day to the last that the user may see, whatever became of it."""
    issued = Certificate.objects.visible_to(actor).filter(issued_on__range=(first, last))
    documents = list(issued.select_related("pdf").order_by("id")[: MAX_BUNDLED + 1])
    if not documents:
        raise RefusedError(gettext("No document was issued in that period."))
    if len(documents) > MAX_BUNDLED:
        text = gettext("That period has over %(n)d documents. Choose a shorter one.")
        raise RefusedError(text % {"n": MAX_BUNDLED})
    return _bundle(documents)


def _bundle(documents: Sequence[Certificate]) -> Iterator[bytes]:
    from apps.certificates.bundle import stream_bundle

    pdfs = [store.load(pdf_of(document).blob_id) for document in documents]
    try:
        signer = keys()
    except InputError as error:
        log.error("A bundle cannot be signed: %s", error.text)
        raise RefusedError(str(KEY_TROUBLE)) from error
    return stream_bundle(pdfs, store.load, signer)
