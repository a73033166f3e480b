"""A manufacturer's own measurement, judged as the lab would judge it. Nothing of it is stored."""

import hashlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from django.core.files import File
from django.http import Http404
from django.shortcuts import get_object_or_404
from django.utils.translation import gettext

from apps.accounts.models import User
from apps.applicants.models import Company
from apps.core.errors import RefusedError
from apps.core.pages import file_name
from apps.core.roles import Role, require
from apps.products.models import Product
from apps.standards import evaluation
from apps.standards.fields import FieldErrors
from apps.standards.method import Case, Family, InputFile, Measurement, Method, Source, Worksheet
from apps.standards.results import Evaluation
from apps.testruns import tracing
from apps.testruns.services import judging


@dataclass(frozen=True)
class Offer:
    method: Method[Any]
    case: Case

    @property
    def key(self) -> str:
        return f"{self.method.key}.{self.case.key}"


def product_of(user: User, pk: int | str) -> Product:
    require(user, Role.MANUFACTURER)
    return get_object_or_404(Product, pk=pk, company__in=Company.ids_for(user))


class Precheck:
    """Against the draft that is being edited, or else the latest specification."""

    def __init__(self, product: Product) -> None:
        drafts = (draft_of(product) for draft_of in tracing.offered("draft_of"))
        draft = next((values for values in drafts if values is not None), None)
        declared = product.specifications.first() if draft is None else None
        self.family: Family[Any] = declared.family if declared else product.family
        try:
            self.values, self.spec = evaluation.specification(
                self.family, declared.values if declared else draft or {}
            )
        except FieldErrors:
            cause = gettext("The limits depend on the specification. Complete it and save it first.")
            raise RefusedError(cause) from None
        # Measurements that stand alone: not inspections, and not those that compare with an earlier test.
        self.offers = [
            Offer(method, case)
            for method in self.family.methods
            if method.roles and not method.follows
            for case in method.cases(self.spec)
        ]

    def offer(self, key: str) -> Offer:
        for offer in self.offers:
            if offer.key == key:
                return offer
        raise Http404

    def worksheet(self, offer: Offer, source: Source) -> Worksheet:
        return evaluation.worksheet(self.family, self.spec, offer.method.key, offer.case.key, source)

    def evaluate(
        self,
        offer: Offer,
        source: Source,
        readings: Mapping[str, Any],
        files: Sequence[tuple[str, File[Any]]],
        columns: Mapping[str, Any],
    ) -> Evaluation:
        """`columns` has "column.<upload's key>" where the user has picked one."""
        held, inputs = {}, []
        for field, file in files:
            data = file.read()
            held[sha256 := hashlib.sha256(data).hexdigest()] = data
            series = columns.get(f"column.{field}") or None
            inputs.append(InputFile(field=field, name=file_name(file.name), sha256=sha256, series=series))
        measurement = Measurement(
            method=offer.method.key,
            case=offer.case.key,
            source=source,
            readings=dict(readings),
            files=inputs,
            **judging.labs_own(self.family, offer.method),
        )
        return evaluation.evaluate(self.family, self.values, measurement, held.__getitem__)
