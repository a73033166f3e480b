from django.utils.translation import gettext_lazy as _

from apps.approvals.models import Application, Approval, Comment, MarketSample, PanelDecision
from apps.core.roles import STAFF
from apps.core.searching import Index
from apps.products.search import of_product
from apps.testruns.models import Order

APPLICATIONS = Index(
    position=10,
    key="applications",
    title=_("Applications"),
    rows=Application.objects.all(),
    words=["number", *of_product("product")],
    dates=["submitted_at", "accepted_at", "decided_at"],
    columns={
        _("Number"): str,
        _("Product"): "product",
        _("Company"): "product.company",
        _("Stage"): "stage",
        _("Submitted"): "submitted_at",
    },
    exported={
        _("Kind"): "get_kind_display",
        _("Accepted"): "accepted_at",
        _("Decision"): "decided_at",
        _("Due"): "due_on",
    },
    related=["product__company", "order"],
    parts=lambda application: [
        application.product,
        *Order.objects.filter(reference=str(application)),
        application.approval.certificate if hasattr(application, "approval") else None,
    ],
)

COMMENTS = Index(
    position=75,
    key="messages",
    title=_("Messages"),
    rows=Comment.objects.order_by("-id"),
    words=["text", "author__name"],
    dates=["at"],
    columns={
        _("Application"): "application",
        _("Kind"): "get_kind_display",
        _("By"): "author",
        _("Message"): "text",
        _("Time"): "at",
    },
    related=["application", "author"],
    url=lambda comment: comment.application.get_absolute_url(),
    traced=False,
)

# The public register is a list of these too, so the columns hold only what it shows.
APPROVALS = Index(
    position=25,
    key="approvals",
    title=_("Approvals"),
    rows=Approval.objects.of_types().prefetch_related("certificate__changes"),
    words=["words", "certificate__number", *of_product("application__product")],
    dates=["issued_on", "valid_until"],
    columns={
        _("Number"): "certificate.number",
        _("Product"): lambda approval: f"{approval.entry.product.brand} {approval.entry.product.model}",
        _("Company"): "holder.name",
        _("Status"): "certificate.standing.label",
        _("Valid until"): "certificate.valid_until",
    },
    exported={_("Business number"): "holder.tax_id", _("Date of issue"): "certificate.issued_on"},
    related=["certificate", "application"],
    parts=lambda approval: [
        *Application.objects.filter(product=approval.application.product_id).exclude(number=None),
        *MarketSample.objects.filter(approval__application__product=approval.application.product_id),
    ],
)

MARKET_SAMPLES = Index(
    position=45,
    key="market-samples",
    title=_("Market samples"),
    rows=MarketSample.objects.all(),
    words=["number", "place", *of_product("approval__application__product")],
    dates=["taken_on", "concluded_on"],
    columns={
        _("Number"): "number",
        _("Product"): "product",
        _("Company"): "product.company",
        _("Stage"): "stage",
        _("Date"): "taken_on",
    },
    exported={_("Due"): "due_on"},
    related=["approval__application__product__company", "order"],
    parts=lambda sample: [sample.order],
)

PANEL = Index(
    position=76,
    key="panel-decisions",
    title=_("The panel's decisions"),
    rows=PanelDecision.objects.all(),
    roles=STAFF,
    words=["application__number", "members", "minutes"],
    dates=["met_on"],
    columns={
        _("Application"): "application",
        _("Date"): "met_on",
        _("Agreed"): "agrees",
        _("Minutes"): "minutes",
    },
    related=["application"],
    url=lambda decision: decision.application.get_absolute_url(),
    traced=False,
)
