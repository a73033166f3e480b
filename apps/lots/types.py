"""The type approvals that lots rest on."""

from collections.abc import Iterator, Sequence

from django.db.models import QuerySet
from django.utils.translation import gettext as _

from apps.accounts.models import User
from apps.applicants.models import Company
from apps.approvals.models import Approval, Approvals
from apps.certificates.models import Standing
from apps.core.errors import RefusedError
from apps.lots.models import OPEN, Group, Lot, Member
from apps.products.models import Product
from apps.standards.families import FAMILIES
from apps.standards.lots import rules_for
from apps.standards.sampling.terms import Regime


def _approvals() -> Approvals:
    return Approval.objects.filter(
        application__product__family_key__in=[key for key in FAMILIES if rules_for(key)]
    )


def approved_products() -> QuerySet[Product]:
    """Those of a family with lots that have had a type approval, whatever its standing now."""
    return Product.objects.filter(pk__in=_approvals().values("application__product")).order_by("id")


def products_for(user: User) -> QuerySet[Product]:
    return approved_products().filter(company__in=Company.objects.visible_to(user))


def approvals_for(user: User) -> Approvals:
    return _approvals().visible_to(user)


def choices(approvals: Sequence[Approval]) -> Iterator[tuple[Product, Regime, str]]:
    """Each type with its severity and what keeps it from a new lot, for a list. Applying checks afresh."""
    members = Member.objects.filter(product__in=[each.application.product_id for each in approvals])
    groups = {member.product_id: member.group for member in members.select_related("group")}
    busy = dict(Lot.objects.filter(group__in=groups.values(), state__in=OPEN).values_list("group", "number"))
    for approval in approvals:
        group = groups.get(approval.application.product_id) or Group()
        obstacle = _invalidity(approval)
        if not obstacle and group.pk in busy:
            obstacle = _("The lot %(lot)s must be settled first.") % {"lot": busy[group.pk]}
        if not obstacle and group.regime == Regime.SUSPENDED:
            obstacle = _("Testing is suspended until the laboratory confirms the improvement.")
        yield approval.application.product, group.regime, obstacle


def approval_of(product: Product) -> Approval:
    found = _approvals().filter(application__product=product)
    return found.select_related("certificate", "application__specification").latest("id")


def is_valid(product: Product) -> bool:
    return approval_of(product).certificate.standing == Standing.VALID


def _invalidity(approval: Approval) -> str:
    if (standing := approval.certificate.standing) == Standing.VALID:
        return ""
    named = {
        "number": approval.certificate,
        "product": approval.application.product,
        "standing": standing.label,
    }
    return _("The type approval %(number)s of %(product)s is not valid: %(standing)s.") % named


def valid_approval(product: Product) -> Approval:
    if why := _invalidity(approval := approval_of(product)):
        raise RefusedError(why)
    return approval


def products_of(lot: Lot) -> list[Product]:
    return [line.specification.product for line in lot.lines.select_related("specification__product")]


def follow_approvals(lot: Lot) -> None:
    """Take up an extension, a correction or a change that was granted since the lot was applied for."""
    for line in lot.lines.select_related("specification__product"):
        approval = valid_approval(line.specification.product)
        line.specification, line.type_certificate = approval.specification, approval.certificate
        line.save()


def outdated(lot: Lot) -> bool:
    """Whether a type's specification has changed under units that were drawn against the earlier one."""
    declared = [line.specification for line in lot.lines.select_related("specification__product")]
    return any(approval_of(each.product).specification.blob_id != each.blob_id for each in declared)


def require_valid(lot: Lot) -> None:
    """Article 32: when an approval ends, its lots and their labels stop at once."""
    for product in products_of(lot):
        valid_approval(product)
