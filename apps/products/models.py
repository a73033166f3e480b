from collections.abc import Sequence
from functools import cached_property
from typing import Any

from django.db import models
from django.urls import reverse

from apps.accounts.models import User
from apps.applicants.models import Company
from apps.core.models import Blob, WriteOnce
from apps.core.roles import STAFF
from apps.standards import evaluation
from apps.standards.families import FAMILIES, by_edition
from apps.standards.method import Family, Method, Paper, Particular
from apps.text import Text

SUPPORTING = Paper("supporting", Text("Papers that support a change", "變更之證明文件"))


class Product(models.Model):
    """A type of product. Its names are copied from the latest draft or specification, for lists."""

    company = models.ForeignKey(Company, models.PROTECT, related_name="products")
    family_key = models.CharField(max_length=40)
    brand = models.CharField(max_length=200, blank=True)
    type_name = models.CharField(max_length=200, blank=True)
    model = models.CharField(max_length=200, blank=True)

    few = True  # so a search reads them all

    def __str__(self) -> str:
        return f"{self.brand} {self.model}".strip()

    @property
    def family(self) -> Family[Any]:
        return FAMILIES[self.family_key]

    @property
    def papers(self) -> list[Paper]:
        return [*self.family.papers, SUPPORTING]


class Documents(models.QuerySet["Document"]):
    def visible_to(self, user: User) -> "Documents":
        """Staff see a document once it has been submitted."""
        if user.has(*STAFF):
            return self.filter(pk__in=Specification.documents.through.objects.values("document"))
        return self.filter(product__company__in=Company.ids_for(user))


class Document(WriteOnce):
    """A drawing or another paper."""

    product = models.ForeignKey(Product, models.PROTECT, related_name="+")
    kind = models.CharField(max_length=40)
    name = models.CharField(max_length=200)
    blob = models.ForeignKey(Blob, models.PROTECT, related_name="+")
    added_at = models.DateTimeField(auto_now_add=True)

    objects = Documents.as_manager()

    class Meta:
        ordering = ["id"]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("document", args=[self.pk])

    @property
    def label(self) -> Text:
        return next(paper.label for paper in self.product.papers if paper.key == self.kind)


class Specification(WriteOnce):
    """What a manufacturer declared, and under which edition of the rules. A later version supersedes it."""

    product = models.ForeignKey(Product, models.PROTECT, related_name="specifications")
    version = models.PositiveIntegerField()
    edition = models.CharField(max_length=60)
    blob = models.ForeignKey(Blob, models.PROTECT, related_name="+")  # the values, as canonical JSON
    values = models.JSONField()
    documents = models.ManyToManyField(Document, related_name="+")
    declared_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    declared_at = models.DateTimeField(auto_now_add=True)

    class Meta:
        ordering = ["-version"]
        constraints = [models.UniqueConstraint(fields=["product", "version"], name="one_of_each_version")]

    def __str__(self) -> str:
        return f"{self.product} v{self.version}"

    @property
    def family(self) -> Family[Any]:
        return by_edition(self.edition)

    @cached_property
    def spec(self) -> Any:
        return evaluation.specification(self.family, self.values)[1]

    @property
    def particulars(self) -> Sequence[Particular]:
        return self.family.particulars(self.spec)

    @property
    def tests(self) -> list[tuple[Method[Any], int]]:
        """The methods that apply, each with its number of cases."""
        counted = [(method, len(method.cases(self.spec))) for method in self.family.methods]
        return [(method, count) for method, count in counted if count]
