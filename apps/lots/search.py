from django.utils.translation import gettext_lazy as _

from apps.applicants.search import of_company
from apps.core.searching import Index
from apps.lots.models import Entry, Group, Lot
from apps.lots.templatetags.lots import term
from apps.testruns.models import Order

LOTS = Index(
    position=20,
    key="lots",
    title=_("Lots"),
    rows=Lot.objects.all(),
    words=[
        *("number", "name", "place", "certificate__number", "lines__type_certificate__number"),
        *(
            "lines__first_serial",
            "lines__last_serial",
        ),
        *(f"lines__specification__product__{name}" for name in ("brand", "type_name", "model")),
        *of_company("company"),
    ],
    dates=["applied_at", "test_on"],
    columns={
        _("Number"): "number",
        _("Product"): "name",
        _("Company"): "company",
        _("Lot size"): "size",
        _("Stage"): "get_state_display",
        _("Test date"): "test_on",
    },
    exported={_("Submitted"): "applied_at", _("Certificate"): "certificate"},
    related=["company", "certificate"],
    parts=lambda lot: [
        lot.certificate,
        *Order.objects.filter(reference=lot.number),
        *Entry.objects.filter(inspection__lot=lot).only("id"),
    ],
)

GROUPS = Index(
    position=72,
    key="lot-histories",
    title=_("Severity and exemption"),
    rows=Group.objects.all(),
    words=["name", *of_company("company")],
    dates=[],
    columns={_("Product"): "name", _("Company"): "company", _("Severity"): lambda group: term(group.regime)},
    related=["company"],
)
