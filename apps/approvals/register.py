"""The register of type approvals (Article 12 of the approval regulations)."""

from collections.abc import Sequence

from apps.approvals.models import Approvals
from apps.certificates.models import Standing
from apps.core.pages import matching

# Articles 30 and 31 want revocations published too. A superseded certificate is listed by its successor.
STANDINGS = [Standing.VALID, Standing.SUSPENDED, Standing.REVOKED, Standing.EXPIRED]


def search(rows: Approvals, words: str, family_key: str, standings: Sequence[Standing]) -> Approvals:
    """By what the certificate states, and never by what a holder has typed since."""
    found = rows.standing(*standings).filter(matching(words, "words")).listed()
    return (
        found.filter(application__product__family_key=family_key.replace("\0", "")) if family_key else found
    )
