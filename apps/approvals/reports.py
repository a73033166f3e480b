"""What the lab owes the ministry: a report each month, and market samples each year.

An app above this one adds to both through a `ministry` module with `lines(first, last)`
and `products_with_lots(year)`.
"""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from typing import Any

from django.db.models import Q, QuerySet
from django.utils import timezone
from django.utils.translation import get_language
from django.utils.translation import gettext as _
from django_stubs_ext import StrOrPromise

from apps.approvals.models import Application, Approval, MarketSample, State
from apps.certificates.models import Standing, StandingChange
from apps.core.finding import within
from apps.core.parts import modules
from apps.formats.writing import write_xlsx
from apps.products.models import Product
from apps.standards import terms
from apps.standards.families import FAMILIES
from apps.standards.method import Family
from apps.text import Text

APPROVING = {key: family for key, family in FAMILIES.items() if family.service == "approval"}


@dataclass(frozen=True)
class Line:
    """One thing that happened to one product, in the user's language."""

    day: date
    product: Product
    matter: str
    outcome: str
    number: str
    url: StrOrPromise
    detail: str = ""
    units: int | None = None  # approved in a lot

    @property
    def category(self) -> str:
        return self.product.family.title.pick(get_language())


def _applications(first: date, last: date) -> Iterator[Line]:
    decided = Application.objects.filter(
        within(["decided_at"], first, last), product__family_key__in=APPROVING
    ).exclude(number=None)
    for each in decided.select_related("product__company", "approval__certificate"):
        approval = getattr(each, "approval", None)
        yield Line(
            timezone.localdate(each.decided_at),
            each.product,
            each.get_kind_display(),
            str(State(each.state).label),
            str(approval or each),
            each.get_absolute_url(),
            f"{_('Valid until')} {approval.last_day}" if approval else "",
        )


def _standings(first: date, last: date) -> Iterator[Line]:
    matter = _("Standing of an approval")
    approvals = Approval.objects.of_types()
    changes = StandingChange.objects.filter(
        at__date__range=(first, last), certificate__in=approvals.values("certificate"), inherited=False
    ).exclude(standing=Standing.SUPERSEDED)
    for change in changes.select_related("certificate__product__company"):
        certificate = change.certificate
        yield Line(
            timezone.localdate(change.at),
            certificate.product,
            matter,
            _("Suspension lifted") if change.standing == Standing.VALID else change.get_standing_display(),
            certificate.number,
            certificate.get_absolute_url(),
            Text(**change.ground).pick(get_language()) if change.ground else "",
        )
    # An approval is valid through its last day, so it expires on the next, even if extended later.
    eves = first - terms.DAY, min(last, timezone.localdate()) - terms.DAY
    ending = approvals.filter(valid_until__range=eves).prefetch_related("certificate__changes")
    for approval in ending.select_related("certificate__product__company"):
        certificate, ended = approval.certificate, approval.certificate.last_change
        if ended and ended.is_final and timezone.localdate(ended.at) <= approval.last_day:
            continue
        day, url = approval.last_day + terms.DAY, certificate.get_absolute_url()
        yield Line(day, certificate.product, matter, str(Standing.EXPIRED.label), certificate.number, url)


def _samples(first: date, last: date) -> Iterator[Line]:
    concluded = MarketSample.objects.filter(concluded_on__range=(first, last))
    for sample in concluded.select_related("approval__application__product__company"):
        assert sample.concluded_on is not None
        outcome = _("Conforms") if sample.conforms else _("Does not conform")
        url = sample.get_absolute_url()
        yield Line(
            sample.concluded_on, sample.product, _("Market sample"), outcome, sample.number, url, sample.place
        )


@dataclass(frozen=True)
class Total:
    category: str
    matter: str
    outcome: str
    cases: int
    units: int


class Month:
    """認可作業成果月報表 (Article 15 of the regulations on registered bodies), by the days of Taipei."""

    def __init__(self, day: date) -> None:
        self.first = day.replace(day=1)
        self.last = terms.last_day(self.first, 1)
        sources = [_applications, _standings, _samples, *(module.lines for module in modules("ministry"))]
        found: list[Line] = [line for source in sources for line in source(self.first, self.last)]
        self.lines = sorted(found, key=lambda line: (line.day, line.number))

    @property
    def totals(self) -> list[Total]:
        numbers: dict[tuple[str, str, str], set[str]] = {}
        units: Counter[tuple[str, str, str]] = Counter()
        for line in self.lines:
            key = line.product.family_key, line.matter, line.outcome
            numbers.setdefault(key, set()).add(line.number)  # a lot of several models is one case
            units[key] += line.units or 0
        titles = {key: family.title.pick(get_language()) for key, family in FAMILIES.items()}
        return [Total(titles[key[0]], *key[1:], len(numbers[key]), units[key]) for key in sorted(numbers)]

    def workbook(self) -> bytes:
        headings = [_("Date"), _("Product"), _("Matter"), _("Outcome"), _("Number"), _("Company")]
        headings += [_("Business number"), _("Brand"), _("Model"), _("Units approved"), _("Details")]
        rows = [
            [
                *(line.day, line.category, line.matter, line.outcome, line.number),
                *(
                    str(line.product.company),
                    line.product.company.tax_id,
                    line.product.brand,
                    line.product.model,
                ),
                *(line.units, line.detail),
            ]
            for line in self.lines
        ]
        return write_xlsx(headings, rows, title=f"{self.first:%Y-%m}")


@dataclass(frozen=True)
class Duty:
    """Article 29-1: each year, at least one of the types of each family that had lots in that year."""

    family: Family[Any]
    types: QuerySet[Product]
    taken: int  # of those types
    due_on: date

    @property
    def open(self) -> bool:
        return not self.taken and self.types.exists()


def duties(year: int) -> list[Duty]:
    had_lots = Q(*(module.had_lots(year) for module in modules("ministry")), _connector=Q.OR)
    sampled = MarketSample.objects.filter(taken_on__year=year)
    samples = Counter(sampled.values_list("approval__application__product", flat=True))
    found = []
    for key, family in APPROVING.items():
        types = Product.objects.filter(had_lots, family_key=key).select_related("company").order_by("-id")
        taken = sum(samples[pk] for pk in types.filter(pk__in=list(samples)).values_list("pk", flat=True))
        found.append(Duty(family, types, taken, date(year, 12, 31)))
    return found
