from django.utils.translation import gettext_lazy as _

from apps.certificates.models import Certificate
from apps.core.searching import Index
from apps.products.search import of_product
from apps.text import Text

CERTIFICATES = Index(
    position=30,
    key="certificates",
    title=_("Certificates"),
    rows=Certificate.objects.prefetch_related("changes", "goes_with__changes"),
    words=["number", "title__en", "title__zh", *of_product("product")],
    dates=["issued_on"],
    columns={
        _("Number"): "number",
        _("Document"): lambda certificate: Text(**certificate.title),
        _("Product"): "product",
        _("Company"): "product.company",
        _("Status"): "standing.label",
        _("Date of issue"): "issued_on",
    },
    exported={_("Valid until"): "last_day", _("Simulated"): "simulated"},
    related=["product__company", "goes_with"],
    parts=lambda certificate: certificate.documents,
)
