"""What is wanted from the holder of an approval, and by when."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, timedelta

from django.db.models import F, Q
from django.db.models.fields.json import KT
from django.db.models.lookups import Exact
from django.utils import timezone
from django.utils.translation import gettext as _

from apps.approvals import amendments
from apps.approvals.models import PENDING, Application, Approval, Approvals, Kind, LabTerms, MarketSample
from apps.approvals.reports import APPROVING
from apps.certificates.models import Standing, stands_at
from apps.standards.terms import extension_window

_COMPANY = "application__product__company__"
# The particulars whose change must be applied for, and where a certificate states each.
_STATED = {"name_zh": "name__zh", "person_in_charge": "person_in_charge", "address": "address__zh"}


@dataclass(frozen=True)
class Wanted:
    what: str
    url: str
    due_on: date | None = None


def of_holder(approval: Approval) -> list[Wanted]:
    return [wanted for _approval, wanted in of_holders(Approval.objects.filter(pk=approval.pk))]


def of_holders(approvals: Approvals) -> Iterator[tuple[Approval, Wanted]]:
    """In a fixed number of queries, since one company may hold hundreds."""
    today, terms = timezone.localdate(), {key: LabTerms.of(key) for key in APPROVING}
    samples = list(
        MarketSample.objects.to_correct().annotate(sampled=F("approval__application__product")).order_by("id")
    )
    pending = Application.objects.filter(state__in=PENDING, kind__in=(Kind.EXTENSION, Kind.PARTICULARS))
    applied = set(pending.values_list("product", "kind"))
    soon = today + timedelta(days=31 * max(each.extension_opens_months for each in terms.values()))
    likely = (
        Q(valid_until__lte=soon)
        | stands_at([Standing.SUSPENDED], "certificate")
        | Q(application__product__in=[sample.sampled for sample in samples])
        | ~Q(
            *(
                (Exact(KT(f"entry_json__holder__{path}"), F(f"{_COMPANY}{key}")))
                for key, path in _STATED.items()
            )
        )
    )
    for approval in approvals.in_force().filter(likely).listed():
        product, url = approval.application.product, approval.get_absolute_url()
        if suspension := approval.certificate.adverse_change:
            yield approval, Wanted(_("Improve, and ask for a second inspection"), url, suspension.due_on)
        for sample in (sample for sample in samples if sample.sampled == product.pk):
            yield (
                approval,
                Wanted(_("Correct the products on sale"), sample.get_absolute_url(), sample.due_on),
            )
        first, last = extension_window(approval.last_day, terms[product.family_key])
        if first <= today <= last and (product.pk, Kind.EXTENSION) not in applied:
            yield approval, Wanted(_("Apply for an extension"), url, last)
        if _outdated(approval) and (product.pk, Kind.PARTICULARS) not in applied:
            yield approval, Wanted(_("Apply for a change of particulars"), url)


def _outdated(approval: Approval) -> bool:
    company, stated = approval.application.product.company, amendments.holder_values(approval.holder)
    return any(stated.get(key, "") != " ".join(getattr(company, key).split()) for key in _STATED)
